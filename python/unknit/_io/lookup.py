"""Tables about a graph's nodes. Knowing the graph settles most doubts."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Labels, label_array
from unknit._base.packed import Kind, TextLabels, all_strings, first_bytes, pack, pack_texts
from unknit._io import arrow_files, columns
from unknit._io.source import Source
from unknit._io.tables import Table, read_table

AMBIGUOUS = -2

_ID_NAMES = ("node", "nodeid", "nodes", "vertex", "osmid", "id", "index", "name", "label")
_FIRST_WEAK_NAME = _ID_NAMES.index("name")
_MOST_SPELLINGS = 10**6  # more labels than this are not worth normalising one by one
_TRIED_ROWS = 1000  # a column with no node among so many, evenly spread, holds none


def spellings(labels: Labels, spell: Callable[[Any], str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for i, text in enumerate(map(spell, labels.array.tolist())):
        found[text] = AMBIGUOUS if text in found else i
    return found


def _normal(label: object) -> str:
    return unicodedata.normalize("NFKC", str(label)).strip()


def integers(cells: columns.Cells) -> NDArray[np.int64]:
    """`core.NO_INTEGER` where a cell holds none."""
    return cells.packed[1] if cells.packed[0] == Kind.INTEGERS else core.cell_integers(cells.packed)


class Finder:
    """A table may hold as text what the graph holds as numbers, or the other way round."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return spellings(self.labels, str)

    @cached_property
    def _by_normal_form(self) -> dict[str, int]:
        return spellings(self.labels, _normal) if self.labels.count <= _MOST_SPELLINGS else {}

    @cached_property
    def _are_normal(self) -> bool:
        """As ASCII with no space at its ends is, which spares respelling all."""
        labels = self.labels
        if not isinstance(labels, TextLabels) or not 0 < labels.text.max(initial=0) < 128:
            return False
        outer = first_bytes(pack(labels)), labels.text[labels.ends - 1]
        return bool(np.min(outer) > ord(" "))

    def find(self, column: columns.Column) -> NDArray[np.int32]:
        """The exact label first; then without stray spaces, and however its accents are encoded."""
        labels = self.labels
        are_mixed = not labels.are_integers and not isinstance(labels, TextLabels)
        if not isinstance(column, columns.Cells) or (column.is_text and are_mixed):
            values = as_ids(column)
            found = labels.find(values)
            if len(lost := np.flatnonzero(found < 0)):
                found[lost] = self.find(columns.as_cells(values[lost]))
            return found
        if labels.are_integers:
            return labels.find(integers(column))
        if isinstance(labels, TextLabels):
            found = labels.find_texts(column.packed)
        else:
            found = np.fromiter(map(self._by_text.get, column, itertools.repeat(-1)), np.int32)
        if len(lost := np.flatnonzero(found == -1)):
            cells = list(map(_normal, columns.taken(column, lost)))
            if self._are_normal:
                found[lost] = labels.find(label_array(cells))
            else:
                found[lost] = [self._by_normal_form.get(cell, -1) for cell in cells]
        return found

    def knows(self, cell: str) -> bool:
        if (
            isinstance(self.labels, TextLabels)
            and self.labels.count > _TRIED_ROWS
            and cell.isascii()
        ):
            # A header is not worth respelling all.
            return bool(self.labels.find_texts(pack_texts([cell.encode()]))[0] >= 0)
        return bool(self.find(columns.as_cells([cell]))[0] != -1)

    def table(self, source: Source) -> Table:
        if source.binary_format in ("parquet", "feather"):
            return arrow_files.table_of(source, source.binary_format, any_index=True)
        return read_table(source, self.knows)


def as_ids(column: columns.Column) -> NDArray[Any]:
    """As labels. Gaps, and what no label can be, are None."""
    if columns.is_numeric(column) and not columns.gaps(column).any():
        return label_array(np.asarray(column))
    if isinstance(column, columns.Cells):
        return np.fromiter(column, object, len(column))
    if isinstance(column, np.ndarray) and all_strings(column) is not None:
        return column
    ids = (int(v) if isinstance(v, float) and v.is_integer() else v for v in columns.listed(column))
    return label_array([None if isinstance(v, list | dict | set | np.ndarray) else v for v in ids])


def rank_of(name: str) -> int:
    simple = core.simplified(name)
    return _ID_NAMES.index(simple) if simple in _ID_NAMES else len(_ID_NAMES)


def names_nodes(name: str) -> bool:
    return rank_of(name) < len(_ID_NAMES) or core.names_a_node(name)


class Key(NamedTuple):
    """A column that may hold the labels."""

    place: int
    name: str
    numbers: NDArray[np.int64]
    found: NDArray[np.int32]
    known: int

    def counts_rows(self) -> bool:
        return bool((np.diff(self.numbers) == 1).all() and core.NO_INTEGER not in self.numbers[:1])

    def described(self) -> str:
        return repr(self.name) if self.name else "index"

    def merit(self, nodes: int) -> tuple[bool, bool, int, int]:
        """Mere row numbers may name all nodes by chance, and so may any order of the nodes."""
        rank, has_most = rank_of(self.name), 2 * self.known > min(nodes, len(self.found))
        if rank < _FIRST_WEAK_NAME:
            standing = 6 if rank < _ID_NAMES.index("id") else 4
        elif re.fullmatch(r"|unnamed: 0|objectid|fid|no\.?|nr|row|rank|step", self.name.lower()):
            standing = 0
        elif rank < len(_ID_NAMES):
            standing = 2
        else:
            standing = 5 if core.names_a_node(self.name) else 1
        if standing == 5 and (self.counts_rows() or re.search("name|label", self.name.lower())):
            standing = 3
        return has_most, has_most and standing > 2, self.known, standing


def _keys(table: Table, finder: Finder, places: Iterable[int]) -> Iterator[Key]:
    spread, names = np.arange(0, table.num_rows, table.num_rows // _TRIED_ROWS + 1), table.texts
    for place in places:
        if core.names_a_measure(name := names[place]):
            continue
        column, is_likely = table.column(place), place == 0 or rank_of(name) < len(_ID_NAMES)
        if is_likely or (finder.find(columns.taken(column, spread)) >= 0).any():
            found, numbers = finder.find(column), integers(columns.as_cells(column))
            known = int(np.count_nonzero(np.bincount(found[found >= 0])))
            yield Key(place, name, numbers, found, known)


def key_of(table: Table, finder: Finder, places: Iterable[int], notes: list[str]) -> Key:
    """Of some columns, the one that holds the labels."""
    labels = finder.labels
    keys = sorted(_keys(table, finder, places), key=lambda k: k.merit(labels.count), reverse=True)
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
        if np.count_nonzero(labels.find(best.numbers + shift) >= 0) == labels.count:
            raise ValueError(
                f"the node table's {best.described()} counts from {best.numbers[0]}, and the edges "
                f"from {best.numbers[0] + shift}; put the labels in a column called 'node'"
            )
    if len(table.names) > 1 and rank_of(best.name) >= _FIRST_WEAK_NAME and (best.place or rivals):
        column = f"column {best.name!r}" if best.name else "its index"
        notes.append(f"the node table's labels were read from {column}")
    return best
