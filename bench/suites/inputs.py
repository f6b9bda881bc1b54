"""Taking graphs from files and from other libraries."""

import csv
import tempfile
from collections.abc import Iterator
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
                yield Row(f"{row['file']}: {error.cause}", 0, int(row["nodes"]), "expected")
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


SUITES = (formats, objects)
