"""Formats that number their nodes: Matrix Market, METIS, DIMACS and PACE."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Labels, label_array
from unknit._base.text import label_from_json
from unknit._io.listing import Columns
from unknit._io.network import Network, sided_labels
from unknit._io.source import Source
from unknit._io.write import FROM_ZERO_COMMENT, LABEL_COMMENT

Integers: TypeAlias = NDArray[np.int64]

_ONE_END = "some edges are listed under only one of their ends"
_NO_GRAPHS = {"cnf": "a DIMACS formula", "wcnf": "a DIMACS formula", "hs": "a PACE hypergraph"}


class Rows:
    """Every line of a file as integers. Row i is line i + 1."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.values, offsets, self.kinds = core.read_numbers(
            source.rewound(), source.size, source.watch
        )
        self.starts, self.lengths = offsets[:-1], np.diff(offsets)

    def of_kind(self, kinds: str, *, blank: bool = False) -> NDArray[np.intp]:
        chosen = np.isin(self.kinds, list(kinds.encode()))
        return np.flatnonzero(chosen if blank else chosen & ((self.lengths > 0) | (self.kinds > 0)))

    def allow(self, kinds: str) -> None:
        self.refuse(
            ~np.isin(self.kinds, list(kinds.encode())),
            np.arange(len(self.kinds)),
            "this line is of no known kind",
        )

    def refuse(self, faults: NDArray[np.bool_], rows: NDArray[Any], cause: str) -> None:
        if faults.any():
            raise self.source.error(int(rows[faults.argmax()]) + 1, cause)

    def row(self, index: int) -> list[int]:
        return self.values[self.starts[index] :][: self.lengths[index]].tolist()  # type: ignore[no-any-return]

    def header(self, rows: NDArray[Any], least: int, what: str) -> list[int]:
        fields = self.row(rows[0]) if len(rows) else []
        if len(fields) < least or min(fields[:least]) < 0:
            raise self.source.error(int(rows[0]) + 1 if len(rows) else None, f"expected {what}")
        return fields

    def column(self, rows: NDArray[Any], index: int) -> Integers:
        self.refuse(self.lengths[rows] <= index, rows, f"this line needs {index + 1} numbers")
        values: Integers = self.values[self.starts[rows] + index]
        self.refuse(values == core.WORD, rows, f"field {index + 1} is not a number")
        return values

    def weights(self, rows: NDArray[Any], index: int) -> Callable[[], Columns]:
        """A field as it is written, which need not be an integer."""

        def fields() -> list[str | None]:
            lines = [text for _, text in self.source.lines()]
            split = (lines[row].split()[bool(self.kinds[row]) :] for row in rows)
            return [words[index] if index < len(words) else None for words in split]

        return lambda: {"weight": fields} if (self.lengths[rows] > index).any() else {}

    def indices(self, ids: Integers, rows: NDArray[Any], count: int, first: int = 1) -> Integers:
        outside = (ids < first) | (ids >= first + count)
        self.refuse(
            outside, rows, f"a node must be a whole number from {first} to {first + count - 1}"
        )
        return ids - first

    def spread(self, rows: NDArray[Any]) -> tuple[Integers, Integers, Integers]:
        """For every field of the rows: which of them it is in, its place there, and its value."""
        lengths = self.lengths[rows]
        which = np.repeat(np.arange(len(rows)), lengths)
        place = np.arange(len(which)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        return which, place, self.values[self.starts[rows][which] + place]


def counted_from(first: int, count: int) -> Labels:
    return Labels(count, np.arange(first, first + count, dtype=np.int64) if first else None)


def _stored_labels(source: Source, count: int) -> Labels:
    """The labels that `convert` keeps in comments, or else 1..N."""
    if f"\n{FROM_ZERO_COMMENT}\n" in f"\n{source.head}":
        return Labels(count)
    if f"\n{LABEL_COMMENT}" not in f"\n{source.head}":
        return counted_from(1, count)
    try:
        stored = [
            label_from_json(text[len(LABEL_COMMENT) :])
            for _, text in source.lines()
            if text.startswith(LABEL_COMMENT)
        ]
        labels = Labels.of(label_array(stored))
    except (ValueError, TypeError, RecursionError) as error:
        raise source.error(None, f"the labels in the comments are damaged: {error}") from None
    if labels.count != count:
        raise source.error(None, f"the comments hold {labels.count:,} labels for {count:,} nodes")
    return labels


def two_sides(
    source: Source, names: tuple[str, str], counts: tuple[int, int], line: int | None
) -> Labels:
    source.declare(sum(counts), line, named=True)
    labels, note = sided_labels(names, *(range(1, count + 1) for count in counts))
    source.notes.append(note)
    return labels


def matrix_market(source: Source) -> Network:
    banner = source.head.lstrip().partition("\n")[0].lower().split()
    rows = Rows(source)
    rows.allow("\0%#")
    data = rows.of_kind("\0")
    is_dense = "array" in banner
    size = rows.header(data, 2 if is_dense else 3, "the numbers of rows, columns and entries")
    line, body = int(data[0]) + 1, data[1:]
    height, width = (source.declare(count, line) for count in size[:2])
    is_general = "general" in banner or not {"symmetric", "skew-symmetric", "hermitian"} & set(
        banner
    )
    if is_dense:
        skew = int("skew-symmetric" in banner)
        if len(body) != (
            height * width if is_general else (height - skew) * (height - skew + 1) // 2
        ):
            raise source.error(
                line, f"the array does not have {len(body):,} entries, as the file does"
            )
        v, u = (
            np.divmod(np.arange(len(body)), max(height, 1))
            if is_general
            else np.triu_indices(height, skew)
        )
    else:
        u, v = (rows.indices(rows.column(body, i), body, n) for i, n in enumerate((height, width)))
        source.compare(size[2], len(body), "entries")
    first_value = 0 if is_dense else 2
    has_values = is_dense or ("pattern" not in banner and bool((rows.lengths[body] > 2).any()))
    if has_values:
        parts = range(first_value, first_value + 1 + ("complex" in banner))
        kept = np.any([rows.column(body, i) != 0 for i in parts], axis=0)
        if not is_dense and not kept.all():
            source.notes.append(f"{(~kept).sum():,} entries of zero are not edges")
        u, v, body = u[kept], v[kept], body[kept]
    weights = rows.weights(body, first_value)
    dropped = ("direction",) * (is_general and height == width) + ("weights",) * has_values
    if height != width or (source.bipartite and is_general):
        return source.build(
            u,
            v + height,
            two_sides(source, ("row", "column"), (height, width), line),
            dropped,
            columns=weights,
        )
    if source.bipartite:
        raise source.error(line, "'bipartite' was given, but the matrix is symmetric")
    return source.build(u, v, _stored_labels(source, height), dropped, columns=weights)


def looks_like_metis(source: Source) -> bool:
    """Its first line could be an edge, so the whole file must bear the format out."""
    if not source.top or not re.fullmatch(
        r"\d{1,12}\s+\d{1,15}(\s+0*[01]{1,3}(\s+\d{1,4})?)?", source.top[0][1], re.ASCII
    ):
        return False
    if source.ending == ".metis":
        return True
    first, *rows = (text.split() for _, text in source.top)
    widths, (n, m) = set(map(len, rows)), map(int, first[:2])
    is_named = source.ending == ".graph"
    # Lines of one length are those of a regular graph, with as many edges as its degree gives.
    degrees = {k // step for w in widths for k in (w, w - 1) for step in (1, 2)}
    if len(widths) < 2 and not is_named and all(n * degree != 2 * m for degree in degrees):
        return False
    trial = Source(source.name, source.stream, source.watch)
    try:
        graph = metis(trial)
    except ValueError:
        if is_named and len(widths) > 2:
            raise
        return False
    if is_named:
        return not trial.notes or widths != {2} or len(first) != 2
    # PACE 2022 lists each arc once. A line of one field shows that it is no edge list.
    is_directed = (
        first[2:] == ["0"] and 1 in widths and len(trial.notes) == 1 and _ONE_END in trial.notes
    )
    return (not trial.notes and (len(widths) > 1 or graph.csr.num_edges > 3)) or is_directed


def metis(source: Source) -> Network:
    rows = Rows(source)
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
    rows.refuse(
        (lengths < leading) | ((lengths - leading) % step != 0), body, "a weight is missing"
    )
    which, place, values = rows.spread(body)
    is_neighbour = (place >= leading) & ((place - leading) % step == 0)
    u = which[is_neighbour]
    v = rows.indices(values[is_neighbour], body[u], n)
    columns = {"weight": lambda: values[np.flatnonzero(is_neighbour) + 1]} if step > 1 else {}
    graph = source.build(
        u, v, _stored_labels(source, n), ("weights",) * (code > 0), True, columns.copy
    )
    if len(u) - graph.self_loops < 2 * graph.csr.num_edges:
        if len(body) < n:
            raise source.error(None, f"the file ends after {len(body):,} of its {n:,} nodes")
        source.notes.append(_ONE_END)
    source.compare(header[1], graph.csr.num_edges, "edges", len(u) // 2, len(u))
    return graph


def dimacs(source: Source) -> Network:
    """`e u v` or `a u v weight` after `p word N M`; PACE leaves out the letter."""
    rows = Rows(source)
    rows.allow("\0%#cpeanvdx")
    problem = rows.of_kind("p")
    fields = rows.row(problem[0])[1:] if len(problem) == 1 else []
    if len(fields) < 2 or min(fields[:2]) < 0:
        raise source.error(None, "expected one line such as 'p edge NODES EDGES'")
    line = int(problem[0]) + 1
    word = re.search(r"^\s*p\s+(\w*)", source.head, re.MULTILINE)
    if (kind := word[1] if word else "") in _NO_GRAPHS:
        raise source.error(
            line, f"this is {_NO_GRAPHS[kind]}, not a graph; write its edges one a line"
        )
    body = rows.of_kind("\0ea")
    if kind == "ocr" and len(fields) > 2:  # the two sides' sizes, and perhaps an order of the nodes
        fields, body = [fields[0] + fields[1], fields[2]], body[rows.lengths[body] != 1]
    n = source.declare(fields[0], line)
    bare = body[rows.kinds[body] == 0]
    rows.refuse(
        rows.lengths[bare] != rows.lengths[bare[:1]],
        bare,
        "the lines differ in length, as a hypergraph's do",
    )
    ends = [rows.column(body, i) for i in (0, 1)]
    first = 0 if any((ids == 0).any() for ids in ends) else 1
    u, v = (rows.indices(ids, body, n, first) for ids in ends)
    dropped = ("direction",) * bool(len(rows.of_kind("a"))) + ("weights",) * bool(
        (rows.lengths[body] > 2).any()
    )
    graph = source.build(u, v, counted_from(first, n), dropped, columns=rows.weights(body, 2))
    source.compare(fields[1], len(body), "edges", graph.csr.num_edges)
    return graph
