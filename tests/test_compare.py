"""Comparisons and plots."""

import csv
import json
import pickle
import statistics
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import unknit
from reference import largest, robustness, to_networkx
from unknit._view.plot import thinned

GRAPH = unknit.generate.scale_free(400, 3)


@pytest.mark.slow
def test_a_row_sums_up_the_runs_of_a_method():
    comparison = unknit.compare(GRAPH, "rank", ["random", unknit.CI(2)], seeds=3, area_size=40)
    results = [unknit.rank(GRAPH, method="random", seed=seed) for seed in range(3)]
    areas = [r.curve[1 : list(r.curve <= 40).index(True) + 1].sum() / 400**2 for r in results]
    row = comparison.rows[0]
    expected = statistics.mean(robustness(to_networkx(GRAPH), r.nodes) for r in results)
    assert row["objective"] == row["robustness"] == pytest.approx(expected)
    assert row["spread"] == pytest.approx(statistics.stdev(r.objective for r in results))
    assert row["area"] == pytest.approx(statistics.mean(areas))
    assert comparison.to_pandas()["method"].tolist() == ["random", "ci:radius=2"]
    assert len(comparison.to_pandas(trials=True)) == 6
    assert pickle.loads(pickle.dumps(comparison)).rows == comparison.rows


def test_one_failure_loses_no_other_row():
    rows = unknit.compare(GRAPH, "dismantle", ["auto", "hd"], reinsert=False).rows
    assert "always reinserts" in rows[0]["error"]
    assert rows[1]["objective"] == unknit.dismantle(GRAPH, method="hd").objective


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": ["hd", "nope"]}, "unknown method"),
        ({"methods": ["hd", unknit.Scores([1])]}, "one value for each"),
        ({"problem": "nope"}, "unknown problem"),
        ({"max_size": 0}, "size"),
        ({"k": 3}, "'k'"),
        ({"seeds": 0}, "seeds"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(arguments, message):
    reports = []
    with pytest.raises((ValueError, TypeError), match=message):
        unknit.compare(GRAPH, progress=reports.append, **arguments)
    assert not reports


def test_ctrl_c_keeps_the_finished_rows():
    def interrupt(progress):
        if progress.phase.startswith("2/2"):
            raise KeyboardInterrupt

    with pytest.raises(unknit.Interrupted) as caught:
        unknit.compare(GRAPH, methods=["hd", "corehd"], progress=interrupt)
    assert [row["method"] for row in caught.value.result.rows] == ["hd"]


def test_names_stay_text_everywhere(tmp_path):
    names = ["=1+1", "<b>", "$\\nope$", "_hidden", "\x1b[2J"]
    comparison = unknit.compare(GRAPH, methods=dict.fromkeys(names, "hd"))
    assert "<b>" not in comparison._repr_html_()
    assert "\x1b" not in str(comparison)
    comparison.save(tmp_path / "table.csv")
    with (tmp_path / "table.csv").open() as file:
        assert next(csv.DictReader(file))["method"] == "'=1+1"
    legend = comparison.plot(tmp_path / "plot.png").get_legend()
    assert [text.get_text() for text in legend.get_texts()][:4] == names[:4]


def test_a_plot_draws_the_measure():
    result = unknit.decycle(GRAPH, method="corehd")
    steps = range(len(result.nodes) + 1)
    prefixes = [unknit.evaluate(GRAPH, result.nodes[:i]) for i in steps]
    for measure, expected in [
        (None, [p.two_core_size / 400 for p in prefixes]),
        ("largest_component", result.curve / 400),
        ("connected_pairs", [p.connected_pairs for p in prefixes]),
    ]:
        line = result.plot(measure=measure, ax=Figure().add_subplot()).lines[0]
        assert line.get_ydata() == pytest.approx(expected)


def test_a_long_curve_is_thinned_but_keeps_its_cliff():
    curve = np.concatenate([np.arange(10**6, 400_000, -1), np.full(1234, 7)])
    steps = thinned(curve)
    assert len(steps) < 5000
    assert {0, 599_999, 600_000, len(curve) - 1} <= set(steps)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="'plot' extra"):
        unknit.rank(GRAPH, method="degree").plot()


def test_the_commands(cli, write, tmp_path):
    graph = write("a b\nb c\nc d\n")
    scores = write("node;score\na;0,5\nb;2\nc;1,5\nd;1\n", "scores.csv")
    out = cli(
        "rank", graph, "--method", f"scores:{scores}", "--json", "--plot", tmp_path / "p.svg"
    )[1]
    assert json.loads(out)["nodes"] == list("bcda")
    assert "<svg" in (tmp_path / "p.svg").read_text()
    methods = "ci+,pagerank:adaptive,batch=50%,hd"
    out = cli("compare", graph, "--problem", "rank", "--methods", methods, "--seeds", 2, "--json")[
        1
    ]
    assert [row["method"] for row in json.loads(out)["rows"]] == [
        "ci+",
        "pagerank:adaptive,batch=50%",
        "hd",
    ]
    assert cli("compare", graph, "--k", 3)[0] == 2


def test_the_best_and_the_band_are_those_of_the_seeds():
    comparison = unknit.compare(GRAPH, "dismantle", ["random"], seeds=3, max_size=40)
    results = [trial.result for trial in comparison.trials]
    assert comparison.rows[0]["best"] == min(len(result.nodes) for result in results)
    spread = statistics.stdev(largest(to_networkx(GRAPH), r.nodes[:100]) for r in results)
    assert comparison.curves()[100]["spread"] == pytest.approx(spread)


def test_only_a_ranking_on_its_own_axes_is_cropped(tmp_path):
    order, plan = unknit.rank(GRAPH, method="hd"), unknit.dismantle(GRAPH, 1, method="hd")
    fallen = list(order.curve <= 4).index(True) / 400
    assert fallen <= order.plot(tmp_path / "a.svg").get_xlim()[1] < 1.1 * fallen
    assert order.plot(ax=Figure().add_subplot()).get_xlim()[1] >= 1
    assert plan.plot(tmp_path / "a.svg").get_xlim()[1] >= len(plan.nodes) / 400
