"""Taking graphs from files and from other libraries."""

import csv
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

import unknit
from bench.harness import Context, Row, timed


def formats(context: Context) -> Iterator[Row]:
    """the counts of published files, read with no options"""
    with context.path("formats/expected.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            try:
                graph = unknit.read(context.path(f"formats/{row['file']}"))
            except unknit.ReadError as error:
                cause = error.cause.partition(";")[0]  # without the advice
                yield Row(f"{row['file']} is refused: {cause}", 0, int(row["nodes"]), "its nodes")
                continue
            for what, ours in (("nodes", graph.num_nodes), ("edges", graph.num_edges)):
                yield Row(
                    f"{row['file']}, {graph.format}, {what}",
                    ours,
                    int(row[what]),
                    "expected",
                    within=0,
                )


def objects(context: Context) -> Iterator[Row]:
    """10^7 edges on 2×10^6 nodes from a matrix, a frame and a CSV file of names"""
    import pandas as pd

    n = 2 * 10**6
    u, v = np.random.default_rng(1).integers(0, n, (2, 10**7))
    matrix = sparse.coo_array((np.ones(len(u)), (u, v)), (n, n)).tocsr()
    matrix = matrix + matrix.T
    seconds, graph = timed(lambda: unknit.Graph(matrix))
    yield context.against_b("a symmetric SciPy matrix", seconds, 0.2)
    frame = pd.DataFrame({"source": u, "target": v})
    yield context.against_b("a frame of integers", timed(lambda: unknit.Graph(frame))[0], 0.2)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.csv"
        with path.open("w") as file:
            file.write("source,target\n")
            for part in np.array_split(np.column_stack([u, v]), 100):
                file.write(("person_%d,person_%d\n" * len(part)) % tuple(part.ravel().tolist()))
        ours, named = timed(lambda: unknit.read(path))
        assert named.num_edges == graph.num_edges
        theirs = timed(
            lambda: pd.factorize(pd.concat([column for _, column in pd.read_csv(path).items()]))
        )[0]
    yield Row("a CSV file of names, s", ours, theirs, "read_csv and factorize", 1)


def tables(context: Context) -> Iterator[Row]:
    """10^7 scored edges on 2×10^6 nodes from Parquet, and from CSV with and without a filter"""
    import pandas as pd

    rng = np.random.default_rng(1)
    u, v = rng.integers(0, 2 * 10**6, (2, 10**7))
    frame = pd.DataFrame({"source": u, "target": v, "score": rng.integers(150, 1000, len(u))})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges"
        frame.to_parquet(path)
        seconds, graph = timed(lambda: unknit.read(path), 3)
        assert graph.num_edges == unknit.Graph(frame).num_edges
        yield context.against_b("Parquet", seconds, 0.15)
        for kind, prefix in (("integers", ""), ("names", "P")):
            with path.open("w") as file:
                file.write("source,target,score\n")
                for part in np.array_split(frame.to_numpy(), 100):
                    row = f"{prefix}%d,{prefix}%d,%d\n"
                    file.write((row * len(part)) % tuple(part.ravel().tolist()))
            plain = timed(lambda: unknit.read(path), 3)[0]
            for least in (700, 150):
                seconds, graph = timed(partial(unknit.read, path, where=f"score >= {least}"), 3)
                kept = frame[frame["score"] >= least]
                assert graph.num_edges == unknit.Graph(kept).num_edges
                case = f"CSV of {kind}, where {len(kept) / len(frame):.0%} pass, s"
                yield Row(case, seconds, plain, "the plain read", 1.3)


SUITES = (formats, objects, tables)
