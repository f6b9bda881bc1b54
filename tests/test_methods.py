"""Each method against a naive version of its rule."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph

import unknit
from reference import graphs, largest, robustness, seeds, to_networkx, to_unknit, without
from unknit import _core
from unknit._solve.method import serving


def influence(g, v, radius):
    frontier = nx.descendants_at_distance(g, v, radius)
    return max(g.degree[v] - 1, 0) * sum(g.degree[w] - 1 for w in frontier)


def assert_greedy(g, nodes, k, score):
    core = nx.k_core(g, k)
    for node in nodes:
        assert score(core, node) == pytest.approx(max(score(core, v) for v in core))
        core = nx.k_core(without(core, [node]), k)
    assert len(core) == 0


@given(graphs(40), st.integers(1, 5), seeds)
def test_ci_takes_a_highest_influence(g, radius, seed):
    nodes = unknit.rank(to_unknit(g), method=unknit.CI(radius), seed=seed).nodes
    assert_greedy(g, nodes, 0, lambda core, v: influence(core, v, radius))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "radius"), [("erdos_renyi", 3), ("geometric", 4), ("scale_free", 2)]
)
def test_ci_takes_a_highest_influence_where_only_the_leaders_are_watched(model, radius):
    graph = getattr(unknit.generate, model)(700, 4, seed=1)
    adjacency = nx.to_scipy_sparse_array(to_networkx(graph), nodelist=range(700))
    kept = np.ones(700, bool)
    for node in unknit.rank(graph, method=unknit.CI(radius)).nodes[:200]:
        rest = adjacency[kept][:, kept]
        excess = np.maximum(rest.sum(axis=1) - 1, 0)
        scores = excess * ((csgraph.dijkstra(rest, limit=radius) == radius) @ excess)
        assert scores[kept[:node].sum()] == scores.max()
        kept[node] = False


@pytest.mark.parametrize(
    ("method", "score"),
    [("hd", lambda g, v: g.degree[v]), ("ci:radius=2", lambda g, v: influence(g, v, 2))],
    ids=["hd", "ci"],
)
@given(g=graphs(40), max_size=st.integers(1, 8), seed=seeds)
def test_hd_and_ci_dismantle_only_what_is_too_large(method, score, g, max_size, seed):
    def too_large(rest):
        return {v for part in nx.connected_components(rest) if len(part) > max_size for v in part}

    for node in unknit.dismantle(to_unknit(g), max_size, method=method, seed=seed).nodes:
        scores = {v: score(g, v) for v in too_large(g)}
        assert scores[node] == max(scores.values())
        g = without(g, [node])
    assert not too_large(g)


@pytest.mark.parametrize(("method", "removed"), [("hd", [6]), ("degree:adaptive", [0, 6])])
def test_other_orders_take_a_plain_prefix(method, removed):
    """A star that is small enough has the highest degree, and a spider that is not, the next."""
    star = [(0, leaf) for leaf in range(1, 6)]
    spider = [(6, 7), (6, 8), (6, 9), (7, 10), (8, 11), (9, 12)]
    assert unknit.dismantle(unknit.Graph(star + spider), 6, method=method).nodes.tolist() == removed


@given(graphs(30), st.integers(1, 5), st.integers(1, 3))
def test_coreci_takes_a_highest_influence_of_the_core(g, radius, k):
    nodes = unknit.decycle(to_unknit(g), k, method=unknit.CoreCI(radius)).nodes
    assert_greedy(g, nodes, k, lambda core, v: influence(core, v, radius))


@given(graphs(40), st.integers(1, 4))
def test_weak_neighbor_takes_a_highest_score(g, k):
    nodes = unknit.decycle(to_unknit(g), k, method="weak_neighbor").nodes
    assert_greedy(g, nodes, k, lambda c, v: c.degree[v] - np.mean([c.degree[w] for w in c[v]]))


def adjacent_sizes(g, added):
    """For each node not added, the sizes of the components next to it; and the largest size."""
    components = list(nx.connected_components(g.subgraph(added)))
    where = {v: i for i, component in enumerate(components) for v in component}
    around = {v: {where[w] for w in g[v] if w in where} for v in g if v not in where}
    sizes = {v: sorted(len(components[i]) for i in found) for v, found in around.items()}
    return sizes, max(map(len, components), default=0)


@given(graphs(80), st.sampled_from(["degree", "kshell", "own"]), seeds)
def test_reverse_greedy_adds_a_true_minimum(g, feature, seed):
    graph = to_unknit(g)
    own = np.random.default_rng(seed).random(len(g))
    values = own if feature == "own" else unknit.centrality(graph, feature)
    method = unknit.ReverseGreedy(own if feature == "own" else feature)
    added = unknit.rank(graph, method=method, seed=seed).nodes.tolist()[::-1]
    for step, node in enumerate(added):
        sizes, top = adjacent_sizes(g, added[:step])
        costs = {v: (max(top, 1 + sum(around)), values[v]) for v, around in sizes.items()}
        assert costs[node] == min(costs.values())


def test_a_beam_is_never_worse_and_sometimes_better():
    graphs = [unknit.generate.geometric(100, 7, seed=seed) for seed in range(8)]
    gains = [
        unknit.rank(g, method="reverse_greedy").objective
        - unknit.rank(g, method="reverse_greedy:beam=8").objective
        for g in graphs
    ]
    assert min(gains) >= 0 < max(gains)


@pytest.mark.parametrize("seed", range(4))
def test_ei_restores_a_least_score_when_the_sample_is_everything(seed):
    g = to_networkx(unknit.generate.erdos_renyi(120, 3.5, seed=seed))
    effective = {v: sum(g.degree[w] > 1 for w in g[v]) for v in g}  # no node is a hub
    added = unknit.rank(to_unknit(g), method=unknit.EI(hub_degree=1000)).nodes.tolist()[::-1]
    for step, node in enumerate(added):
        sizes, top = adjacent_sizes(g, added[:step])
        if top <= math.sqrt(len(g)):
            scores = {v: effective[v] + sum(math.sqrt(s) - 1 for s in sizes[v]) for v in sizes}
        else:
            scores = {v: len(s) + [0, 0, *s][-2] / len(g) for v, s in sizes.items()}
        assert scores[node] == pytest.approx(min(scores.values()))


@pytest.mark.parametrize(
    ("method", "gain"), [("weak_neighbor", 0.005), ("bpd", 0.015), ("minsum", 0.01)]
)
def test_the_stronger_decyclers_beat_corehd_on_a_random_graph(method, gain):
    graph = unknit.generate.erdos_renyi(5000, 3.5)
    ours, plain = (unknit.decycle(graph, method=m) for m in (method, "corehd"))
    assert ours.two_core_size == 0
    assert ours.objective < plain.objective * (1 - gain)


@pytest.mark.slow
@pytest.mark.parametrize(
    "method",
    [
        "bpd",
        *(f"minsum:depth={d},reinforcement=0.01" for d in (2, 4, 5, 8, 9, 17, 20, 24, 33, 255)),
    ],
)
def test_message_passing_gives_one_answer_at_every_vector_width(method):
    graph = unknit.generate.scale_free(400, 5)
    answers = set()
    try:
        for lanes in (1, 4, 8, 16):
            _core.limit_lanes(lanes)
            answers.add(tuple(unknit.decycle(graph, method=method).nodes))
    finally:
        _core.limit_lanes(16)
    assert len(answers) == 1
    assert nx.is_forest(without(to_networkx(graph), answers.pop()))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["bpd", "minsum:reinforcement=0.05"])
def test_message_passing_on_many_threads_gives_the_answer_of_one(method):
    graph = unknit.generate.scale_free(30_000, 4)
    one, many = (unknit.decycle(graph, method=method, threads=t).nodes for t in (1, 3))
    assert np.array_equal(one, many)
    assert nx.is_forest(without(to_networkx(graph), many))
    assert len(many) < 1.05 * len(unknit.decycle(graph, method="corehd").nodes)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["bpd", "minsum:reinforcement=0.05"])
@pytest.mark.parametrize(("hubs", "leaves"), [(2, 3_000), (2, 30_000), (3, 30_000)])
def test_message_passing_is_safe_at_hubs(method, hubs, leaves):
    """The hubs share all their neighbours, so all the hubs but one must go."""
    graph = unknit.Graph((hub, hubs + leaf) for hub in range(hubs) for leaf in range(leaves))
    assert unknit.decycle(graph, method=method).objective == hubs - 1


def test_skipping_small_components_does_not_hamper_reinsertion():
    graph = unknit.generate.geometric(20_000, 8)
    found, plain = (unknit.dismantle(graph, 10, method=m) for m in ("hd+", "degree+:adaptive"))
    assert found.objective <= 1.02 * plain.objective


def test_bpd_settles_under_strong_damping():
    graph = unknit.generate.erdos_renyi(2000, 3.5)
    damped = unknit.BPD(new_weight=0.002, first_sweeps=15_000, sweeps=1500, fraction=0.05)
    found, usual = (unknit.decycle(graph, method=m).objective for m in (damped, "bpd"))
    assert found <= 1.02 * usual


@pytest.mark.parametrize(
    "method", ["bpd:first_sweeps=1,sweeps=1,x=50", "minsum:depth=2,reinforcement=1"]
)
@given(g=graphs())
def test_message_passing_that_has_not_converged_is_still_valid(method, g):
    assert unknit.decycle(to_unknit(g), method=method).two_core_size == 0


@pytest.mark.slow
@pytest.mark.parametrize("method", [name for name in serving("rank") if name != "auto"])
@given(g=graphs(), reinsert=st.booleans())
def test_a_ranking_orders_every_node_and_its_prefix_dismantles(method, g, reinsert):
    result = unknit.rank(to_unknit(g), method=method, reinsert=reinsert)
    assert sorted(result.nodes) == list(g)
    assert result.objective == pytest.approx(robustness(g, result.nodes))
    assert (
        largest(g, unknit.dismantle(to_unknit(g), 3, method=method, reinsert=reinsert).nodes) <= 3
    )


def test_ci_plus_is_ci_with_reinsertion():
    graph = unknit.generate.geometric(1000, 6)
    for problem in (unknit.dismantle, unknit.rank):
        plus = problem(graph, method="ci+")
        assert np.array_equal(plus.nodes, problem(graph, method="ci", reinsert=True).nodes)
        assert plus.objective < problem(graph, method="ci").objective


def test_the_users_scores_and_order_are_methods():
    graph = unknit.Graph(zip("abcd", "bcde", strict=True))
    for method in (
        unknit.Scores([1, 4, 5, 3, 2]),
        {"e": 2, "d": 3, "c": 5, "b": 4, "a": 1},
        unknit.Order(iter("cbdea")),
    ):
        assert unknit.rank(graph, method=method).nodes.tolist() == list("cbdea")
        assert unknit.dismantle(graph, 2, method=method).nodes.tolist() == ["c"]
    assert unknit.rank(graph, method=unknit.Order(["b"])).nodes.tolist()[:2] == ["b", "d"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: unknit.rank(g, method="corehd"), "'corehd' does not serve rank"),
        (lambda g: unknit.decycle(g, 3, method="bpd"), "'bpd' does not serve any k but 2"),
        (lambda g: unknit.centrality(g, "ei"), "no centrality"),
        (lambda g: unknit.rank(g, method="ci:depth=2"), "no option 'depth'; it has radius"),
        (lambda g: unknit.rank(g, method=unknit.Scores([1, 2])), "each of the 3 nodes"),
        (lambda g: unknit.rank(g, method=unknit.Scores([1, math.nan, 2])), "NaN for node 1"),
        (lambda g: unknit.rank(g, method={0: 1, 2: 1}), "no value for node 1"),
        (lambda g: unknit.rank(g, method=unknit.Order([0, 0])), "0 twice"),
        (lambda g: unknit.rank(g, method=unknit.ReverseGreedy([1, 2])), "each of the 3 nodes"),
        (lambda g: unknit.CI(radius=0), "radius"),
        (lambda g: unknit.BPD(fraction=2), "fraction"),
        (lambda g: unknit.MinSum(depth=1), "depth"),
        (lambda g: unknit.PageRank(damping=1), "damping"),
        (lambda g: unknit.Degree(adaptive=True, batch=0), "batch"),
        (lambda g: unknit.ReverseGreedy("hd"), "no centrality"),
    ],
)
def test_a_bad_method_is_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call(unknit.Graph([(0, 1), (1, 2)]))
