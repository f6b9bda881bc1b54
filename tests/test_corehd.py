import collections

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import unknit
from reference import graphs, largest, seeds, subsets, to_unknit, without


@given(graphs(), st.integers(1, 4), seeds)
def test_each_step_takes_a_highest_degree_of_the_core(g, k, seed):
    core = nx.k_core(g, k)
    for node in unknit.decycle(to_unknit(g), k, method="corehd", seed=seed).nodes:
        assert core.degree[node] == max(degree for _, degree in core.degree)
        core = nx.k_core(without(core, [node]), k)
    assert len(core) == 0


def test_ties_are_broken_uniformly():
    """On two triangles: 6 first choices, then 3 second ones."""
    graph = unknit.Graph([(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)])
    answers = (unknit.decycle(graph, method="corehd", seed=seed) for seed in range(900))
    counts = collections.Counter(tuple(answer.nodes) for answer in answers)
    assert len(counts) == 18
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3


def test_the_papers_shares_on_random_graphs():
    for graph, share in [
        (unknit.generate.erdos_renyi(200_000, 3.5), 0.1830),
        (unknit.generate.random_regular(100_000, 3), 0.25),
    ]:
        result = unknit.decycle(graph, method="corehd")
        assert result.objective / graph.num_nodes == pytest.approx(share, abs=0.001)
        assert result.two_core_size == 0


@given(graphs(), seeds)
def test_hd_ranks_by_highest_degree(g, seed):
    nodes = unknit.rank(to_unknit(g), method="hd", seed=seed).nodes.tolist()
    assert sorted(nodes) == list(g)
    for i, node in enumerate(nodes):
        degrees = dict(without(g, nodes[:i]).degree)
        assert degrees[node] == max(degrees.values())


def test_hd_breaks_ties_uniformly():
    """The middle of a path has the stronger neighbours, which must not count."""
    graph = to_unknit(nx.path_graph(6))
    firsts = collections.Counter(
        unknit.rank(graph, method="hd", seed=seed).nodes[0] for seed in range(400)
    )
    assert sorted(firsts) == [1, 2, 3, 4]
    assert stats.chisquare(list(firsts.values())).pvalue > 1e-3


@given(graphs(60), st.integers(1, 12), st.sampled_from(["corehd", "hd"]), seeds)
def test_after_reinsertion_every_node_is_needed(g, max_size, method, seed):
    nodes = set(
        unknit.dismantle(to_unknit(g), max_size, method=method, reinsert=True, seed=seed).nodes
    )
    assert largest(g, nodes) <= max_size
    assert all(largest(g, nodes - {node}) > max_size for node in nodes)


@given(st.lists(st.integers(0, 10), min_size=9, max_size=9), st.integers(1, 5))
def test_a_tree_is_broken_optimally(pruefer, max_size):
    tree = nx.from_prufer_sequence(pruefer)
    best = next(nodes for nodes in subsets(tree) if largest(tree, nodes) <= max_size)
    result = unknit.dismantle(to_unknit(tree), max_size, method="corehd", reinsert=False)
    assert result.largest_component <= max_size
    assert result.objective == len(best)


def test_central_cuts_come_first():
    curve = unknit.dismantle(to_unknit(nx.path_graph(1600)), 99, method="corehd").curve
    assert curve[3] <= 600


@pytest.mark.parametrize("leaves", [4094, 4095, 4096, 12_285])
def test_a_hub_is_peeled_towards_its_last_neighbour(leaves):
    """Two stars whose hubs touch. Only together are they too large."""
    hubs = leaves, 2 * leaves + 1
    edges = [hubs, *((hub, hub - 1 - i) for hub in hubs for i in range(leaves))]
    nodes = unknit.dismantle(unknit.Graph(edges), leaves + 1, method="corehd").nodes
    assert nodes.tolist() in ([hubs[0]], [hubs[1]])
