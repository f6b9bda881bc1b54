"""Nodes that count for more than others."""

import math
import random

import networkx as nx
import numpy as np
import pytest

import unknit
from weighed import left, pairs


@pytest.mark.slow
@pytest.mark.parametrize("weight", [1, 2, 0.3])
def test_equal_weights_give_the_answer_of_none(weight):
    g = unknit.generate.geometric(200, 6)
    weights = np.full(200, weight)
    assert unknit.dismantle(g, 0.1, weights=weights).objective == unknit.dismantle(g, 0.1).objective
    plain = unknit.critical_nodes(g, 9).objective
    assert unknit.critical_nodes(g, 9, weights=weights).objective == pytest.approx(
        plain * weight**2
    )
    assert unknit.rank(g, weights=weights).objective == pytest.approx(unknit.rank(g).objective)


@pytest.mark.slow
@pytest.mark.parametrize("remove", ["nodes", "edges"])
@pytest.mark.parametrize("divisor", [3, 7, 150, 1e-9, np.pi])
def test_the_unit_of_the_weights_does_not_matter(remove, divisor):
    g, weights = unknit.generate.geometric(100, 5), np.arange(100) % 2 + 1
    whole = unknit.dismantle(g, 6, remove=remove, weights=weights)
    assert unknit.dismantle(g, 0.04, remove=remove, weights=weights / divisor).cost == whole.cost


@pytest.mark.slow
@pytest.mark.parametrize("by_edges", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_a_component_may_be_just_at_the_limit(seed, by_edges):
    """No unit divides these weights."""
    rng, remove = random.Random(seed), "edges" if by_edges else "nodes"
    for n in (6, 30):
        g = nx.path_graph(n)
        weights = {v: 1 + rng.random() for v in g}
        cut = unknit.dismantle(g, 0.55, remove=remove, weights=weights)
        size = cut.largest_component
        given = {"remove": remove, "weights": weights}
        assert unknit.dismantle(g, size, start=cut, time_limit=0, **given).cost <= cut.cost
        assert n > 6 or unknit.dismantle(g, size, **given).cost == cut.cost
        assert unknit.dismantle(g, size * (1 - 1e-13), **given).largest_component < size
        assert unknit.dismantle(g, sum(weights.values()), **given).cost == 0
        held = max(nx.connected_components(cut.remaining().to_networkx()), key=len)
        size = math.fsum(weights[v] for v in held)
        protected = list(g.subgraph(held).edges) if by_edges else held
        assert unknit.dismantle(g, size, protected=protected, **given).largest_component == size


def test_one_huge_weight_does_not_blur_the_others():
    weights = [1e15, *(1 + v / 10**8 for v in range(1, 41))]
    assert unknit.dismantle(nx.path_graph(41), 20.5, weights=weights).cost == 2
    impacts = unknit.centrality(nx.path_graph(3), "impact", weights=[1e20, 1, 2])
    assert impacts == pytest.approx([3e20, 3e20, 2e20])


def test_a_heavy_node_has_no_pairs_with_itself():
    g = nx.disjoint_union(nx.path_graph(41), nx.path_graph(2))
    result = unknit.critical_nodes(g, 2, weights=[1] * 41 + [10**6, 0])
    assert result.objective == 3 * 13 * 12 // 2


@pytest.mark.slow
@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_impact_is_what_one_removal_parts(seed, is_weighted):
    g = nx.gnm_random_graph(30, 20 + 2 * seed, seed)
    weights = {v: v % 4 * 0.7 if is_weighted else 1 for v in g}
    want = [pairs(g, weights) - pairs(left(g, [v], False), weights) for v in g]
    found = unknit.centrality(g, "impact", weights=weights if is_weighted else None)
    assert found == pytest.approx(want)


@pytest.mark.parametrize("weight", [10**15, 4 * 10**15])
def test_huge_whole_weights_get_no_slack(weight):
    result = unknit.dismantle(nx.path_graph(2), 2 * weight, weights=[weight, weight + 1])
    assert len(result.nodes) == 1


def test_components_are_numbered_by_weight():
    g = unknit.Graph([(0, 1), (1, 2), (3, 4)])
    assert unknit.evaluate(g, weights=[1, 1, 1, 2, 2]).components.tolist() == [1, 1, 1, 0, 0]


def test_rounded_weights_prove_nothing():
    g, weights = unknit.Graph([(0, 1), (1, 2), (2, 3)]), [math.pi, math.e, math.sqrt(2), 1]
    result = unknit.critical_nodes(g, 1, weights=weights)
    assert (result.nodes.tolist(), result.proven, result.lower_bound) == ([1], False, None)
    assert "by weight" in str(result)
