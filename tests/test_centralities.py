import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import unknit
from reference import graphs, to_networkx, to_unknit, without


def h_index(g):
    degrees = {v: sorted((g.degree[w] for w in g[v]), reverse=True) for v in g}
    return {v: sum(d > i for i, d in enumerate(degrees[v])) for v in g}


def leaderrank(g):
    """The walk with a ground node, run to its end. It is lazy, in case the graph is bipartite."""
    n = len(g)
    matrix = np.ones((n + 1, n + 1)) - np.eye(n + 1)
    matrix[:n, :n] = nx.to_numpy_array(g)
    step = (np.eye(n + 1) + matrix / matrix.sum(axis=0)) / 2
    scores = np.linalg.matrix_power(step, 4096) @ np.append(np.ones(n), 0)
    return dict(zip(g, scores[:n] + scores[n] / n, strict=True))


def authority(g):
    values, vectors = np.linalg.eigh(nx.to_numpy_array(g))
    leading = vectors[:, values > values[-1] - 1e-9]
    scores = leading @ leading.sum(axis=0)
    return dict(zip(g, scores / scores.sum(), strict=True))


REFERENCES = {
    "degree": lambda g: dict(g.degree),
    "h_index": h_index,
    "kshell": nx.core_number,
    "pagerank": lambda g: nx.pagerank(g, tol=1e-13, max_iter=1000),
    "leaderrank": leaderrank,
    "authority": authority,
    "closeness": nx.closeness_centrality,
    "betweenness": lambda g: nx.betweenness_centrality(g, normalized=False),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCES)
@given(g=graphs(100).filter(len))
def test_scores_equal_the_reference(name, g):
    expected = REFERENCES[name](g)
    assert unknit.centrality(to_unknit(g), name) == pytest.approx(
        [expected[v] for v in g], abs=1e-7
    )


@pytest.mark.parametrize("name", REFERENCES)
@pytest.mark.parametrize("batch", [1, 4, 30])
def test_an_adaptive_order_follows_the_scores_of_what_is_left(name, batch):
    g = nx.gnm_random_graph(30, 60, seed=1)
    order = unknit.rank(to_unknit(g), method=f"{name}:adaptive,batch={batch}").nodes.tolist()
    for start in range(0, 30, batch):
        scores = REFERENCES[name](without(g, order[:start]))
        taken = [scores[v] for v in order[start : start + batch]]
        assert taken == pytest.approx(sorted(scores.values(), reverse=True)[:batch], abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pagerank", "authority", "closeness", "betweenness:samples=200"])
def test_scores_are_the_same_to_the_bit_at_any_thread_count(name):
    graph = unknit.generate.scale_free(9000, 4)
    assert np.array_equal(*(unknit.centrality(graph, name, threads=t) for t in (1, 3)))


def test_authority_equals_networkx_hits():
    g = nx.karate_club_graph()
    expected = nx.hits(nx.Graph(g.edges), tol=1e-12)[1]
    assert unknit.centrality(to_unknit(g), "authority") == pytest.approx([expected[v] for v in g])


@given(graphs(60), st.integers(1, 4))
def test_hop_limited_betweenness_equals_igraphs(g, hops):
    expected = igraph.Graph(len(g), list(g.edges)).betweenness(cutoff=hops)
    assert unknit.centrality(to_unknit(g), unknit.Betweenness(hops=hops)) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("hops", [2, 3, 5, 32, 33])
@pytest.mark.parametrize(
    "graph",
    [unknit.generate.scale_free(1500, 4, exponent=2.2), unknit.generate.geometric(1500, 3)],
    ids=["renumbered for its hubs", "searched as it is"],
)
def test_searches_within_hops_over_many_batches_equal_igraphs(graph, hops):
    theirs = graph.to_igraph()
    scores = unknit.centrality(graph, unknit.Betweenness(hops=hops))
    assert scores == pytest.approx(theirs.betweenness(cutoff=hops))
    pairs = sum(theirs.neighborhood_size(order=hops, mindist=1)) // 2
    assert unknit.evaluate(graph, hops=hops).connected_pairs == pairs


@pytest.mark.parametrize("hops", [None, 3])
def test_sampled_betweenness_estimates_the_exact_one(hops):
    graph = unknit.generate.scale_free(2000, 5)
    exact, sampled = (
        unknit.centrality(graph, unknit.Betweenness(samples=s, hops=hops)) for s in (None, 500)
    )
    assert sampled.sum() == pytest.approx(exact.sum(), rel=0.05)
    assert np.corrcoef(exact, sampled)[0, 1] > 0.98


def test_path_counts_beyond_a_double():
    """In a chain of diamonds the paths double at each link, and all cross its joints."""
    links = 1100
    edges = [(3 * i + a, 3 * i + b) for i in range(links) for a in (0, 3) for b in (1, 2)]
    scores = unknit.centrality(unknit.Graph(edges), "betweenness")
    assert scores[1650] == pytest.approx(1650 * 1650 + 1)


def test_a_random_order_depends_on_the_seed():
    graph = unknit.generate.erdos_renyi(500, 3)
    one, other = (unknit.rank(graph, method="random", seed=s).nodes for s in (1, 2))
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.15
    assert sorted(one) == list(to_networkx(graph))


def test_collective_influence_as_a_centrality():
    g = nx.gnm_random_graph(40, 70, 1)
    want = [
        max(g.degree[v] - 1, 0) * sum(g.degree[w] - 1 for w in nx.descendants_at_distance(g, v, 2))
        for v in g
    ]
    assert unknit.centrality(g, "ci:radius=2").tolist() == want
