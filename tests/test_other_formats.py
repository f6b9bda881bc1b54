"""Formats of other libraries, archives, and files that are past a limit."""

import bz2
import gzip
import io
import json
import lzma
import struct
import subprocess
import sys
from pathlib import Path

import networkit
import networkx as nx
import numpy as np
import pytest
import scipy.io
import zstandard
from scipy import sparse

import unknit
from packing import tarred, zipped
from reference import edge_set

DATA = Path(__file__).parent / "data"
G = nx.karate_club_graph()
WANT = set(map(frozenset, G.edges))


@pytest.mark.parametrize("n", [34, 255, 256, 65_536])
@pytest.mark.parametrize("is_little", [True, False])
def test_graph_tool_files_as_networkit_writes_them(tmp_path, write, n, is_little):
    g = networkit.Graph(n)
    for u, v in [*G.edges, (0, n - 1)]:
        g.addEdge(u, v)
    networkit.graphio.GraphToolBinaryWriter(is_little).write(g, str(tmp_path / "g"))
    graph = unknit.read(write(zstandard.compress((tmp_path / "g").read_bytes())))
    assert (graph.format, graph.num_nodes) == ("gt", n)
    assert edge_set(graph) == WANT | {frozenset((0, n - 1))}


def test_graph_tool_properties_of_every_type(write):
    """graph-tool wrote this file."""
    data = (DATA / "properties.gt").read_bytes()
    graph = unknit.read(write(data))
    assert (graph.labels.tolist(), graph.edges().tolist()) == (
        ["é", "b", "c"],
        [["é", "b"], ["b", "c"]],
    )
    assert unknit.evaluate(graph, ["c"], costs="double").cost == 2.5
    for size in range(6, len(data), 7):
        with pytest.raises(unknit.ReadError):
            unknit.read(write(data[:size]))


@pytest.mark.parametrize(
    "document",
    [
        nx.node_link_data(G, edges="links"),
        nx.node_link_data(G, edges="edges"),
        nx.cytoscape_data(G) | {"elements": {
            "nodes": [{"data": {"id": v}} for v in G],
            "edges": [{"data": {"source": u, "target": v}} for u, v in G.edges],
        }},
        {"nodes": [{"name": 33 - v} for v in G], "multigraph": False,
         "links": [{"source": u, "target": v} for u, v in G.edges]},
    ],
)  # fmt: skip
def test_node_link_json(write, document):
    assert edge_set(unknit.read(write(json.dumps(document)))) == WANT


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "dia", "bsr"])
def test_matrices_of_scipy_and_matlab(tmp_path, form):
    matrix = nx.to_scipy_sparse_array(G, format=form)
    sparse.save_npz(tmp_path / "a.npz", matrix)
    assert edge_set(unknit.read(tmp_path / "a.npz")) == WANT
    for content in (
        {"A": matrix.toarray()},
        {"Problem": {"A": matrix, "id": 7}, "info": np.ones((34, 3))},
    ):
        scipy.io.savemat(tmp_path / "a.mat", content, do_compression=form == "csr")
        assert edge_set(unknit.read(tmp_path / "a.mat")) == {
            frozenset((u + 1, v + 1)) for u, v in G.edges
        }
    scipy.io.savemat(tmp_path / "a.mat", {"A": matrix, "B": matrix})
    with pytest.raises(unknit.ReadError, match="one matrix, but has A, B"):
        unknit.read(tmp_path / "a.mat")


def test_a_pajek_project_that_starts_with_a_partition(write):
    text = "*Partition p\n*Vertices 3\n1\n2\n1\n\n*Network n\n*Vertices 3\n*Edges\n1 3\n*Vector v\n"
    assert unknit.read(write(text)).edges().tolist() == [[1, 3]]


def test_a_konect_download(write):
    files = {"x/README.x": b"about", "x/meta.x": b"name: x", "x/out.x": b"% sym\n1 2\n"}
    assert unknit.read(write(bz2.compress(tarred(**files)))).edges().tolist() == [[1, 2]]


def test_a_dynamic_network_is_read_at_its_last_time(write):
    text = "% sym positive\n1 2 +1 9\n2 1 -1 5\n1 2 +1 1\n2 3 +1 2\n3 2 -1 3\n"
    assert unknit.read(write(text)).edges().tolist() == [[1, 2]]


@pytest.mark.parametrize("writer", [nx.write_adjlist, nx.write_multiline_adjlist])
@pytest.mark.parametrize("delimiter", " ,\t")
def test_adjacency_lists_as_networkx_writes_them(tmp_path, writer, delimiter):
    writer(G, tmp_path / "g.txt", delimiter=delimiter)
    assert edge_set(unknit.read(tmp_path / "g.txt")) == WANT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zstandard.compress(b"1 2\n" * 99)[:-3], "truncated"),
        ('{"a":' * 10**5, "nested too deeply"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 7}]}', "7, which is no node"),
        ('[{"source": 1, "target": 2}]', "pandas.read_json"),
        (b"\x93NUMPY\1\0", "numpy.load"),
        (b"PAR1\x15\0\0\0", "Parquet file is damaged"),
        ("⛾ gt".encode() + struct.pack("<BBQBQ", 1, 0, 0, 0, 10**12), "claims 1,000,000,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_bad_file_names_the_cause(write, content, cause):
    with pytest.raises(unknit.ReadError, match=cause):
        unknit.read(write(content))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_files_past_a_limit_are_refused_under_a_cap_on_memory(write):
    lines = b"1 2 0.00000000000000000000000001\n" * 2**17
    swollen = [pack(lines) * 10**3 for pack in (gzip.compress, lzma.compress, zstandard.compress)]
    files = [*swollen, zipped(a=swollen[0]), "p edge 1000000000 0\n", "# Nodes: 1000000000\n"]
    script = """if True:
        import resource, sys, unknit
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        for path in sys.argv[1:]:
            try:
                unknit.read(path, threads=2)
            except unknit.ReadError as error:
                print("swells" in error.cause, "claims" in error.cause)
    """
    paths = [write(content, f"{i}") for i, content in enumerate(files)]
    lines = subprocess.check_output([sys.executable, "-c", script, *paths], text=True).splitlines()
    assert lines == ["True False"] * 4 + ["False True"] * 2


@pytest.mark.slow
def test_a_binary_graph_may_swell_as_its_header_says(tmp_path):
    unknit.Graph(nodes=2 * 10**7).save(tmp_path / "g.unknit.gz")
    assert unknit.read(tmp_path / "g.unknit.gz").num_nodes == 2 * 10**7


def test_a_matlab_file_that_crashes_scipy(write):
    file = io.BytesIO()
    scipy.io.savemat(file, {"A": np.eye(3)})
    data = bytearray(file.getvalue())
    data[176:180] = b"\0\0\0\0"  # the type of the entries
    with pytest.raises(unknit.ReadError, match="damaged"):
        unknit.read(write(bytes(data)))
