"""The tables and columns of pandas, polars and Arrow, none of which is imported for this."""

from __future__ import annotations

import contextlib
import re
import sys
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.extras import require
from unknit._base.packed import Kind, all_strings
from unknit._io.columns import Cells, Column, taken, text_of
from unknit._io.tables import Table


def is_a(value: object, module: str, *names: str) -> bool:
    return any(isinstance(value, getattr(sys.modules.get(module), name, ())) for name in names)


def is_frame(value: object) -> bool:
    is_column = is_a(value, "pyarrow", "ChunkedArray") or type(value).__name__ == "Series"
    is_stream = hasattr(value, "__arrow_c_stream__") and not is_column
    is_table = is_a(value, "pandas", "DataFrame") or is_a(value, "polars", "DataFrame", "LazyFrame")
    return is_stream or is_table


def _objects(values: Iterable[Any], count: int) -> Column:
    return np.fromiter(values, object, count)


def _of_pandas(column: Any) -> Column:
    kind, is_plain = column.dtype.kind, isinstance(column.dtype, np.dtype)
    if kind == "m":
        return as_column(column.to_numpy(None if is_plain else "timedelta64[ns]"))
    if is_plain and kind != "O":
        return np.asarray(column)
    missing = np.asarray(column.isna())
    if kind in "biuf":
        zero = False if kind == "b" else 0
        values = column.to_numpy(getattr(column.dtype, "numpy_dtype", float), na_value=zero)
        return np.ma.array(values, mask=missing) if missing.any() else np.asarray(values)
    kinds = getattr(column.dtype, "categories", None)
    if kinds is not None and kinds.dtype.kind == "i" and not missing.any():
        return taken(as_column(kinds), column.array.codes)
    values = np.asarray(column.astype(object))
    return np.where(missing, None, values) if missing.any() else values  # type: ignore[call-overload]


def _of_polars(column: Any) -> Column:
    kind = str(column.dtype)
    is_number = re.fullmatch(r"U?Int(8|16|32|64)|Float\d+|Boolean", kind)
    if is_number and column.null_count():
        return np.ma.array(column.fill_null(strategy="zero"), mask=column.is_null().to_numpy())
    is_time = kind.startswith(("Date", "Duration")) and not getattr(column.dtype, "time_zone", None)
    if is_number or is_time:
        return as_column(column.to_numpy())
    return _objects(column.to_list(), len(column))


def _of_arrow(column: Any) -> Column:
    arrow = sys.modules["pyarrow"]
    types = arrow.types
    if types.is_dictionary(column.type):
        kind = column.type.value_type  # Arrow cannot take from a view
        if str(kind).endswith("_view"):
            column = column.cast(arrow.dictionary(column.type.index_type, arrow.large_string()))
        column = column.cast(column.type.value_type)
    if types.is_integer(column.type) or types.is_boolean(column.type):
        if column.null_count:
            values = column.fill_null(arrow.scalar(False).cast(column.type))
            return np.ma.array(np.asarray(values), mask=np.asarray(column.is_null()))
    elif types.is_nested(column.type) or getattr(column.type, "tz", None):  # NumPy's times are UTC
        with contextlib.suppress(OverflowError, ValueError):  # a date beyond Python's
            return _objects(column.to_pylist(), len(column))
        if types.is_nested(column.type):
            return [None] * len(column)
    return as_column(np.asarray(column))


def as_column(values: Any) -> Column:
    """From a library's column, an array, or any sequence."""
    if is_a(values, "pandas", "Series", "Index"):
        return _of_pandas(values)
    if is_a(values, "polars", "Series"):
        return _of_polars(values)
    if is_a(values, "pyarrow", "Array", "ChunkedArray"):
        return _of_arrow(values)
    if not hasattr(values, "__array__"):
        return list(values)
    array: NDArray[Any] = np.asanyarray(values)
    return array / np.timedelta64(1, "s") if array.dtype.kind == "m" else array


def _arrow_strings(column: Any) -> core.Packed | None:
    arrow = sys.modules["pyarrow"]
    kind = str(column.type)
    if column.null_count or not re.fullmatch(
        r"(large_)?string(_view)?|dictionary<values=(large_)?string,.*", kind
    ):
        return None
    whole = column.cast(arrow.large_string())
    whole = whole.combine_chunks() if isinstance(whole, arrow.ChunkedArray) else whole
    _, starts, text = whole.buffers()
    offsets = np.frombuffer(starts, np.int64, len(whole) + 1, 8 * whole.offset)
    data = np.frombuffer(text or b"", np.uint8)[offsets[0] : offsets[-1]]
    return None if whole.null_count else (Kind.TEXT, offsets[1:] - offsets[0], data)


def _strings(column: Any) -> core.Packed | None:
    """None unless all its values are text."""
    if is_a(column, "pyarrow", "Array", "ChunkedArray"):
        return _arrow_strings(column)
    if is_a(column, "polars", "Series"):
        if column.null_count() or not str(column.dtype).startswith(("String", "Categ", "Enum")):
            return None
        texts = column.cast(str)
        text = np.frombuffer(texts.str.join("").cast(bytes).item(), np.uint8)
        return Kind.TEXT, texts.str.len_bytes().to_numpy().cumsum(dtype=np.int64), text
    if not is_a(column, "pandas", "Series", "Index") or column.dtype.kind not in "OU":
        return None
    if getattr(column.dtype, "storage", "").startswith("pyarrow"):
        return _arrow_strings(sys.modules["pyarrow"].array(column.array))
    return all_strings(np.asarray(column))


def table_column(values: Any) -> Column:
    """Text stays packed."""
    texts = _strings(values) if len(values) else None
    return as_column(values) if texts is None else Cells(texts, is_text=True)


def is_end(counter: Any, names: Iterable[Any]) -> bool:
    """Whether an index that counts up must be an end, by its name or for want of columns."""
    texts = [text for text in map(text_of, names) if not core.names_a_measure(text)]
    return len(texts) < 2 or core.names_two_nodes([*texts, text_of(counter)])


def _table(names: list[Any], own: list[Any], levels: int, is_copy: bool = False) -> Table:
    def held(skipped: list[int]) -> Table:
        copies = [c[:0] if i in skipped else _copy(c) for i, c in enumerate(own)]
        return _table(names, copies, levels, is_copy=True)

    return Table(
        names,
        max(map(len, own), default=0),
        lambda places: [table_column(own[place]) for place in places],
        lambda count: [as_column(getattr(column, "iloc", column)[:count]) for column in own],
        levels,
        None if is_copy else held,
    )


def _copy(column: Any) -> Any:
    """NumPy may share the memory of any library's numbers."""
    if is_a(column, "pandas", "Series", "Index"):
        return column.copy()
    kind = str(getattr(column, "type", None) or column.dtype).lower()
    is_number = re.search("int|float|double", kind)
    return as_column(column).copy() if is_number else column[:]  # type: ignore[union-attr]


def collected(frame: Any) -> Any:
    """A lazy frame or a stream, as a table that can be read twice."""
    if is_a(frame, "polars", "DataFrame", "LazyFrame"):
        return frame.collect() if is_a(frame, "polars", "LazyFrame") else frame
    if is_a(frame, "pandas", "DataFrame"):
        return frame
    return require("pyarrow", "reading an Arrow table", "parquet").table(frame)


def of_frame(frame: Any, *, any_index: bool = False) -> Table:
    """An index counts as columns if it has several levels, or a name and is no mere counter."""
    if is_a(frame := collected(frame), "polars", "DataFrame"):
        return _table(frame.columns, frame.get_columns(), 0)
    if not is_a(frame, "pandas", "DataFrame"):
        return with_index(_table(frame.column_names, frame.columns, 0), frame.schema, any_index)
    index, levels = frame.index, []
    counts = index.dtype.kind in "iu" and index.is_monotonic_increasing and index.is_unique
    is_named = index.name is not None and (not counts or is_end(index.name, frame.columns))
    if any_index or index.nlevels > 1 or is_named:
        levels = [index.get_level_values(i) for i in range(index.nlevels)]
    names = [*frame.columns, *("" if level.name is None else level.name for level in levels)]
    return _table(names, [*(column for _, column in frame.items()), *levels], len(levels))


def with_index(table: Table, schema: Any, any_index: bool) -> Table:
    """pandas names an unnamed index in Arrow, and keeps one that is a range in the schema alone."""
    names = [re.sub(r"^__index_level_\d+__$", "", name) for name in table.names]
    levels = (schema.pandas_metadata or {}).get("index_columns", [])
    index = levels[0] if levels and isinstance(levels[0], dict) else {}
    values = range(index.get("start", 0), index.get("stop", 0), index.get("step", 1))
    is_wanted = any_index or (index.get("name") is not None and is_end(index["name"], names))
    if not (index and is_wanted and len(values) == table.num_rows):
        count = sum(level in table.names for level in levels)
        return Table(names, table.num_rows, table.read, table.top, count, table.held)

    def read(places: list[int]) -> list[Column]:
        stored = iter(table.read([place for place in places if place < len(names)]))
        numbers = np.arange(values.start, values.stop, values.step)
        return [next(stored) if place < len(names) else numbers for place in places]

    def top(count: int) -> list[Column]:
        return [*table.first(count), list(values[:count])]

    return Table([*names, index["name"] or ""], table.num_rows, read, top, 1)
