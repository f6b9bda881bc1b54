"""Writing a result as CSV, JSON, a plain list or GraphML. docs/files.md specifies the formats."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base.files import FilePath, ending
from unknit._base.labels import Indices, Labels
from unknit._base.progress import Meter, Report
from unknit._base.text import csv_cell, integer_rows, json_label, quoted
from unknit._io.network import Network
from unknit._io.write import Pieces, graphml

FORMAT_VERSION = 1
CSV_HEADER = ("node", "step", "largest_component", "format_version")
NODES_KEY, CURVE_KEY = ', "nodes": [', '], "curve": ['

_ENDINGS = (".csv", ".json", ".txt", ".graphml")


def result_format(path: FilePath) -> str:
    if path != "-" and ending(path) not in _ENDINGS:
        raise ValueError(f"cannot tell the format of {path}: end it in {', '.join(_ENDINGS)}")
    return ending(path)[1:] or "csv"


def _parts(values: NDArray[Any], report: Report) -> Iterator[slice]:
    return Meter(report, "writing").slices(len(values))


def as_csv(labels: Labels, removed: Indices, curve: NDArray[Any], report: Report) -> Pieces:
    yield ",".join(CSV_HEADER) + "\n"
    for part in _parts(removed, report):
        nodes, steps = labels.take(removed[part]), np.arange(part.start, part.stop) + 1
        if nodes.dtype.kind == "i":
            yield integer_rows([nodes, steps, curve[steps], FORMAT_VERSION], b",")
        else:
            rows = zip(map(csv_cell, nodes), steps.tolist(), curve[steps].tolist(), strict=True)
            yield "".join(f"{cell},{step},{size},{FORMAT_VERSION}\n" for cell, step, size in rows)


def as_list(labels: Labels, removed: Indices, report: Report) -> Pieces:
    for part in _parts(removed, report):
        if (nodes := labels.take(removed[part])).dtype.kind == "i":
            yield integer_rows([nodes], b"")
        else:
            yield "".join(quoted(str(node)) + "\n" for node in nodes)


def as_graphml(graph: Network, removed: Indices, pieces: NDArray[Any], report: Report) -> Pieces:
    steps = np.zeros(graph.labels.count, dtype=np.int64)
    steps[removed] = np.arange(1, len(removed) + 1)
    return graphml(graph, Meter(report, "writing"), {"removal_order": steps, "component": pieces})


def _json_items(pieces: Iterable[NDArray[Any]]) -> Iterator[str]:
    for i, values in enumerate(pieces):
        if values.dtype.kind == "O":
            items = json.dumps(list(map(json_label, values)))[1:-1]
        else:
            items = integer_rows([values], b"", b", ")[:-2].decode()
        yield f", {items}" if i else items


def as_json(
    labels: Labels, removed: Indices, curve: NDArray[Any], facts: Mapping[str, Any], report: Report
) -> Pieces:
    yield json.dumps({"format_version": FORMAT_VERSION, **facts})[:-1] + NODES_KEY
    yield from _json_items(labels.take(removed[part]) for part in _parts(removed, report))
    yield CURVE_KEY
    yield from _json_items(curve[part] for part in _parts(curve, report))
    yield "]}\n"
