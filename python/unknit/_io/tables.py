"""A table of columns, whatever holds it, and the rows of it that pass `where`."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._io import columns
from unknit._io.columns import Cells, Column, taken
from unknit._io.source import Source

_SIGNS = {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">=": "ge", ">": "gt"}
_PASSES, _FAILS, _BLANK, _UNFIT = range(4)


@dataclass(frozen=True)
class Table:
    names: Sequence[Any] = ()
    """None for a column that is not to be had."""
    num_rows: int = 0
    read: Callable[[list[int]], Sequence[Column]] = lambda _: ()
    """The columns at some places. Nothing is converted until it is asked for."""
    top: Callable[[int], Sequence[Column]] | None = None
    """The first values of every column, where that is quicker than reading them whole."""
    num_levels: int = 0
    """The last columns, which are a frame's index."""
    held: Callable[[list[int]], Table] | None = None
    """If a user may change the values: a copy, which need not have the columns at some places."""

    @classmethod
    def of(cls, named: Mapping[Any, Column]) -> Table:
        values = list(named.values())
        return cls(list(named), len(values[0]) if values else 0, lambda at: [values[i] for i in at])

    @classmethod
    def of_records(cls, records: Iterable[Any]) -> Table:
        """From one mapping a row. Anything else is a row of gaps."""
        rows = list(records)
        if not set(map(type, rows)) <= {dict}:
            rows = [dict(record) if isinstance(record, Mapping) else {} for record in rows]
        names = list(dict.fromkeys(itertools.chain.from_iterable(filter(None, rows))))

        def column(place: int) -> Column:
            return list(map(dict.get, rows, itertools.repeat(names[place])))

        return cls(names, len(rows), lambda places: list(map(column, places)))

    @property
    def texts(self) -> list[str]:
        return ["" if name is None else columns.text_of(name) for name in self.names]

    def column(self, place: int) -> Column:
        return self.read([place])[0]

    def by_name(self) -> dict[Any, Column]:
        places = [place for place, name in enumerate(self.names) if name not in (None, "")]
        return {self.names[i]: column for i, column in zip(places, self.read(places), strict=True)}

    def find(self, name: str) -> int | None:
        place = core.find_place(columns.text_of(name), self.texts)
        return None if place is None or self.names[place] is None else place

    def place(self, name: str, kind: str = "column") -> int:
        if (place := self.find(name)) is None:
            known = ", ".join(repr(text) for text in self.texts if text) or "none"
            raise ValueError(f"the graph has no {kind} {name!r}; it has {known}")
        return place

    def taken(self, rows: NDArray[Any]) -> Table:
        return Table(self.names, len(rows), lambda at: [taken(c, rows) for c in self.read(at)])

    def first(self, count: int) -> Sequence[Column]:
        rows, every = np.arange(min(count, self.num_rows)), list(range(len(self.names)))
        return self.top(count) if self.top else self.taken(rows).read(every)

    def sample(self) -> tuple[list[Sequence[str]], bool]:
        """The names and first rows, as the core judges them; and whether those are all."""
        count = min(core.SAMPLE[0], max(core.SAMPLE[1] // max(len(self.names), 1), 20))
        rows = zip(*map(columns.as_cells, self.first(count)), strict=True)
        return [self.texts, *rows], self.num_rows <= count


@dataclass(frozen=True)
class TextTable(Table):
    """A file's cells. Without a header, the columns are named by their positions."""

    cells: Any = None
    has_header: bool = False
    is_saved: bool = False
    lengths: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    jumps: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))

    def line(self, row: int) -> int:
        jump = 2 * (np.searchsorted(self.jumps[::2], row, side="right") - 1)
        return int(self.jumps[jump + 1] + row - self.jumps[jump])


def read_table(
    source: Source, knows: Callable[[str], bool] | None = None, *, keeps_tags: bool = True
) -> TextTable:
    """`knows` tells the labels of nodes. Without it there are no columns, but uneven rows."""
    given = source.utf8(), source.options.delimiter, knows, keeps_tags, source.watch
    names, width, is_saved, packed, delimiter, lengths, jumps = core.read_table(*given)
    cells = Cells(packed, delimiter)

    def column(place: int) -> Column:
        return cells if width == 1 else taken(cells, np.arange(place, len(cells), width))

    return TextTable(
        names or list(map(str, range(width))),
        len(cells) // width if width else len(lengths),
        lambda places: list(map(column, places)),
        cells=cells,
        has_header=bool(names),
        is_saved=is_saved,
        lengths=lengths,
        jumps=jumps,
    )


def passing(table: Table, where: Iterable[str], notes: list[str]) -> NDArray[np.intp]:
    kept, blank = np.ones(table.num_rows, bool), 0
    for test in map(core.Condition, where):
        column = table.column(table.place(test.column, "edge column"))
        if columns.is_numeric(column) and test.number is not None:
            passes = getattr(operator, _SIGNS[test.sign])(np.ma.getdata(column), test.number)
            verdicts = (~passes).view(np.uint8)
            verdicts[columns.gaps(column)] = _BLANK
        else:
            cells = columns.as_cells(column)
            verdicts = test.judge(cells.packed, cells.delimiter)
            if len(unfit := np.flatnonzero(kept & (verdicts == _UNFIT))):
                raise ValueError(f"row {unfit[0]}: {test.fault(*taken(cells, unfit[:1]))}")
        blank += int(np.count_nonzero(kept & (verdicts == _BLANK)))
        kept &= verdicts == _PASSES
    if len(kept) and not kept.any():
        raise ValueError("no row passes 'where'")
    notes += core.filter_notes(len(kept) - int(np.count_nonzero(kept)), blank)
    return np.flatnonzero(kept)
