"""Other libraries' graphs in and out, and what a result hands back."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from matplotlib.figure import Figure
from scipy import sparse

import unknit
from reference import edge_set, graphs, to_unknit, without
from unknit import Graph

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.mark.slow
@pytest.mark.parametrize("library", ["networkx", "igraph", "rustworkx", "networkit", "scipy"])
@given(g=graphs())
def test_there_and_back(library, g):
    named = library not in ("networkit", "scipy")
    graph = to_unknit(nx.relabel_nodes(g, "n{}".format) if named else g)
    copy = Graph(getattr(graph, f"to_{library}")())
    assert (copy.labels.tolist(), edge_set(copy)) == (graph.labels.tolist(), edge_set(graph))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_every_networkx_class_with_costs_by_attribute(kind):
    g = kind([("a", (1, 2)), ((1, 2), "a"), ("a", "a")])
    g.add_node("alone")
    nx.set_node_attributes(g, {"a": 5, (1, 2): 2.5, "alone": 1}, "price")
    result = unknit.dismantle(g, 1, costs="price")
    assert (result.nodes.tolist(), result.objective, result.graph.num_nodes) == ([(1, 2)], 2.5, 3)
    with pytest.raises(ValueError, match="one of 'degree', 'price'"):
        unknit.dismantle(g, costs="nope")


def test_gaps_in_the_ids():
    path = Graph([(0, 1), (1, 2), (2, 3)])
    kit, rust = path.to_networkit(), path.to_rustworkx()
    kit.removeNode(1)
    rust.remove_node(1)
    for graph in (Graph(kit), Graph(rust)):
        assert (graph.labels.tolist(), graph.edges().tolist()) == ([0, 2, 3], [[2, 3]])


@pytest.mark.parametrize("form", [sparse.coo_array, sparse.csc_matrix, sparse.lil_array])
def test_a_matrix_need_not_be_symmetric_and_zeros_are_no_edges(form):
    matrix = sparse.coo_array(([2, 0, 1, -1], ([0, 1, 2, 2], [1, 2, 3, 3])), shape=(5, 5))
    graph = Graph(form(matrix))
    assert (graph.num_nodes, graph.edges().tolist()) == (5, [[0, 1]])


def test_a_two_by_two_array_is_never_guessed_at():
    array = np.array([[0, 0], [0, 1]])
    assert (Graph(array).num_edges, Graph.from_adjacency(array, ["x", "y"]).num_edges) == (1, 0)
    with pytest.raises(TypeError, match="from_adjacency"):
        unknit.dismantle(array)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("names", [[7, 9, 8], ["x", "y", "007"]])
def test_frames(frame, names):
    table = frame({"w": [0.5, 2.0], "Target": names[1:], "source": names[:2], "other": names[::2]})
    assert edge_set(Graph(table)) == {frozenset(names[:2]), frozenset(names[1:])}
    assert Graph(table, columns=["source", 3]).self_loops == 1
    assert edge_set(Graph(Graph(table).to_pandas())) == edge_set(Graph(table))
    with pytest.raises(ValueError, match="cannot tell which"):
        Graph(frame({"a": [1], "b": [2], "c": [3]}))
    with pytest.raises(ValueError, match="no value in row 1"):
        Graph(frame({"a": names[:2], "b": [names[2], None]}))


def test_no_other_library_is_imported():
    script = (
        "import sys, unknit; print(unknit.dismantle(unknit.Graph([(0, 1)])).nodes, *sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"networkx", "scipy", "pandas", "matplotlib", "click", "rich"} & set(loaded)


@given(graphs())
def test_what_remains(g):
    result = unknit.evaluate(g, list(g)[::3])
    rest = without(g, result.nodes)
    assert nx.utils.graphs_equal(result.remaining().to_networkx(), rest)
    pieces = [
        set(np.flatnonzero(result.components == i))
        for i in range(result.components.max(initial=-1) + 1)
    ]
    assert sorted(map(sorted, pieces)) == sorted(map(sorted, nx.connected_components(rest)))
    assert list(map(len, pieces)) == sorted(map(len, pieces), reverse=True)


def test_a_result_is_saved_loaded_and_shown(tmp_path):
    g = nx.relabel_nodes(nx.path_graph(5), "<b>{}".format)
    result = unknit.critical_nodes(g, 3, 2, costs="degree", seed=4)
    result.save(tmp_path / "r.json")
    copy = unknit.load(tmp_path / "r.json", g)
    assert (str(copy).split("cost")[0][:60], copy.cost) == (str(result)[:60], result.cost)
    assert (copy.parameters, copy.connected_pairs) == (result.parameters, result.objective)
    assert copy.to_pandas()["node"].tolist() == result.nodes.tolist()
    with pytest.raises(unknit.ReadError, match="saved for 5 nodes and 4 edges"):
        unknit.load(tmp_path / "r.json", nx.complete_graph(list(g)))
    result.save(tmp_path / "r.graphml")
    assert nx.read_graphml(tmp_path / "r.graphml").nodes[result.nodes[0]] == {
        "removal_order": 1,
        "component": -1,
    }
    assert "<b>" not in result._repr_html_()


@pytest.mark.slow
def test_the_picture_marks_the_removed_nodes(cli, tmp_path):
    result = unknit.evaluate(nx.path_graph(4), [2])
    ax = result.draw(positions={v: (v, 5) for v in range(4)}, ax=Figure().add_subplot())
    assert ax.collections[-1].get_offsets().tolist() == [[2, 5]]
    assert cli("demo", "--plot", tmp_path / "demo.png")[0] == 0
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")
