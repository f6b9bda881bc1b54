"""A graph from a table that is held by column, with one edge a row. The core judges its layout."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Labels, label_array
from unknit._base.packed import TextLabels
from unknit._io import columns, matrices
from unknit._io.network import (
    Network,
    Rows,
    from_rows,
    refuse_sentinel,
    rows_of_pairs,
    rows_of_sides,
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


def _ends(table: Table, options: Options, notes: list[str]) -> tuple[list[int], bool]:
    """Their places, and whether NA is a country there."""
    names, chosen = table.names, options.columns or ()
    given = [names.index(c) if c in names else table.place(str(c)) for c in chosen] or None
    if len(table.names) < 2:
        raise ValueError(f"cannot tell which columns hold the nodes: there are only {table.names}")
    try:
        places, found, has_countries = core.choose_ends(*table.sample(), given, options.bipartite)
    except core.Fault as error:
        is_pair = 0 < table.num_levels == len(table.names) - 2 and "cannot tell" in error.args[1]
        if not is_pair or any(map(core.names_a_measure, table.texts[:2])):
            raise
        places, has_countries = [0, 1], False
        found = ["the nodes were read from the two columns, and not from the index"]
    notes += found
    return places, has_countries


def _labels(name: Any, column: columns.Column) -> NDArray[Any]:
    values = column if isinstance(column, np.ndarray) else np.fromiter(column, object, len(column))
    if values.dtype.kind == "O" and {list, np.ndarray}.intersection(map(type, values)):
        raise ValueError(f"column {name!r} holds lists; give each edge a row, as `explode` does")
    return values


def _without_gaps(
    names: list[Any], ends: list[NDArray[Any]], options: Options, knows_na: bool, notes: list[str]
) -> NDArray[np.bool_] | None:
    """The rows to keep, unless that is all of them."""
    unfit, example = np.zeros(len(ends[0]), bool), ""
    for name, values in zip(names, ends, strict=True):
        if (missing := columns.gaps(values)).any():
            if options.missing != "drop":
                way = 'set missing="drop" (--missing drop) to leave out such rows'
                raise ValueError(f"column {name!r} has no value in row {missing.argmax()}; {way}")
            unfit |= missing
        if values.dtype.kind == "O" and options.missing != "keep":
            ids, texts = core.number_texts(values.tolist())
            found = np.flatnonzero(core.cell_placeholders(texts))
            marks = dict(zip(columns.taken(columns.Cells(texts), found), found, strict=True))
            if knows_na and options.missing is None:
                marks.pop("NA", None)
            unfit, example = unfit | np.isin(ids, list(marks.values())), next(iter(marks), example)
    if count := int(np.count_nonzero(unfit)):
        notes.append(core.placeholder_note(example, count, options.missing == "drop"))
    return ~unfit if count and options.missing == "drop" else None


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
        places, has_countries = _ends(table, options, notes)
    except core.OtherFormat as other:
        table = (_of_timetable if other.args[0] == "GTFS" else _of_one_cell)(table, notes)
        places, has_countries = [len(table.names) - 2, len(table.names) - 1], False
    names, found = [table.names[place] for place in places], table.read(places)
    kept = passing(table, options.where, notes) if options.where else None
    found = found if kept is None else [columns.taken(column, kept) for column in found]
    ends = list(map(_labels, names, found))
    if (whole := _without_gaps(names, ends, options, has_countries, notes)) is not None:
        ends = [x[whole] for x in ends]
        kept = np.flatnonzero(whole) if kept is None else kept[whole]
    u, v = map(np.ma.getdata, ends)
    if all(isinstance(column, columns.Cells) for column in found):
        u, v = matrices.typed([*u, *v]).reshape(2, -1)
    if options.bipartite:
        rows = rows_of_sides(label_array(u), label_array(v), names, labels, notes)
    elif labels is None and u.dtype == v.dtype and u.dtype in (np.int32, np.int64):
        rows = Rows(u, v, None)
    else:
        rows = rows_of_pairs(np.column_stack([label_array(u), label_array(v)]), labels)
    others = table.held(places) if table.held else table
    others = replace(others, names=[None if i in places else n for i, n in enumerate(table.names)])
    rows = replace(rows, table=others if kept is None else others.taken(kept))
    network = from_rows(rows, replace(options, where=None), watch, are_borrowed=bool(table.held))
    if labels is None:
        _refuse_two_types(network.labels)
        refuse_sentinel(network, options, table.texts[places[1]] or str(places[1]))
    network.notes = tuple(notes)
    return network
