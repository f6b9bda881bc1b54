"""Pajek's networks, alone or first among a project's."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base import core, packed
from unknit._base.labels import Labels
from unknit._io import columns
from unknit._io.columns import Cells
from unknit._io.formats import named
from unknit._io.matrices import are_edges
from unknit._io.network import Network, Rows, counted_from, from_rows
from unknit._io.source import Source
from unknit._io.tables import Table

Integers: TypeAlias = NDArray[np.int64]

# A project's other objects, each of which has a *Vertices line of its own.
_OTHERS = ("partition", "vector", "permutation", "cluster", "hierarchy")


class _Pajek(named.Fields):
    """*Vertices, then any of *Edges, *Arcs, *Edgeslist, *Arcslist and *Matrix."""

    def __init__(self, source: Source) -> None:
        super().__init__(source, named.Parting.SPACES_OUTSIDE_QUOTES)
        self.source, self.first_bytes = source, packed.first_bytes(self.all.packed)
        self.sizes = packed.lengths(self.all.packed)
        self.count: int | None = None
        self.first_mode = 0  # in a two-mode network, a matrix has rows only for these nodes
        self.vertices = np.zeros(0, np.int64)  # their rows
        # For each section: the ends, the places of any weights, and whether they run both ways.
        self.parts: list[tuple[Any, ...]] = [(self.vertices,) * 3 + (np.zeros(0, bool),)]
        self.kind: Any = "links"

    def read(self) -> Network:
        rows = np.flatnonzero(self.lengths)
        marks = self.first_bytes[self.starts[rows]]
        is_kept = (marks != ord("%")) & (marks != ord("#"))
        rows, heads = rows[is_kept], np.flatnonzero(marks[is_kept] == ord("*"))
        section, had_count = "", False
        for head, body in zip(rows[heads].tolist(), np.split(rows, heads)[1:], strict=True):
            fields, line = self.row(head), head + 1
            word = fields[0][1:].lower().partition(":")[0]
            if self.count is not None and word in ("network", "vertices", *_OTHERS):
                self.source.notes.append(f"only the first network was read, down to line {line}")
                break
            if section in _OTHERS and word == "vertices" and not had_count:
                had_count = True
                continue
            section, had_count = word, False
            if section == "vertices":
                if len(fields) < 2 or not all(map(named.COUNT.fullmatch, fields[1:3])):
                    raise self.source.error(line, "*Vertices needs their number")
                self.count = self.source.declare(int(fields[1]), line)
                self.first_mode = int(fields[2]) if len(fields) > 2 else 0
            if section not in _OTHERS and (len(body) > 1 or section == "matrix"):
                self._add(section, body[1:])
        if self.count is None:
            raise self.source.error(None, "there is no *Vertices line")
        return self._network(self.count)

    def _error(self, place: Any, cause: str) -> Exception:
        """At a field."""
        return self.source.error(
            int(np.searchsorted(self.starts + self.lengths, place, "right")) + 1, cause
        )

    def _nodes(self, places: Integers, may_be_negative: bool = False) -> Integers:
        nodes, count = self.counts[places].astype(np.int64), self.count or 0
        if may_be_negative and len(odd := np.flatnonzero(nodes < 0)):
            nodes[odd] = -np.minimum(core.cell_integers(self.cells(places[odd]).packed), 0)
        for at in places[(nodes < 1) | (nodes > count)][:1]:
            (field,) = self.cells(np.array([at]))
            raise self._error(at, f"{field!r:.40} is no vertex from 1 to {count}")
        return nodes - 1

    def _numbers(self, places: Integers) -> Integers:
        """-1 for those that do not start as a number does, as colours and such are words."""
        first = self.first_bytes[places]
        is_number = np.isin(first, list(b"0123456789+-.,"))
        is_number &= (first >= ord("0")) | (self.sizes[places] > 1)
        words = np.flatnonzero((first | 32 == ord("i")) & (places >= 0))
        is_number[words] = [text[:3].lower() == "inf" for text in self.cells(places[words])]
        return np.where(is_number, places, -1)

    def _add(self, section: str, rows: Integers) -> None:
        if len(rows) and (section.startswith("arcs") or section == "matrix"):
            self.kind = "matrix" if section == "matrix" else "arcs"
        starts, lengths = self.starts[rows], self.lengths[rows]
        if section == "vertices":
            self.vertices = rows
            return
        if section in ("edges", "arcs"):
            for at in starts[lengths < 2][:1]:
                raise self._error(at, "an edge needs two nodes")
            u, v = self._nodes(np.column_stack([starts, starts + 1]).ravel()).reshape(-1, 2).T
            weights = self._numbers(self.places(rows, 2))
        elif section in ("edgeslist", "arcslist"):
            which, places = named.spread(starts + 1, lengths - 1)
            u, v = self._nodes(starts[which]), self._nodes(places, may_be_negative=True)
            weights = np.full(len(u), -1)
        elif section == "matrix":
            u, v, weights = self._matrix(rows)
        else:
            raise self._error(starts[0], f"this line is in no known section: *{section}")
        self.parts.append((u, v, weights, np.full(len(u), section.startswith("edges"))))

    def _matrix(self, rows: Integers) -> tuple[Integers, Integers, Integers]:
        """Rows may run over several lines. Some programs give two-mode rows spare columns."""
        height, width = self.first_mode or self.count or 0, (self.count or 0) - self.first_mode
        lengths = self.lengths[rows]
        if self.first_mode and len(rows) == height and (lengths > width).all() and width >= 0:
            self.source.notes.append(f"the matrix's columns after the first {width:,} were ignored")
            lengths = np.full(height, width)
        places = named.spread(self.starts[rows], lengths)[1]
        if width < 0 or len(places) != height * width:
            cause = f"the matrix has {len(places):,} entries for {height:,} rows of {width:,}"
            raise self.source.error(int(rows[-1]) + 1 if len(rows) else None, cause)
        values = columns.numbers(
            self.cells(places),
            lambda at, why: self._error(places[at], f"the entry {why}"),
            allows_doubt=True,
        )
        u, v = np.divmod(kept := np.flatnonzero(are_edges(values)), width or 1)
        return u, v + self.first_mode, places[kept]

    def _network(self, count: int) -> Network:
        u, v, weights, is_two_way = map(np.concatenate, zip(*self.parts, strict=True))
        table, options = Table(["weight"] * bool((weights >= 0).any())), self.source.options
        if options.keeps_rows or options.where:
            table = Table.of(
                {"weight": Cells(packed.filled(self.cells(weights).packed, weights < 0, "1"))}
            )
        labels, attributes = counted_from(1, count), {}
        if len(self.vertices):
            self.source.declare(count, None, named=True)
            fields = np.full((3, count), -1)
            nodes = self._nodes(self.starts[self.vertices])
            fields[:, nodes] = [self.places(self.vertices, index) for index in (1, 2, 3)]
            labels = self._labels(fields[0])
            if (self._numbers(fields[1:].ravel()) >= 0).all():
                attributes = {"x": self.cells(fields[1]), "y": self.cells(fields[2])}
        rows = Rows(u, v, labels, table, self.kind, np.flatnonzero(is_two_way))
        return from_rows(rows, options, self.source.watch, attributes=attributes)

    def _labels(self, places: Integers) -> Labels:
        """Nodes that the file tells apart stay apart, even if it gives them one name."""
        lacking = np.flatnonzero(places < 0)
        names = Cells(packed.replaced(self.cells(places).packed, lacking, map(str, lacking + 1)))
        if len(named.numbered(names)[1]) == len(names):
            return named.typed_labels(names)
        taken: dict[str, None] = {}
        for i, name in enumerate(names):
            while name in taken:
                name = f"{name} [{i + 1}]"
            taken[name] = None
        changed = [new for new, old in zip(taken, names, strict=True) if new != old]
        note = f"{len(changed):,} nodes repeat a name, and got their number, as in {changed[0]!r}"
        self.source.notes.append(note)
        return named.typed_labels(columns.as_cells(list(taken)))


def read(source: Source) -> Network:
    return _Pajek(source).read()
