"""Generalized network dismantling, against a dense eigensolver."""

import random

import networkx as nx
import numpy as np
import pytest

import unknit


def dense_gnd(g, costs, max_size):
    g, order = g.copy(), []
    while (
        len(nodes := sorted(max(nx.connected_components(g), key=lambda c: (len(c), -min(c)))))
        > max_size
    ):
        a, w = nx.to_numpy_array(g, nodes, weight=None), np.diag([costs[v] for v in nodes])
        b = a @ w + w @ a - a
        side = dict(zip(nodes, np.linalg.eigh(np.diag(b.sum(1)) - b)[1][:, 1] < 0, strict=True))
        rest = dict(costs)
        for u, v in sorted(map(sorted, g.subgraph(nodes).edges)):
            if side[u] != side[v] and u in g and v in g:
                order.append(u if rest[u] <= rest[v] else v)
                paid = rest[order[-1]]
                rest[u], rest[v] = rest[u] - paid, rest[v] - paid
                g.remove_node(order[-1])
    return order


@pytest.mark.parametrize("seed", range(6))
def test_gnd_agrees_with_a_dense_version(seed):
    g, rng = nx.connected_watts_strogatz_graph(60, 4, 0.3, seed=seed), random.Random(seed)
    costs = {v: g.degree[v] + rng.random() for v in g}
    plain = unknit.dismantle(g, 12, method="gnd", costs=costs)
    want = unknit.dismantle(g, 12, method=unknit.Order(dense_gnd(g, costs, 12)))
    assert plain.nodes.tolist() == want.nodes.tolist()
    assert unknit.dismantle(g, 12, method="gndr", costs=costs).objective <= plain.objective


def test_gnd_finds_a_bridge_only_with_enough_steps():
    g = nx.disjoint_union(*[nx.grid_2d_graph(10, 10)] * 2)
    g.add_edge(0, 100)
    assert unknit.dismantle(g, 100, method="gnd").objective == 1
    rough = unknit.dismantle(g, 100, method="gnd:steps=1")
    assert rough.largest_component <= 100
    assert rough.objective > 1
    with pytest.raises(ValueError, match="steps must be at least 1"):
        unknit.GNDR(steps=0)
