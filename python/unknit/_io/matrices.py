"""Graphs from matrices: of NumPy and SciPy, in frames, and as text. The core finds their names."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.labels import label_array
from unknit._base.packed import labels_of
from unknit._io import columns
from unknit._io.network import Network, Rows, counted_from, from_rows, sided_labels
from unknit._io.options import Options
from unknit._io.source import Source
from unknit._io.tables import Table, read_table

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,39}")

_WAY = 'format="matrix"  or  --format matrix  or  unknit.Graph.from_adjacency(frame)'
_JUDGED_ROWS, _JUDGED_COLUMNS = 61, 4096
_MARGIN = re.compile(
    r"(?i)\b(totals?|sums?|abundances?|frequency|freq|count|mean|average)\b"
    r"|^(numbers?|num|no|n)\.? (of )?[a-z]{4}|^(all|n|number)$"
)


def typed(labels: list[str]) -> NDArray[Any]:
    """Integers if all are spelled as such, and otherwise the text."""
    return label_array(list(map(int, labels)) if all(map(INTEGER.fullmatch, labels)) else labels)


def are_edges(values: NDArray[Any]) -> NDArray[np.bool_]:
    """Where there is none, distances have infinity, and counts perhaps a gap."""
    return np.asarray((values != 0) & (values.dtype.kind in "biu" or np.isfinite(values)))


def from_array(
    matrix: Any, options: Options, names: NDArray[Any] | None = None, first: int = 0
) -> Network:
    """With `bipartite`, the rows and columns are different nodes. They count from `first`."""
    is_sparse = hasattr(matrix, "tocsr")
    matrix = matrix if is_sparse else np.asarray(np.ma.filled(matrix, 0))
    shape, are_two = matrix.shape, bool(options.bipartite)
    if len(shape) != 2 or not (are_two or shape[0] == shape[1]) or matrix.dtype.kind not in "biufc":
        found = f"{shape} of {matrix.dtype}"
        raise ValueError(f"an adjacency matrix must be square and numeric, not {found}")
    check.integer("nodes", sum(shape) if are_two else shape[0], most=core.MAX_NODES)
    if is_sparse:
        csr = matrix.tocsr()
        if not csr.has_canonical_format:  # repeated entries add up, perhaps to zero
            csr = csr.copy()
            csr.sum_duplicates()
        values, v = csr.data, csr.indices.astype(np.int32)  # a copy, which the graph may keep
        u = np.repeat(np.arange(shape[0], dtype=v.dtype), np.diff(csr.indptr))
        if not (kept := are_edges(values)).all():
            u, v, values = u[kept], v[kept], values[kept]
    else:
        u, v = np.nonzero(are_edges(matrix))
        values = matrix[u, v]
    if names is not None and len(names) != shape[0]:
        raise ValueError(f"there are {len(names):,} labels for {shape[0]:,} nodes")
    labels, notes = counted_from(first, shape[0]) if names is None else labels_of(names), []
    if are_two:
        labels, note = sided_labels(("row", "column"), *(range(first, first + n) for n in shape))
        v, notes = v + v.dtype.type(shape[0]), [note]
    is_bare = len(values) > 10**6 and not options.where and bool((values == 1).all())
    table = Table() if is_bare else Table.of({"weight": values.copy()})
    network = from_rows(Rows(u, v, labels, table, "matrix"), replace(options, keeps_rows=False))
    network.notes += tuple(notes)
    if is_bare:  # a large matrix of ones is not kept twice
        bare = Network(network.csr, labels)
        network.edge_source.rows = lambda _: _ones(bare)
    return network


def _ones(network: Network) -> Rows:
    u, v = network.links().T
    return Rows(u, v, network.labels, Table.of({"weight": np.ones(len(u))}), "matrix")


def index_first(table: Table) -> Table:
    """A frame's index names the rows, unless it only counts them."""
    width = len(table.names) - table.num_levels
    order = [*range(width, len(table.names)), *range(width)]
    if table.num_levels == 1 and table.names[-1] == "":
        index = table.column(width)
        counts = columns.is_numeric(index) and np.array_equal(index, np.arange(len(index)))
        if counts and set(table.texts[:width]) != set(map(str, range(len(index)))):
            order = order[1:]

    def top(count: int) -> list[columns.Column]:
        return list(map(table.first(count).__getitem__, order))

    names = [table.names[i] for i in order]
    return Table(names, table.num_rows, lambda at: table.read([order[i] for i in at]), top)


def is_matrix(table: Table, options: Options) -> bool:
    """Only `bipartite` makes one of a table that was given as edges; other matrices are refused."""
    if options.columns is None and not core.names_two_nodes(table.texts):
        try:
            core.refuse_matrix(*index_first(table).sample(), bool(options.bipartite), _WAY)
        except core.OtherFormat:
            if not options.bipartite:
                raise ValueError(
                    f"the table looks like a matrix; give 'columns', or {_WAY}"
                ) from None
            return True
    return False


def from_table(table: Table, options: Options, labels: NDArray[Any] | None = None) -> Network:
    """From a frame or an Arrow table, with any index first."""
    first = core.matrix_form(*table.sample(), bool(options.bipartite), True)[1]
    found = table.read(list(range(len(table.names))))

    def numbers(place: int) -> NDArray[np.float64]:
        return columns.numbers(found[place], columns.fault_in(table.names[place]))

    values = np.array([numbers(place) for place in range(first, len(found))], ndmin=2).T
    rows = columns.listed(found[first - 1]) if first else None
    network = _from_named(rows, list(table.names[first:]), values, None, options)
    if labels is None:
        return network
    if len(labels) != network.labels.count:
        raise ValueError(f"there are {len(labels):,} labels for {network.labels.count:,} nodes")
    old, new = network.edge_source.rows, labels_of(labels)
    network.labels = new
    network.edge_source.rows = old and (lambda name: replace(old(name), labels=new))
    return network


def read(source: Source) -> Network:
    """From text, with names above and beside, above only, or with none."""
    grid, options = read_table(source), source.options
    lengths, starts = grid.lengths, np.cumsum(grid.lengths) - grid.lengths
    if not len(lengths):
        raise source.error(None, "the file is empty")

    def row(at: int, most: int | None = None) -> list[str]:
        return list(columns.taken(grid.cells, starts[at] + np.arange(lengths[at])[:most]))

    top = [row(at, _JUDGED_COLUMNS) for at in range(min(len(lengths), _JUDGED_ROWS))]
    given = len(top) == len(lengths), bool(options.bipartite), options.header
    header, first, first_name = core.matrix_form(top, *given)
    if numbered := _numbered_form(top):
        header, first = numbered
        above = itertools.zip_longest(*(row(at)[first:] for at in range(header + 1)), fillvalue="")
        names = [" ".join(parts).strip() for parts in above]
    else:
        names = row(header)[first_name:] if header >= 0 else row(0)[first:]
    while header >= 0 and names and not names[-1]:  # of marks at the lines' ends
        names.pop()
    names = names if header >= 0 else list(map(str, range(len(names) - (names[-1:] == [""]))))
    body, end = np.arange(header + 1, len(lengths)), first + len(names)
    beyond = list(columns.taken(grid.cells, np.where(lengths > end, starts + end, -1)))
    for at in body.tolist():
        if lengths[at] < end or beyond[at]:
            cause = f"the row has {lengths[at] - first:,} entries for {len(names):,} nodes"
            raise source.error(grid.line(at), cause)
    cells = columns.taken(grid.cells, (starts[body, None] + np.arange(first, end)).ravel())

    def fault(at: int, cause: str) -> Exception:
        return source.error(grid.line(body[at // len(names)]), f"the entry {cause}")

    values = columns.numbers(cells, fault, allows_doubt=True).reshape(len(body), len(names))
    rows = list(columns.taken(grid.cells, starts[body] + first - 1)) if first else None
    rows = [" ".join(row(at, first)) for at in body.tolist()] if numbered else rows
    if rows and "" in rows:
        raise source.error(grid.line(body[rows.index("")]), "this row of the matrix has no name")
    return _from_named(rows, names, values, cells, options)


def _numbered_form(top: list[list[str]]) -> tuple[int, int] | None:
    """Ecologists give a genus, a species and then a running number, both above and beside."""
    for at, cells in enumerate(top[1:4], 1):
        first = cells.index("1") if "1" in cells else 0
        lines = [
            list(filter(None, cells[first:])),
            [c for r in top[at + 1 :] for c in r[first - 1 : first]],
        ]
        if first > 1 and all(x[:3] == ["1", "2", "3"] for x in lines):
            return at, first
    return None


def _margins(names: Sequence[str], others: Sequence[str], values: NDArray[np.float64]) -> list[int]:
    """The rows at the top or the bottom that hold sums, abundances or the like."""
    found, sums = [], values.sum(axis=0)
    for at in sorted({0, 1, len(names) - 2, len(names) - 1}) if len(names) > 2 else ():
        line, rest = values[at], sums - values[at]
        differ, lacks = (~np.isclose(line, rest)).sum(), ((line == 0) & (rest != 0)).sum()
        is_new = names[at] not in others
        if _MARGIN.search(names[at].replace("_", " ")):  # the corner may be empty
            is_margin = differ <= 1 or (lacks <= 1 and is_new and line.max() > 1)
        else:
            is_margin = differ == 0 and len(names) > 3 and is_new and (line > 1).sum() > 2
        found += [at] * bool(is_margin)
    return found


def _from_named(
    rows: list[Any] | None,
    names: list[Any],
    values: NDArray[np.float64],
    cells: columns.Column | None,
    options: Options,
) -> Network:
    """`cells` are the entries as a file spells them."""
    notes, has_rows, width = [], rows is not None, len(names)
    values = np.where(are_edges(values), values, 0)
    rows = rows if rows is not None else names if width == len(values) else list(range(len(values)))
    down, across, kept = list(map(str, rows)), list(map(str, names)), []
    for side, other, lines in ((down, across, values), (across, down, values.T)):
        margins = _margins(side, other, lines) if has_rows else []
        notes += [f"the matrix's margin {side[at]!r} was left out" for at in margins]
        kept.append(np.delete(np.arange(len(side)), margins))
    rows, names = [rows[i] for i in kept[0]], [names[i] for i in kept[1]]
    down, across = list(map(str, rows)), list(map(str, names))
    linked = values[np.ix_(*kept)] != 0
    u, v = np.nonzero(linked)
    places = kept[0][u] * width + kept[1][v]
    table = Table.of({"weight": columns.taken(values.ravel() if cells is None else cells, places)})
    for side in (down, across):
        if twice := [name for name, count in Counter(side).items() if count > 1]:
            raise ValueError(f"the matrix has the name {twice[0]!r} twice; give each node its own")
    are_apart = has_rows and set(down).isdisjoint(across)
    if are_apart and not options.bipartite and _are_respelled(down, across, linked, options):
        notes.append("the matrix's columns were read as its rows' nodes; see 'bipartite'")
        are_apart, names, across = False, rows, down
    as_labels = label_array if cells is None else lambda texts: typed(list(map(str, texts)))
    if are_apart if options.bipartite is None else options.bipartite:
        labels, note = sided_labels(("row", "column"), down, across)
        if set(down).isdisjoint(across):
            labels = labels_of(as_labels(rows + names))
            note = "the matrix was read as bipartite: its rows and columns are different nodes"
        v, notes = v + len(rows), [*notes, note]
    elif set(down) != set(across) and not (options.bipartite is False and has_rows):
        raise ValueError(
            f"the {len(rows):,} rows and the {len(names):,} columns of the matrix do not name the "
            "same nodes; set 'bipartite' if they are two kinds of node, or to false if the "
            "matrix leaves out empty ones"
        )
    else:
        own = dict(zip(down, rows, strict=True))
        by_text = own | {t: n for t, n in zip(across, names, strict=True) if t not in own}
        order = list(by_text) if cells is None else list(dict.fromkeys(across + down))
        found = as_labels([by_text[text] for text in order])
        is_sorted = cells is not None and found.dtype.kind == "i"
        labels = labels_of(np.sort(found) if is_sorted else found)
        index = dict(zip(order, labels.find(found).tolist(), strict=True))
        u = np.array([index[text] for text in down], np.int64)[u]
        v = np.array([index[text] for text in across], np.int64)[v]
    network = from_rows(Rows(u, v, labels, table, "matrix"), options)
    network.notes += tuple(dict.fromkeys(notes))
    return network


def _are_respelled(
    rows: list[str], names: list[str], linked: NDArray[np.bool_], options: Options
) -> bool:
    """R heads the column of node 12 with V12 or X12, and that of Ann Lee with Ann.Lee."""
    if len(rows) != len(names):
        return False
    one, other = ([re.sub(r"^[VX](?=\d)|\W", "", name) for name in side] for side in (rows, names))
    is_undirected = linked.sum() >= 8 and (linked == linked.T).all() and not linked.diagonal().any()
    are_unnamed = names == list(map(str, range(len(rows))))
    return options.bipartite is False or bool(is_undirected) or one == other or are_unnamed
