"""Pajek's networks, alone or first among a project's."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from unknit._base.labels import Labels, label_array
from unknit._io import columns
from unknit._io.formats.collector import COUNT, fields_of
from unknit._io.matrices import are_edges, typed
from unknit._io.network import Network, Rows, counted_from, from_rows
from unknit._io.source import Source
from unknit._io.tables import Table

_NUMBER = re.compile(r"(?i)[+-]?(\d|[.,]\d|inf)")  # its start; colours and such are words
# A project's other objects, each of which has a *Vertices line of its own.
_OTHERS = ("partition", "vector", "permutation", "cluster", "hierarchy")


class _Pajek:
    """*Vertices, then any of *Edges, *Arcs, *Edgeslist, *Arcslist and *Matrix."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.count: int | None = None
        self.first_mode = 0  # in a two-mode network, a matrix has rows only for these nodes
        self.names: dict[int, str] = {}
        self.ends: list[int] = []
        self.values: dict[int, str] = {}  # by the edge's place
        self.kind: Any = "links"
        self.two_way: list[int] = []
        self.places: dict[int, dict[str, str]] = {}
        self.matrix: list[tuple[int, list[str]]] | None = None

    def read(self) -> Network:
        section, had_count = "", False
        for line, text in self.source.lines():
            fields = fields_of(text)
            if not fields or text.lstrip().startswith(("%", "#")):
                continue
            if not fields[0].startswith("*"):
                if section not in _OTHERS and (section or self.count is not None):
                    first = len(self.ends) // 2
                    self._add(section, fields, line)
                    self.two_way += range(first, len(self.ends) // 2 * section.startswith("edges"))
                continue
            self._end_matrix()
            word = fields[0][1:].lower().partition(":")[0]
            if self.count is not None and word in ("network", "vertices", *_OTHERS):
                self.source.notes.append(f"only the first network was read, down to line {line}")
                break
            if section in _OTHERS and word == "vertices" and not had_count:
                had_count = True
                continue
            section, had_count = word, False
            self.matrix = [] if section == "matrix" else None
            if section == "vertices":
                if len(fields) < 2 or not all(map(COUNT.fullmatch, fields[1:3])):
                    raise self.source.error(line, "*Vertices needs their number")
                self.count = self.source.declare(int(fields[1]), line)
                self.first_mode = int(fields[2]) if len(fields) > 2 else 0
        self._end_matrix()
        if self.count is None:
            raise self.source.error(None, "there is no *Vertices line")
        ends = np.array(self.ends, dtype=np.int64)
        options = self.source.options
        table = Table(["weight"] * bool(self.values))
        if options.keeps_rows or options.where:
            table = Table.of({"weight": [self.values.get(i, "1") for i in range(len(ends) // 2)]})
        rows = Rows(ends[::2], ends[1::2], self._labels(self.count), table, self.kind, self.two_way)
        places = map(self.places.get, range(self.count)) if len(self.places) == self.count else ()
        return from_rows(rows, options, self.source.watch, attributes=places)

    def _node(self, field: str, line: int) -> int:
        if not COUNT.fullmatch(field) or not 1 <= int(field) <= (self.count or 0):
            raise self.source.error(line, f"{field!r:.40} is no vertex from 1 to {self.count or 0}")
        return int(field) - 1

    def _add(self, section: str, fields: list[str], line: int) -> None:
        if section.startswith("arcs") or section == "matrix":
            self.kind = "matrix" if section == "matrix" else "arcs"
        if section == "vertices":
            node = self._node(fields[0], line)
            self.names[node] = fields[1] if len(fields) > 1 else fields[0]
            if len(fields) > 3 and all(map(_NUMBER.match, fields[2:4])):
                self.places[node] = {"x": fields[2], "y": fields[3]}
        elif section in ("edges", "arcs"):
            if len(fields) < 2:
                raise self.source.error(line, "an edge needs two nodes")
            if len(fields) > 2 and _NUMBER.match(fields[2]):
                self.values[len(self.ends) // 2] = fields[2]
            self.ends += (self._node(field, line) for field in fields[:2])
        elif section in ("edgeslist", "arcslist"):
            for field in fields[1:]:
                self.ends += (self._node(end, line) for end in (fields[0], field.removeprefix("-")))
        elif self.matrix is not None:
            self.matrix.append((line, fields))
        else:
            raise self.source.error(line, f"this line is in no known section: *{section}")

    def _end_matrix(self) -> None:
        """Rows may run over several lines. Some programs give two-mode rows spare columns."""
        lines, self.matrix = self.matrix, None
        if lines is None:
            return
        height, width = self.first_mode or self.count or 0, (self.count or 0) - self.first_mode
        if self.first_mode and len(lines) == height and all(len(f) > width for _, f in lines):
            self.source.notes.append(f"the matrix's columns after the first {width:,} were ignored")
            lines = [(line, fields[:width]) for line, fields in lines]
        entries = [(line, field) for line, fields in lines for field in fields]
        if width < 0 or len(entries) != height * width:
            cause = f"the matrix has {len(entries):,} entries for {height:,} rows of {width:,}"
            raise self.source.error(lines[-1][0] if lines else None, cause)
        texts = [field for _, field in entries]
        values = columns.numbers(
            texts,
            lambda at, why: self.source.error(entries[at][0], f"the entry {why}"),
            allows_doubt=True,
        )
        for place in np.flatnonzero(are_edges(values)).tolist():
            self.values[len(self.ends) // 2] = texts[place]
            self.ends += (place // width, self.first_mode + place % width)

    def _labels(self, count: int) -> Labels:
        if not self.names:
            return counted_from(1, count)
        self.source.declare(count, None, named=True)
        return _distinct_labels(self.source, [self.names.get(i, str(i + 1)) for i in range(count)])


def _distinct_labels(source: Source, names: list[str]) -> Labels:
    """Nodes that the file tells apart stay apart, even if it gives them one name."""
    taken: dict[str, None] = {}
    for i, name in enumerate(names):
        while name in taken:
            name = f"{name} [{i + 1}]"
        taken[name] = None
    if changed := [new for new, old in zip(taken, names, strict=True) if new != old]:
        note = f"{len(changed):,} nodes repeat a name, and got their number, as in {changed[0]!r}"
        source.notes.append(note)
    return Labels.of(typed(list(taken)) if taken else label_array([]))


def read(source: Source) -> Network:
    return _Pajek(source).read()
