import collections
import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from reference import to_networkx
from unknit import generate

MODELS = [generate.erdos_renyi, generate.random_regular, generate.scale_free, generate.geometric]


def checked(graph):
    """Unpickling verifies that the rows are sorted, symmetric and simple."""
    return pickle.loads(pickle.dumps(graph))


@pytest.mark.parametrize("model", MODELS)
def test_the_seed_alone_decides_the_graph(model):
    one, same, other = (
        checked(model(50_000, 4, seed=seed, threads=threads)).edges()
        for seed, threads in [(1, 1), (1, 3), (2, 1)]
    )
    assert np.array_equal(one, same)
    assert not np.array_equal(one, other)


@pytest.mark.parametrize("model", MODELS)
def test_the_extremes(model):
    assert [model(n, 0).num_nodes for n in (0, 1, 5)] == [0, 1, 5]
    assert checked(model(12, 11)).num_edges == 66
    for bad in (12, -1):
        with pytest.raises(ValueError, match="degree"):
            model(12, bad)


@pytest.mark.parametrize("model", [generate.erdos_renyi, generate.scale_free])
@pytest.mark.parametrize(("n", "mean_degree"), [(10, 3), (200, 10), (1000, 3.5), (2000, 100)])
def test_the_edge_count_is_exact(model, n, mean_degree):
    assert checked(model(n, mean_degree)).num_edges == n * mean_degree / 2


@pytest.mark.parametrize("mean_degree", [0.2, 3])
def test_erdos_renyi_favours_no_pair(mean_degree):
    graphs = (generate.erdos_renyi(10, mean_degree, seed=seed) for seed in range(1500))
    counts = collections.Counter(tuple(edge) for g in graphs for edge in g.edges().tolist())
    assert len(counts) == 45
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3


def test_erdos_renyi_degrees_are_poisson():
    shares = np.bincount(generate.erdos_renyi(200_000, 3.5).degrees())[:8] / 200_000
    assert shares == pytest.approx(stats.poisson.pmf(range(8), 3.5), abs=0.003)


def test_every_small_regular_graph_is_regular():
    for n in range(1, 14):
        for degree in range(0, n, 1 + n % 2):
            for seed in range(5):
                graph = checked(generate.random_regular(n, degree, seed=seed))
                assert graph.degrees().tolist() == [degree] * n
    with pytest.raises(ValueError, match="even"):
        generate.random_regular(5, 3)


def test_scale_free_degrees_follow_the_weights():
    degrees = generate.scale_free(100_000, 10, exponent=3).degrees()
    weights = np.arange(1, 100_001) ** -0.5
    bins = [0, 10, 100, 1000, 10_000, 50_000]
    expected = np.add.reduceat(weights, bins) / weights.sum() * degrees.sum()
    assert np.add.reduceat(degrees, bins) == pytest.approx(expected, rel=0.04)
    with pytest.raises(ValueError, match="exponent"):
        generate.scale_free(10, 2, exponent=2)


def test_geometric_has_the_degree_and_clustering_of_the_plane():
    graph = generate.geometric(10_000, 10)
    assert graph.degrees().mean() == pytest.approx(10, rel=0.02)
    assert nx.transitivity(to_networkx(graph)) == pytest.approx(1 - 3**1.5 / 4 / np.pi, abs=0.02)
