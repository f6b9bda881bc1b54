"""Joining a table of nodes to a graph: for its isolated nodes, and for its columns."""

from __future__ import annotations

import dataclasses
import os
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.files import decode
from unknit._base.labels import Labels, label_array, plain
from unknit._base.packed import TextLabels
from unknit._io import libraries, tables
from unknit._io.attributes import TextColumn
from unknit._io.formats import arrays
from unknit._io.network import Network, from_ends, given_labels
from unknit._io.source import Source, opened

Columns = list[tuple[Any, Iterable[Any]]]

_ID_NAMES = ("id", "nodeid", "node", "nodes", "vertex", "osmid", "index", "name", "label")
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,39})(\.0+)?")
_ERROR_CELL = re.compile(r"#([A-Z/0]+[!?]|N/A)")
_TRIED_ROWS = 1000  # a column with no node among so many, evenly spread, holds none


def is_table(nodes: object) -> bool:
    return isinstance(nodes, str | os.PathLike) or libraries.is_frame(nodes)


def with_nodes(network: Network, nodes: Any, watch: core.Watch = (0, None)) -> Network:
    """`nodes` is a path or a frame; or a count or a list, which must then have every node."""
    if isinstance(nodes, str | os.PathLike):
        with opened(nodes, wanted="nodes", watch=watch) as source:
            return with_node_file(network, source)
    if is_table(nodes):
        return _joined(network, _columns(tables.of_frame(nodes, any_index=True)), watch)
    labels = given_labels(nodes)
    assert labels is not None
    if (places := labels.find(network.labels.array)).min(initial=0) < 0:
        raise ValueError(f"the file has {network.labels.at(places.argmin())!r}, which nodes lacks")
    return _renumbered(network, labels, places, watch)


def with_node_file(network: Network, source: Source) -> Network:
    table = arrays.table_of(source)
    columns = _text_columns(source, network.labels) if table is None else _columns(table)
    try:
        return _joined(network, columns, source.watch)
    except ValueError as error:
        raise source.error(None, str(error)) from None


def _columns(table: tables.Table) -> Columns:
    def values(column: Any) -> list[Any]:
        found = column.to_list() if hasattr(column, "to_list") else column.to_pylist()
        return [None if gap else v for v, gap in zip(found, tables.gaps(column), strict=True)]

    whole = table.whole(list(range(len(table.names))))
    return list(zip(table.names, map(values, whole), strict=True))


def _text_columns(source: Source, labels: Labels) -> Columns:
    """Without a header, the columns are named by their positions."""
    header, packed, semicolons = core.read_table(source.rewound(), source.size, source.watch)
    cells = [TextLabels(ends, text) for _, ends, text in packed]
    names = [decode(name)[0] for name in header]
    if not names:
        names = [next(iter(TextColumn(column))) for column in cells]
        is_header = (labels.find(_as_labels(names, labels)) < 0).all() and (
            any(_rank(name) < len(_ID_NAMES) for name in names)
            or (labels.are_integers and not any(map(_WHOLE.fullmatch, names)))
        )
        if is_header:
            cells = [TextLabels(c.ends[1:] - c.ends[0], c.text[c.ends[0] :]) for c in cells]
        else:
            names = list(map(str, range(len(cells))))
    return [(name, TextColumn(c, semicolons)) for name, c in zip(names, cells, strict=True)]


def _rank(name: object) -> int:
    simple = re.sub(r"[\W_]", "", str(name)).lower()
    return _ID_NAMES.index(simple) if simple in _ID_NAMES else len(_ID_NAMES)


def _as_labels(values: Iterable[Any], like: Labels) -> NDArray[Any]:
    """A table may hold as text what the graph holds as numbers, or the other way round."""
    has_text = like.count > 0 and isinstance(like.at(0), str)

    def label(value: Any) -> Any:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, str):
            whole = like.are_integers and _WHOLE.fullmatch(value)
            return int(whole[1]) if whole else value
        if isinstance(value, list | dict | set | np.ndarray):
            return None
        return str(value) if has_text and isinstance(value, int) else value

    return label_array(list(map(label, values)))


def _spread(column: Iterable[Any]) -> list[Any]:
    if not isinstance(column, TextColumn):
        values = list(column)
        return values[:: len(values) // _TRIED_ROWS + 1]
    rows = np.arange(0, column.cells.count, column.cells.count // _TRIED_ROWS + 1)
    return [decode(cell)[0] for cell in column.cells.encoded(rows)]


def _id_column(columns: Columns, labels: Labels) -> tuple[int, NDArray[Any], NDArray[np.int32]]:
    """The column that names the most nodes. Mere row numbers may name them all by chance."""
    best = None
    for place, (name, column) in enumerate(columns):
        is_likely = place == 0 or _rank(name) < len(_ID_NAMES)
        if not is_likely and not (labels.find(_as_labels(_spread(column), labels)) >= 0).any():
            continue
        ids = _as_labels(column, labels)
        found = labels.find(ids)
        known = len(np.unique(found[found >= 0]))
        is_named = not re.fullmatch(r"|Unnamed: 0", str(name))
        merit = (is_named and 2 * known > labels.count, known, -_rank(name))
        if best is None or merit > best[0]:
            best = merit, (place, ids, found)
    if best is None or (labels.count > 0 and best[0][1] == 0):
        example = f", such as {labels.at(0)!r}" if labels.count else ""
        raise ValueError(f"no column of the node table holds the graph's labels{example}")
    return best[1]


def _joined(network: Network, columns: Columns, watch: core.Watch) -> Network:
    """The nodes come in the table's order, and any that it lacks after them."""
    old = network.labels
    place, ids, found = _id_column(columns, old)
    name, notes = columns[place][0], []
    if ids.dtype.kind == "O":
        for row, label in enumerate(ids):
            if label in (None, "") or (found[row] < 0 and _ERROR_CELL.fullmatch(str(label))):
                raise ValueError(f"the node table has no label in row {row} of column {name!r}")
    places = np.full(old.count, -1, np.int64)
    places[found[found >= 0]] = np.flatnonzero(found >= 0)
    if len(lacking := np.flatnonzero(places < 0)):
        places[lacking] = len(ids) + np.arange(len(lacking))
        ids = label_array(np.concatenate([ids, old.take(lacking)]))
        notes.append(f"the node table lacks {len(lacking):,} nodes, such as {plain(ids[-1])!r}")
    if len(columns) > 1 and place > 0 and _rank(name) == len(_ID_NAMES) and name != "":
        notes.append(f"the node table's labels were read from column {name!r}")
    network = _renumbered(network, Labels.of(ids), places, watch)
    network.attributes = {**network.attributes, **{k: v for k, v in columns if k != ""}}
    network.notes = (*network.notes, *notes)
    return network


def _moved(values: Iterable[Any], places: NDArray[Any], count: int) -> list[Any]:
    moved = [None] * count
    for place, value in zip(places.tolist(), values, strict=False):
        moved[place] = value
    return moved


def _renumbered(
    network: Network, labels: Labels, places: NDArray[Any], watch: core.Watch
) -> Network:
    if labels.count == len(places) and np.array_equal(places, np.arange(len(places))):
        return network
    ends = places.astype(np.int32)[network.index_edges()]
    csr = from_ends(ends[:, 0], ends[:, 1], labels, watch=watch).csr
    attributes = {
        name: _moved(values, places, labels.count) for name, values in network.attributes.items()
    }
    return dataclasses.replace(network, csr=csr, labels=labels, attributes=attributes)
