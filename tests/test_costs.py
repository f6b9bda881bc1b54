"""Budgets are exact, and costs or protected nodes switch no search off."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import unknit
from reference import cost_of, largest, priced, to_networkx, to_unknit, without

EDGE = unknit.Graph([(0, 1)])
PAIRS = unknit.Graph([(2 * i, 2 * i + 1) for i in range(20)])


@pytest.mark.parametrize("method", ["auto", "greedy", "exact"])
@pytest.mark.parametrize("budget", [10**13, 2**52, 2**53, 10**23])
def test_whole_costs_compare_exactly(method, budget):
    def removed(cost):
        return len(unknit.critical_nodes(EDGE, budget, costs=[cost] * 2, method=method).nodes)

    assert (removed(budget), removed(budget + 1), removed(budget + 9)) == (1, 0, 0)


@pytest.mark.parametrize("hops", [None, 2])
@pytest.mark.parametrize(
    ("cost", "budget", "count"),
    [(0.1, 1.0, 10), (1.1, 3.3, 3), (10**13 + 0.5, 3 * 10**13, 2), (1e25, 10**30, 20), (1, 0, 0)],
)
def test_a_budget_pays_for_what_it_can(cost, budget, count, hops):
    result = unknit.critical_nodes(PAIRS, budget, hops, costs=[cost] * 40)
    assert (len(result.nodes), result.parameters["budget"]) == (count, budget)


@pytest.mark.parametrize("hops", [None, 2])
def test_no_budget_buys_the_free_nodes(hops):
    costs = [float(v != 10) for v in range(30)]
    result = unknit.critical_nodes(to_unknit(nx.path_graph(30)), 0, hops, costs=costs)
    assert (result.nodes.tolist(), result.proven) == ([10], True)


@settings(max_examples=25)
@given(priced(6))
def test_a_tiny_graph_gets_the_best_order(case):
    g, costs, protected = case
    result = unknit.rank(to_unknit(g), costs=costs, protected=protected)

    def area(order):
        return sum(cost_of([v], costs) * largest(g, order[: i + 1]) for i, v in enumerate(order))

    free = set(g) - (protected or set())
    assert set(result.nodes) == free
    assert area(result.nodes.tolist()) == min(map(area, itertools.permutations(free)))
    assert result.proven


@pytest.mark.parametrize("g", [nx.empty_graph(30), nx.star_graph(3000)])
def test_ranking_with_costs_where_nothing_is_left_to_search(g):
    result = unknit.rank(to_unknit(g), costs=np.arange(len(g)) + 1)
    assert result.nodes[-1] == len(g) - 1
    assert result.nodes[0] == 0 or not g.edges


@pytest.mark.slow
def test_a_protected_isolated_node_changes_little():
    graph = unknit.generate.erdos_renyi(8000, 3.5, seed=1)
    isolated = graph.labels[graph.degrees() == 0][:1]
    plain = unknit.decycle(graph).objective
    assert unknit.decycle(graph, protected=isolated).objective <= 1.003 * plain


@pytest.mark.parametrize("method", ["bpd", "minsum"])
def test_message_passing_heeds_costs(method):
    graph = unknit.generate.erdos_renyi(1000, 4, seed=1)
    costs = np.random.default_rng(1).choice([1, 3, 9], 1000)
    result = unknit.decycle(graph, method=method, costs=costs, protected=range(50))
    assert nx.is_forest(without(to_networkx(graph), result.nodes))
    assert result.nodes.min() >= 50
    assert result.objective < 0.75 * costs[unknit.decycle(graph, method=method).nodes].sum()


@pytest.mark.parametrize("method", ["bpd", "minsum", "auto"])
def test_a_protected_cycle_is_cut_off_from_its_trees(method):
    g = nx.cycle_graph(3)
    g.add_edges_from((v % 3, v) for v in range(3, 21))
    result = unknit.dismantle(to_unknit(g), 4, method=method, protected=range(3))
    assert (largest(g, result.nodes), len(result.nodes)) == (4, 17)


@pytest.mark.parametrize("kind", [list, pd.Series])
def test_a_mask_does_not_pass_for_the_nodes_0_and_1(kind):
    star = unknit.Graph([(2, 0), (2, 1), (2, 3)])
    found = unknit.dismantle(star, 1, protected=kind([False, False, True, False]))
    assert sorted(found.nodes) == [0, 1, 3]
    assert unknit.dismantle(unknit.Graph([("a", True)]), 1, protected=[True]).nodes[0] == "a"


def test_a_series_may_not_price_a_node_twice():
    with pytest.raises(ValueError, match="lists node 'b' twice"):
        unknit.dismantle(unknit.Graph([("a", "b")]), 1, costs=pd.Series([1, 2, 3], ["a", "b", "b"]))


def test_a_ranking_passes_over_what_the_budget_cannot_pay_for():
    path = unknit.Graph([(0, 1), (1, 2), (2, 3)])  # the middle edge has the highest betweenness
    result = unknit.critical_edges(path, 2, method="betweenness", costs=[2, 2.1, 3])
    assert result.edges.tolist() == [[0, 1]]


def test_a_frame_of_costs_is_refused_for_its_shape():
    with pytest.raises(ValueError, match="its shape"):
        unknit.dismantle(EDGE, 1, costs=pd.DataFrame({"cost": [1, 2]}))
