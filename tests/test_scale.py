"""The paths that only larger inputs take."""

import gzip

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import csgraph

import unknit
from bench.graphs import integer_rows

N = 400_000


@pytest.fixture(scope="module")
def ends():
    """Enough edges to pass through the temporary folder, with loops and repeats among them."""
    ends = np.random.default_rng(1).integers(N, size=(3_000_000, 2))
    return np.vstack([ends, ends[:300_000, ::-1]])


@pytest.mark.slow
@pytest.mark.parametrize("case", ["from 0", "sparse", "huge", "text at the end", "no folder"])
def test_a_long_edge_list_gives_scipys_matrix(tmp_path, ends, case, monkeypatch):
    for name in ("TMPDIR", "TMP"):
        monkeypatch.setenv(name, str(tmp_path / "missing" if case == "no folder" else tmp_path))
    step = {"sparse": 997, "huge": 10**12}.get(case, 1)
    data = integer_rows((ends * step).T) + b"x x\n" * (case == "text at the end")
    (tmp_path / "g.gz").write_bytes(gzip.compress(data, 0))
    graph = unknit.read(tmp_path / "g.gz")
    low, high = np.sort(ends[ends[:, 0] != ends[:, 1]]).T
    expected = sparse.coo_array((np.ones(len(low)), (low, high)), (N, N)).tocsr()
    labels = np.array([0 if label == "x" else int(label) // step for label in graph.labels])
    found = np.sort(labels[graph._network.links()]).T
    actual = sparse.coo_array((np.ones(graph.num_edges), tuple(found)), (N, N)).tocsr()
    assert (actual != expected.sign()).nnz == 0
    assert any("'x' is not" in note for note in graph.notes) == (case == "text at the end")
    assert graph.repeated_edges == len(low) - expected.nnz
    assert [path.name for path in tmp_path.iterdir()] == ["g.gz"]


@pytest.mark.slow
def test_edges_that_crowd_on_a_few_nodes_give_scipys_matrix(ends):
    crowd = np.random.default_rng(2).integers((N // 2, N // 2), (N // 2 + 300, N), (4_500_000, 2))
    edges = np.vstack([crowd, ends[:500_000]])
    graph = unknit.Graph(edges, nodes=N)
    low, high = np.sort(edges[edges[:, 0] != edges[:, 1]]).T
    upper = sparse.coo_array((np.ones(len(low)), (low, high)), (N, N)).tocsr().sign()
    assert (graph.to_scipy() != upper + upper.T).nnz == 0
    assert graph.repeated_edges == len(low) - upper.nnz


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["csv", "txt", "json"])
@pytest.mark.parametrize("prefix", ["", "=n"])
def test_a_long_plan_is_read_as_an_array(tmp_path, ending, prefix):
    edges = unknit.generate.erdos_renyi(60_000, 4).edges() + 10**6
    (tmp_path / "g.txt").write_text("".join(f"{prefix}{u} {prefix}{v}\n" for u, v in edges))
    graph = unknit.read(tmp_path / "g.txt")
    result = unknit.rank(graph, method="degree")
    path = tmp_path / f"plan.{ending}"
    result.save(path)
    loaded = unknit.load(path, graph)
    assert "array" not in vars(graph._labels) or not prefix or ending == "json"
    assert np.array_equal(loaded.nodes, result.nodes)
    first, second = (str(label).encode() for label in result.nodes[:2])
    path.write_bytes(path.read_bytes().replace(second, first, 1))
    with pytest.raises(unknit.ReadError, match="listed twice"):
        unknit.load(path, graph)


@pytest.mark.slow
def test_reinsertion_on_a_large_graph_leaves_no_needless_node():
    graph = unknit.generate.erdos_renyi(N, 8)
    result = unknit.dismantle(graph, 50, method="corehd", threads=3)
    assert np.array_equal(
        result.nodes, unknit.dismantle(graph, 50, method="corehd", threads=1).nodes
    )
    kept = np.setdiff1d(graph.labels, result.nodes)
    matrix = graph.to_scipy()
    component = csgraph.connected_components(matrix[kept][:, kept])[1]
    members = sparse.csr_array((np.ones(len(kept)), (np.arange(len(kept)), component)))
    sizes = np.bincount(component)
    assert sizes.max() <= 50
    assert ((matrix[result.nodes][:, kept] @ members).sign() @ sizes).min() >= 50


@pytest.mark.slow
@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_the_components_of_a_large_graph_are_scipys(share):
    graph = unknit.generate.scale_free(2**21 + 5, 2, exponent=2.5)
    is_gone = np.random.default_rng(1).random(graph.num_nodes) < share
    kept = np.flatnonzero(~is_gone)
    sizes = np.bincount(csgraph.connected_components(graph.to_scipy()[kept][:, kept])[1])
    left = unknit.evaluate(graph, np.flatnonzero(is_gone), threads=3)
    assert left.largest_component == sizes.max(initial=0)
    assert left.connected_pairs == sizes @ (sizes - 1) // 2


@pytest.mark.slow
def test_the_curve_of_a_large_graph_is_scipys():
    graph = unknit.generate.scale_free(2**21 + 5, 3, exponent=2.5)
    order = np.random.default_rng(1).permutation(graph.num_nodes)[:1_500_000]
    curve, matrix = unknit.evaluate(graph, order, threads=3).curve, graph.to_scipy()
    assert len(curve) == len(order) + 1
    for step in (0, 777_777, len(order)):
        kept = np.delete(np.arange(graph.num_nodes), order[:step])
        labels = csgraph.connected_components(matrix[kept][:, kept])[1]
        assert curve[step] == np.bincount(labels).max()


@pytest.mark.slow
def test_auto_beats_the_hubs_on_a_large_graph():
    graph = unknit.generate.erdos_renyi(500_000, 3.2)
    order = unknit.rank(graph, protected=[0])
    assert np.array_equal(np.sort(order.nodes), graph.labels[1:])
    assert order.objective < 0.95 * unknit.rank(graph, method="hd").objective
    assert unknit.rank(graph).objective <= unknit.rank(graph, method="reverse_greedy").objective
    found, hubs = (unknit.critical_nodes(graph, 0.01, method=m) for m in ("auto", "hd"))
    assert found.cost <= 5000
    assert found.objective == found.connected_pairs < hubs.objective


def test_a_fault_in_a_very_long_plan_is_named(write):
    plan = write(integer_rows([np.arange(1_000_002)]), "plan.txt")
    with pytest.raises(unknit.ReadError, match="line 1000002: node '1000001' is not in the graph"):
        unknit.load(plan, unknit.Graph(nodes=1_000_001))


def test_a_plain_plan_is_read_in_pieces_and_a_late_repeat_is_named(write):
    graph = unknit.Graph(nodes=1_200_000)
    nodes = np.random.default_rng(1).permutation(graph.num_nodes)
    text = integer_rows([nodes]).replace(b"7\n", b"7\n\n")
    assert np.array_equal(unknit.load(write(text.rstrip(), "plan.txt"), graph).nodes, nodes)
    repeated = write(text + b"%d\n" % nodes[5], "plan.txt")
    with pytest.raises(unknit.ReadError, match=f"line 1320001: node '{nodes[5]}' is listed tw"):
        unknit.load(repeated, graph)
