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
from unknit._io import spelling
from unknit._io.network import Network
from unknit._io.write import Pieces, graphml

FORMAT_VERSION = 1
EDGE_COLUMNS = ("source", "target")
ARC_COLUMNS = ("tail", "head")
NODES_KEY, CURVE_KEY = ', "nodes": [', '], "curve": ['

_ENDINGS = (".csv", ".json", ".txt", ".graphml")


def result_format(path: FilePath) -> str:
    if path != "-" and ending(path) not in _ENDINGS:
        raise ValueError(f"cannot tell the format of {path}: end it in {', '.join(_ENDINGS)}")
    return ending(path)[1:] or "csv"


def table_format(path: FilePath) -> str:
    if path != "-" and ending(path) not in _ENDINGS[:2]:
        raise ValueError(f"cannot tell the format of {path}: end it in .csv or .json")
    return result_format(path)


def check_csv_path(path: FilePath) -> None:
    if ending(path) != ".csv":
        raise ValueError(f"cannot tell the format of {path}: end it in .csv")


def _parts(values: NDArray[Any], report: Report) -> Iterator[slice]:
    return Meter(report, "writing").slices(len(values))


def _ends(labels: Labels, removed: Indices) -> list[NDArray[Any]]:
    """`removed` has a node a row, or the two ends of an edge."""
    return [labels.take(column) for column in (removed.T if removed.ndim == 2 else [removed])]


def as_csv(columns: Mapping[str, Any], report: Report) -> Pieces:
    yield ",".join([*columns, "format_version"]) + "\n"
    for part in _parts(next(iter(columns.values())), report):
        cells = [spelling.CSV(column[part]) for column in columns.values()]
        yield spelling.rows([*cells, str(FORMAT_VERSION).encode()], b",")


def as_list(labels: Labels, removed: Indices, are_arcs: bool, report: Report) -> Pieces:
    if removed.ndim == 2:
        yield "\t".join(ARC_COLUMNS if are_arcs else EDGE_COLUMNS) + "\n"
    for part in _parts(removed, report):
        yield spelling.rows(list(map(spelling.LIST, _ends(labels, removed[part]))), b"\t")


def as_graphml(
    graph: Network,
    removed: Indices,
    by_edges: bool,
    columns: dict[str, NDArray[Any]],
    report: Report,
) -> Pieces:
    steps = np.zeros(graph.num_links if by_edges else graph.labels.count, dtype=np.int64)
    steps[removed] = np.arange(1, len(removed) + 1)
    if by_edges:
        return graphml(graph, Meter(report, "writing"), columns, steps)
    return graphml(graph, Meter(report, "writing"), {"removal_order": steps} | columns)


def _json_items(pieces: Iterable[NDArray[Any]]) -> Iterator[bytes]:
    for i, values in enumerate(pieces):
        if values.ndim == 2:
            u, v = map(spelling.JSON, values.T)
            items = spelling.lines(b", [", u, b", ", v, b"]")
        else:
            items = spelling.lines(b", ", spelling.JSON(values))
        yield items if i else items[2:]


def as_json(
    labels: Labels, removed: Indices, curve: NDArray[Any], facts: Mapping[str, Any], report: Report
) -> Pieces:
    yield json.dumps({"format_version": FORMAT_VERSION, **facts})[:-1] + (
        ', "edges": [' if removed.ndim == 2 else NODES_KEY
    )
    yield from _json_items(labels.take(removed[part]) for part in _parts(removed, report))
    yield CURVE_KEY
    yield from _json_items(curve[part] for part in _parts(curve, report))
    yield "]}\n"
