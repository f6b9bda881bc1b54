"""The benchmark page is written from saved output, and hides no miss."""

import pytest

from bench.harness import Row
from bench.page import written
from bench.saved import Saved

PAGE = "".join(f"<!-- {kind} -->\nold\n<!-- end -->\n" for kind in ("run", "brief few", "misses"))
ROWS = [Row(f"graph {n}", n, 4, f"a peer, {n}.5 s", most=1) for n in (1, 2, 4, 32)]


def test_many_cases_are_summed_up_and_each_miss_is_listed(tmp_path):
    Saved("the nodes", "abc123", "a machine", [*ROWS, Row("time", 3, 6, "B")]).save(tmp_path / "s")
    runs = {"few": Saved.load(tmp_path / "s")}
    page = written(PAGE, runs)
    assert "from commit abc123, on a machine. B was 6.0 to 6.0 s." in page
    assert "| 4 cases |  | a peer | 0.250 to 8.000; mean 1.000 | 3 of 4 met |" in page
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
