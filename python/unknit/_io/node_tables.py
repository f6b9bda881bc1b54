"""Joining a table of nodes to a graph: for its isolated nodes, and for its columns."""

from __future__ import annotations

import dataclasses
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.files import decode
from unknit._base.labels import Labels, label_array, plain
from unknit._base.packed import TextLabels
from unknit._io import libraries, tables
from unknit._io.attributes import TextColumn, totals_note
from unknit._io.formats import arrays
from unknit._io.network import Network, from_ends, given_labels
from unknit._io.source import Source, opened

Columns = list[tuple[Any, Iterable[Any]]]

_ID_NAMES = ("node", "nodeid", "nodes", "vertex", "osmid", "id", "index", "name", "label")
_FIRST_WEAK_NAME = _ID_NAMES.index("name")
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,39})(\.0+)?")
_ERROR_CELL = re.compile(r"#([A-Z/0]+[!?]|N/A)")
_MOST_WORDS = 4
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
        network = _joined(network, columns, source.watch)
    except ValueError as error:
        raise source.error(None, str(error)) from None
    network.notes = tuple(dict.fromkeys([*network.notes, *source.notes]))
    return network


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
            if (labels.find(_as_labels(names, labels)) < 0).all():
                if 1 < len(cells) <= _MOST_WORDS:
                    whole = list(map(" ".join, zip(*map(TextColumn, cells), strict=True)))
                    if (labels.find(_as_labels(whole, labels)) >= 0).any():
                        return [("0", whole)]  # names with spaces, one a line
                source.notes.append(f"the node table's first row, {names[0]!r}, was read as a node")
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


class _Key(NamedTuple):
    """A column that may hold the labels."""

    place: int
    name: str
    ids: NDArray[Any]
    found: NDArray[np.int32]
    known: int

    def counts_rows(self) -> bool:
        return self.ids.dtype.kind == "i" and bool((np.diff(self.ids) == 1).all())

    def described(self) -> str:
        return repr(self.name) if self.name else "index"

    def merit(self, nodes: int) -> tuple[bool, bool, int, int]:
        """Mere row numbers may name all nodes by chance, and so may any order of the nodes."""
        rank, has_most = _rank(self.name), 2 * self.known > min(nodes, len(self.ids))
        if rank < _FIRST_WEAK_NAME:
            standing = 6 if rank < _ID_NAMES.index("id") else 4
        elif re.fullmatch(r"|unnamed: 0|objectid|fid|no\.?|nr|row", self.name.lower()):
            standing = 0
        elif rank < len(_ID_NAMES):
            standing = 2
        else:
            standing = 5 if core.names_a_node(self.name.encode(errors="replace")) else 1
        if standing == 5 and (self.counts_rows() or re.search("name|label", self.name.lower())):
            standing = 3
        return has_most, has_most and standing > 2, self.known, standing


def _keys(columns: Columns, labels: Labels) -> Iterator[_Key]:
    for place, (name, column) in enumerate(columns):
        is_likely = place == 0 or _rank(name) < len(_ID_NAMES)
        if core.names_a_measure(str(name).encode(errors="replace")) or not (
            is_likely or (labels.find(_as_labels(_spread(column), labels)) >= 0).any()
        ):
            continue
        ids = _as_labels(column, labels)
        found = labels.find(ids)
        yield _Key(place, str(name), ids, found, len(np.unique(found[found >= 0])))


def _key(columns: Columns, labels: Labels, notes: list[str]) -> _Key:
    keys = sorted(_keys(columns, labels), key=lambda key: key.merit(labels.count), reverse=True)
    if not keys or (labels.count > 0 and keys[0].known == 0):
        example = f", such as {labels.at(0)!r}" if labels.count else ""
        raise ValueError(f"no column of the node table holds the graph's labels{example}")
    best = keys[0]
    rivals = [k for k in keys if k.known >= best.known and not np.array_equal(k.found, best.found)]
    merit = best.merit(labels.count)
    is_mere_count = best.counts_rows() and merit[-1] <= 2
    for rival in rivals:
        ends_better = rival.counts_rows() and best.found[-1] < 0 <= rival.found[-1]
        if rival.merit(labels.count) == merit or (is_mere_count and ends_better):
            raise ValueError(
                f"the node table's {best.described()} and {rival.described()} may each hold the "
                "labels; call the right one 'node'"
            )
    for shift in (-1, 1) if is_mere_count and best.known < labels.count else ():
        if np.count_nonzero(labels.find(best.ids + shift) >= 0) == labels.count:
            raise ValueError(
                f"the node table's {best.described()} counts from {best.ids[0]}, and the edges "
                f"from {best.ids[0] + shift}; give the table its labels in a column called 'node'"
            )
    if len(columns) > 1 and _rank(best.name) >= _FIRST_WEAK_NAME and (best.place > 0 or rivals):
        column = f"column {best.name!r}" if best.name else "its index"
        notes.append(f"the node table's labels were read from {column}")
    return best


def _joined(network: Network, columns: Columns, watch: core.Watch) -> Network:
    """The nodes come in the table's order, and any that it lacks after them."""
    old = network.labels
    notes: list[str] = []
    _, name, ids, found, _ = _key(columns, old, notes)
    if ids.dtype.kind == "O":
        for row, label in enumerate(ids):
            if label in (None, "") or (found[row] < 0 and _ERROR_CELL.fullmatch(str(label))):
                raise ValueError(f"the node table has no label in row {row} of column {name!r}")
        notes += totals_note(ids[-1:][found[-1:] < 0])
    places = np.full(old.count, -1, np.int64)
    places[found[found >= 0]] = np.flatnonzero(found >= 0)
    if len(lacking := np.flatnonzero(places < 0)):
        places[lacking] = len(ids) + np.arange(len(lacking))
        ids = label_array(np.concatenate([ids, old.take(lacking)]))
        notes.append(
            f"the node table lacks {len(lacking):,} of the nodes, such as {plain(ids[-1])!r}"
        )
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
