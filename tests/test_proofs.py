"""`auto`'s bounds and proofs, against brute force and known optima."""

import math
import random
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import combinations, count, islice, product

import networkx as nx
import numpy as np
import pytest

import unknit
from brute_force import CASES, COSTS, PADDING, Case, check
from reference import pairs_within


@pytest.mark.parametrize("padding", [0, PADDING])
@pytest.mark.parametrize("seed", CASES)
def test_default_decycling(seed, padding):
    case = Case(seed, padding, weighs=False)
    k = case.rng.choice([1, 2, 2, 2, 3])
    solve = partial(unknit.decycle, case.graph, k)
    case.check_cheapest(solve, lambda nodes: not case.has_core(nodes, k), k < 3)


@pytest.mark.slow
@pytest.mark.parametrize("padding", [0, PADDING])
@pytest.mark.parametrize("seed", CASES)
def test_default_dismantling(seed, padding):
    case = Case(seed, padding)
    size = case.rng.randint(1, 6)
    solve = partial(unknit.dismantle, case.graph, size)
    case.check_cheapest(solve, lambda nodes: case.largest(nodes) <= size, not padding)


@pytest.mark.parametrize("seed", CASES)
def test_default_critical_nodes(seed):
    Case(seed).check_pairs(must_prove=False)


@pytest.mark.slow
@pytest.mark.parametrize("seed", CASES)
def test_bounds_by_edges(seed):
    """Lone edges, which are protected, make them too many to try every set."""
    case, more = Case(seed, 0), [(20 + 2 * i, 21 + 2 * i) for i in range(PADDING)]
    edges = sorted(case.g.edges)[:10]
    costs = {edge: COSTS[seed % len(COSTS)](case.rng) for edge in edges}
    small, padded = unknit.Graph(edges), unknit.Graph(edges + more)
    calls = [partial(unknit.dismantle, max_size=3, remove="edges")]
    calls += [partial(unknit.critical_edges, budget=3, hops=hops) for hops in (None, 2)]
    for call in calls:
        is_priced = "max_size" in call.keywords
        prices = costs if is_priced else {edge: case.rng.randint(1, 2) for edge in edges}
        weights = {v: case.rng.randint(0, 1) if seed % 2 else 1 for v in small.labels.tolist()}
        best = call(small, costs=prices, weights=weights, protected=edges[:1])
        weights |= {v: 1 for edge in more for v in edge}
        prices = prices | dict.fromkeys(more, 1)
        result = call(padded, costs=prices, weights=weights, protected=edges[:1] + more)
        assert best.proven
        assert (result.lower_bound or 0) <= best.objective + (0 if is_priced else len(more))


def test_a_shuffled_grid_is_decycled_to_within_two_per_cent():
    edges = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(100, 100)).edges)
    result = unknit.decycle(unknit.Graph(np.random.default_rng(0).permutation(10_000)[edges]))
    assert result.two_core_size == 0
    assert 3268 <= result.lower_bound <= result.objective <= 1.02 * 3268  # (99 * 99 + 1) / 3


@pytest.mark.parametrize("seed", range(3))
def test_a_long_strip_is_proven_whatever_its_costs(seed):
    """Branching alone cannot close it. Another numbering gives other tables."""
    rng, strip = random.Random(seed), nx.grid_2d_graph(300, 5)
    costs = {v: rng.choice([0.1, 0.2, 0.3, rng.random()]) for v in strip}
    result = unknit.decycle(strip, costs=costs)
    assert (result.proven, result.two_core_size) == (True, 0)
    shuffled = nx.Graph(rng.sample(list(strip.edges), len(strip.edges)))
    assert unknit.decycle(shuffled, costs=costs).lower_bound == pytest.approx(
        result.objective, 1e-14
    )


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_costs_that_floats_cannot_hold_prove_nothing(method):
    solve = partial(unknit.decycle, nx.complete_graph(4), method=method)
    result = solve(costs=[2**55 + 3, 2**55 + 2, 2**55 + 1, 2**55])
    assert (result.proven, "2^53" in result.notes[0]) == (False, True)
    assert 2**55 < result.lower_bound <= 2**56 + 1
    assert solve(costs=[4e20, 3e20, 2e20, 1e20]).proven


def test_a_large_clique_is_proven():
    result = unknit.decycle(unknit.Graph.from_adjacency(1 - np.eye(400)))
    assert (result.objective, result.proven) == (398, True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", CASES)
def test_a_budget_over_many_components(seed):
    """The optimum is a knapsack of each component's own. The budget may exceed any of them."""
    rng, hops, fewest, graphs = random.Random(seed), [None, None, 2][seed % 3], {0: 0}, []
    small = (c for i in count(1000 * seed) if (c := Case(i, 0, weighs=False)).n <= 8)
    for case in islice(small, rng.randint(4, 10)):
        case.protected, own, before, fewest = [], {}, fewest, {}
        for nodes in case.sets():
            own[len(nodes)] = min(own.get(len(nodes), math.inf), case.pairs(nodes, hops))
        for (spent, pairs), (more, left) in product(before.items(), own.items()):
            fewest[spent + more] = min(fewest.get(spent + more, math.inf), pairs + left)
        graphs.append(case.g)
    graph = unknit.Graph(whole := nx.disjoint_union_all(graphs))
    for share in (0.1, 0.3, 0.5, 0.55):
        budget, seen = int(share * graph.num_nodes), []
        result = unknit.critical_nodes(graph, budget, hops, time_limit=0.02, progress=seen.append)
        check(result, pairs_within(whole, result.nodes, hops), fewest[budget], False)
        assert len(result.nodes) <= budget
        assert all((progress.lower_bound or 0) <= fewest[budget] for progress in seen)


@pytest.mark.parametrize("kind", [int, np.int64, Decimal, Fraction, str])
def test_rounded_costs_of_any_type_prove_nothing_and_keep_the_budget(kind):
    g, over, exact = unknit.Graph([(0, 1)]), kind(2**53 + 1), kind(2**53)
    assert not unknit.dismantle(g, 1, costs=[over, exact]).proven
    assert not unknit.rank(g, costs=[over, exact]).proven
    assert unknit.dismantle(g, 1, costs=[exact, exact]).proven
    for budget in (2**53, 2.0**53):
        assert len(unknit.critical_edges(g, budget, costs={(1, 0): over}).edges) == 0
        assert len(unknit.critical_nodes(g, budget, costs={1: over, 0: over}).nodes) == 0
        assert len(unknit.critical_edges(g, budget, costs={(1, 0): exact}).edges) == 1


@pytest.mark.parametrize("seed", range(24))
def test_small_budgets_are_proven_and_right(seed):
    rng, by_edges, budget = np.random.default_rng(seed), seed % 2, 2 + seed // 2 % 2
    g = nx.gnm_random_graph(18, int(rng.integers(18, 28)), seed)
    graph = unknit.Graph(g.edges, nodes=18)
    choices = list(map(tuple, graph.edges().tolist())) if by_edges else list(g)
    weights = rng.integers(0, 4, 18) if seed % 3 == 0 else np.ones(18, int)
    kept = choices[: seed % 5]

    def pairs(removed):
        rest = nx.restricted_view(g, *([[], removed] if by_edges else [removed, []]))
        parts = [weights[list(nodes)] for nodes in nx.connected_components(rest)]
        return sum(part.sum() ** 2 - part @ part for part in parts) // 2

    solve = unknit.critical_edges if by_edges else unknit.critical_nodes
    result = solve(graph, budget, weights=weights, protected=kept)
    assert result.proven
    assert result.objective == min(map(pairs, combinations(choices[len(kept) :], budget)))


def test_the_order_of_19_nodes_is_proven():
    graph = unknit.generate.erdos_renyi(19, 4)
    result = unknit.rank(graph)
    assert result.proven
    assert result.objective <= unknit.rank(graph, method="reverse_greedy").objective
