"""Node tables and node attributes: isolated nodes, costs, protected nodes and positions."""

import networkx as nx
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure

import unknit
from packing import workbook, zipped
from reference import edge_set

EDGES = "source,target\n1,2\n2,3\n"
NODES = {
    "id": [9, 3, 2, 1],
    "price": [1.0, 1.5, 7.0, 2.0],
    "keep": [False, True, False, False],
    "x": [0.0, 1.0, 2.0, 3.0],
    "y": [5.0, 6.0, 7.0, 8.0],
}


def check(graph):
    assert sorted(graph.labels.tolist()) == [1, 2, 3, 9]
    assert edge_set(graph) == {frozenset((1, 2)), frozenset((2, 3))}
    assert sorted(unknit.dismantle(graph, 1, costs="price").nodes) == [1, 3]
    result = unknit.dismantle(graph, 1, costs="price", protected="keep")
    assert (result.nodes.tolist(), result.cost) == ([2], 7)
    assert result.draw(ax=Figure().add_subplot()).collections[-1].get_offsets().tolist() == [[2, 7]]


@pytest.mark.parametrize(
    "save",
    [
        lambda frame, path: frame.to_csv(path),
        lambda frame, path: frame.iloc[:, ::-1].to_csv(path, index=False, sep=";", decimal=","),
        lambda frame, path: frame.to_csv(path, index_label=False, sep=" "),
        lambda frame, path: path.write_text("# " + frame.to_csv(index=False)),
        lambda frame, path: frame.set_index("id").to_parquet(path),
    ],
)
def test_a_node_file(write, tmp_path, save):
    save(pd.DataFrame(NODES), tmp_path / "nodes")
    graph = unknit.read(write(EDGES), nodes=tmp_path / "nodes")
    assert graph.labels.tolist() == NODES["id"]
    check(graph)


def test_a_frame_an_archive_and_a_workbook(write):
    frame = pd.DataFrame(NODES)
    for nodes in (frame, frame.set_index("id"), pl.DataFrame(NODES)):
        check(unknit.Graph(pd.read_csv(write(EDGES)), nodes=nodes))
    check(unknit.read(write(zipped(**{"nodes.csv": frame.to_csv(), "edges.csv": EDGES}))))
    rows = [list(NODES), *zip(*NODES.values(), strict=True)]
    check(unknit.read(write(workbook(Nodes=rows, Edges=[["from", "to"], [1, 2], [2, 3]]))))


@pytest.mark.parametrize("writer", [nx.write_graphml, nx.write_gexf, nx.write_gml])
def test_attributes_in_a_graph_file(tmp_path, writer):
    g = nx.Graph()
    g.add_nodes_from(pd.DataFrame(NODES).set_index("id").to_dict("index").items())
    g.add_edges_from([(1, 2), (2, 3)])
    writer(g, tmp_path / "graph")
    check(unknit.read(tmp_path / "graph"))
    check(unknit.Graph(g))


def test_a_plain_list_of_nodes(write):
    edges = write("Ann Lee,Bo\nBo,Cy\n")
    for text in ("Di Fox\nBo\nAnn Lee\nCy\n", "Name\nDi Fox\nBo\nAnn Lee\nCy\n"):
        graph = unknit.read(edges, nodes=write(text, "nodes.txt"))
        assert graph.labels.tolist() == ["Di Fox", "Bo", "Ann Lee", "Cy"]
    assert unknit.read(write(EDGES), nodes=5).num_nodes == 5
    with pytest.raises(ValueError, match="3, which nodes lacks"):
        unknit.read(write(EDGES), nodes=[1, 2])


def test_a_table_that_lacks_nodes_keeps_them_and_has_no_costs_for_them(write):
    graph = unknit.read(write(EDGES), nodes=write("id,price\n2,1\n1,1\n", "nodes.csv"))
    assert (graph.num_edges, graph.notes) == (
        2,
        ("the node table lacks 1 of the nodes, such as 3",),
    )
    with pytest.raises(ValueError, match="node 3: there is no value"):
        unknit.dismantle(graph, costs="price")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("id,a\n7,x\n8,y\n", "no column of the node table"),
        ("id,a\n1,x\n2,y\n1,z\n", "1 twice"),
        ("id,a\n1,x\n,y\n", "no label in row 1"),
        ("id,a\n1,x\n2,y,z\n", "line 3"),
        ("id,a\n1,yes\n2,perhaps\n3,no\n", "node 2: 'perhaps' is not"),
    ],
)
def test_a_bad_node_table_names_the_cause(write, table, cause):
    with pytest.raises(ValueError, match=cause):
        unknit.dismantle(unknit.read(write(EDGES), nodes=write(table, "n.csv")), protected="a")


def test_the_command_line_and_a_checkpoint(cli, write, tmp_path):
    nodes = write(pd.DataFrame(NODES).to_csv(index=False), "nodes.csv")
    words = (
        write(EDGES),
        "--nodes",
        nodes,
        "--max-size",
        1,
        "--costs",
        "price",
        "--protected",
        "keep",
    )
    assert cli("dismantle", *words, "-o", "-")[1].splitlines()[1].startswith("2,")
    assert "overwrite" in cli("dismantle", *words, "-o", nodes)[2]
    sweep = "compare", *words, "--methods", "auto", "--checkpoint", tmp_path / "runs.jsonl"
    assert cli(*sweep)[0] == 0
    nodes.write_text(nodes.read_text().replace("7.0", "8.0"))
    assert "has changed" in cli(*sweep)[2]


@pytest.mark.parametrize(
    "table",
    [
        "OBJECTID,bus,price\n1,3,30\n2,1,10\n3,2,20\n",
        "id,node_id,price\n1,3,30\n2,1,10\n3,2,20\n",
        "No,station,price\n1,3,30\n2,1,10\n3,2,20\n",
        ",name,price\n1,2,10\n2,3,20\n3,4,30\n",  # as pandapower's buses are
        "index,name,price\n1,3,10\n2,1,20\n3,2,30\n",  # as Netzschleuder's nodes are
        "id,rank,price\n1,3,10\n2,1,20\n3,2,30\n",
        ",id,price\n1,3,30\n2,1,10\n3,2,20\n4,9,90\n",
    ],
)
def test_the_column_that_holds_the_labels(write, table):
    graph = unknit.read(write(EDGES), nodes=write(table, "nodes.csv"))
    assert [unknit.evaluate(graph, [v], costs="price").cost for v in (1, 2, 3)] == [10, 20, 30]


def test_a_column_of_measures_holds_no_labels(write, tmp_path):
    frame = pd.DataFrame({"cost": [3, 1, 2, 9]})
    frame.to_parquet(tmp_path / "nodes")
    for nodes in (frame, tmp_path / "nodes"):
        assert unknit.Graph([(0, 1), (2, 3)], nodes=nodes).labels.tolist() == [0, 1, 2, 3]
    with pytest.raises(ValueError, match="no column of the node table"):
        unknit.read(write(EDGES), nodes=write("name,cost\nA,1\nB,50\n", "n.csv"))
    with pytest.raises(ValueError, match="'old' and 'new' may each hold"):
        unknit.read(write(EDGES), nodes=write("old,new\n2,3\n1,1\n3,2\n", "n.csv"))


def test_a_list_with_odd_names(write):
    def graph(text):
        return unknit.Graph([("New York", "Los Angeles")], nodes=write(text))

    assert graph("New York\nLos Angeles\nSan Diego\n").num_nodes == 3
    assert "#tag" in graph("id\nNew York\nRome\nLos Angeles\n#tag\n").labels
    assert "'city', was read as a node" in graph("city\nNew York\nLos Angeles\nrome\n").notes[0]


def test_a_list_may_start_with_the_gene_par1(write):
    graph = unknit.read(write("PAR2 F2\nF2 F3\n"), nodes=write("PAR1\nPAR2\nF2\nF3\n", "nodes.txt"))
    assert graph.labels.tolist() == ["PAR1", "PAR2", "F2", "F3"]


def test_a_table_that_no_delimiter_splits_evenly_is_refused(write):
    with pytest.raises(unknit.ReadError):
        unknit.read(write("1 2\n2 3\n"), nodes=write('"a\t" b\n1 2 3\n4 5\n', "nodes.txt"))
