"""Input that would give another graph than the user's, and each way out that a refusal names."""

import re
import struct
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.io
import zstandard
from pyarrow import parquet

import unknit
from packing import workbook, zipped
from reference import edge_set

INPUTS = Path(__file__).parent / "data" / "inputs"
KARATE = nx.Graph(nx.karate_club_graph().edges)
WANT = set(map(frozenset, KARATE.edges))


def ways_out(refusal):
    """The keywords that a refusal spells out."""
    found = re.findall(r'\b(\w+)=("[^"]*"|True|False|\[[^\]]*\])', str(refusal.value))
    return [{name: eval(value)} for name, value in found]


def size(graph):
    return graph.num_nodes, graph.num_edges


@pytest.mark.parametrize("none", [0, np.nan, np.inf])
@pytest.mark.parametrize("is_frame", [False, True])
def test_a_matrix_as_a_long_table(write, none, is_frame):
    matrix = nx.to_pandas_adjacency(KARATE).replace(0, none)
    frame = matrix.reset_index().melt("index").set_axis(["source", "target", "weight"], axis=1)
    make, source = (unknit.Graph, frame) if is_frame else (unknit.read, write(frame.to_csv()))
    with pytest.raises(ValueError, match="every pair") as refusal:
        make(source)
    assert edge_set(make(source, **ways_out(refusal)[0])) == WANT


def test_a_long_table_of_two_kinds(write):
    rows = "".join(f"p{p},b{b},{int((p + b) % 3 == 0)}\n" for p in range(4) for b in range(5))
    with pytest.raises(ValueError, match="every pair") as refusal:
        unknit.read(path := write("plant,bee,visits\n" + rows))
    assert [unknit.read(path, **way).num_edges for way in ways_out(refusal)] == [7, 20]


def test_a_call_on_correlations_is_refused_until_where_chooses(cli, tmp_path):
    path = INPUTS / "threshold-a.csv"
    frame = pd.read_csv(path, index_col=0)
    nx.write_graphml(g := nx.from_pandas_adjacency(frame), tmp_path / "all.graphml")
    for make in (
        lambda **o: unknit.read(path, **o),
        lambda **o: unknit.read(tmp_path / "all.graphml", **o),
        lambda **o: unknit.Graph.from_adjacency(frame, **o),
        lambda **o: unknit.Graph(g, **o),
    ):
        for call in (unknit.dismantle, unknit.rank, lambda g: unknit.centrality(g, "degree")):
            with pytest.raises(ValueError, match="arbitrary") as refusal:
                call(make())
        assert size(unknit.dismantle(make(**ways_out(refusal)[0])).graph) == (8, 9)
    assert "--where" in cli("dismantle", path)[2]
    assert cli("dismantle", path, "--where", "weight > 0.5")[0] == 0
    distances = unknit.Graph.from_adjacency(1 - frame)
    assert unknit.decycle(distances, remove="edges", costs="weight").proven
    assert unknit.dismantle(nx.complete_graph(6), 2).cost == 4


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("order customer\n#100001 ann\n#100002 bob\n", 2),
        ("source,target\n1,2\n#100001,2\n2,3\n", 3),
        ("source,target\nA7,ann\n#8,ann\n# a remark\n", 2),
        ("a,b,3\nb,#ai,1\n#ai,c,2\nc,a,5\n", 4),
        ("1 2\n#2 3\n3 1\n", 2),
    ],
)
def test_rows_that_start_as_comments_do(write, text, edges):
    assert unknit.read(write(text)).num_edges == edges


@pytest.mark.parametrize(
    "text", ["#1,ann\n#2,bob\n", "#ai,c\na,b\nb,#ai\n", "a,b\n#1,ann\nc,d\n#2,bob\n#3,cy\n"]
)
def test_without_a_header_they_are_refused(write, text):
    with pytest.raises(unknit.ReadError, match="a header above"):
        unknit.read(write(text))
    assert unknit.read(write("source,target\n" + text)).num_edges == text.count("\n")


def test_among_numbers_such_a_row_may_be_either(write):
    with pytest.raises(unknit.ReadError, match=r"line 3.*a space after its #"):
        unknit.read(write("from,to\n1,2\n#2,3\n3,4\n"))
    assert unknit.read(write("from,to\n1,2\n# 2,3\n3,4\n")).num_edges == 2


@pytest.mark.parametrize("seed", range(30))
def test_a_two_mode_matrix_of_counts(write, seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(2, 30), rng.integers(3, 14)
    counts = rng.integers(1, rng.choice([4, 12, 90]), shape) * (
        rng.random(shape) < rng.random() + 0.3
    )
    names = [f"{a}{b}us" for a in "HKM" for b in "aeiouyrlmn"]
    frame = pd.DataFrame(counts, [f"Host {name}" for name in names[: shape[0]]], names[: shape[1]])
    path, want = (
        write(frame.to_csv(index_label=rng.choice(["", "X"]))),
        (sum(shape), (counts > 0).sum()),
    )
    try:
        graph = unknit.read(path)
    except unknit.ReadError as error:
        assert 'format="matrix"' in str(error)  # noqa: PT017
    else:
        assert size(graph) == want
    assert (
        size(unknit.read(path, format="matrix")) == size(unknit.Graph.from_adjacency(frame)) == want
    )


def test_a_frame_of_counts_with_two_kinds_of_node():
    path = INPUTS / "count-matrix-a.csv"
    for frame in (pd.read_csv(path), pd.read_csv(path, index_col=0), pl.read_csv(path)):
        assert size(unknit.Graph(frame, bipartite=True)) == (10, 22)
        with pytest.raises(ValueError, match="from_adjacency"):
            unknit.Graph(frame)
        assert size(unknit.Graph.from_adjacency(frame)) == (10, 22)


@pytest.mark.parametrize("name", ["All", "Total", "x"])
def test_a_matrixs_margins_are_no_nodes(write, name):
    counts = pd.read_csv(INPUTS / "count-matrix-a.csv", index_col=0)
    counts.loc[name] = counts.sum()
    counts[name.lower() + "s"[: name == "x"]] = counts.sum(axis=1)
    assert size(unknit.read(write(counts.to_csv()), format="matrix")) == (10, 22)
    square = ",a,b,c,Total\na,0,1,0,1\nb,1,0,1,2\nc,0,1,0,1\nTotal,1,2,1,4\n"
    assert size(unknit.read(write(square))) == (3, 2)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("header", ["", "userId,movieId,rating\n"])
def test_ratings_whose_ids_overlap(write, seed, header):
    rng = np.random.default_rng(seed)
    rows = sorted({(rng.integers(1, 20), rng.integers(1, 50)) for _ in range(40 + 30 * seed)})
    path = write(header + "".join(f"{u},{v},{rng.integers(1, 6)}\n" for u, v in rows))
    with pytest.raises(unknit.ReadError, match="two kinds") as refusal:
        unknit.read(path)
    assert unknit.read(path, **ways_out(refusal)[0]).num_edges == len(rows)


@pytest.mark.parametrize("gap", ["NA", "", ".", "\\N", "1.23457E+11"])
@pytest.mark.parametrize("form", ["csv", "frame", "adjlist"])
def test_a_gap_as_an_end_makes_no_hub(write, gap, form):
    rows = [("a", "b"), ("b", "c"), ("a", gap), ("c", gap), ("b", gap)]
    text = "source,target\n" + "".join(f'{u},"{v}"\n' for u, v in rows)

    def make(**options):
        if form == "frame":
            return unknit.Graph(pd.DataFrame(rows, columns=["source", "target"]), **options)
        if form == "csv":
            return unknit.read(write(text), **options)
        return unknit.read(
            write(f"a b {gap or '-'}\nb c {gap or '-'}\nc {gap or '-'}\n", "g.adjlist"), **options
        )

    with pytest.raises(ValueError, match="missing") as refusal:
        make()
    assert [size(make(**way)) for way in ways_out(refusal)] == [(3, 2), (4, 5)]


def test_a_frames_nulls_can_be_dropped_and_its_types_must_agree():
    frame = pd.DataFrame({"source": [1, 2, 3], "target": [2, None, 1]})
    with pytest.raises(ValueError, match="no value in row 1") as refusal:
        unknit.Graph(frame)
    assert unknit.Graph(frame, **ways_out(refusal)[0]).edges().tolist() == [[1, 2], [1, 3]]
    frame["target"] = ["2", "x", "1"]
    with pytest.raises(ValueError, match=r"astype\(str\)"):
        unknit.Graph(frame)
    assert size(unknit.Graph(frame.astype(str))) == (4, 3)


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        (
            "Hero,Villain\n" + "".join(f"N{chr(97 + i)}x,N{chr(98 + i)}x\n" for i in range(12)),
            [12, 13],
        ),
        ("From,To\nA,B\nB,C\nC,A\n,\nSite,Region\nA,North\n", [5]),
    ],
)
def test_a_row_that_may_be_a_heading(write, text, sizes):
    with pytest.raises(unknit.ReadError, match="header=True") as refusal:
        unknit.read(path := write(text))
    assert [unknit.read(path, **way).num_edges for way in ways_out(refusal)] == sizes


@pytest.mark.parametrize(
    "text",
    ["%%MatrixMarket matrix coordinate pattern general\n5 5 3\n1 2\n", "p edge 5 3\ne 1 2\n"],
)
def test_a_file_that_is_cut_short_is_refused(write, text):
    with pytest.raises(unknit.ReadError, match="correct the number"):
        unknit.read(write(text))
    assert size(unknit.read(write(text.replace("5 3", "5 1")))) == (5, 1)


def test_tables_whose_edges_are_implied(write):
    for name, want in (("one-cell-a.csv", (10, 15)), ("gtfs-a.txt", (11, 11))):
        frame = pd.read_csv(INPUTS / name).sample(frac=1, random_state=0)
        graph = unknit.read(INPUTS / name)
        assert edge_set(unknit.Graph(frame)) == edge_set(graph)
        assert size(graph) == want
    files = {"stop_times.txt": frame.to_csv(index=False), "routes.txt": "route_id\n1\n"}
    files["stops.txt"] = "stop_id,stop_name\n" + "".join(f"{v},S{v}\n" for v in [*graph.labels, 5])
    assert size(unknit.read(write(zipped(**files)))) == (12, 11)
    files["stop_times.txt"] = "trip_id,stop_id,stop_sequence\nn,aN,1\nn,bN,2\ns,bS,1\ns,aS,2\n"
    files["stops.txt"] = "stop_id,parent_station\na,\naN,a\naS,a\nb,\nbN,b\nbS,b\n"
    assert unknit.read(write(zipped(**files))).labels.tolist() == ["a", "b"]
    session = {"s/networks/1-toy.xgmml": (INPUTS / "cytoscape-a.xgmml").read_text(), "s/v": "3"}
    with pytest.raises(unknit.ReadError, match=r"Cytoscape session.*XGMML"):
        unknit.read(write(zipped(**session), "toy.cys"))


def test_a_far_date_in_a_column_that_is_not_used(tmp_path):
    far = pa.array([2**40, 0], pa.timestamp("s"))
    dates = {
        "until": far,
        "zoned": far.cast(pa.timestamp("s", "UTC")),
        "day": pa.array([2**30, 0], pa.date32()),
    }
    parquet.write_table(pa.table({"source": [1, 2], "target": [2, 3], **dates}), tmp_path / "lines")
    assert size(unknit.read(tmp_path / "lines")) == (3, 2)


def test_zstandard_with_a_long_window_or_a_skippable_frame(write):
    settings = zstandard.ZstdCompressionParameters(window_log=30, write_content_size=False)
    packer = zstandard.ZstdCompressor(compression_params=settings).compressobj()
    long = packer.compress(b"1 2\n2 3\n") + packer.flush()
    for content in (long, struct.pack("<II", 0x184D2A50, 4) + bytes(4) + long):
        assert size(unknit.read(write(content))) == (3, 2)


def test_a_workbook_with_a_sheet_to_read_first(write):
    sheets = {
        "Read me": [["Source", "Survey of 2020"], ["Contact", "the lab"]],
        "Data": [["from", "to"], [1, 2]],
    }
    assert unknit.read(write(workbook(**sheets))).edges().tolist() == [[1, 2]]


@pytest.mark.slow
@pytest.mark.parametrize("read", [unknit.read, lambda p, **k: unknit.Graph(pd.read_csv(p), **k)])
def test_roots_whose_parent_is_minus_one(write, read):
    path = write("node,parent\n1,-1\n2,1\n3,-1\n4,3\n")
    with pytest.raises(ValueError, match="'-1' may mark a gap") as refusal:
        read(path)
    ways = [{key: value} for key, value in re.findall(r'(\w+)="(.*?)"', str(refusal.value))]
    assert [size(read(path, **way)) for way in ways] == [(4, 2), (5, 4)]
    signed = write("u,v\n1,-1\n-2,-1\n-2,0\n")
    assert size(read(signed)) == size(read(signed, missing="drop")) == (4, 3)


def test_a_result_does_not_replace_its_graph(write):
    path = write(text := "a,b\nb,c\n", "edges.csv")
    with pytest.raises(ValueError, match="graph's own file"):
        unknit.dismantle(path, 1).save(path)
    assert path.read_text() == text


def test_what_fuzzing_found(write):
    graph = unknit.read(write("% three words here\n3 3 2\nx 2 4\n3 2 1\n"))
    assert unknit.evaluate(graph, edges=graph.edges(), costs="weight").cost == 5
    with pytest.raises(unknit.ReadError):
        unknit.read(write('a,b,c\n""\nb,c\n'))
    assert size(unknit.read(write("source,target,km\n-,-,-\n1,2,4\n2,3,1\n3,4,2\n"))) == (4, 3)


def test_the_ways_out_of_other_refusals(tmp_path, monkeypatch):
    with pytest.raises(unknit.ReadError, match="stack of 3 matrices of 6 by 6") as refusal:
        unknit.read(path := INPUTS / "stack-a.mat")
    layer = eval(str(refusal.value).rpartition("as in ")[2], {"scipy": scipy, "path": path})
    assert unknit.Graph.from_adjacency(layer).num_nodes == 6
    nx.to_pandas_adjacency(nx.relabel_nodes(KARATE, "m{}".format)).to_parquet(tmp_path / "matrix")
    with pytest.raises(unknit.ReadError, match="matrix") as refusal:
        unknit.read(tmp_path / "matrix")
    assert size(unknit.read(tmp_path / "matrix", **ways_out(refusal)[0])) == (34, 78)
    np.save(tmp_path / "edges.npy", np.array(KARATE.edges))
    nx.write_sparse6(KARATE, tmp_path / "sparse")
    libraries = {
        "unknit": unknit,
        **{name: __import__(name) for name in ("igraph", "networkx", "numpy")},
    }
    monkeypatch.chdir(tmp_path)
    for path in (
        *(INPUTS / f"rings.{e}" for e in ("dl", "g6", "lgl")),
        tmp_path / "edges.npy",
        tmp_path / "sparse",
    ):
        with pytest.raises(unknit.ReadError, match="does not read") as refusal:
            unknit.read(path)
        eval(
            re.search(r"unknit\.Graph.*?csv'\)", str(refusal.value))[0],
            libraries | {"path": str(path)},
        )
        assert size(unknit.read("graph.csv")) in ((13, 15), (34, 78))


def test_a_late_letter_of_windows_1252_and_one_across_two_pieces(write):
    for tail in ("é b\n".encode("cp1252"), "é b\n".encode()):
        graph = unknit.read(write(b"a b\n" * (2**16 - 1) + b"a  " + tail[:1] + tail[1:-3] + b"\n"))
        assert graph.labels.tolist() == ["a", "b", "é"]
    with pytest.raises(unknit.ReadError, match="not utf-8"):
        unknit.read(write(b"a \xe9\n"), encoding="utf-8")
