"""Removing edges, against brute force and networkx."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

import unknit
from weighed import largest, left, pairs, removed, robustness


def instance(seed, by_edges, n, m):
    rng = random.Random(seed)
    g = nx.gnm_random_graph(n, m, seed)
    items = sorted(map(tuple, map(sorted, g.edges))) if by_edges else list(g)
    costs = {x: rng.choice([0, 1, 1, 2, 3.5]) for x in items}
    values = rng.choice([[1], [0, 1, 2, 7], [0.1, 0.25, 3], [rng.paretovariate(1) for _ in g]])
    weights = {v: rng.choice(values) for v in g}
    protected = rng.sample(items, rng.choice([0, 0, 2]))
    return g, [x for x in items if x not in protected], costs, weights, protected


def subsets(items):
    return itertools.chain(*(itertools.combinations(items, k) for k in range(len(items) + 1)))


@pytest.mark.parametrize("by_edges", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_small_answers_are_the_best_there_are(seed, by_edges):
    g, free, costs, weights, protected = instance(seed, by_edges, 7, 8)
    given = {"costs": costs, "weights": weights, "protected": protected}
    remove = "edges" if by_edges else "nodes"
    plans = [(sum(map(costs.get, s)), left(g, s, by_edges)) for s in subsets(free)]
    size = max(0.4 * sum(weights.values()), 1)
    if valid := [cost for cost, rest in plans if largest(rest, weights) <= size + 1e-12]:
        assert unknit.dismantle(g, size, remove=remove, **given).objective == min(valid)
    else:
        with pytest.raises(ValueError, match="impossible"):
            unknit.dismantle(g, size, remove=remove, **given)
    for hops in (None, 2):
        critical = unknit.critical_edges if by_edges else unknit.critical_nodes
        best = min(pairs(rest, weights, hops) for cost, rest in plans if cost <= 3)
        assert critical(g, 3, hops, **given).objective == pytest.approx(best)


@pytest.mark.parametrize("by_edges", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_small_order_is_the_best_there_is(seed, by_edges):
    g, free, costs, weights, protected = instance(seed, by_edges, 5, 5)
    remove = "edges" if by_edges else "nodes"
    result = unknit.rank(g, remove=remove, costs=costs, weights=weights, protected=protected)
    best = min(robustness(g, o, by_edges, costs, weights) for o in itertools.permutations(free))
    assert result.objective == pytest.approx(best, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("by_edges", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_a_searchs_answers_are_valid_and_measured_right(seed, by_edges):
    g, free, costs, weights, protected = instance(seed, by_edges, 40, 60)
    given = {"costs": costs, "weights": weights, "protected": protected}
    given |= {"time_limit": [None, None, 0, 0.02][seed % 4]}
    remove = "edges" if by_edges else "nodes"
    size = max(largest(left(g, free, by_edges), weights), sum(weights.values()) / 6) + 1
    plan = unknit.dismantle(g, size, remove=remove, **given)
    rest = left(g, removed(plan, by_edges), by_edges)
    assert plan.largest_component == pytest.approx(largest(rest, weights))
    assert plan.largest_component <= size
    assert plan.num_components == nx.number_connected_components(rest)
    assert plan.efficiency * 40 * 39 == pytest.approx(
        nx.global_efficiency(rest) * len(rest) * (len(rest) - 1)
    )
    for hops in (None, 3):
        result = (unknit.critical_edges if by_edges else unknit.critical_nodes)(g, 9, hops, **given)
        found = removed(result, by_edges)
        assert set(found) <= set(free)
        assert sum(map(costs.get, found)) == result.cost <= 9
        assert result.objective == pytest.approx(pairs(left(g, found, by_edges), weights, hops))
    order = unknit.rank(g, remove=remove, **given)
    assert sorted(removed(order, by_edges)) == free
    assert order.objective == pytest.approx(
        robustness(g, removed(order, by_edges), by_edges, costs, weights)
    )


def test_planted_edges_are_found():
    g = nx.disjoint_union_all([nx.random_regular_graph(6, 60, seed) for seed in range(8)])
    planted = [(60 * i + j, 60 * ((i + 1) % 8) + 2 * j + 9) for i in range(8) for j in range(2)]
    g.add_edges_from(planted)
    want = set(map(frozenset, planted))
    for result in (unknit.dismantle(g, 60, remove="edges"), unknit.critical_edges(g, 16)):
        assert set(map(frozenset, result.edges.tolist())) == want
    assert set(map(frozenset, unknit.rank(g, remove="edges").edges[:16].tolist())) == want


@pytest.mark.slow
def test_lone_nodes_do_not_blunt_the_search_for_edges():
    ends = unknit.generate.geometric(1000, 10).edges()
    alone, among = (unknit.critical_edges(unknit.Graph(ends, nodes=n), 60) for n in (1000, 10**6))
    assert among.objective <= 1.05 * alone.objective


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_a_fringe_is_shed_from_a_dense_core(seed):
    pull = np.concatenate([np.arange(1, 501) ** -0.5, np.full(500, 0.006)])
    ends = np.random.default_rng(seed).choice(1000, (8000, 2), p=pull / pull.sum())
    g = unknit.Graph(ends, nodes=1000)
    planted = ((g.edges() < 500).sum(axis=1) == 1).sum()
    cut = unknit.dismantle(g, 500, remove="edges").edges.tolist()
    assert len(cut) <= planted
    assert largest(left(g.to_networkx(), cut, True), [1] * 1000) <= 500


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["dismantle", "rank", "critical_edges"])
def test_threads_do_not_change_an_answer_and_a_start_is_kept(problem):
    g = unknit.generate.geometric(400, 7)
    given = {"dismantle": {"max_size": 60}, "critical_edges": {"budget": 25}}.get(problem, {})
    given |= {} if problem == "critical_edges" else {"remove": "edges"}
    one, three = (getattr(unknit, problem)(g, **given, threads=n) for n in (1, 3))
    assert np.array_equal(one.edges, three.edges)
    assert getattr(unknit, problem)(g, **given, start=one, time_limit=0).objective <= one.objective


@pytest.mark.parametrize("seed", range(5))
def test_decycling_leaves_a_dearest_forest(seed):
    g, _, costs, _, protected = instance(seed, True, 30, 60)
    result = unknit.decycle(g, remove="edges", costs=costs, protected=protected)
    nx.set_edge_attributes(g, {e: c + 100 * (e in protected) for e, c in costs.items()}, "weight")
    kept = sum(costs[tuple(sorted(e))] for e in nx.maximum_spanning_tree(g).edges)
    assert (result.objective, result.proven) == (sum(costs.values()) - kept, True)
    assert nx.is_forest(result.remaining().to_networkx())


def test_the_baselines_for_edges():
    g = nx.gnm_random_graph(25, 50, 3)
    for method, scores in [
        ("betweenness", nx.edge_betweenness_centrality(g)),
        ("degree", {(u, v): g.degree[u] * g.degree[v] for u, v in g.edges}),
    ]:
        ordered = [scores[e] for e in removed(unknit.rank(g, remove="edges", method=method), True)]
        assert ordered == pytest.approx(sorted(scores.values(), reverse=True))
    rest = g.copy()
    for edge in removed(unknit.rank(g, remove="edges", method="betweenness:adaptive"), True):
        scores = nx.edge_betweenness_centrality(rest)
        assert scores[edge] == pytest.approx(max(scores.values()))
        rest.remove_edge(*edge)
    table = unknit.compare(g, "dismantle", max_size=8, remove="edges", seeds=2)
    assert len(table.rows) == 5
    assert all(trial.result.largest_component <= 8 for trial in table.trials)


def cheapest_cut_of_tree(g, costs, weights, size):
    def by_size(v, parent):
        table = {weights[v]: 0}
        for child in set(g[v]) - {parent}:
            below = by_size(child, v)
            ways = [*below.items(), (0, min(below.values()) + costs[min(v, child), max(v, child)])]
            sums = [(a + b, x + y) for a, x in table.items() for b, y in ways if a + b <= size]
            table = dict(sorted(sums, reverse=True))
        return table

    return min(by_size(0, None).values())


@pytest.mark.parametrize("seed", range(8))
def test_a_trees_edges_are_cut_at_the_least_cost(seed):
    rng = random.Random(seed)
    g = nx.Graph((rng.randrange(max(0, v - 3 - 30 * (seed % 2)), v), v) for v in range(1, 150))
    costs = {tuple(sorted(edge)): rng.paretovariate(0.8) for edge in g.edges}
    weights = {v: rng.choice([0, 1, 2, 9]) if seed > 3 else 1 for v in g}
    result = unknit.dismantle(g, 20, remove="edges", costs=costs, weights=weights)
    assert result.objective == pytest.approx(cheapest_cut_of_tree(g, costs, weights, 20))
    assert result.largest_component <= 20
    assert result.gap < 1e-9  # sums of such costs are rounded, so a tie is no proof
    whole = {edge: math.ceil(cost) for edge, cost in costs.items()}
    assert unknit.dismantle(g, 20, remove="edges", costs=whole, weights=weights).proven


@pytest.mark.parametrize("method", ["degree", "betweenness", "betweenness:adaptive", "random"])
def test_the_baselines_for_edges_take_costs(method):
    g, free, costs, weights, _ = instance(1, True, 25, 50)
    costs = {edge: cost + 0.5 for edge, cost in costs.items()}
    given = {"costs": costs, "protected": free[:3], "method": method}
    order = removed(unknit.rank(g, remove="edges", **given), True)
    assert sorted(order) == [edge for edge in costs if edge not in free[:3]]
    if method == "degree":
        scores = [g.degree[u] * g.degree[v] / costs[u, v] for u, v in order]
        assert scores == sorted(scores, reverse=True)
    cut = removed(unknit.dismantle(g, 6, remove="edges", **given), True)
    assert largest(left(g, cut, True), dict.fromkeys(weights, 1)) <= 6
    assert 0 < unknit.critical_edges(g, 9, **given).cost <= 9


PATH = nx.path_graph("abcd")


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"protected": [("a", "c")]}, r"\('a', 'c'\), which is no edge"),
        ({"protected": [("a", "z")]}, "no edge"),
        ({"protected": ["a"]}, "pairs of nodes"),
        ({"protected": [("a", "b"), ("c", "b")]}, "protected edges among 3 nodes form"),
        ({"protected": np.array([True, False, True, True])}, "3 rows"),
        ({"start": [("a", "b"), ("b", "a")]}, "twice"),
        ({"start": [("a", "b")], "protected": [("b", "a")]}, "which is protected"),
        ({"costs": {("a", "b"): 1}}, r"no value for edge \('b', 'c'\)"),
        ({"costs": [1, -1, 1]}, r"edge \('b', 'c'\).* -1"),
        ({"costs": [1, 1, 1, 1]}, "each of the source's 3 rows"),
        ({"costs": "length"}, "no edge column 'length'"),
        ({"weights": [1, -1, 1, 1]}, "node 'b' weighs -1"),
        ({"weights": {"a": 1}}, "no value for node 'b'"),
        ({"weights": [1, 1, 5, 1]}, "node 'c' alone"),
        ({"weights": [1] * 4, "method": "degree"}, "does not serve weights"),
        ({"method": "corehd"}, "does not serve removing edges"),
        ({"remove": "links"}, "'nodes' or 'edges'"),
    ],
)
def test_bad_input_names_the_cause(given, cause):
    with pytest.raises(ValueError, match=cause):
        unknit.dismantle(PATH, 2, **{"remove": "edges"} | given)


@pytest.mark.slow
@pytest.mark.parametrize(("side", "budget", "corner"), [(30, 2, 1), (10, 6, 9), (40, 38, 361)])
@pytest.mark.parametrize("seed", range(2))
def test_a_budget_too_small_to_halve_a_grid_buys_a_corner(side, budget, corner, seed):
    result = unknit.critical_edges(nx.grid_2d_graph(side, side), budget, seed=seed)
    parted = math.comb(side * side, 2) - result.objective
    assert parted >= 0.95 * corner * (side * side - corner)


def test_protected_edges_do_not_end_an_adaptive_order():
    g = nx.star_graph(30)
    g.add_edges_from(nx.path_graph(range(31, 40)).edges)
    g.add_nodes_from(range(40, 400))
    method, fixed = unknit.Betweenness(adaptive=True, samples=1), list(g.edges)[:30]
    order = removed(unknit.rank(g, remove="edges", method=method, protected=fixed), True)
    assert sorted(order) == list(g.edges)[30:]
    assert order[1:] != sorted(order[1:])


def test_a_tree_cut_that_hides_small_costs_is_not_proven():
    g = nx.path_graph(40)
    costs, weights = [1e18] + [1] * 38, [5, 5] + [1] * 38
    assert not unknit.dismantle(g, 5, remove="edges", costs=costs, weights=weights).proven
    assert unknit.dismantle(g, 5, remove="edges", weights=weights).proven


def test_without_time_whole_nodes_are_still_cut_off():
    g = nx.random_regular_graph(4, 3000, seed=0)
    assert unknit.critical_edges(g, 20, time_limit=0).largest_component <= 2995


def test_a_budget_that_pays_for_nothing_is_told():
    result = unknit.critical_edges(PATH, 5, costs=[10, 10, 10])
    assert "no removal that the budget pays" in str(result)


def test_holding_a_cut_to_its_size_ends_where_the_boundary_has_grown():
    ends = "7 10 7 11 7 13 7 14 7 16 8 14 9 12 9 13 9 16 "
    ends += "10 14 10 15 10 17 11 17 12 14 12 15 13 17 15 17 16 17"
    edges = [*nx.complete_graph(7).edges, *np.array(ends.split(), int).reshape(-1, 2).tolist()]
    weights = [int(digit) / 10 for digit in "221221331112122323"]
    terms = {"weights": weights, "protected": [(1, 5), (7, 10)], "seed": 5216}
    assert len(unknit.rank(unknit.Graph(edges, nodes=18), remove="edges", **terms).edges) == 37
