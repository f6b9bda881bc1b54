"""A graph from a table that is held by column, with one edge a row. The core judges its layout."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Labels, label_array
from unknit._base.packed import Kind, TextLabels, joined, pack
from unknit._io import columns, matrices
from unknit._io.network import (
    Network,
    Rows,
    from_rows,
    rows_of_pairs,
    rows_of_sides,
    rows_of_texts,
    way_of,
)
from unknit._io.options import Options
from unknit._io.tables import Table, passing


def _with_ends(table: Table, u: columns.Column, v: columns.Column) -> Table:
    width = len(table.names)

    def read(places: list[int]) -> list[columns.Column]:
        return [(u, v)[at - width] if at >= width else table.column(at) for at in places]

    return Table([*table.names, "source", "target"], table.num_rows, read)


def _of_one_cell(table: Table, notes: list[str]) -> Table:
    """Cytoscape names an edge `A (pp) B`."""
    place = table.place("name" if table.find("shared name") is None else "shared name")
    cells = list(columns.as_cells(table.column(place)))
    kinds = table.column(table.find("shared interaction") or table.find("interaction") or 0)
    pairs = []
    for cell, kind in zip(cells, columns.as_cells(kinds), strict=True):
        mark = re.escape(kind) if f" ({kind}) " in cell else ".*?"  # a label may hold brackets too
        pairs.append(re.split(rf" \({mark}\) ", cell, maxsplit=1))
        if len(pairs[-1]) != 2:
            raise ValueError(f"the edge's name {cell!r} is not written as 'A (interaction) B' is")
    notes.append(f"both ends of each edge were read from column {table.names[place]!r}")
    return _with_ends(table, *(columns.as_cells([pair[end] for pair in pairs]) for end in (0, 1)))


def _of_timetable(table: Table, notes: list[str]) -> Table:
    """GTFS lists the stops of each trip."""
    trips, stops, steps = map(
        table.column, map(table.place, ("trip_id", "stop_id", "stop_sequence"))
    )
    trip = np.unique(np.array(list(columns.as_cells(trips)), object), return_inverse=True)[1]
    step = columns.filled_numbers(steps, columns.fault_in("stop_sequence"))
    order = np.lexsort((step, trip))
    goes_on = trip[order[1:]] == trip[order[:-1]]
    here, there = order[:-1][goes_on], order[1:][goes_on]
    notes.append("the table was read as a timetable: each trip links its consecutive stops")
    return _with_ends(table.taken(here), columns.taken(stops, here), columns.taken(stops, there))


def _ends(table: Table, options: Options, notes: list[str]) -> list[int]:
    names, chosen = table.names, options.columns or ()
    given = [names.index(c) if c in names else table.place(str(c)) for c in chosen] or None
    if len(table.names) < 2:
        raise ValueError(f"cannot tell which columns hold the nodes: there are only {table.names}")
    try:
        places, found = core.choose_ends(*table.sample(), given, options.bipartite)
    except core.Fault as error:
        is_pair = 0 < table.num_levels == len(table.names) - 2 and "cannot tell" in error.args[1]
        if not is_pair or any(map(core.names_a_measure, table.texts[:2])):
            raise
        places, found = [0, 1], ["the nodes were read from the two columns, and not from the index"]
    notes += found
    return places


def _labels(name: Any, column: columns.Column) -> NDArray[Any]:
    values = column if isinstance(column, np.ndarray) else np.fromiter(column, object, len(column))
    if values.dtype.kind == "O" and {list, np.ndarray}.intersection(map(type, values)):
        raise ValueError(f"column {name!r} holds lists; give each edge a row, as `explode` does")
    return values


def _gaps(names: list[Any], ends: list[NDArray[Any]], options: Options) -> NDArray[np.bool_]:
    found = list(map(columns.gaps, ends))
    for name, gaps in zip(names, found, strict=True):
        if options.missing != "drop" and gaps.any():
            way = 'set missing="drop" (--missing drop) to leave out such rows'
            raise ValueError(f"column {name!r} has no value in row {gaps.argmax()}; {way}")
    return found[0] | found[1]


def _placeholders(rows: Rows, options: Options) -> tuple[NDArray[np.bool_], str] | None:
    """The rows with an end such as NA or -1, and one of those."""
    if rows.labels is None:
        ids = np.union1d(*(x[x < 0] if x.min(initial=0) < 0 else x[:0] for x in (rows.u, rows.v)))
        cells = columns.as_cells(ids)
    else:
        ids, is_text = np.arange(rows.labels.count), isinstance(rows.labels, TextLabels)
        cells = columns.Cells(pack(rows.labels)) if is_text else columns.as_cells(rows.labels.array)
    found = np.flatnonzero(core.cell_placeholders(cells.packed, options.missing is None))
    if not len(found) or options.missing == "keep":
        return None
    unfit = np.isin(rows.u, ids[found]) | np.isin(rows.v, ids[found])
    return unfit, next(iter(columns.taken(cells, found)))


def _rows(ends: list[Any]) -> Rows:
    """From two arrays, or two columns of cells."""
    if isinstance(ends[0], columns.Cells):
        rows = rows_of_texts(
            *(joined(end.packed) if end.packed[0] == Kind.INTEGERS else end.packed for end in ends)
        )
        if ends[0].is_text or rows.labels is None:
            return rows
        typed = matrices.typed(rows.labels.array.tolist())
        ends = [typed[rows.u], typed[rows.v]]
    u, v = map(np.ma.getdata, ends)
    if u.dtype == v.dtype and u.dtype in (np.int32, np.int64):
        return Rows(u, v, None)
    return rows_of_pairs(np.column_stack([label_array(u), label_array(v)]), None)


def _refuse_two_types(labels: Labels) -> None:
    values = [] if labels.are_integers or isinstance(labels, TextLabels) else labels.array.tolist()
    if int in set(map(type, values)):
        known = set(values)
        if twin := next((str(v) for v in values if type(v) is int and str(v) in known), None):
            raise ValueError(
                f"the ends hold both the number {twin} and the text {twin!r}; give their columns "
                "one type, as astype(str) does"
            )


def network_of(
    table: Table, options: Options, labels: Labels | None = None, watch: core.Watch = (0, None)
) -> Network:
    notes: list[str] = []
    try:
        places = _ends(table, options, notes)
    except core.OtherFormat as other:
        table = (_of_timetable if other.args[0] == "GTFS" else _of_one_cell)(table, notes)
        places = [len(table.names) - 2, len(table.names) - 1]
    names, found = [table.names[place] for place in places], table.read(places)
    kept = passing(table, options.where, notes) if options.where else None
    found = found if kept is None else [columns.taken(column, kept) for column in found]
    are_cells = all(isinstance(column, columns.Cells) for column in found)
    ends: list[Any] = list(found if are_cells else map(_labels, names, found))

    def leave_out(unfit: NDArray[np.bool_], example: str) -> bool:
        nonlocal kept, ends
        notes.append(core.placeholder_note(example, int(unfit.sum()), options.missing == "drop"))
        if options.missing == "drop":
            ends = [columns.taken(x, np.flatnonzero(~unfit)) for x in ends]
            kept = np.flatnonzero(~unfit) if kept is None else kept[~unfit]
        return options.missing == "drop"

    if not are_cells and (gaps := _gaps(names, ends, options)).any():
        leave_out(gaps, "")
    rows = _rows(ends)
    if (doubtful := _placeholders(rows, options)) and leave_out(*doubtful):
        rows = _rows(ends)
    if options.bipartite or labels is not None:
        u, v = (rows.labels.take(x) if rows.labels else label_array(x) for x in (rows.u, rows.v))
        if options.bipartite:
            rows = rows_of_sides(label_array(u), label_array(v), names, labels, notes)
        else:
            rows = rows_of_pairs(np.column_stack([u, v]), labels)
    others = table.held(places) if table.held else table
    others = replace(others, names=[None if i in places else n for i, n in enumerate(table.names)])
    rows = replace(rows, table=others if kept is None else others.taken(kept))
    network = from_rows(rows, replace(options, where=None), watch, are_borrowed=bool(table.held))
    if labels is None:
        _refuse_two_types(network.labels)
    network.notes = (*notes, *way_of(network, names))
    return network
