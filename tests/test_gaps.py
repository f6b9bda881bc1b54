"""How a bound is printed, saved and compared."""

import dataclasses

import networkx as nx
import numpy as np
import pytest

import unknit


@pytest.mark.parametrize(
    ("bound", "said"),
    [
        (1000, "proven optimal"),
        (970, "at most 3.1% above the optimum, which is at least 970"),
        (999.99999999999, "at most 0.01% above the optimum, which is at least 999.9999999"),
        (3, None),
        (None, None),
    ],
)
def test_the_summary_rounds_against_itself(bound, said):
    result = unknit.decycle(nx.cycle_graph(3))
    text = str(dataclasses.replace(result, objective=1000, lower_bound=bound))
    assert said in text if said else "optim" not in text


@pytest.mark.slow
def test_a_gap_is_printed_saved_and_shown_as_progress(tmp_path, cli):
    g, seen = unknit.generate.erdos_renyi(3000, 8), []
    g.save(tmp_path / "g.txt")
    result = unknit.decycle(g, time_limit=0.5, progress=seen.append)
    assert 0 < seen[-1].lower_bound == result.lower_bound < result.objective
    result.save(tmp_path / "plan.json")
    assert unknit.load(tmp_path / "plan.json", g).gap == result.gap
    assert "% above the optimum" in "".join(
        cli("decycle", tmp_path / "g.txt", "--time-limit", 0.3)[1:]
    )


@pytest.mark.parametrize("label", [int, "n{}".format])
def test_a_saved_proof_holds_only_for_its_own_edges(tmp_path, label):
    def graph(pairs):
        return nx.Graph((label(int(u)), label(int(v))) for u, v in pairs.split())

    costs = {label(v): 3 for v in range(6)}
    unknit.decycle(graph("01 12 20 34 45 53"), costs=costs).save(tmp_path / "plan.json")
    same = unknit.load(tmp_path / "plan.json", graph("54 35 43 21 02 10"))
    assert (same.proven, same.notes) == (True, ())
    assert "  cost               6" in str(same)
    rewired = unknit.load(tmp_path / "plan.json", graph("01 12 23 34 45 50"))
    assert (rewired.lower_bound, "other edges" in rewired.notes[0]) == (None, True)


def test_a_comparison_shows_the_bound():
    rows = unknit.compare(nx.petersen_graph(), "decycle", methods=["corehd", "exact"]).rows
    assert [row["lower_bound"] for row in rows] == [None, 3]


def test_a_comparisons_bound_holds_when_each_seed_has_its_own_graph():
    recipe = unknit.Recipe("erdos_renyi", 60, mean_degree=3, seed="each")
    comparison = unknit.compare(recipe, "decycle", methods=["auto"], seeds=6)
    assert len({trial.lower_bound for trial in comparison.trials}) > 1
    assert comparison.rows[0]["lower_bound"] == comparison.rows[0]["objective"]


@pytest.mark.parametrize(
    ("saved", "loaded"),
    [(str, int), (int, str), (lambda v: (v, 0), lambda v: (np.int64(v), np.int64(0)))],
)
def test_a_saved_proof_survives_a_change_of_the_labels_type(tmp_path, saved, loaded):
    edges = [(-1, 0), (0, 20), (20, -1), (20, 3)]
    first, second = (nx.Graph((f(u), f(v)) for u, v in edges) for f in (saved, loaded))
    unknit.decycle(first).save(tmp_path / "plan.json")
    result = unknit.load(tmp_path / "plan.json", second)
    assert (result.proven, result.notes) == (True, ())


def test_the_gap_is_a_share_of_the_answer_and_the_summary_rounds_it_up():
    result = unknit.evaluate(unknit.generate.random_regular(200, 3), range(100))
    bounded = dataclasses.replace(result, lower_bound=75)
    assert bounded.gap == 0.25
    assert "at most 33.4% above" in str(bounded)
    assert "the optimum is at least 20" in str(dataclasses.replace(result, lower_bound=20))
