"""Adjacency matrices as text: with names above and beside, above only, or with none."""

from __future__ import annotations

import csv
import io
import itertools
import operator
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from unknit._base import core
from unknit._base.labels import Labels
from unknit._io.formats.collector import INTEGER, NUMBER, ZERO, Collector, typed
from unknit._io.listing import columns_of
from unknit._io.network import Network, sided_labels
from unknit._io.source import Source

_JUDGED_ROWS = 60
_MOST_TITLES = 4
_WIDE = 8  # a table of edges seldom has so many columns of nothing but numbers
_TOTAL = re.compile("(grand )?total|sum|all", re.IGNORECASE)
_NARROW = 3  # with so few columns, a list of edges can be as tall as it is wide


@dataclass(frozen=True)
class _Form:
    delimiter: str
    header: int | None = None
    """Its place among the rows."""
    has_row_names: bool = False
    is_two_mode: bool = False


def _table(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip() for cell in row]
        if any(cells) and not row[0].startswith(("# ", "sep=")):
            yield reader.line_num, cells if delimiter != " " else list(filter(None, cells))


def _trimmed(rows: list[list[str]]) -> list[list[str]]:
    """Without the empty columns that separators at the lines' ends make."""
    spare = min(len(list(itertools.takewhile(operator.not_, reversed(row)))) for row in rows)
    return [row[:-spare] for row in rows] if spare else rows


def _is_entry(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or ZERO.fullmatch(cell)) or cell.lower() in ("true", "x")


def _links(rows: list[list[str]]) -> set[tuple[int, int]]:
    return {
        (i, j) for i, r in enumerate(rows) for j, cell in enumerate(r) if not ZERO.fullmatch(cell)
    }


def _is_undirected(rows: list[list[str]]) -> bool:
    links = _links([row[: len(rows)] for row in rows])
    return all(i != j and (j, i) in links for i, j in links)


def _is_sparse(rows: list[list[str]]) -> bool:
    """Whether it holds only marks, or has many zeros in its first two columns as in all."""
    cells = [cell for row in rows for cell in row]
    zeros = sum(bool(ZERO.fullmatch(cell)) for cell in cells)
    marks = sum(cell.lower() in ("1", "1.0", "true", "x") for cell in cells)
    first = sum(bool(ZERO.fullmatch(cell)) for row in rows for cell in row[:2])
    return zeros > 0 and (
        zeros + marks == len(cells) or (3 * zeros > len(cells) and 2 * first > len(rows))
    )


def _may_hold_ids(rows: list[list[str]]) -> bool:
    """Whether a column is mostly filled, and not with marks."""
    filled = ([c for c in column if not ZERO.fullmatch(c)] for column in zip(*rows, strict=True))
    return any(3 * len(cells) > 2 * len(rows) and len(set(cells)) > 2 for cells in filled)


def _column_names(header: list[str], first_row: list[str]) -> list[str]:
    return header[1:] if len(header) >= len(first_row) else header


def _beside_and_above(source: Source, header: list[str], body: list[list[str]]) -> bool | None:
    """Whether the rows and columns are two kinds of node; None if this is no such matrix."""
    names, entries = _column_names(header, body[0]), [row[1:] for row in body]
    firsts = {row[0] for row in body}
    is_header = not header[0] or not NUMBER.fullmatch(header[0]) or len(header) < len(body[0])
    if not is_header or len(firsts) < len(body) or len(set(names)) < len(names):
        return None
    if not all(len(row) == len(names) and all(map(_is_entry, row)) for row in entries):
        return None
    are_numbers = all(map(INTEGER.fullmatch, names))
    if firsts <= set(names) and not (are_numbers and len(names) <= _NARROW):
        return False
    if firsts == set(names) and (_is_undirected(entries) or _is_sparse(entries)):
        return False
    if not source.bipartite and len(names) < _WIDE and _may_hold_ids(entries):
        return None
    if core.names_two_nodes(names):
        return None
    if not _is_sparse(entries) or (
        len(body) <= _NARROW
        and len(names) <= _NARROW
        and not source.bipartite
        and any(map(INTEGER.fullmatch, firsts))
    ):
        return None
    return are_numbers or firsts.isdisjoint(names)


def _form(source: Source, seen_as_matrix: bool) -> _Form | None:
    for delimiter in source.delimiter or ",;\t ":
        try:
            rows = [
                row for _, row in itertools.islice(_table(source.head, delimiter), _JUDGED_ROWS)
            ]
        except csv.Error:
            continue
        is_whole = source.is_short and len(rows) < _JUDGED_ROWS
        for start in range(min(len(rows), _MOST_TITLES + 1)):
            if start > 0 and sum(map(bool, rows[start - 1])) >= max(len(rows[start]) - 1, _NARROW):
                break  # that was no title
            header, *body = _trimmed(rows[start:])
            width = len(header)
            if len(body) < 2 or len(body[0]) < 3:
                continue
            if (is_two_mode := _beside_and_above(source, header, body)) is not None:
                return _Form(delimiter, start, True, is_two_mode)
            is_square = len(body) == width if is_whole else len(body) <= width
            are_entries = all(len(row) == width and all(map(_is_entry, row)) for row in body)
            if not are_entries or len(set(header) - {""}) < width:
                continue
            is_like = _is_undirected(body) or (
                _is_sparse(body) and (width > _NARROW or seen_as_matrix)
            )
            if is_like and (is_square or (width > _NARROW and len(body) < width)):
                return _Form(delimiter, start)
    return None


def looks_like_matrix(source: Source) -> bool:
    rows = [
        re.split(r"[\s;]+" if re.search("[\t;]", text) else r"[\s,]+", text)
        for _, text in source.top
    ]
    if not rows or max(map(len, rows)) < 3:
        return False
    if _form(source, False) is not None:
        return True
    width = len(rows[0])
    if width > _NARROW and all(
        len(row) == width and all(map(NUMBER.fullmatch, row)) for row in rows
    ):
        seen_all = source.is_short and len(rows) < 200
        is_square = len(rows) == width if seen_all else len(rows) <= width
        has_no_loops = all(i != j for i, j in _links(rows))
        if (is_square and has_no_loops) or (len(rows) > 1 and _is_sparse(rows)):
            raise source.error(
                None,
                "this may be a matrix without labels, or edges with many columns; "
                "set 'format' to 'matrix' or 'edgelist'",
            )
    return False


def read(source: Source) -> Network:
    first = source.top[0][1] if source.top else ""
    form = _form(source, True) or _Form(
        source.delimiter or next((d for d in ";\t," if d in first), " ")
    )
    try:
        rows = list(_table(source.text(), form.delimiter))[form.header :]
    except csv.Error as error:
        raise source.error(None, str(error)) from None
    if form.header is None:
        names = list(map(str, range(len(rows[0][1]) if rows else 0)))
    else:
        lines, table = zip(*rows, strict=True)
        (_, header), *rows = zip(lines, _trimmed(list(table)), strict=True)
        names = _column_names(header, rows[0][1]) if form.has_row_names else header
    if form.has_row_names:
        row_names = [cells.pop(0) for _, cells in rows]
        if "" in row_names:
            raise source.error(rows[row_names.index("")][0], "this row of the matrix has no name")
    else:
        row_names = names if len(names) == len(rows) else list(map(str, range(len(rows))))
    neighbours = [_filled_places(source, line, cells, len(names)) for line, cells in rows]
    entries = [
        {"weight": cells[place]}
        for (_, cells), places in zip(rows, neighbours, strict=True)
        for place in places
        if source.keeps_rows
    ]
    if row_names and _TOTAL.fullmatch(row_names[-1]) and _TOTAL.fullmatch(names[-1]):
        raise source.error(rows[-1][0], "the matrix ends in totals; delete that row and column")
    are_apart = form.is_two_mode and set(names).isdisjoint(row_names)
    if are_apart and not source.bipartite and _are_respelled(source, row_names, names, neighbours):
        source.notes.append("the matrix's columns were read as its rows' nodes; see 'bipartite'")
        are_apart, names = False, row_names
    is_two_mode = are_apart if source.bipartite is None else source.bipartite
    if is_two_mode and len(set(row_names)) == len(rows):
        return _two_mode(source, row_names, names, neighbours, entries)
    may_lack_some = source.bipartite is False and form.has_row_names
    if sorted(names) != sorted(row_names) and not may_lack_some:
        raise source.error(
            None,
            f"the {len(rows):,} rows and the {len(names):,} columns of the matrix do not name the "
            "same nodes; set 'bipartite' if they are two kinds of node, or to false if the "
            "matrix leaves out empty ones",
        )
    collector = Collector(source)
    for name in names:
        collector.add(name)
    for name, places in zip(row_names, neighbours, strict=True):
        collector.add(name, (names[place] for place in places))
    return collector.graph(("any direction and weights",), mirrored=True, of_edges=entries)


def _are_respelled(
    source: Source, rows: list[str], columns: list[str], neighbours: list[list[int]]
) -> bool:
    """R heads the column of node 12 with V12 or X12, and that of Ann Lee with Ann.Lee."""
    if len(rows) != len(columns):
        return False
    spelled = ([re.sub(r"^[VX](?=\d)|\W", "", name) for name in side] for side in (rows, columns))
    links = {(i, j) for i, places in enumerate(neighbours) for j in places}
    is_undirected = len(links) >= _WIDE and all(i != j and (j, i) in links for i, j in links)
    return source.bipartite is False or is_undirected or operator.eq(*spelled)


def _filled_places(source: Source, line: int, cells: list[str], width: int) -> list[int]:
    if len(cells) != width:
        raise source.error(line, f"the row has {len(cells):,} entries for {width:,} nodes")
    places = [place for place, cell in enumerate(cells) if not ZERO.fullmatch(cell)]
    if faults := [cells[place] for place in places if not _is_entry(cells[place])]:
        raise source.error(line, f"the entry {faults[0]!r:.40} is not a number")
    return places


def _two_mode(
    source: Source,
    rows: list[str],
    columns: list[str],
    neighbours: list[list[int]],
    entries: list[dict[str, str]],
) -> Network:
    if set(rows).isdisjoint(columns):
        labels = Labels.of(typed(rows + columns))
        note = "the matrix was read as bipartite: its rows and columns are different nodes"
    else:
        labels, note = sided_labels(("row", "column"), rows, columns)
    source.notes.append(note)
    u = np.repeat(np.arange(len(rows)), np.array(list(map(len, neighbours)), np.int64))
    v = np.fromiter(itertools.chain.from_iterable(neighbours), np.int64) + len(rows)
    return source.build(u, v, labels, ("any weights",), columns=lambda: columns_of(entries))
