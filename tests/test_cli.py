import json
import os
import re
import subprocess
import sys

import pytest

import unknit
from unknit._solve import calls


@pytest.fixture
def graph(cli, tmp_path):
    path = tmp_path / "graph.txt.gz"
    assert (
        cli("generate", "erdos-renyi", "5e2", "--mean-degree", 3, "--seed", 1, "-o", path)[0] == 0
    )
    return path


@pytest.mark.parametrize("size", ["10", "0.02", "2%"])
def test_dismantle_gives_pythons_answer_and_evaluate_confirms_it(cli, graph, tmp_path, size):
    expected = unknit.dismantle(unknit.generate.erdos_renyi(500, 3, seed=1), 10, method="corehd")
    plan = tmp_path / "plan.csv"
    code, out, _ = cli("dismantle", graph, "--max-size", size, "--method", "corehd", "-o", plan)
    assert code == 0
    assert "500 nodes, 750 edges" in out
    report = json.loads(cli("evaluate", graph, plan, "--json")[1])
    assert report["nodes"] == expected.nodes.tolist()
    assert report["curve"] == expected.curve.tolist()
    assert (report["format_version"], report["objective"]) == (1, expected.objective)


def test_decycle_from_standard_input():
    command = [sys.executable, "-m", "unknit", "decycle", "-", "--json"]
    out = subprocess.check_output(command, input=b"a b\nb c\nc a\nc d\nd e\ne c\n")
    assert json.loads(out)["nodes"] == ["c"]


def test_info_says_what_was_dropped(cli, write):
    path = write("1 1\n1 2\n2 1\n")
    assert "read as edgelist (dropped: 1 self-loop, 1 repeated edge)" in cli("info", path)[1]
    assert json.loads(cli("info", path, "--json")[1])["largest_component"] == 2


def test_the_demo_and_the_help(cli):
    removed = dict(re.findall(r"^(\w+) +(\d+) ", cli("demo")[1], re.M))
    assert len(removed) == 9
    assert 0 < int(removed["auto"]) < int(removed["corehd"]) < int(removed["random"])
    assert "corehd" in cli("dismantle", "--help")[1]
    assert "dismantle" in cli()[1]


def test_labels_cannot_steer_the_terminal(cli, write):
    out = cli("dismantle", write("".join(f"\x1b[2J[red] {leaf}\n" for leaf in "abc")))[1]
    assert "\\x1b[2J[red]" in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        *[(f"dismantle GRAPH --max-size {v}", "max-size") for v in ("0", "1.5", "nan", "100%")],
        ("dismantle missing.txt", "missing.txt"),
        ("dismantle GRAPH --method nope", "choose from"),
        ("dismantle GRAPH --time-limit nan", "time_limit"),
        ("dismantle GRAPH -o no/such/plan.csv", "cannot write"),
        ("dismantle GRAPH -o plan.pdf", ".csv"),
        ("dismantle GRAPH -o GRAPH", "overwrite an input"),
        ("dismantle GRAPH -o a.csv --remaining a.csv", "need a file each"),
        ("compare GRAPH --curves a.json --checkpoint a.json", "need a file each"),
        ("dismantle GRAPH --nope", "--nope"),
        ("generate geometric 10", "needs --mean-degree"),
        ("generate erdos-renyi 1e9 --mean-degree 1e5", "out of memory"),
    ],
)
def test_bad_input_is_one_line_and_exit_code_2(cli, graph, words, message):
    code, _, err = cli(*(graph if word == "GRAPH" else word for word in words.split()))
    assert (code, err.count("\n")) == (2, 1)
    assert message in err


@pytest.mark.parametrize("has_answer", [True, False])
def test_ctrl_c_writes_the_best_answer_or_nothing(cli, graph, write, monkeypatch, has_answer):
    def dismantle(graph, **_):
        raise unknit.Interrupted(unknit.evaluate(graph, [7]) if has_answer else None)

    monkeypatch.setattr(calls, "dismantle", dismantle)
    plan = write("old\n", "plan.txt")
    assert cli("dismantle", graph, "-o", plan)[0] == 130
    assert plan.read_text() == ("7\n" if has_answer else "old\n")


def test_an_output_never_replaces_the_weights(cli, graph, write):
    path = write("1 1\n", "nodes.txt")
    assert "overwrite an input" in cli("dismantle", graph, "--weights", path, "-o", path)[2]
    assert path.read_text() == "1 1\n"


@pytest.mark.parametrize(
    ("flag", "prefix", "text"),
    [
        ("--costs", "", "a 9\nb 1\nc 9\n"),
        ("--protected", "", "a\n"),
        ("--start", "", "b\n"),
        ("--method", "order:", "b\na\nc\n"),
    ],
)
@pytest.mark.parametrize("output", ["-o", "--remaining"])
def test_no_output_replaces_an_input_but_an_answer_its_start(
    cli, write, flag, prefix, text, output
):
    graph, path = write("a b\nb c\n", "path.txt"), write(text, "nodes.txt")
    code, _, err = cli("dismantle", graph, "--max-size", "1", flag, f"{prefix}{path}", output, path)
    if (flag, output) == ("--start", "-o"):
        assert (code, path.read_text()) == (0, "b\n")
    else:
        assert (code, path.read_text(), "overwrite an input" in err) == (2, text, True)


def test_no_command_writes_over_what_it_reads(cli, write, tmp_path, monkeypatch):
    graph, plan = write("a b\nb c\n", "path.txt"), write("node\nb\n", "plan.csv")
    (tmp_path / "link.csv").symlink_to(plan)
    order = "compare", graph, "--methods", f"hd,order:{plan}"
    for words in (
        ("evaluate", graph, plan, "-o", plan),
        ("evaluate", graph, plan, "--remaining", tmp_path / "link.csv"),
        *((*order, flag, plan) for flag in ("-o", "--best", "--curves", "--checkpoint")),
        ("convert", "-", graph),
        ("dismantle", "-", "-o", graph),
    ):
        with graph.open() as redirected:
            monkeypatch.setattr("sys.stdin", redirected)
            assert "overwrite an input" in cli(*words)[2], words
    assert (graph.read_text(), plan.read_text()) == ("a b\nb c\n", "node\nb\n")


def test_a_console_need_not_have_a_labels_letters(write):
    path = write("网络 a\n网络 b\n网络 c\n", "réseau 网络.txt")
    command = [sys.executable, "-m", "unknit", "dismantle", path]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert re.search(rb"first nodes +\\u7f51\\u7edc", out)
