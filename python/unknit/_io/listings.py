"""Tables in which each row names a node or an edge: plans, marks, costs, weights and scores."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Indices, first_repeat
from unknit._io import columns, edge_columns, lookup
from unknit._io.columns import BLANK, NO_MARK, YES
from unknit._io.network import Network, Rows
from unknit._io.tables import Table, TextTable

_TRIED_ROWS = 1000
_SELECTS = r"select(ed)?|chosen|mark(ed)?|included?"
_PROTECTS = r"protect(ed)?|keep|kept|harden(ed)?|vital|critical"
_REMOVES = r"removed?|cut|start|critical"
_FEEDS = r"sources?|tank|reservoir|generator"
_ALSO_CALLED = {
    "weight": ("demand", "load"),
    "supply": ("capacity",),
    "chance": ("transmission", "probability", "p"),
}
_STEPS = re.compile(r"step|(largest)?component|(removal)?order|rank|")


class Listing:
    """`error` makes one of a line, if the table has lines, and a cause."""

    def __init__(
        self,
        table: Table,
        finder: lookup.Finder,
        network: Network,
        by_edges: bool,
        error: Callable[[int | None, str], Exception] = lambda _, cause: ValueError(cause),
    ) -> None:
        self.table, self._network, self._by_edges, self._error = table, network, by_edges, error
        self._finder, self._has_header = finder, getattr(table, "has_header", True)
        self._count = network.num_links if by_edges else network.labels.count
        self._places = [] if not table.names else self._ends() if by_edges else [self._key()]
        self._keys = table.read(self._places)
        self._found = [finder.find(column) for column in self._keys]
        self.indices: NDArray[Any] = self._found[0] if self._found else np.zeros(0, np.int32)
        if by_edges and self._found:
            ends = np.column_stack(self._found).view(np.uint32)
            self.indices = core.edge_numbers(network.csr, ends)
        self._others = [place for place in range(len(table.names)) if place not in self._places]

    def _key(self) -> int:
        names = self.table.texts
        if not self._has_header or len(names) == 1 or not self.table.num_rows:
            return 0
        named = [place for place, name in enumerate(names) if lookup.names_nodes(name)]
        if len(named) == 1:
            return named[0]
        return lookup.key_of(self.table, self._finder, named or range(len(names)), []).place

    def _ends(self) -> list[int]:
        """The columns that are named as a pair, or else that hold edges."""
        names, csr = self.table.texts[: core.JUDGED_COLUMNS], self._network.csr
        if len(names) < 2:
            lists = "it lists nodes, but " * getattr(self.table, "is_saved", False)
            raise self._error(None, f"{lists}each row must name the two ends of an edge")
        if len(names) == 2 or not self._has_header:
            return [0, 1]
        if named := core.named_ends(names):
            return named
        pairs = map(list, itertools.combinations(range(len(names)), 2))
        places = [pair for pair in pairs if core.names_two_nodes([names[i] for i in pair])]
        if len(places) != 1:
            top, places = self.table.first(_TRIED_ROWS), []
            usable = [place for place, name in enumerate(names) if not core.names_a_measure(name)]
            nodes = {place: self._finder.find(top[place]).view(np.uint32) for place in usable}
            for a, b in itertools.combinations(usable, 2):
                found = core.edge_numbers(csr, np.column_stack([nodes[a], nodes[b]]))
                places += [[a, b]] * bool(found.min(initial=0) >= 0)
        if len(places) > 1 and self.table.num_rows:
            way = "call them 'source' and 'target'"
            raise self._error(None, f"cannot tell which columns hold the ends; {way}")
        return places[0] if places else [0, 1]

    def _fault(self, row: int, cause: str) -> Exception:
        line = self.table.line(row) if isinstance(self.table, TextTable) else None
        return self._error(line, cause)

    def _check(self, rows: NDArray[Any] | None, *, distinct: bool) -> NDArray[Any]:
        """The indices in some rows, or in all."""
        found = self.indices if rows is None else self.indices[rows]
        at, cause = None, "is listed twice"
        if found.min(initial=0) < 0:
            at = int((found < 0).argmax())
            cause = "fits several nodes" if found[at] == lookup.AMBIGUOUS else "is not in the graph"
        elif distinct:
            at = (first_repeat if self._by_edges else self._network.labels.first_repeat)(found)
        if at is None:
            return found
        row = np.array([at]) if rows is None else rows[at : at + 1]
        key = tuple(columns.listed(columns.taken(column, row))[0] for column in self._keys)
        name = f"edge {key!r:.160}" if self._by_edges else f"node {key[0]!r:.80}"
        raise self._fault(int(row[0]), f"{name} {cause}")

    def chosen(self, argument: str) -> Indices:
        """All that is listed, or if a column says yes and no, what it marks."""
        role = {"protected": _PROTECTS, "sources": _FEEDS}.get(argument, _REMOVES)
        return self._check(self._marked_rows(role), distinct=role == _REMOVES).astype(
            np.uint32, copy=False
        )

    def _marked_rows(self, role: str) -> NDArray[np.intp] | None:
        names, table = self.table.texts, self.table
        simple = {place: core.simplified(names[place]) for place in self._others}
        for pattern, place in itertools.product((_SELECTS, role), self._others):
            if re.fullmatch(f"(is)?({pattern})", simple[place]):
                found = columns.as_marks(column := table.column(place))
                if pattern == _SELECTS or found.min(initial=0) != NO_MARK:
                    return np.flatnonzero(columns.marks(column, self._fault))
        has_nodes = bool(self._others and table.num_rows) and not (
            self._by_edges or self._has_header
        )
        marks = {}
        for place in self._others:
            found = columns.as_marks(column := table.column(place))
            is_mixed = NO_MARK not in found and YES in found and (found != YES).any()
            if is_mixed and not (
                core.names_a_measure(names[place]) or _STEPS.fullmatch(simple[place])
            ):
                marks[place] = np.flatnonzero(found == YES)
            has_nodes = has_nodes and bool(self._finder.find(column)[0] != -1)
        is_whole, is_sole = table.num_rows >= self._count, len(self._others) == 1
        if marks and is_sole and not self._has_header and (is_whole or not has_nodes):
            return marks[self._others[0]]
        if marks and (is_whole or is_sole or not self._has_header):
            doubt = f"column {names[min(marks)]!r} may say which rows are meant"
            way = "call it 'selected' in a header if yes means so, or else delete it"
            raise self._error(None, f"{doubt}; {way}")
        if has_nodes:
            way = "list one node a line, or add a header that calls one column 'node'"
            raise self._fault(0, f"several fields could be nodes; {way}")
        return None

    def values(self, what: str, may_lack: bool = False) -> edge_columns.Noted:
        """One number for each node or edge. Parallel rows add up, as in a graph's own table.

        Nodes that it `may_lack` get NaN.
        """
        network, names, others = self._network, self.table.texts, self._others
        wanted = (what, f"{what}s", *_ALSO_CALLED.get(what, ()), "value", "weight")
        named = (core.find_column(name, names) for name in wanted)
        places = [place for place in named if place in others][:1]
        if not places:
            filled = [p for p in others if (columns.as_marks(self.table.column(p)) != BLANK).any()]
            places = [p for p in filled if names[p]] or filled
        if len(places) != 1:
            way = f"add a header that calls one {what!r}, and quote any number with a decimal comma"
            keys = "ends" if self._by_edges else "nodes"
            raise self._error(None, f"there are {len(places)} columns beside the {keys}; {way}")
        first, last = self._found[0], self._found[-1]  # a self-loop needs no value
        drops_loops = self._by_edges and not network.csr.directed
        rows = np.flatnonzero((first != last) | (first < 0)) if drops_loops else None
        found = self._check(rows, distinct=not self._by_edges)
        missing = np.flatnonzero(np.bincount(found, minlength=self._count) == 0)
        if len(missing) and not may_lack:
            at, label = missing[0], network.labels.at
            name = f"edge {network.edge_name(at)}" if self._by_edges else f"node {label(at)!r}"
            raise self._error(None, f"{name} has no {what} ({len(missing):,} are missing)")
        column = self.table.column(places[0])
        if self._by_edges:
            listed = edge_columns.Listed(network, Rows(first, last, network.labels))
            return listed.totals(column, f"the {what}", what == "chance")
        values = np.full(self._count, np.nan)
        values[found] = (columns.numbers if may_lack else columns.filled_numbers)(
            column, lambda i, why: self._fault(i, f"the {what}: {why}")
        )
        return values, ()
