"""Reading files that name a graph's edges: saved results, and tables with one edge a row."""

from __future__ import annotations

import itertools
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.files import FilePath, decode
from unknit._base.labels import Indices, Labels, first_repeat, label_array
from unknit._base.numbers import parse_numbers
from unknit._base.packed import TextLabels
from unknit._io.attributes import TextColumn
from unknit._io.network import Network
from unknit._io.node_files import NodeFile
from unknit._io.source import Source, opened

_SAVED_TABLE = re.compile(r'\s*("?source"?[,;\t]"?target"?)([,;\t]"?step\b|\s*\n)')
_TRIED_ROWS = 1000
_EDGES_FIRST = re.compile(r'\s*\{[^\[]*"edges"\s*:\s*\[')


def is_edge_plan(source: Source, labels: Labels) -> bool:
    """Whether it starts as a saved plan of edges does, and cannot be a plan of nodes."""
    if _EDGES_FIRST.match(source.head):
        return "nodes" not in (NodeFile(source, labels).json("edges") or {})
    header = _SAVED_TABLE.match(source.head)
    return header is not None and bool(labels.find(label_array([header[1]]))[0] < 0)


def read_edges(source: Source, network: Network) -> tuple[Indices, dict[str, Any] | None]:
    """The edges' numbers, and the file's object if it is JSON."""
    file = NodeFile(source, network.labels)
    if (document := file.json("edges")) is None:
        return _table(source, file, network)[0], None
    pairs = document["edges"]
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise source.error(None, "each of the 'edges' must be a list of two nodes")
    ends = [end for pair in pairs for end in pair]
    return _numbers(source, network, file.find_json(ends), ends), document


def read_edge_values(path: FilePath, network: Network, what: str) -> NDArray[np.float64]:
    """One number for each edge, from a table of their ends and their `what`."""
    with opened(path) as source:
        edges, others, has_semicolons = _table(source, NodeFile(source, network.labels), network)
    if len(edges) < network.csr.num_edges:
        missing = np.setdiff1d(np.arange(network.csr.num_edges), edges)
        ends = tuple(network.labels.take(network.index_edges()[missing[0]]).tolist())
        raise source.error(None, f"edge {ends!r} has no {what} ({len(missing):,} are missing)")
    if what not in others and len(others) != 1:
        raise source.error(
            None, f"there must be one column beside the ends, or one called {what!r}"
        )
    cells = list(enumerate(others.get(what) or next(iter(others.values())), 1))
    values = np.empty(len(edges))
    values[edges] = parse_numbers(
        cells,
        what,
        lambda row, cause: source.error(None, f"row {row}: {cause}"),
        ",;"[has_semicolons],
    )
    return values


def _table(
    source: Source, file: NodeFile, network: Network
) -> tuple[Indices, dict[str, list[str]], bool]:
    """The edges, the other columns, and whether semicolons part them."""
    if not source.top:
        return np.zeros(0, np.uint32), {}, False
    if source.head.lstrip().startswith("<?xml"):
        raise source.error(None, "GraphML is not read as a plan; save the plan as .csv or .json")
    header, packed, has_semicolons = core.read_table(source.rewound(), source.size, source.watch)
    names = [decode(name)[0] for name in header]
    columns = [list(TextColumn(TextLabels(ends, text))) for _, ends, text in packed]
    if len(columns) < 2:
        raise source.error(None, "each row must name the two ends of an edge")
    if names and not core.named_ends(names) and (file.find(names[:2]) >= 0).all():
        columns, names = [[name, *cells] for name, cells in zip(names, columns, strict=True)], []
    places = _places(source, file, network, names, columns)
    ends = [cell for row in zip(*(columns[place] for place in places), strict=True) for cell in row]
    if "format_version" in names:
        for stated in set(columns[names.index("format_version")]):
            file.check_version(int(stated) if stated.isdecimal() else None, None)
        ends = [cell.removeprefix("'") for cell in ends]
    keys = [name.lower() for name in names] or list(map(str, range(len(columns))))
    others = {keys[i]: column for i, column in enumerate(columns) if i not in places}
    return _numbers(source, network, file.find(ends), ends), others, has_semicolons


def _places(
    source: Source, file: NodeFile, network: Network, names: list[str], columns: list[list[str]]
) -> list[int]:
    """The columns of the ends: those that are named as a pair, or else that hold edges."""
    if named := core.named_ends(names):
        return named
    if names[:2] == ["node", "step"]:
        raise source.error(None, "it lists nodes, but edges are needed")
    if len(names) <= 2:
        return [0, 1]
    encoded = [name.encode(errors="replace") for name in names]
    pairs = itertools.combinations(range(min(len(names), core.JUDGED_COLUMNS)), 2)
    places = [[a, b] for a, b in pairs if core.names_two_nodes([encoded[a], encoded[b]])]
    if len(places) != 1:
        tops = {
            place: file.find(column[:_TRIED_ROWS]).astype(np.uint32)
            for place, column in enumerate(columns[: core.JUDGED_COLUMNS])
            if not core.names_a_measure(encoded[place])
        }
        places = [[a, b] for a, b in itertools.combinations(tops, 2)]
        for rows in (3, _TRIED_ROWS):  # a few rows rule out most pairs
            ends = np.array([np.c_[tops[a][:rows], tops[b][:rows]] for a, b in places], np.uint32)
            found = core.edge_numbers(network.csr, ends).reshape(ends.shape[:2])
            places = [pair for pair, edges in zip(places, found, strict=True) if (edges >= 0).all()]
    if len(places) > 1 and columns[0]:
        raise source.error(
            None, "cannot tell which columns hold the ends; call them 'source' and 'target'"
        )
    return places[0] if places else [0, 1]


def _numbers(source: Source, network: Network, found: NDArray[Any], ends: list[Any]) -> Indices:
    edges = core.edge_numbers(network.csr, found.astype(np.uint32).reshape(-1, 2))
    missing = int(edges.argmin()) if edges.min(initial=0) < 0 else None
    for row, cause in ((missing, "is not in the graph"), (first_repeat(edges), "is listed twice")):
        if row is not None:
            raise source.error(None, f"edge {tuple(ends[2 * row : 2 * row + 2])!r:.160} {cause}")
    return edges.astype(np.uint32)
