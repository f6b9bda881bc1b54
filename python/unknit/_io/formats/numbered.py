"""Formats that number their nodes: Matrix Market, METIS, DIMACS and PACE."""

from __future__ import annotations

import re
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Labels, label_array
from unknit._base.packed import labels_of
from unknit._base.text import label_from_json
from unknit._io.formats.named import spread
from unknit._io.matrices import are_edges
from unknit._io.network import Network, Rows, counted_from, from_rows, sided_labels
from unknit._io.source import Source
from unknit._io.tables import Table
from unknit._io.write import ARC_COMMENT, FROM_ZERO_COMMENT, LABEL_COMMENT

Integers: TypeAlias = NDArray[np.int64]

# At the start of a line. A pattern that begins with plain text is searched for far sooner.
_STORED_LABEL = rf"{LABEL_COMMENT}(?<![^\r\n]{LABEL_COMMENT})([^\r\n]*)".encode()
_NO_GRAPHS = {"cnf": "a DIMACS formula", "wcnf": "a DIMACS formula", "hs": "a PACE hypergraph"}


class Lines:
    """Every line of a file as numbers, with NaN for words. Row i is line i + 1."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.values, offsets, self.kinds = core.read_numbers(source.utf8(), source.watch)
        self.starts, self.lengths = offsets[:-1], np.diff(offsets)

    def of_kind(self, kinds: str, *, blank: bool = False) -> NDArray[np.intp]:
        chosen = np.isin(self.kinds, list(kinds.encode()))
        return np.flatnonzero(chosen if blank else chosen & ((self.lengths > 0) | (self.kinds > 0)))

    def allow(self, kinds: str) -> None:
        is_unknown = ~np.isin(self.kinds, list(kinds.encode()))
        self.refuse(is_unknown, np.arange(len(self.kinds)), "this line is of no known kind")

    def refuse(self, faults: NDArray[np.bool_], rows: NDArray[Any], cause: str) -> None:
        if faults.any():
            raise self.source.error(int(rows[faults.argmax()]) + 1, cause)

    def row(self, index: int) -> list[int]:
        """With -1 for what is no count."""
        values = self.values[self.starts[index] :][: self.lengths[index]].tolist()
        return [int(value) if value >= 0 and value.is_integer() else -1 for value in values]

    def header(self, rows: NDArray[Any], least: int, what: str) -> list[int]:
        fields = self.row(rows[0]) if len(rows) else []
        if len(fields) < least or min(fields[:least]) < 0:
            raise self.source.error(int(rows[0]) + 1 if len(rows) else None, f"expected {what}")
        return fields

    def column(self, rows: NDArray[Any], index: int) -> NDArray[np.float64]:
        self.refuse(self.lengths[rows] <= index, rows, f"this line needs {index + 1} numbers")
        values: NDArray[np.float64] = self.values[self.starts[rows] + index]
        self.refuse(np.isnan(values), rows, f"field {index + 1} is not a number")
        return values

    def table(self, rows: NDArray[Any], index: int) -> Table:
        """The fields from this one on, of which the first is the weight."""

        def column(place: int) -> NDArray[np.float64]:
            at = np.minimum(self.starts[rows] + place, len(self.values) - 1)
            return np.where(self.lengths[rows] > place, self.values[at], np.nan)

        width = min(int(self.lengths[rows].max(initial=0)), core.JUDGED_COLUMNS)
        names = [None if i < index else "weight" if i == index else str(i) for i in range(width)]
        return Table(names, len(rows), lambda places: list(map(column, places)))

    def graph(self, u: Integers, v: Integers, labels: Labels, table: Table, kind: Any) -> Network:
        return from_rows(Rows(u, v, labels, table, kind), self.source.options, self.source.watch)

    def indices(
        self, ids: NDArray[Any], rows: NDArray[Any], count: int, first: int = 1
    ) -> Integers:
        inside = (ids >= first) & (ids < first + count) & (ids == np.floor(ids))
        last = first + count - 1
        self.refuse(~inside, rows, f"a node must be a whole number from {first} to {last}")
        return ids.astype(np.int64) - first

    def spread(self, rows: NDArray[Any]) -> tuple[Integers, Integers, NDArray[np.float64]]:
        """For every field of the rows: which of them it is in, its place there, and its value."""
        which, places = spread(starts := self.starts[rows], self.lengths[rows])
        return which, places - starts[which], self.values[places]


def _stored_labels(source: Source, count: int) -> Labels:
    """The labels that `convert` keeps in comments, or else 1..N."""
    if f"\n{FROM_ZERO_COMMENT}\n" in f"\n{source.head}":
        return Labels(count)
    if f"\n{LABEL_COMMENT}" not in f"\n{source.head}":
        return counted_from(1, count)
    try:
        texts = re.findall(_STORED_LABEL, source.data())
        stored = label_from_json(b"[%s]" % b",".join(texts))
        labels = labels_of(label_array(stored))
    except (ValueError, TypeError, RecursionError) as error:
        raise source.error(None, f"the labels in the comments are damaged: {error}") from None
    if labels.count != count:
        raise source.error(None, f"the comments hold {labels.count:,} labels for {count:,} nodes")
    return labels


def _has_arcs(source: Source) -> bool:
    return f"\n{ARC_COMMENT}\n" in f"\n{source.head}"


def two_sides(
    source: Source, names: tuple[str, str], counts: tuple[int, int], line: int | None
) -> Labels:
    source.declare(sum(counts), line, named=True)
    labels, note = sided_labels(names, *(range(1, count + 1) for count in counts))
    source.notes.append(note)
    return labels


def matrix_market(source: Source) -> Network:
    banner = source.head.lstrip().partition("\n")[0].lower().split()
    rows = Lines(source)
    rows.allow("\0%#")
    data = rows.of_kind("\0")
    is_dense = "array" in banner
    size = rows.header(data, 2 if is_dense else 3, "the numbers of rows, columns and entries")
    line, body = int(data[0]) + 1, data[1:]
    height, width = (source.declare(count, line) for count in size[:2])
    is_general = {"symmetric", "skew-symmetric", "hermitian"}.isdisjoint(banner)
    if is_dense:
        skew = int("skew-symmetric" in banner)
        count = height * width if is_general else (height - skew) * (height - skew + 1) // 2
        if len(body) != count:
            raise source.error(line, f"the array has {count:,} entries, and the file {len(body):,}")
        v, u = (
            divmod(np.arange(count), height or 1) if is_general else np.triu_indices(height, skew)
        )
    else:
        u, v = (rows.indices(rows.column(body, i), body, n) for i, n in enumerate((height, width)))
        source.require_rows(size[2], len(body), line)
    first_value = 0 if is_dense else 2
    has_values = is_dense or ("pattern" not in banner and bool((rows.lengths[body] > 2).any()))
    if has_values:
        parts = [rows.column(body, first_value + i) for i in range(1 + ("complex" in banner))]
        kept = np.any([are_edges(part) if is_dense else part != 0 for part in parts], axis=0)
        if not is_dense and not kept.all():
            source.notes.append(f"{(~kept).sum():,} entries of zero are not edges")
        u, v, body = u[kept], v[kept], body[kept]
    table, bipartite = rows.table(body, first_value), source.options.bipartite
    if height != width or (bipartite and is_general):
        labels = two_sides(source, ("row", "column"), (height, width), line)
        return rows.graph(u, v + height, labels, table, "links")
    if bipartite:
        raise source.error(line, "'bipartite' was given, but the matrix is symmetric")
    kind = "arcs" if _has_arcs(source) else "matrix" if is_general else "links"
    return rows.graph(u, v, _stored_labels(source, height), table, kind)


def metis(source: Source) -> Network:
    rows = Lines(source)
    rows.allow("\0%#")
    filled = rows.of_kind("\0")
    header = rows.header(filled, 2, "the numbers of nodes and edges")
    line = int(filled[0]) + 1
    n = source.declare(header[0], line)
    code, weights = [*header[2:], 0, 0][:2]
    if code not in (0, 1, 10, 11, 100, 101, 110, 111) or not 0 <= weights < 2**31:
        raise source.error(line, "the third number must be up to three digits of 0 or 1")
    body = rows.of_kind("\0", blank=True)
    body = body[body >= line]
    rows.refuse(rows.lengths[body[n:]] > 0, body[n:], f"there are more lines than the {n:,} nodes")
    body = body[:n]
    if n > 2 * len(body) + 100:  # editors trim trailing blank lines, but not so many
        raise source.error(None, f"the file ends after {len(body):,} of its {n:,} nodes")
    leading = code // 100 + code // 10 % 10 * max(weights, 1)
    step = 1 + code % 10
    lengths = rows.lengths[body]
    is_short = (lengths < leading) | ((lengths - leading) % step != 0)
    rows.refuse(is_short, body, "a weight is missing")
    which, place, values = rows.spread(body)
    is_neighbour = (place >= leading) & ((place - leading) % step == 0)
    u = which[is_neighbour]
    v = rows.indices(values[is_neighbour], body[u], n)
    table = Table.of({"weight": values[np.flatnonzero(is_neighbour) + 1]} if step > 1 else {})
    # PACE 2022 lists each arc under its tail, and counts them all.
    has_arcs = _has_arcs(source) or header[1:] == [len(u) or -1, 0]
    graph = rows.graph(u, v, _stored_labels(source, n), table, "arcs" if has_arcs else "matrix")
    if source.options.where or has_arcs:
        return graph
    if not graph.csr.directed and len(u) - graph.self_loops < 2 * graph.csr.num_edges:
        if len(body) < n:
            raise source.error(None, f"the file ends after {len(body):,} of its {n:,} nodes")
        source.notes.append("some edges are listed under only one of their ends")
    source.compare(header[1], graph.csr.num_edges, "edges", len(u) // 2, len(u))
    return graph


def dimacs(source: Source) -> Network:
    """`e u v` or `a u v weight` after `p word N M`; PACE leaves out the letter."""
    rows = Lines(source)
    rows.allow("\0%#cpeanvdx")
    problem = rows.of_kind("p")
    fields = rows.row(problem[0])[1:] if len(problem) == 1 else []
    if len(fields) < 2 or min(fields[:2]) < 0:
        raise source.error(None, "expected one line such as 'p edge NODES EDGES'")
    line = int(problem[0]) + 1
    word = re.search(r"^\s*p\s+(\w*)", source.head, re.MULTILINE)
    if (kind := word[1] if word else "") in _NO_GRAPHS:
        raise source.error(line, f"this is {_NO_GRAPHS[kind]}, not a graph; write one edge a line")
    body = rows.of_kind("\0ea")
    if kind == "ocr" and len(fields) > 2:  # the two sides' sizes, and perhaps an order of the nodes
        fields, body = [fields[0] + fields[1], fields[2]], body[rows.lengths[body] != 1]
    n = source.declare(fields[0], line)
    bare = body[rows.kinds[body] == 0]
    differs = rows.lengths[bare] != rows.lengths[bare[:1]]
    rows.refuse(differs, bare, "the lines differ in length, as a hypergraph's do")
    ends = [rows.column(body, i) for i in (0, 1)]
    first = 0 if any((ids == 0).any() for ids in ends) else 1
    u, v = (rows.indices(ids, body, n, first) for ids in ends)
    way = "hinted" if len(rows.of_kind("a")) else "rows"
    graph = rows.graph(u, v, counted_from(first, n), rows.table(body, 2), way)
    source.require_rows(fields[1], len(body), line, graph.csr.num_edges)
    return graph
