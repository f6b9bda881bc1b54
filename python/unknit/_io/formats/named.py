"""What the formats with named nodes share: their fields, and the way from names to a graph."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core, packed
from unknit._base.labels import Labels
from unknit._base.progress import watched
from unknit._io import columns, slips
from unknit._io.columns import Cells, Column
from unknit._io.matrices import typed
from unknit._io.network import Network, Rows, from_rows
from unknit._io.source import Source
from unknit._io.tables import Table

COUNT = re.compile(r"\d{1,18}", re.ASCII)


class Parting(IntEnum):
    SPACES = 0
    TABS = 1
    SPACES_OUTSIDE_QUOTES = 2


class Fields:
    """Every line of a file. Row i is line i + 1."""

    def __init__(self, source: Source, parting: Parting) -> None:
        fields, self.counts, offsets = core.read_fields(source.utf8(), parting, source.watch)
        self.all, self.starts, self.lengths = Cells(fields), offsets[:-1], np.diff(offsets)

    def cells(self, places: NDArray[Any]) -> Cells:
        return Cells(packed.taken(self.all.packed, places))

    def row(self, index: int) -> list[str]:
        return list(self.cells(self.starts[index] + np.arange(self.lengths[index])))

    def places(self, rows: NDArray[Any], index: int) -> NDArray[np.int64]:
        """Of a field of each row, or -1."""
        return np.where(self.lengths[rows] > index, self.starts[rows] + index, -1)


def spread(starts: NDArray[Any], lengths: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """For every member of some runs: which run it is in, and its place."""
    which = np.repeat(np.arange(len(lengths)), lengths)
    return which, np.arange(len(which)) + (starts - (np.cumsum(lengths) - lengths))[which]


def numbered(names: Cells) -> tuple[NDArray[np.int32], Cells]:
    """Each one's number, by first appearance, and the distinct names."""
    numbers, distinct = watched(core.number_texts, [packed.joined(names.packed)])
    return numbers, Cells(distinct)


def are_distinct(names: Cells) -> bool:
    """And none is empty."""
    return len(numbered(names)[1]) == len(names) and bool(packed.lengths(names.packed).all())


def typed_labels(names: Cells) -> Labels:
    """Of distinct names: integers if all are spelled as such, and otherwise the text."""
    _, ends, text = names.packed
    numbers = core.cell_integers(names.packed) if len(text) and text.max() <= ord("9") else None
    if len(ends) and numbers is None:
        return packed.TextLabels(ends, text)
    if numbers is not None and np.array_equal(packed.joined(packed.integers(numbers))[2], text):
        return packed.labels_of(numbers)
    return packed.labels_of(typed(list(names)))


def graph(
    source: Source,
    names: Cells,
    ends: Sequence[NDArray[Any]],
    kind: Any,
    table: Table | None = None,
    attributes: Mapping[str, Column] = {},
    two_way: Any = (),
) -> Network:
    """The two `ends` are places among the distinct `names`. Integers are put in rising order."""
    labels, (u, v) = typed_labels(names), ends
    if labels.are_integers and not labels.are_indices:
        places = np.argsort(order := np.argsort(labels.array))
        labels, u, v = packed.labels_of(labels.array[order]), places[u], places[v]
        attributes = {name: columns.taken(column, order) for name, column in attributes.items()}
    rows = Rows(u, v, labels, table or Table(), kind, two_way)
    return from_rows(rows, source.options, source.watch, attributes=attributes)


def from_lists(
    source: Source, cells: Cells, lengths: NDArray[Any], kind: Any, table: Table | None = None
) -> Network:
    """Each run of `cells` is a node, and then its neighbours."""
    if len(cells) == 0:
        raise source.error(None, "the file has no nodes")
    numbers, names = numbered(cells)
    starts = np.cumsum(lengths) - lengths
    ends = np.repeat(numbers[starts], lengths - 1), np.delete(numbers, starts)
    network = graph(source, names, ends, kind, table)
    if isinstance(network.labels, packed.TextLabels) and not source.options.keeps_rows:
        source.notes.extend(slips.doubts(slips.first_of(network.labels)))
    return network
