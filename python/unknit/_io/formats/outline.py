"""A nested document as flat columns, as the core reads XML and GML. Item 0 is the document."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base import packed
from unknit._io.columns import Cells
from unknit._io.formats.named import numbered
from unknit._io.source import Source

Items: TypeAlias = NDArray[np.int32]
"""-1 stands for none."""

NO_ITEMS: Items = np.zeros(0, np.int32)


def either(*choices: Items) -> Items:
    """In each row, the first that there is."""
    chosen = choices[0]
    for other in choices[1:]:
        chosen = np.where(chosen < 0, other, chosen)
    return chosen


class Outline:
    """The names of values start with @."""

    def __init__(self, source: Source, parse: Callable[..., Any]) -> None:
        self._source, self._parse = source, parse
        self._text = np.frombuffer(source.data(), np.uint8)
        self.by_name: dict[str, Items]
        self.by_name, self.parents, values, _ = parse(self._text, 2**62, source.watch)
        self._values = Cells(values)

    def error(self, item: Any, cause: str) -> Exception:
        """The line is found by reading again, so that no good file pays for it."""
        return self._source.error(self._parse(self._text, int(item) + 1, (0, None))[3], cause)

    def called(self, *names: str) -> Items:
        found = [self.by_name[name] for name in names if name in self.by_name]
        return found[0] if len(found) == 1 else np.sort(np.concatenate([NO_ITEMS, *found]))

    def within(self, owners: Items, *names: str) -> tuple[NDArray[np.intp], Items]:
        """The children of some rising `owners`, and the place of each one's among those."""
        items = self.called(*names)
        if not len(owners):
            return np.zeros(0, np.intp), NO_ITEMS
        parents = self.parents[items]
        rows = np.minimum(np.searchsorted(owners, parents), len(owners) - 1)
        is_theirs = owners[rows] == parents
        return (rows, items) if is_theirs.all() else (rows[is_theirs], items[is_theirs])

    def first(self, owners: Items, *names: str) -> Items:
        """Each owner's first such child."""
        items = self.called(*names)
        if not len(items):
            return np.full(len(owners), -1, np.int32)
        if np.array_equal(parents := self.parents[items], owners):
            return items
        order = np.argsort(parents, kind="stable")
        places = np.minimum(np.searchsorted(parents[order], owners), len(items) - 1)
        return np.where(parents[order[places]] == owners, items[order[places]], np.int32(-1))

    def cells(self, items: Items) -> Cells:
        return Cells(packed.taken(self._values.packed, items))

    def texts(self, owners: Items, *names: str) -> list[str | None]:
        """Of each owner's first such child."""
        items = self.first(owners, *names)
        return [None if at < 0 else text for at, text in zip(items, self.cells(items), strict=True)]

    def points(self, owners: Items) -> Cells:
        """Their x and y, which as 1 234 would pass for a number."""
        x, y = (self.cells(self.first(owners, axis)).packed for axis in ("@x", "@y"))
        return Cells(packed.joined(x, b", ", y))

    def ends(
        self, edges: Items, ids: Cells, cells: Callable[[Items], Cells]
    ) -> list[NDArray[np.int32]]:
        """The places of their sources and targets among distinct `ids`."""
        index = packed.TextLabels(*ids.packed[1:])
        items = [self.first(edges, end) for end in ("@source", "@target")]
        ends = [np.where(each < 0, -1, index.find_texts(cells(each).packed)) for each in items]
        for at in np.flatnonzero((ends[0] < 0) | (ends[1] < 0))[:1]:
            item = items[int(ends[0][at] >= 0)][at : at + 1]
            name = None if item[0] < 0 else next(iter(cells(item)))
            raise self.error(edges[at], f"an edge names {name!r}, which is no node")
        return ends


def first_repeat(ids: Cells) -> int | None:
    repeats = np.flatnonzero(numbered(ids)[0] != np.arange(len(ids)))
    return int(repeats[0]) if len(repeats) else None
