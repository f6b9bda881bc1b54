"""Each format, as its specification allows and as other libraries write it."""

import bz2
import gzip
import lzma

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import unknit
from packing import workbook, zipped
from reference import edge_set, graphs, to_unknit

# A triangle on the first three nodes, a fourth hanging from the third, and an isolated fifth.
EDGES = [(0, 1), (0, 2), (1, 2), (2, 3)]
NUMBERS, NAMES = [1, 2, 3, 4, 5], ["a", "b c", "d", "é", "f"]
SAMPLES = [
    (
        "mtx",
        "%%MatrixMarket matrix coordinate real general\n%\n5 5 5\n"
        "2 1 .5\n1 3 -1e3\n3 2 2\n4 3 1\n5 1 0.0\n",
        NUMBERS,
    ),
    ("metis", "% why\n5 4\n2 3\n1 3\n1 2 4\n3\n\n", NUMBERS),
    ("metis", "5 4 011 2\n9 9 2 7 3 7\n9 9 1 7 3 7\n9 9 1 7 2 7 4 7\n9 9 3 7\n9 9\n", NUMBERS),
    ("dimacs", "c a note\np edge 5 4\ne 1 2\ne 1 3\nn 1 9\ne 2 3\ne 3 4\n", NUMBERS),
    ("dimacs", "p sp 5 4\na 1 2 9\na 1 3 9\na 2 3 9\na 3 4 9\n", NUMBERS),
    ("dimacs", "p tw 5 4\n0 1\n0 2\nc\n1 2\n2 3\n", [0, 1, 2, 3, 4]),
    ("konect", "% sym unweighted\n% 4 5 5\n1 2\n1 3\n2 3\n3 4\n", NUMBERS),
    ("adjlist", "5\n1: 2 3\n2: 3\n3: 4\n4:\n5:\n", NUMBERS),
    ("adjlist", "# networkx\n1 2 3\n2 3\n3 4\n4\n5\n", NUMBERS),
    ("edgelist", "5 nodes, 4 edges\n0 1\n0 2\n1 2\n2 3\n", [0, 1, 2, 3, 4]),
    ("edgelist", "5 4\n\n0 1\n0 2\n1 2\n2 3\n", [0, 1, 2, 3, 4]),
    ("edgelist", "4 5 5\n0 1\n0 2\n1 2\n2 3\n", [0, 1, 2, 3, 4]),
    (
        "pajek",
        '*Network x\n*Vertices 5\n1 a\n2 "b c" 0.1 0.2\n3 d\n4 é\n5 f\n'
        "*Arcs :1\n1 2 9\n*Edgeslist\n3 1 2 4\n",
        NAMES,
    ),
    (
        "pajek",
        "*vertices 5\n*matrix\n0 1 1 0 0\n0 0 1 0 0 0 0 0\n1 0\n0 0 0 0 0\n0 0 0 0 0\n",
        NUMBERS,
    ),
    ("sif", "a\tpp\tb c\td\nb c\tpd\td\nd\tpp\té\nf\n", NAMES),
    (
        "matrix",
        "Title\n;a;b c;d;é;f\na;0;1;0,5;;0\nb c;1;0;2;0;0\nd;0;0;0;1;0\né;0;0;0;0;0\nf;0;0;0;0;0\n",
        NAMES,
    ),
]


@pytest.mark.parametrize(("name", "text", "labels"), SAMPLES)
@pytest.mark.parametrize(
    "pack",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: gzip.compress(text.replace("\n", "\r").encode("cp1252")),
        lambda text: bz2.compress(text.encode("utf-8-sig")),
        lambda text: lzma.compress(text.encode()),
        lambda text: zipped(README="about", graph=text),
    ],
)
def test_a_format_is_known_by_its_content(write, name, text, labels, pack):
    graph = unknit.read(write(pack(text), "nameless"))
    assert (graph.format, graph.labels.tolist()) == (name, labels)
    assert edge_set(graph) == {frozenset((labels[u], labels[v])) for u, v in EDGES}


@pytest.mark.parametrize(
    "writer",
    [
        nx.write_graphml,
        nx.write_gexf,
        nx.write_gml,
        nx.write_pajek,
        lambda g, path: igraph.Graph.TupleList(g.edges).write_graphml(str(path)),
        lambda g, path: nx.to_pandas_adjacency(g).to_csv(path),
        lambda g, path: (
            nx.to_pandas_edgelist(g).to_excel(path.with_suffix(".xlsx"))
            or path.with_suffix(".xlsx").rename(path)
        ),
    ],
)
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_files_that_other_libraries_write(tmp_path, writer, kind):
    g = kind(nx.Graph(nx.relabel_nodes(nx.karate_club_graph(), "Zoë <{}>".format).edges))
    writer(g, tmp_path / "nameless")
    assert edge_set(unknit.read(tmp_path / "nameless")) == set(map(frozenset, g.edges()))


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_array])
def test_matrix_market_as_scipy_writes_it(tmp_path, symmetry, form):
    lower = np.tril(np.random.default_rng(0).random((9, 9)) < 0.3, -1) * 0.25
    sign = {"general": 0, "symmetric": 1, "skew-symmetric": -1}[symmetry]
    scipy.io.mmwrite(tmp_path / "m.mtx", form(lower + sign * lower.T), symmetry=symmetry)
    assert edge_set(unknit.read(tmp_path / "m.mtx")) == set(map(frozenset, np.argwhere(lower) + 1))


@pytest.mark.parametrize(
    "text",
    ["% bip\n1 1\n2 1\n", "%%MatrixMarket matrix coordinate pattern general\n2 1 2\n1 1\n2 1\n"],
)
def test_two_sides_are_two_sets_of_nodes(write, text):
    assert unknit.read(write(text)).degrees().tolist() == [1, 1, 2]


def test_a_first_row_that_may_be_the_size_stays_an_edge_with_a_note(write):
    path = write("3 2\n1 2\n1 3\n")
    assert unknit.read(path).num_edges == 3
    assert "set 'header'" in unknit.read(path).notes[0]
    assert unknit.read(path, header=True).num_edges == 2


def test_workbooks_and_encodings(write):
    edges = [["My graph"], [], ["Weight", "TARGET", "Source"], [0.5, 1.0, 2]]
    path = write(workbook(one=edges, other=[["a", "b"]]))
    assert unknit.read(path, sheet="one").edges().tolist() == [[1, 2]]
    with pytest.raises(unknit.ReadError, match="set 'sheet'"):
        unknit.read(path)
    assert unknit.read(write("Юг Ян\n".encode("koi8-r")), encoding="koi8-r").labels.tolist() == [
        "Юг",
        "Ян",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("DL\nN=2\n", "UCINET DL"),
        ("p edge 3 1\ne 1 4\n", "line 2: a node must be a whole number from 1 to 3"),
        ("p edge 99999999999 1\n", "line 1: the header claims"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 x 1\n", "line 3: field 2"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: '3' is no vertex"),
        ("0 1 0 1\n1 0 0 0\n0 0 0 1\n1 0 1 0\n", "--format matrix"),
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY e "x">]><graphml/>', "entities"),
        (
            '<graphml><graph><node id="a"/>\n<edge source="a" target="b"/></graph></graphml>',
            "line 2: an edge names 'b'",
        ),
        ("<gexf><graph>", "not well-formed"),
        ("graph [ node [ id 1 ", "not valid GML"),
        (lzma.compress(b"1 2\n" * 99)[:-20], "truncated"),
        (zipped(a="1 2\n").replace(b"\0\0aPK", b"\0\0\0PK"), "damaged"),
        (zipped(a="1 2\n")[:-6] + b"\xf1\0\0\0\0\0", "damaged"),
        (zipped(a="1 2\n", b="3 4\n"), "one graph"),
    ],
)
def test_a_bad_file_names_the_cause(write, content, message):
    with pytest.raises(unknit.ReadError, match=message):
        unknit.read(write(content))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["g.txt", "g.csv", "g.mtx", "g.graph.gz", "g.graphml"])
@given(g=graphs(12), spell=st.sampled_from([int, lambda v: 3 * v - 7, '=<{}>, "x"\n'.format]))
def test_a_written_graph_comes_back_whole(tmp_path_factory, name, g, spell):
    g.add_node(len(g))
    graph = to_unknit(nx.relabel_nodes(g, spell))
    path = tmp_path_factory.getbasetemp() / name
    graph.save(path)
    copy = unknit.read(path)
    assert (set(copy.labels), edge_set(copy)) == (set(graph.labels), edge_set(graph))


def test_other_programs_read_what_convert_writes(cli, write, tmp_path):
    source = write("a b\nb c\n")
    for name in ("g.mtx", "g.graphml"):
        assert cli("convert", source, tmp_path / name)[0] == 0
    assert scipy.io.mmread(tmp_path / "g.mtx").toarray().sum(axis=0).tolist() == [1, 2, 1]
    assert list(nx.read_graphml(tmp_path / "g.graphml").edges) == [("a", "b"), ("b", "c")]
