import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import unknit
from reference import edge_set
from unknit import Graph, _core

integers = st.integers(-5, 20) | st.integers(-(2**63), 2**63 - 1)
labels = integers | st.text(max_size=2) | st.tuples(st.integers(0, 2)) | st.just(2**70)


@given(st.lists(st.tuples(labels, labels)) | st.lists(st.tuples(integers, integers)))
def test_any_labels_give_the_simple_graph_that_networkx_builds(edges):
    graph = Graph(iter(edges))
    expected = nx.Graph(edges)
    loops = sum(u == v for u, v in edges)
    expected.remove_edges_from(list(nx.selfloop_edges(expected)))
    assert set(graph.labels.tolist()) == set(expected)
    assert edge_set(graph) == {frozenset(edge) for edge in expected.edges}
    assert dict(zip(graph.labels.tolist(), graph.degrees(), strict=True)) == dict(expected.degree)
    assert graph.self_loops == loops
    assert graph.repeated_edges == len(edges) - loops - expected.number_of_edges()


@pytest.mark.parametrize("dtype", ["i1", "u2", "i4", "u4", "i8", "u8", ">i8", "f8", "O"])
@pytest.mark.parametrize("order", "CF")
def test_every_array_layout_gives_the_same_graph(dtype, order):
    graph = Graph(np.array([[9, 2], [2, 5], [5, 100]], dtype=dtype, order=order)[::-1])
    assert graph.labels.tolist() == [2, 5, 9, 100]
    assert graph.edges().tolist() == [[2, 5], [2, 9], [5, 100]]


def test_unsigned_labels_beyond_int64_do_not_wrap():
    assert Graph(np.array([[2**64 - 1, 1]], dtype=np.uint64)).labels.tolist() == [2**64 - 1, 1]


@pytest.mark.slow
@pytest.mark.parametrize("spread", [1, 3, 10**12])
def test_a_graph_large_enough_for_threads_matches_numpy(spread):
    edges = np.random.default_rng(1).integers(0, 40_000, (600_000, 2)) * spread
    low, high = np.sort(edges // spread).T
    keys = np.unique((low * 40_000 + high)[low != high])
    assert np.array_equal(Graph(edges).edges(), np.column_stack(np.divmod(keys, 40_000)) * spread)


def test_nodes_adds_isolated_nodes_and_fixes_the_order():
    assert Graph([(0, 2)], nodes=4).degrees().tolist() == [1, 0, 1, 0]
    assert Graph([("a", "b")], nodes=["c", "b", "a"]).labels.tolist() == ["c", "b", "a"]
    assert Graph([(7, 3)], nodes=[7, 5, 3]).degrees().tolist() == [1, 0, 1]


def test_labels_from_zero_are_not_stored():
    assert Graph([(1, 0), (2, 1)])._labels.are_indices


def test_a_graph_does_not_change():
    nodes = np.array([5, 6])
    graph = Graph([(5, 6)], nodes=nodes)
    nodes[0] = 9
    assert graph.labels.tolist() == [5, 6]
    with pytest.raises(ValueError, match="read-only"):
        graph.labels[0] = 1
    with pytest.raises(AttributeError):
        graph.num_nodes = 3


def test_pickling_keeps_everything():
    graph = pickle.loads(pickle.dumps(Graph([("a", (1, 2)), ("a", "a")], nodes=["z", "a", (1, 2)])))
    assert graph.labels.tolist() == ["z", "a", (1, 2)]
    assert (edge_set(graph), graph.self_loops) == ({frozenset(["a", (1, 2)])}, 1)


@pytest.mark.parametrize(
    ("offsets", "targets"),
    [
        ([], []),
        ([0, 1, 1], [1]),
        ([0, 1, 2], [1, 7]),
        ([0, 9, 2], [1, 0]),
        ([0, 2, 4], [1, 1, 0, 0]),
    ],
)
def test_damaged_arrays_are_refused(offsets, targets):
    with pytest.raises(ValueError, match="not a valid graph"):
        _core.Graph(np.array(offsets, np.uint64), np.array(targets, np.uint32), (1, None))


@pytest.mark.parametrize(
    ("edges", "nodes", "error", "message"),
    [
        (np.zeros((3, 3), int), None, ValueError, "two columns"),
        ([(0, 1, 2)], None, ValueError, "not a pair"),
        (["ab"], None, ValueError, "not a pair"),
        ("file.txt", None, TypeError, "unknit.read"),
        ([([1], 2)], None, TypeError, "hashable"),
        (np.array([[0, np.nan]]), None, ValueError, "NaN"),
        ([(0, 5)], 3, ValueError, "5, which is not in the graph"),
        ([(0, -1)], 3, ValueError, "-1, which is not in the graph"),
        ([], ["a", "a"], ValueError, "'a' twice"),
        ([], [3, 3], ValueError, "3 twice"),
        ([], -1, ValueError, "at least 0"),
        ([], 2**40, ValueError, "at most"),
        ([], 2.5, TypeError, "integer"),
    ],
)
def test_bad_input_names_the_cause(edges, nodes, error, message):
    with pytest.raises(error, match=message):
        unknit.Graph(edges, nodes)


@pytest.mark.parametrize("low", [0, 1, -7, 2**63 - 40, -(2**63)])
@pytest.mark.parametrize("missing", [(), (1, 2, 20, 38)])
@pytest.mark.parametrize("count", [30, 300])
def test_integer_labels_with_gaps_and_a_node_that_has_only_a_loop(low, missing, count):
    named = np.setdiff1d(np.arange(40), (*missing, 21, 39))
    rows = low + np.r_[np.random.default_rng(0).choice(named, (count, 2)), [(21, 21), (39, 39)]]
    graph = unknit.Graph(rows)
    assert graph.labels.tolist() == np.unique(rows).tolist()
    assert (
        graph.edges().tolist()
        == np.unique(np.sort(rows[rows[:, 0] != rows[:, 1]]), axis=0).tolist()
    )
