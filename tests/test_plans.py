"""Saving results, and reading lists of nodes."""

import csv
import json
import sys

import pytest

import unknit
from unknit._base.files import writing
from unknit._io.plans import read_values

AWKWARD = ["=1+1", "-x", "'q", "a,b", 'say "hi"', "two\nlines", " pad ", "#tag", "node", "007", "7"]
AWKWARD += ["[red]", "\x1b[31m", "é", "", ("t", 1), 2**70, 2.5]


def plan(path, graph):
    return unknit.load(path, graph).nodes.tolist()


@pytest.mark.parametrize("name", ["p.csv", "p.json", "p.txt", "p.CSV.gz"])
@pytest.mark.parametrize("labels", [AWKWARD, AWKWARD[11:], AWKWARD[8:], [5, -3, 2**62], []])
def test_labels_survive_a_round_trip(tmp_path, name, labels):
    graph = unknit.Graph([], nodes=labels[::-1])
    unknit.evaluate(graph, labels).save(tmp_path / name)
    assert plan(tmp_path / name, graph) == labels


def test_no_cell_is_a_formula(tmp_path):
    labels = ["=1+1", "+x", "-x", "@x", "\t=x", " =x"]
    unknit.evaluate(unknit.Graph([], labels), labels).save(tmp_path / "p.csv")
    with (tmp_path / "p.csv").open(newline="") as file:
        assert [row["node"] for row in csv.DictReader(file)] == ["'" + text for text in labels]


@pytest.mark.parametrize(
    "text",
    [
        "3\n1\n",
        "# best first\r\n3.0\r\n\r\n 1 \r\n",
        "\ufeffsep=;\nMy plan\nRank;Node ID\n1;3\n2;1\n;\n",
        "node\tscore\n3\t1\n1\t2\n",
        "3,0.5\n1,0.25\n",
        "[3, 1]",
    ],
)
def test_plans_as_people_write_them(write, text):
    assert plan(write(text), unknit.Graph([], 5)) == [3, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\n9\n", "line 2: node '9' is not in the graph"),
        ("3\n03\n", "line 2: node '03' is not in the graph"),
        ("node\n3\n3\n", "line 3: node '3' is listed twice"),
        ("1 2 3\n", "line 1: several fields could be nodes"),
        ("", "empty"),
        ('{"nodes": [1', "not valid JSON"),
        (json.dumps({"format_version": 99, "nodes": []}), "later release"),
        ("node,step,format_version\n1,1,1\n2,2", "line 3: format_version is missing"),
    ],
)
def test_a_bad_plan_names_the_cause(write, text, message):
    with pytest.raises(unknit.ReadError, match=message):
        plan(write(text, "plan.csv"), unknit.Graph([], 5))


def test_a_failed_write_leaves_the_old_file(write):
    path = write("old")

    def fail_halfway():
        with writing(path) as stream:
            stream.write(b"new")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_halfway()
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


def test_accents_and_spaces_may_be_encoded_otherwise(write):
    assert plan(write("Zoe\u0308\na\u00a0b \n"), unknit.Graph([("a b", "Zoë")])) == ["Zoë", "a b"]


@pytest.mark.parametrize(
    "text", ["1 0.5\n2 1200\n", "Costs\nCost;Node\n0,5;1\n1.200;2\n", 'id,cost\n2,"1,200"\n1,.5\n']
)
def test_costs_as_people_write_them(write, text):
    assert read_values(write(text), unknit.Graph([(1, 2)])._network, "cost")[0].tolist() == [
        0.5,
        1200,
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1;1,200\n2;3\n", "line 1.*thousands"),
        ("1,0,5\n2,3\n", "decimal comma"),
        ("1 4\n", "2 has no"),
    ],
)
def test_doubtful_costs_are_refused(write, text, message):
    with pytest.raises(unknit.ReadError, match=message):
        read_values(write(text), unknit.Graph([(1, 2)])._network, "cost")


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such modes")
def test_a_private_file_stays_private_when_it_is_replaced(write):
    path = write("", "plan.csv")
    path.chmod(0o600)
    unknit.evaluate(unknit.Graph([(1, 2)]), [1]).save(path)
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_list_of_only_a_remark_removes_nothing(write):
    assert len(unknit.load(write(b"#ces 3\xb8*Mai # "), unknit.Graph([(1, 2)])).nodes) == 0
