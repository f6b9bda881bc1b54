"""The benchmark page is written from saved output, and neither it nor a run hides a miss."""

from statistics import mean
from types import SimpleNamespace

import pytest

import unknit
from bench import __main__ as command
from bench.check import checked
from bench.harness import Row
from bench.page import written
from bench.saved import Saved

PAGE = "".join(f"<!-- {kind} -->\nold\n<!-- end -->\n" for kind in ("run", "brief few", "misses"))
ROWS = [Row(f"graph {n}", n, 4, f"a peer, {n}.5 s", most=1) for n in (1, 2, 4, 32)]


def test_many_cases_are_summed_up_and_each_miss_is_listed(tmp_path):
    Saved("the nodes", "abc123", "a machine", [*ROWS, Row("time", 3, 6, "B")]).save(tmp_path / "s")
    runs = {"few": Saved.load(tmp_path / "s")}
    page = written(PAGE, runs)
    assert "from the library at commit abc123, on a machine. B was 6.0 to 6.0 s." in page
    assert "| 4 cases |  | a peer | 0.250 to 8.000; mean 1.000 | ≤ 1: 3 of 4 met |" in page
    assert "| time | 3 | B | 0.500 |" in page
    assert [line.split(" | ")[1] for line in page.splitlines() if "MISSED" in line] == ["graph 32"]
    assert "old" not in page
    assert written(page, runs) == page


def test_output_that_is_missing_or_from_two_commits_is_refused():
    runs = {name: Saved("", name, "a machine", ROWS) for name in ("few", "other")}
    with pytest.raises(ValueError, match="different runs"):
        written(PAGE, runs)
    with pytest.raises(ValueError, match="no output is saved for few"):
        written(PAGE, {"other": runs["other"]})


def test_a_narrow_miss_shows_its_digits():
    rows = [Row("a", 10_001, 10_000, "b", 1), Row("a", 5884, 10_000, "b", 0.5882)]
    page = written(PAGE, {"few": Saved("", "abc123", "", [*rows, Row("a", 9999, 10_000, "b", 1)])})
    assert "| 1.00010 | ≤ 1: MISSED |" in page
    assert "| 0.58840 | ≤ 0.5882: MISSED |" in page
    assert "| 1.000 | ≤ 1: met |" in page


def test_a_bound_above_the_answer_fails_the_check():
    result = unknit.decycle(unknit.Graph([(0, 1), (1, 2), (2, 0)]))
    assert checked(result) == 1
    fields = {name: getattr(result, name) for name in ("problem", "graph", "nodes", "cost")}
    with pytest.raises(AssertionError, match="the bound is above the answer"):
        checked(SimpleNamespace(**fields, objective=1, lower_bound=2))


def edge_counts(real):
    def suite(context):
        """edges"""
        graphs = context.graphs(real, {"made": lambda: unknit.Graph([(0, 1), (1, 2)])})
        yield Row("mean", mean(graph.num_edges for _, graph in graphs), 2, "two", 1)

    return suite


@pytest.fixture
def bench(monkeypatch, tmp_path):
    suites = {"made": edge_counts([]), "mixed": edge_counts(["real"])}
    suites["real"] = lambda context: [
        Row("tally", sum(int(row["budget"]) for row in context.targets("table")), 1, "one", 1)
    ]
    monkeypatch.setattr(command.suites, "available", lambda: suites)
    monkeypatch.setattr(command, "commit", lambda: "abc123")
    monkeypatch.chdir(tmp_path)
    for folder in ("data/graphs", "data/targets", "short/targets"):
        (tmp_path / folder).mkdir(parents=True)
    unknit.Graph([(v, v + 1) for v in range(4)]).save("data/graphs/real.txt.gz")
    (tmp_path / "data/targets/table.tsv").write_text("graph\tbudget\nreal\t7\n")
    (tmp_path / "short/targets/table.tsv").write_text("graph\nreal\n")
    return lambda line: command.main(line.split())


def test_with_data_every_suite_is_saved(bench, tmp_path):
    bench("all --data data --save output")
    saved = {path.stem: Saved.load(path).rows[0].ours for path in (tmp_path / "output").iterdir()}
    assert saved == {"made": 2, "mixed": 3, "real": 7}


def test_without_data_whole_suites_are_saved_and_the_others_named(bench, tmp_path, capsys):
    with pytest.raises(SystemExit, match=r"(?s)real needs --data.*mixed is not saved"):
        bench("real mixed made --save output")
    assert [path.name for path in (tmp_path / "output").iterdir()] == ["made.json"]
    assert Saved.load(tmp_path / "output/made.json").rows == [Row("mean", 2, 2, "two", 1)]
    assert "Left out without --data: real." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "whole"),
    [
        ("made", True),
        ("mixed", False),
        ("made --seconds 1", False),
        ("mixed --data data --only made", False),
    ],
)
def test_a_changed_suite_says_so(bench, capsys, line, whole):
    bench(line)
    assert ("verdicts may not be" not in capsys.readouterr().out) == whole


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("made --data nowhere", "nowhere is not a folder"),
        ("mixed --data .", "real.txt.gz"),
        ("real --data short", "a column budget"),
        ("made --only other", "no case that matches other"),
        ("real --data data --only other", "no case that matches other"),
        ("made --only *a", "not a regular expression"),
        ("made --seconds 0", "above 0"),
        ("made --seconds inf", "finite"),
        ("made --only made --save output", "only a whole suite"),
        ("made --seconds 1 --save output", "only a whole suite"),
        ("made --save data/targets/table.tsv", "not a folder"),
    ],
)
def test_a_mistake_is_named(bench, capsys, line, cause):
    with pytest.raises(SystemExit) as stop:
        bench(line)
    assert cause in str(stop.value) + capsys.readouterr().err
