"""Direction on its way in, and out again."""

import json
import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import unknit

ARCS = [("a", "b"), ("b", "a"), ("b", "c"), ("c", "c"), ("d", "c")]
SMALL = unknit.Graph(ARCS, nodes=[*"abcd", "alone"], directed=True)


def arcs_of(graph):
    assert graph.directed
    return sorted(map(tuple, graph.arcs().tolist()))


def test_edges_and_degrees_are_those_without_direction():
    plain = unknit.Graph(ARCS, nodes=SMALL.labels)
    assert (SMALL.num_arcs, SMALL.num_edges, plain.directed) == (5, 3, False)
    assert arcs_of(SMALL) == ARCS
    assert SMALL.edges().tolist() == plain.edges().tolist()
    assert SMALL.degrees().tolist() == plain.degrees().tolist()
    assert len(plain.arcs()) == plain.num_arcs == 6


@pytest.mark.parametrize("ending", ["unknit", "unknit.gz", "csv", "graphml", "mtx", "graph"])
@pytest.mark.parametrize("graph", [SMALL, unknit.generate.erdos_renyi(300, 1.5, directed=True)])
def test_direction_survives_saving(tmp_path, graph, ending):
    graph.save(path := tmp_path / f"g.{ending}")
    again = unknit.read(path)
    assert arcs_of(again) == arcs_of(graph)
    assert sorted(again.labels) == sorted(graph.labels)
    plain = unknit.read(path, directed=False)
    assert (plain.directed, plain.num_edges) == (False, graph.num_edges)


def test_direction_survives_pickling_and_converting(cli, write, tmp_path):
    assert arcs_of(pickle.loads(pickle.dumps(SMALL))) == ARCS
    rows = write("".join(f"{u} {v}\n" for u, v in ARCS))
    assert cli("convert", rows, tmp_path / "g.unknit", "--directed")[0] == 0
    assert arcs_of(unknit.read(tmp_path / "g.unknit")) == ARCS


@pytest.mark.parametrize("library", ["networkx", "igraph", "rustworkx", "networkit"])
def test_libraries_keep_direction_both_ways(library):
    graph = unknit.Graph([(0, 1), (1, 0), (1, 2), (2, 2), (3, 2)], directed=True)
    theirs = getattr(graph, f"to_{library}")()
    assert arcs_of(unknit.Graph(theirs)) == arcs_of(graph)
    assert not unknit.Graph(theirs, directed=False).directed


def test_tables_and_matrices_declare_nothing():
    frame, matrix = SMALL.to_pandas(), SMALL.to_scipy()
    assert matrix.toarray()[:4, :4].tolist() == [[0, 1, 0, 0], [1, 0, 1, 0], *[[0, 0, 1, 0]] * 2]
    assert not unknit.Graph(frame).directed
    assert not unknit.Graph(matrix).directed
    assert arcs_of(unknit.Graph(frame, directed=True)) == ARCS
    for given in (matrix, matrix.toarray(), sparse.coo_array(matrix)):
        assert arcs_of(unknit.Graph.from_adjacency(given, SMALL.labels, directed=True)) == ARCS


@pytest.mark.parametrize("ending", ["graphml", "gexf", "gml", "json", "net"])
def test_a_file_that_declares_direction_keeps_it(tmp_path, ending):
    path, theirs = tmp_path / f"g.{ending}", nx.DiGraph(ARCS)
    if ending == "json":
        path.write_text(json.dumps(nx.node_link_data(theirs, edges="links")))
    else:
        getattr(nx, f"write_{'pajek' if ending == 'net' else ending}")(theirs, path)
    assert arcs_of(unknit.read(path)) == ARCS


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("out.g", "% asym unweighted\n1 2\n2 1\n2 3\n"),
        ("pace", "3 3 0\n2\n1 3\n\n"),
        ("g.graph", "% a comment\n3 3 0\n2\n1 3\n\n"),
        ("g.net", "*Vertices 3\n*Arcs\n2 3\n*Edges\n1 2\n"),
        (
            "g.graphml",
            (
                '<graphml><graph edgedefault="undirected"><node id="1"/><node id="2"/>'
                '<node id="3"/><edge source="1" target="2"/>'
                '<edge source="2" target="3" directed="true"/></graph></graphml>'
            ),
        ),
    ],
)
def test_files_with_arcs_and_edges(write, name, text):
    assert arcs_of(unknit.read(write(text, name))) == [(1, 2), (2, 1), (2, 3)]


def test_values_stay_on_their_own_arcs():
    frame = pd.DataFrame({"source": [*"abab"], "target": [*"baba"], "cost": [1, 5, 2, 0.5]})
    graph = unknit.Graph(frame, directed=True)
    result = unknit.decycle(graph, remove="edges", costs="cost")
    assert (result.edges.tolist(), result.cost) == ([["a", "b"]], 3)
    theirs = igraph.Graph([(1, 0), (0, 1)], directed=True, edge_attrs={"cost": [2, 3]})
    assert unknit.decycle(theirs, remove="edges", costs="cost").edges.tolist() == [[1, 0]]
    assert unknit.decycle(theirs, remove="edges", costs=[2, 1]).edges.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("rows", "is_noted"),
    [("a b\nb a\nb c\n", True), ("a b\nb a\nb c\nc b\n", False), ("a b\na b\nb c\n", False)],
)
def test_decycle_says_when_rows_may_be_arcs(write, rows, is_noted):
    pairs = [line.split() for line in rows.splitlines()]
    for graph in (unknit.read(write(rows)), unknit.Graph(pairs)):
        assert ("directed=True" in str(unknit.decycle(graph))) == is_noted
    assert "directed=True" not in str(unknit.decycle(unknit.Graph(pairs, directed=False)))


@pytest.mark.parametrize("ending", ["json", "csv", "txt"])
@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_a_plan_opens_as_it_was_saved(tmp_path, ending, remove):
    graph = unknit.generate.erdos_renyi(40, 3, directed=True)
    result = unknit.decycle(graph, remove=remove)
    result.save(path := tmp_path / f"plan.{ending}")
    again = unknit.load(path, graph)
    assert np.array_equal(again.edges, result.edges)
    assert np.array_equal(again.nodes, result.nodes)
    assert again.nodes_on_cycles == 0


def test_a_saved_proof_does_not_hold_for_other_arrows(tmp_path):
    ring = unknit.Graph([(0, 1), (1, 2), (2, 0)], directed=True)
    unknit.decycle(ring).save(path := tmp_path / "plan.json")
    assert unknit.load(path, ring).proven
    assert not unknit.load(path, unknit.Graph([(0, 1), (1, 2), (0, 2)], directed=True)).proven


@pytest.mark.parametrize(
    "arcs",
    [[(v, 0) for v in range(1, 50)], [(0, 1), (1, 0)], [("NA", "None"), ("None", "x"), ("x", "x")]],
)
def test_a_saved_csv_of_arcs_is_never_taken_for_another_table(arcs, tmp_path):
    unknit.Graph(arcs, directed=True).save(tmp_path / "arcs.csv")
    assert set(map(tuple, unknit.read(tmp_path / "arcs.csv").arcs().tolist())) == set(arcs)


def test_a_csv_that_was_saved_without_direction_gets_none(tmp_path):
    unknit.Graph([(0, 1), (1, 2), (2, 0)]).save(tmp_path / "edges.csv")
    with pytest.raises(ValueError, match="saved without direction"):
        unknit.read(tmp_path / "edges.csv", directed=True)


@pytest.mark.parametrize(
    ("tail", "head"), [("tail", "head"), ("importer", "imported"), ("package", "depends")]
)
def test_named_columns_give_one_direction_in_either_order_and_say_it(tail, head, write):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({tail: list("xyz"), head: list("yzw")})
    for table in (frame, frame[[head, tail]]):
        path = write(table.to_csv(index=False), "arcs.csv")
        for graph in (unknit.Graph(table, directed=True), unknit.read(path, directed=True)):
            assert sorted(graph.arcs().tolist()) == [["x", "y"], ["y", "z"], ["z", "w"]]
            assert f"arcs lead from {tail!r} to {head!r}" in " ".join(graph.notes)


@pytest.mark.parametrize("given", [{"sources": [0]}, {"transmission": 0.5}])
def test_what_flows_says_that_rows_may_point(given):
    rows = [(0, 1), (1, 0), (1, 2), (2, 3)]
    assert "directed=True" in str(unknit.critical_nodes(unknit.Graph(rows), 1, **given))
    assert "directed=True" not in str(unknit.critical_nodes(unknit.Graph(rows[1:]), 1, **given))


def test_a_plan_of_edges_takes_both_arcs_and_says_so(cli, tmp_path):
    graph = unknit.Graph([(1, 0), (0, 1), (2, 1), (0, 2)], directed=True)
    graph.save(path := tmp_path / "arcs.graphml")
    result = unknit.evaluate(graph, edges=[(0, 1), (1, 2)])
    assert "both directions" in str(result)
    for name in ("plan.csv", "plan.json"):
        result.save(tmp_path / name)
        code, out, _ = cli("evaluate", path, tmp_path / name, "--strong")
        assert (code, "arcs removed       3" in out) == (0, True)


def test_the_command_line_writes_the_order(cli, write, tmp_path):
    path, order = write("b c\na b\nc a\na b\nb c\n"), tmp_path / "order.csv"
    given = "decycle", path, "--remove", "edges", "--costs", "count", "--order", order
    assert "--directed" in cli(*given)[2]
    assert cli(*given, "--directed")[0] == 0
    assert [row.split(",")[0] for row in order.read_text().split()] == ["node", "a", "b", "c"]


@pytest.mark.parametrize("problem", ["dismantle", "decycle", "rank"])
@pytest.mark.parametrize("flags", [[], ["--directed"]])
def test_the_command_line_compares_with_and_without_direction(problem, flags, cli, write):
    given = "--problem", problem, "--method", "auto", *flags
    assert cli("compare", write("0 1\n1 2\n2 0\n2 3\n"), *given)[0] == 0


def test_a_sweep_over_directed_files_takes_methods_for_arcs(tmp_path):
    unknit.generate.erdos_renyi(20, 2, directed=True).save(path := tmp_path / "arcs.graphml")
    table = unknit.compare({"a": path, "b": path}, "decycle", remove="edges").to_pandas()
    assert set(table["method"]) == {"auto", "eades"}


def test_scipy_can_search_the_matrix_of_a_directed_graph():
    from scipy.sparse.csgraph import connected_components

    matrix = unknit.Graph([(0, 1), (1, 0), (1, 2)], directed=True).to_scipy()
    assert connected_components(matrix, connection="strong")[0] == 2
