"""Writing a result as CSV, JSON, a plain list or GraphML. docs/files.md specifies the formats."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._files import FilePath, ending, write_pieces
from unknit._progress import Meter, ProgressArgument, Report, reporter
from unknit._text import csv_cell, integer_rows, json_label, quoted
from unknit._write import Pieces, graphml

if TYPE_CHECKING:
    from unknit._result import Result

FORMAT_VERSION = 1
CSV_HEADER = ("node", "step", "largest_component", "format_version")
NODES_KEY, CURVE_KEY = ', "nodes": [', '], "curve": ['


Writer: TypeAlias = Callable[["Result", Report], Pieces]


def save(result: Result, path: FilePath, progress: ProgressArgument = False) -> None:
    with reporter(progress) as report:
        write_pieces(path, writer_for(path)(result, report))


def writer_for(path: FilePath) -> Writer:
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


def _label_pieces(result: Result, report: Report) -> Iterator[tuple[slice, NDArray[Any]]]:
    for part in Meter(report, "writing").slices(len(result._indices)):
        yield part, result.graph._labels.take(result._indices[part])


def csv_pieces(result: Result, report: Report) -> Pieces:
    sizes = result._measures.curve(report or False)[1:]
    yield ",".join(CSV_HEADER) + "\n"
    for part, nodes in _label_pieces(result, report):
        steps = np.arange(part.start, part.stop) + 1
        if nodes.dtype.kind == "i":
            yield integer_rows([nodes, steps, sizes[part], FORMAT_VERSION], b",")
        else:
            rows = zip(map(csv_cell, nodes), steps.tolist(), sizes[part].tolist(), strict=True)
            yield "".join(f"{cell},{step},{size},{FORMAT_VERSION}\n" for cell, step, size in rows)


def list_pieces(result: Result, report: Report) -> Pieces:
    for _, nodes in _label_pieces(result, report):
        if nodes.dtype.kind == "i":
            yield integer_rows([nodes], b"")
        else:
            yield "".join(quoted(str(node)) + "\n" for node in nodes)


def graphml_pieces(result: Result, report: Report) -> Pieces:
    steps = np.zeros(result.graph.num_nodes, dtype=np.int64)
    steps[result._indices] = np.arange(1, len(result._indices) + 1)
    columns = {"removal_order": steps, "component": result.components}
    return graphml(result.graph, Meter(report, "writing"), columns)


def _json_items(pieces: Iterable[NDArray[Any]]) -> Iterator[str]:
    for i, values in enumerate(pieces):
        if values.dtype.kind == "O":
            items = json.dumps(list(map(json_label, values)))[1:-1]
        else:
            items = integer_rows([values], b"", b", ")[:-2].decode()
        yield f", {items}" if i else items


def json_pieces(result: Result, report: Report) -> Pieces:
    curve = result._measures.curve(report or False)
    result._measures.connected_pairs(report or False)
    result._measures.core_size(2, report or False)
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
    yield NODES_KEY
    yield from _json_items(nodes for _, nodes in _label_pieces(result, report))
    yield CURVE_KEY
    yield from _json_items(curve[part] for part in Meter(report, "writing").slices(len(curve)))
    yield "]}\n"
