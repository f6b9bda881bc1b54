"""Writing a result as CSV, JSON, a plain list or GraphML. docs/files.md specifies the formats."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from unknit._files import FilePath, ending, writing
from unknit._text import chunks, csv_cell, json_label, quoted
from unknit._write import graphml

if TYPE_CHECKING:
    from unknit._result import Result

FORMAT_VERSION = 1
CSV_HEADER = ("node", "step", "largest_component", "format_version")


def save(result: Result, path: FilePath) -> None:
    pieces = writer_for(path)(result)
    with writing(path) as stream:
        for piece in pieces:
            stream.write(piece.encode())


def writer_for(path: FilePath) -> Callable[[Result], Iterator[str]]:
    writers = {
        ".csv": csv_pieces,
        ".json": json_pieces,
        ".txt": list_pieces,
        ".graphml": graphml_pieces,
    }
    if path == "-":
        return csv_pieces
    if ending(path) not in writers:
        raise ValueError(f"cannot tell the format of {path}: end it in {', '.join(writers)}")
    return writers[ending(path)]


def csv_pieces(result: Result) -> Iterator[str]:
    yield ",".join(CSV_HEADER) + "\n"
    step = 1
    for nodes, sizes in zip(chunks(result.nodes), chunks(result.curve[1:]), strict=True):
        cells = nodes if result.graph._labels.are_integers else map(csv_cell, nodes)
        rows = enumerate(zip(cells, sizes, strict=True), step)
        yield "".join(f"{cell},{i},{size},{FORMAT_VERSION}\n" for i, (cell, size) in rows)
        step += len(nodes)


def list_pieces(result: Result) -> Iterator[str]:
    for nodes in chunks(result.nodes):
        yield "".join(quoted(str(node)) + "\n" for node in nodes)


def graphml_pieces(result: Result) -> Iterator[str]:
    steps = np.zeros(result.graph.num_nodes, dtype=np.int64)
    steps[result._indices] = np.arange(1, len(result._indices) + 1)
    return graphml(result.graph, {"removal_order": steps, "component": result.components})


def json_pieces(result: Result) -> Iterator[str]:
    fields = {
        "format_version": FORMAT_VERSION,
        "problem": result.problem,
        "parameters": dict(result.parameters),
        "method": result.method,
        "seed": result.seed,
        "seconds": result.seconds,
        "stopped_by": result.stopped_by,
        "num_nodes": result.graph.num_nodes,
        "num_edges": result.graph.num_edges,
        "objective": result.objective,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "proven": result.proven,
        "largest_component": result.largest_component,
        "connected_pairs": result.connected_pairs,
        "two_core_size": result.two_core_size,
        "robustness": result.robustness,
    }
    yield json.dumps(fields)[:-1]
    for name, values in (("nodes", result.nodes), ("curve", result.curve)):
        yield f', "{name}": ['
        for i, chunk in enumerate(chunks(values)):
            items = list(map(json_label, chunk)) if values.dtype.kind == "O" else chunk
            yield (", " if i else "") + json.dumps(items)[1:-1]
        yield "]"
    yield "}\n"
