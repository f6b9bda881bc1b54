"""The default calls on graphs whose weak points are known."""

import random

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay

import unknit
from reference import largest, pairs, to_networkx, to_unknit


def gated(sizes, gates, hubs=False, degree=8):
    """Random blocks, joined only through the last `gates` nodes."""
    random = np.random.default_rng(1)
    n, starts = sum(sizes), np.cumsum([0, *sizes])
    edges = [
        start + (size * random.random((size * degree // 2, 2)) ** (2.5 if hubs else 1)).astype(int)
        for start, size in zip(starts, sizes, strict=False)
    ]
    gate = np.repeat(np.arange(n, n + gates), degree)
    edges.append(np.c_[gate, random.integers(0, n, len(gate))])
    return unknit.Graph(np.vstack(edges), nodes=n + gates), range(n, n + gates)


def mesh(points):
    corners = Delaunay(np.random.default_rng(1).random((points, 2))).simplices
    return unknit.Graph(np.vstack([corners[:, [0, 1]], corners[:, [1, 2]], corners[:, [0, 2]]]))


def grid_edges(ids):
    return np.vstack([np.c_[rows[:-1].ravel(), rows[1:].ravel()] for rows in (ids, ids.T)])


BLOCKS = {
    "even": ([400] * 10, False),
    "uneven": ([1200, 800, 500, 400, 300, 300, 200, 100, 100, 100], False),
    "hubs": ([1200, 800, 500, 400, 300, 300, 200, 100, 100, 100], True),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", BLOCKS)
def test_every_problem_finds_the_gates(kind):
    sizes, hubs = BLOCKS[kind]
    graph, gates = gated(sizes, 80, hubs)
    g = to_networkx(graph)
    plan = unknit.dismantle(graph, max(sizes))
    assert largest(g, plan.nodes) <= max(sizes)
    assert len(plan.nodes) <= 80
    assert pairs(g, unknit.critical_nodes(graph, 80).nodes) <= 1.02 * pairs(g, gates)
    within = unknit.rank(unknit.evaluate(graph, gates).remaining(), method="reverse_greedy")
    planted = unknit.evaluate(graph, [*gates, *within.nodes])
    assert unknit.rank(graph).objective <= planted.robustness


@pytest.mark.slow
@pytest.mark.parametrize("blocks", [1.4, 1.9, 2.85, 4.7])
def test_room_to_spare_does_not_hide_the_gates(blocks):
    graph, _ = gated([2000] * 10, 400, degree=4)
    nodes = unknit.dismantle(graph, int(2000 * blocks)).nodes
    assert len(nodes) <= 400
    assert largest(to_networkx(graph), nodes) <= 2000 * blocks


def test_two_grids_are_parted_at_their_bridges():
    g = nx.disjoint_union(nx.grid_2d_graph(50, 50), nx.grid_2d_graph(50, 50))
    g.add_edges_from((49 + 50 * row, 2500 + 50 * row) for row in (3, 20, 44))
    assert unknit.dismantle(to_unknit(g), 2500).objective == 3
    assert pairs(g, unknit.critical_nodes(to_unknit(g), 3).nodes) < 2500**2


@pytest.mark.slow
@pytest.mark.parametrize("protecting", [True, False])
def test_dear_nodes_do_not_hide_the_bridges(protecting):
    random = np.random.default_rng(1)
    ids = np.arange(60 * 60).reshape(60, 60)
    edges = grid_edges(ids)
    districts = edges // 60 // 20 * 3 + edges % 60 // 20
    crossing = districts[:, 0] != districts[:, 1]
    kept = random.random(len(edges)) < np.where(crossing, 0.1, 0.85)
    graph, bridges = unknit.Graph(edges[kept], nodes=3600), np.unique(edges[kept & crossing, 0])
    dear = random.permutation(np.setdiff1d(ids, bridges))[:1800]
    costs = np.where(np.isin(ids.ravel(), dear), 1000, 1)
    given = {"protected": dear} if protecting else {"costs": costs}
    g = to_networkx(graph)
    assert unknit.critical_nodes(graph, len(bridges), **given).objective <= 1.02 * pairs(g, bridges)


SHAPES = {
    "mesh": lambda: mesh(4000),
    "geometric": lambda: unknit.generate.geometric(4000, 7, seed=1),
    "scale-free": lambda: unknit.generate.scale_free(2000, 4, 2.5, seed=1),
    "random": lambda: unknit.generate.erdos_renyi(1500, 3, seed=1),
}


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "shape"), list(enumerate(SHAPES)))
def test_no_call_is_clearly_beaten_by_another(seed, shape):
    graph = SHAPES[shape]()
    order = unknit.rank(graph, seed=seed)
    for share in np.random.default_rng(seed).uniform([0.02, 0.2], [0.2, 0.6]):
        plan = unknit.dismantle(graph, share, seed=seed)
        count, size = len(plan.nodes), plan.parameters["max_size"]
        critical = unknit.critical_nodes(graph, count, seed=seed)
        assert len(critical.nodes) == count
        assert critical.objective <= 1.05 * plan.connected_pairs
        prefix = unknit.evaluate(graph, order.nodes[:count])
        assert critical.objective <= 1.05 * prefix.connected_pairs
        assert count <= 1.03 * np.argmax(order.curve <= size)
        rest = order.nodes[~np.isin(order.nodes, plan.nodes)]
        assert order.objective <= 1.03 * unknit.evaluate(graph, [*plan.nodes, *rest]).robustness


@pytest.mark.slow
def test_a_large_grid_is_ranked_about_as_well_as_by_halving():
    def halved(ids):
        ids = ids if len(ids) >= len(ids.T) else ids.T
        if ids.size == 0:
            return []
        middle = len(ids) // 2
        return [(ids.size, ids[middle]), *halved(ids[:middle]), *halved(ids[middle + 1 :])]

    ids = np.arange(280 * 280).reshape(280, 280)  # its parts are ordered in several groups
    graph = unknit.Graph(grid_edges(ids))
    walls = [wall for _, wall in sorted(halved(ids), key=lambda pair: -pair[0])]
    order = unknit.rank(graph)
    assert order.objective == pytest.approx(unknit.evaluate(graph, order.nodes).robustness)
    assert order.objective <= 1.03 * unknit.evaluate(graph, np.concatenate(walls)).robustness


@pytest.mark.slow
@pytest.mark.parametrize("draw", [43, 55])
def test_seeds_agree_where_costs_differ_widely(draw):
    rng, g = random.Random(draw), unknit.Graph(nx.grid_2d_graph(10, 10))
    costs = [round(10 ** rng.uniform(0, 4)) for _ in range(100)]
    found = [unknit.dismantle(g, 50, costs=costs, seed=seed).objective for seed in range(5)]
    assert max(found) <= 1.05 * min(found)


@pytest.mark.slow
def test_seeds_agree():
    graph = mesh(4000)
    counts = [unknit.dismantle(graph, 0.1, seed=seed).objective for seed in range(3)]
    assert max(counts) <= 1.05 * min(counts)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "limit"),
    [(unknit.dismantle, [150]), (unknit.critical_nodes, [150]), (unknit.rank, [])],
)
def test_threads_do_not_change_walls(problem, limit):
    one, many = (problem(mesh(3000), *limit, threads=threads) for threads in (1, 3))
    assert np.array_equal(one.nodes, many.nodes)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_walls_respect_costs_and_protected_nodes(seed):
    random = np.random.default_rng(seed)
    graph = mesh(1500) if seed % 2 else unknit.generate.geometric(1500, 6, seed=seed)
    g = to_networkx(graph)
    costs = random.choice([0, 0.1, 1, 7], 1500, p=[0.02, 0.3, 0.48, 0.2]) * 10.0 ** (9 * seed - 9)
    given = {"costs": costs, "protected": random.choice(1500, 300, replace=False)}
    plan = unknit.dismantle(graph, 300, **given)
    assert largest(g, plan.nodes) <= 300
    unpriced = unknit.dismantle(graph, 300, protected=given["protected"])
    assert plan.objective < 0.8 * costs[unpriced.nodes].sum()
    critical = unknit.critical_nodes(graph, int(plan.cost) if plan.cost >= 1 else 0.01, **given)
    assert critical.objective == pairs(g, critical.nodes)
    assert critical.cost <= critical.parameters["budget"] * (1 + 1e-15)
    order = unknit.rank(graph, **given)
    area = costs[order.nodes] @ order.curve[1:]
    assert order.objective == pytest.approx(area / (1500 * costs[order.nodes].sum()))
    for result in (plan, critical, order):
        assert not np.isin(result.nodes, given["protected"]).any()


@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_a_ring_of_cliques_is_cut_into_full_parts(remove):
    names = np.random.default_rng(1).permutation(600)
    graph = unknit.Graph(names[list(nx.ring_of_cliques(100, 6).edges)])
    assert unknit.dismantle(graph, 30, remove=remove).objective == 20


def test_a_torus_gets_its_diagonal_walls():
    torus = nx.convert_node_labels_to_integers(nx.grid_2d_graph(40, 40, periodic=True))
    assert unknit.dismantle(torus, 181).objective <= 152
    assert unknit.critical_nodes(torus, 152).objective <= 8 * 181 * 180 // 2
