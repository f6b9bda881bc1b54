"""Tables that are held by column: frames of pandas and polars, and Arrow's."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.labels import Labels, label_array
from unknit._io.listing import Columns
from unknit._io.network import Network, from_ends, from_pairs, from_sides

_SIGNS = {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">=": "ge", ">": "gt"}
_COMPARED = 10_000
_PASSES, _FAILS, _BLANK, _UNFIT = range(4)


@dataclass(frozen=True)
class Table:
    names: list[Any]
    """Those of the columns, and then of any levels of the index."""
    num_rows: int
    whole: Callable[[list[int]], Sequence[Any]]
    """The columns at some positions, as their library holds them."""
    top: Callable[[int], Sequence[list[Any]]]
    """The first values of every column."""
    num_levels: int = 0
    is_borrowed: bool = False
    """Whether a user may change its arrays."""


def of_frame(frame: Any, *, any_index: bool = False) -> Table:
    """An index counts as columns if it has several levels, or a name and is no mere counter."""
    frame = frame.collect() if type(frame).__name__ == "LazyFrame" else frame
    levels = []
    if hasattr(frame, "iloc"):
        columns = [column for _, column in frame.items()]
        index = frame.index
        counts = index.dtype.kind in "iu" and index.is_monotonic_increasing and index.is_unique
        is_named = index.name is not None and (not counts or is_end(index.name, frame.columns))
        if any_index or index.nlevels > 1 or is_named:
            levels = [index.get_level_values(i) for i in range(index.nlevels)]
    else:
        columns = frame.get_columns()
    names = [*frame.columns, *("" if level.name is None else level.name for level in levels)]
    columns += [level.to_series() for level in levels]
    return Table(
        names,
        len(frame),
        lambda places: [columns[place] for place in places],
        lambda count: [column.head(count).to_list() for column in columns],
        len(levels),
        is_borrowed=True,
    )


def is_end(counter: Any, columns: Iterable[Any]) -> bool:
    """Whether an index that counts up must be an end, by its name or for want of columns."""
    names = [_cell(name) for name in columns if not core.names_a_measure(_cell(name))]
    return len(names) < 2 or core.names_two_nodes([*names, _cell(counter)])


def gaps(column: Any) -> NDArray[np.bool_]:
    # A dictionary's code may stand for none, which the count of nulls misses.
    is_coded = str(getattr(column, "type", "")).startswith("dictionary")
    if getattr(column, "null_count", None) == 0 and not is_coded:
        return np.zeros(len(column), bool)
    return np.asarray(column.isna() if hasattr(column, "isna") else column.is_null())


def _cell(value: Any) -> bytes:
    text = "" if value is None else str(value)
    return b"" if text == "NaT" else text[:200].encode(errors="backslashreplace")


def _text(error: core.Fault) -> str:
    return str(error.args[1].decode(errors="backslashreplace"))


def _given_ends(names: list[Any], columns: Sequence[int | str]) -> list[int]:
    places = []
    for column in check.columns(columns):
        if column not in names and (isinstance(column, str) or column >= len(names)):
            raise ValueError(f"the table has no column {column!r}; it has {names}")
        places.append(names.index(column) if column in names else int(column))
    return places


def _ends(
    table: Table, columns: Sequence[int | str] | None, bipartite: bool | None
) -> tuple[list[int], list[str]]:
    """The core decides, as it does for files."""
    given = None if columns is None else _given_ends(table.names, columns)
    if len(table.names) < 2:
        raise ValueError(f"cannot tell which columns hold the nodes: there are only {table.names}")
    count = min(core.SAMPLE[0], max(core.SAMPLE[1] // len(table.names), 20))
    rows = list(zip(*(map(_cell, column) for column in table.top(count)), strict=True))
    sample = list(map(_cell, table.names)), rows, table.num_rows <= count
    try:
        ends, notes = core.choose_ends(*sample, given, bipartite)
    except core.Fault as error:
        is_pair = 0 < table.num_levels == len(table.names) - 2 and "cannot tell" in _text(error)
        if is_pair and not any(map(core.names_a_measure, sample[0][:2])):
            return [0, 1], ["the nodes were read from the two columns, and not from the index"]
        raise ValueError(_text(error)) from None
    return ends, [note.decode(errors="backslashreplace") for note in notes]


def _verdicts(condition: core.Condition, column: Any) -> NDArray[np.uint8]:
    values, missing = column.to_numpy(), gaps(column)
    if values.dtype.kind in "biuf" and condition.number is not None:
        passes = getattr(operator, _SIGNS[condition.sign])(values, condition.number)
        verdicts: NDArray[np.uint8] = (~passes).view(np.uint8)
        verdicts[missing | (values != values)] = _BLANK
        return verdicts
    if getattr(getattr(column, "type", None), "tz", None):  # NumPy's times are all UTC
        cells = column.to_pylist()
    elif getattr(getattr(column, "dtype", None), "time_zone", None):
        cells = column.to_list()
    else:
        cells = values.astype(str) if values.dtype.kind == "M" else values.tolist()
    verdicts = condition.judge(
        b"" if gap else _cell(v) for v, gap in zip(cells, missing, strict=True)
    )
    if (unfit := verdicts == _UNFIT).any():
        at = int(unfit.argmax())
        raise ValueError(f"row {at}: {condition.fault(_cell(cells[at])).decode(errors='replace')}")
    return verdicts


def _passing(table: Table, where: Iterable[str], notes: list[str]) -> NDArray[np.bool_] | None:
    kept, blank = None, 0
    for condition in map(core.Condition, where):
        try:
            place = condition.column(list(map(_cell, table.names)))
        except core.Fault as error:
            raise ValueError(_text(error)) from None
        if place >= len(table.names):
            raise ValueError(f"where names column {place}, but there are only {table.names}")
        verdicts = _verdicts(condition, table.whole([place])[0])
        kept = np.ones(len(verdicts), bool) if kept is None else kept
        blank += int(np.count_nonzero(kept & (verdicts == _BLANK)))
        kept &= verdicts == _PASSES
    if kept is not None and len(kept) and not kept.any():
        raise ValueError("no row passes 'where'")
    if kept is not None and kept.all():
        notes.append("every row passes 'where'; check its spelling and case")
    if blank:
        notes.append(f"{blank:,} rows were left out for having no value to compare in 'where'")
    return kept


def _filtered(column: Any, kept: NDArray[np.bool_] | None) -> Any:
    if kept is None:
        return column
    if str(getattr(column, "type", "")).endswith("_view"):  # which Arrow cannot filter
        column = column.cast("large_" + str(column.type).removesuffix("_view"))
    return column[kept] if hasattr(column, "iloc") else column.filter(kept)


def _snapshot(column: Any) -> Callable[[], Any]:
    """Gives the values that a frame's column has now."""
    if hasattr(column, "iloc"):
        held = column.copy()
    elif column.dtype.is_numeric() and "128" not in str(column.dtype):  # NumPy may share these
        held = column.to_numpy().copy()
    else:
        held = column.clone()
    return lambda: held if isinstance(held, np.ndarray) else held.to_numpy()


def _other_columns(
    table: Table, places: list[int], kept: NDArray[np.bool_] | None
) -> Callable[[], Columns] | None:
    def read(place: int) -> Any:
        return _filtered(table.whole([place])[0], kept)

    def later(place: int) -> Callable[[], Any]:
        return _snapshot(read(place)) if table.is_borrowed else lambda: read(place).to_numpy()

    others = {name: later(place) for place, name in enumerate(table.names) if place not in places}
    return others.copy if others else None


def network_of(
    table: Table,
    columns: Sequence[int | str] | None = None,
    where: Iterable[str] = (),
    bipartite: bool | None = None,
    labels: Labels | None = None,
    watch: core.Watch = (0, None),
) -> Network:
    places, notes = _ends(table, columns, bipartite)
    kept, ends = _passing(table, where, notes), []
    names = [table.names[place] for place in places]
    for name, column in zip(names, table.whole(places), strict=True):
        if (missing := gaps(column) if kept is None else gaps(column) & kept).any():
            row = int(missing.argmax())
            raise ValueError(f"column {name!r} has no value in row {row}; drop such rows first")
        ends.append(_filtered(column, kept).to_numpy())
        if ends[-1].dtype.kind == "O" and {list, np.ndarray}.intersection(map(type, ends[-1])):
            raise ValueError(
                f"column {name!r} holds lists; give each edge its own row, as `explode` does"
            )
    u, v = ends
    if {u.dtype.kind, v.dtype.kind} == {"i", "O"} and not bipartite:
        numbers, texts = (u, v) if u.dtype.kind == "i" else (v, u)
        if both := set(map(str, numbers[:_COMPARED])).intersection(texts[:_COMPARED]):
            notes.append(f"{min(both)} and {min(both)!r} were read as different nodes")
    more = _other_columns(table, places, kept)
    if bipartite:
        network = from_sides(label_array(u), label_array(v), names, labels, more)
    elif labels is None and u.dtype == v.dtype and u.dtype in (np.int32, np.int64):
        network = from_ends(u, v, None, watch=watch, columns=more, are_borrowed=table.is_borrowed)
    else:
        network = from_pairs(np.column_stack([label_array(u), label_array(v)]), labels, more)
    network.dropped = ("other columns",) * (len(table.names) > 2)
    network.notes = (*notes, *network.notes)
    return network
