"""The whole curve: each point is true, none is worse than a smaller budget's, and it is kept."""

import csv
import io
import itertools
import json
import math
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import unknit
from brute_force import CASES, Case
from unknit._solve.request import able

GRID = unknit.Graph([(f"n{u}", f"n{v}") for u, v in unknit.generate.geometric(300, 5).edges()])


def pairs_left(result, hops=None, weights=None):
    g = nx.Graph(map(tuple, result.graph.edges().tolist()))
    g.remove_nodes_from(result.nodes.tolist())
    g.remove_edges_from(result.edges.tolist())
    weight = dict(zip(result.graph.labels.tolist(), weights or itertools.repeat(1), strict=False))
    near = nx.all_pairs_shortest_path_length(g, hops)
    return math.fsum(weight[u] * weight[v] for u, found in near for v in found if u != v) / 2


@pytest.mark.parametrize("remove", ["nodes", "edges"])
@pytest.mark.parametrize("hops", [None, 2])
@pytest.mark.parametrize("weighed", [False, True])
def test_each_point_is_true_and_none_is_worse(remove, hops, weighed):
    rng = np.random.default_rng(1)
    count = GRID.num_nodes if remove == "nodes" else GRID.num_edges
    kept = (GRID.labels if remove == "nodes" else GRID.edges())[::7]
    terms = {"costs": rng.uniform(1, 3, count), "weights": rng.random(GRID.num_nodes).tolist()}
    terms = terms | {"protected": kept} if weighed else {}
    curve = unknit.tradeoff(GRID, 12, hops, remove=remove, **terms)
    results = [curve.at(budget) for budget in range(13)]
    for budget, result in list(enumerate(results))[::3]:
        assert result.cost <= budget == result.parameters["budget"]
        assert result.objective == pytest.approx(pairs_left(result, hops, terms.get("weights")))
        assert result.problem == f"critical_{remove}"
        removed = getattr(result, remove).tolist()
        assert not weighed or not any(each in removed for each in kept.tolist())
    assert all(a.objective >= b.objective for a, b in itertools.pairwise(results))
    alone = getattr(unknit, f"critical_{remove}")(GRID, 12, hops, **terms)
    assert results[-1].objective < 1.1 * alone.objective


@pytest.mark.parametrize("seed", CASES[:16])
@pytest.mark.parametrize(("padding", "method"), [(0, "auto"), (17, "auto"), (17, "exact")])
def test_what_is_proven_is_the_optimum(seed, padding, method):
    case = Case(seed, padding, weighs=method == "auto")
    limit = math.ceil(case.cost(range(4)))
    if limit >= 2**52 or (method == "exact" and seed % 8 > 3):
        return
    curve = unknit.tradeoff(case.graph, limit, method=method, **case.given)
    every = [(case.cost(nodes), case.pairs(nodes, None)) for nodes in case.sets()]
    for budget in {limit * i // 4 for i in range(5)}:
        result, most = curve.at(budget), budget * (1 + Fraction(1, 2**50))
        assert case.cost(result.nodes) <= most
        assert result.objective == case.pairs(set(result.nodes.tolist()), None)
        assert result.proven or (padding and method == "auto")
        if result.proven:
            assert result.objective <= min(pairs for cost, pairs in every if cost <= budget)


@pytest.mark.parametrize("method", able("tradeoff", ["no_hops"])[1:])
def test_another_method_gives_at_least_its_own_answers(method):
    graph = unknit.generate.scale_free(40, 3)
    curve = unknit.tradeoff(graph, 4, method=method)
    for budget in (1, 4):
        alone = unknit.critical_nodes(graph, budget, method=method)
        assert curve.at(budget).objective <= alone.objective


def test_the_table_has_every_budget_and_the_threads_change_nothing():
    one, two = (unknit.tradeoff(GRID, 0.1, threads=threads, seed=3) for threads in (1, 3))
    table = one.to_pandas()
    assert table.equals(two.to_pandas())
    assert table["budget"].tolist() == list(range(int(0.1 * GRID.num_nodes) + 1))
    for row in table.itertuples():
        result = one.at(row.budget)
        assert result.nodes.tolist() == two.at(row.budget).nodes.tolist()
        assert row[2:] == (
            len(result.nodes),
            unknit.evaluate(GRID, result.nodes).connected_pairs,
            round(result.objective / one.at(0).objective, 6),
            result.largest_component,
            result.proven,
        )
    assert table["proven"][:3].all()


def test_a_start_is_kept_and_no_time_still_gives_a_curve():
    start = unknit.critical_nodes(GRID, 20)
    curve = unknit.tradeoff(GRID, 25, start=start, time_limit=0)
    assert curve.at(20).objective <= start.objective
    assert curve.stopped_by == "time_limit"


def test_an_interrupt_carries_the_curve_so_far():
    def stop(progress):
        raise KeyboardInterrupt

    with pytest.raises(unknit.Interrupted) as stopped:
        unknit.tradeoff(GRID, 25, time_limit=30, progress=stop)
    assert stopped.value.result.at(25).objective == pairs_left(stopped.value.result.at(25))


@pytest.mark.parametrize("graph", [unknit.Graph([], nodes=30), unknit.Graph([(0, 1)]), GRID])
@pytest.mark.parametrize("limit", [0, 10**9])
def test_the_ends_of_the_range(graph, limit):
    curve = unknit.tradeoff(graph, limit)
    assert curve.at(limit).objective == (0 if limit else unknit.evaluate(graph).connected_pairs)
    assert len(curve.to_pandas()) == min(limit, graph.num_nodes) + 1
    with pytest.raises(ValueError, match="past this trade-off's limit"):
        curve.at(limit + 1)


@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_the_saved_forms_hold_every_plan(remove, tmp_path):
    count = GRID.num_nodes if remove == "nodes" else GRID.num_edges
    terms = {"costs": np.arange(count) % 3 + 1, "weights": "degree", "remove": remove}
    curve = unknit.tradeoff(GRID, 15, **terms)
    curve.save(tmp_path / "curve.json")
    curve.save(tmp_path / "curve.csv")
    reordered = unknit.Graph(GRID.edges()[::-1])
    for again in (
        unknit.load(tmp_path / "curve.json", reordered),
        pickle.loads(pickle.dumps(curve)),
    ):
        assert again.to_pandas().equals(curve.to_pandas())
        for budget in range(16):
            assert again.at(budget).cost == curve.at(budget).cost
            assert unknit.evaluate(again.graph, again.at(budget)).connected_pairs == (
                curve.at(budget).objective
            )
    plan = set()
    for row in csv.DictReader(io.StringIO((tmp_path / "curve.csv").read_text())):
        plan = (plan | set(row["added"].split(", "))) - {"", *row["dropped"].split(", ")}
        result = curve.at(int(row["budget"]))
        assert plan == {*result.nodes, *map(" - ".join, result.edges)}
    with pytest.raises(unknit.ReadError, match=r"save that as \.json"):
        unknit.load(tmp_path / "curve.csv", GRID)


def test_a_saved_curve_is_refused_for_other_edges_or_if_damaged(tmp_path, write):
    unknit.tradeoff(unknit.Graph([(0, 1), (1, 2), (2, 3)]), 2).save(path := tmp_path / "curve.json")
    with pytest.raises(unknit.ReadError, match="other edges"):
        unknit.load(path, unknit.Graph([(0, 1), (1, 2), (1, 3)]))
    saved = json.loads(path.read_text())
    saved["tradeoff"]["orders"] = []
    with pytest.raises(unknit.ReadError, match="damaged"):
        unknit.load(write(json.dumps(saved), "bad.json"), unknit.Graph([(0, 1), (1, 2), (2, 3)]))


def test_the_plot_marks_a_cliff():
    two_cliques = nx.complete_graph(12)
    two_cliques.add_edges_from(itertools.combinations(range(9, 21), 2))
    axes = unknit.tradeoff(two_cliques, 5).plot()
    assert "3: from 81% to 34%" in [text.get_text() for text in axes.texts]


def test_the_command_saves_a_curve_from_which_evaluate_takes_a_plan(cli, write, tmp_path):
    graph, saved = write("=a b\nb c\nc d\nd e\n"), tmp_path / "curve.json"
    code, out, _ = cli("tradeoff", graph, "--budget", 2, "-o", saved, "--plot", tmp_path / "c.png")
    assert code == 0
    assert "proven optimal" in out
    code, out, _ = cli("evaluate", graph, saved, "--budget", 1, "--json")
    assert json.loads(out)["nodes"] == ["c"]
    assert (
        '"\'=a - b, c - d"'
        in cli("tradeoff", graph, "--budget", 4, "--remove", "edges", "-o", "-")[1]
    )


@pytest.mark.parametrize("g", [nx.cycle_graph(30), nx.complete_graph(9)])
def test_a_budget_of_edges_that_buys_no_cut_ends(g):
    whole = len(g) * (len(g) - 1) // 2
    curve = unknit.tradeoff(g, 16, remove="edges")
    assert curve.at(1).objective == whole > curve.at(16).objective
    assert unknit.critical_edges(g, 1, 2).objective <= whole


def test_small_budgets_are_proven_with_protection_and_a_cost_is_no_share():
    g = nx.karate_club_graph()
    assert unknit.tradeoff(g, 3, protected=[5]).to_pandas()["proven"].all()
    curve = unknit.tradeoff(g, 0.1, costs=[0.1] * 34)
    for row in curve.to_pandas().itertuples():
        assert curve.at(cost=row.budget).objective == row.connected_pairs


def test_a_second_output_is_refused(cli, write):
    code, _, error = cli("tradeoff", write("a b\n"), "--budget", 1, "-o", "a.csv", "-o", "b.json")
    assert (code, "give it once" in error) == (2, True)
