"""Writing a result as CSV, JSON or a plain list. docs/files.md specifies the formats."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from unknit._files import FilePath, writing
from unknit._labels import plain

if TYPE_CHECKING:
    from unknit._result import Result

FORMAT_VERSION = 1
CSV_HEADER = ("node", "step", "largest_component", "format_version")

_CHUNK = 1 << 16
# A spreadsheet would run these as formulas. An apostrophe in front keeps them text.
_NEEDS_GUARD = re.compile(r"\s*[=+\-@]|['\t\r\n]|$")
_NEEDS_QUOTES = re.compile(r"[\",;\t\r\n]|^[\s#%\ufeff]|\s$|^$")


def save(result: Result, path: FilePath) -> None:
    pieces = writer_for(path)(result)
    with writing(path) as stream:
        for piece in pieces:
            stream.write(piece.encode())


def writer_for(path: FilePath) -> Callable[[Result], Iterator[str]]:
    name = Path(path).name.lower().removesuffix(".gz")
    writers = {".csv": csv_pieces, ".json": json_pieces, ".txt": list_pieces}
    if path == "-":
        return csv_pieces
    if Path(name).suffix not in writers:
        raise ValueError(f"cannot tell the format of {path}: end it in .csv, .json or .txt")
    return writers[Path(name).suffix]


def _chunks(values: NDArray[Any]) -> Iterator[list[Any]]:
    for start in range(0, len(values), _CHUNK):
        yield values[start : start + _CHUNK].tolist()


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def csv_cell(label: object) -> str:
    text = str(label)
    if isinstance(label, int | float):
        return text
    return quoted("'" + text if _NEEDS_GUARD.match(text) else text)


def csv_pieces(result: Result) -> Iterator[str]:
    yield ",".join(CSV_HEADER) + "\n"
    step = 1
    for nodes, sizes in zip(_chunks(result.nodes), _chunks(result.curve[1:]), strict=True):
        cells = nodes if result.graph._labels.are_integers else map(csv_cell, nodes)
        rows = enumerate(zip(cells, sizes, strict=True), step)
        yield "".join(f"{cell},{i},{size},{FORMAT_VERSION}\n" for i, (cell, size) in rows)
        step += len(nodes)


def list_pieces(result: Result) -> Iterator[str]:
    for nodes in _chunks(result.nodes):
        yield "".join(quoted(str(node)) + "\n" for node in nodes)


def json_label(label: object) -> object:
    """Tuples become arrays, and what JSON has no type for becomes its text."""
    label = plain(label)
    if isinstance(label, tuple):
        return [json_label(part) for part in label]
    if isinstance(label, float) and not math.isfinite(label):
        return str(label)
    return label if label is None or isinstance(label, str | int | float) else str(label)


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
        for i, chunk in enumerate(_chunks(values)):
            items = list(map(json_label, chunk)) if values.dtype.kind == "O" else chunk
            yield (", " if i else "") + json.dumps(items)[1:-1]
        yield "]"
    yield "}\n"
