"""A column of values from any source, as numbers or as marks. The core reads text, by one rule."""

from __future__ import annotations

import contextlib
import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

from unknit._base import core, packed

YES, NO, BLANK, NO_MARK = 1, 0, -1, -2


@dataclass(frozen=True)
class Cells:
    """Text, which stays packed until it is asked for."""

    packed: core.Packed
    delimiter: str = ","
    is_text: bool = False
    """Whether their source says so, as a frame does, so that "1" is no number."""

    def __len__(self) -> int:
        return len(self.packed[1])

    def __iter__(self) -> Iterator[str]:
        return iter(core.cell_texts(self.packed))


Column: TypeAlias = Cells | NDArray[Any] | list[Any]
"""A gap is an empty cell, None, NaN, or masked."""

Fault: TypeAlias = Callable[[int, str], Exception]
"""Makes an error of a row and a cause."""


def fault_in(name: Any) -> Fault:
    return lambda row, cause: ValueError(f"column {name!r}, row {row}: {cause}")


def taken(column: Column, rows: NDArray[Any]) -> Column:
    """A row of -1 gives a gap."""
    if isinstance(column, Cells):
        if column.packed[0] == packed.Kind.INTEGERS and rows.min(initial=0) >= 0:
            return replace(column, packed=packed.integers(column.packed[1].take(rows)))
        return replace(column, packed=packed.taken(column.packed, rows))
    if isinstance(column, np.ndarray) and rows.min(initial=0) >= 0:
        return column.take(rows, axis=0)
    values = [*listed(column), None]
    return [values[row] for row in rows.tolist()]


def listed(column: Column) -> list[Any]:
    """Python's values, with None for an array's gaps."""
    if not isinstance(column, np.ndarray):
        return list(column)
    if column.dtype.kind == "M":
        return [None if text == "NaT" else text for text in column.astype(str).tolist()]
    values: list[Any] = column.tolist()
    return [v if v == v else None for v in values] if column.dtype.kind == "f" else values


def _seconds(value: Any) -> Any:
    if isinstance(value, np.timedelta64):
        return value / np.timedelta64(1, "s")
    return value.total_seconds() if isinstance(value, datetime.timedelta) else value


def text_of(value: Any) -> str:
    """As the core takes it."""
    return str(value).encode(errors="backslashreplace").decode()


def as_cells(column: Column) -> Cells:
    if isinstance(column, Cells):
        return column
    if type(column) is np.ndarray and column.dtype.kind == "i":
        return Cells(packed.integers(column))
    if isinstance(column, np.ndarray) and (strings := packed.all_strings(column)) is not None:
        return Cells(strings)
    texts = (v if type(v) is str else "" if v is None else str(_seconds(v)) for v in listed(column))
    return Cells(packed.pack_texts([text.encode(errors="surrogatepass") for text in texts]))


def is_numeric(column: Column) -> TypeGuard[NDArray[Any]]:
    return isinstance(column, np.ndarray) and column.dtype.kind in "biuf"


def gaps(column: NDArray[Any]) -> NDArray[np.bool_]:
    values = np.ma.getdata(column)
    if values.dtype.kind in "biu":
        return np.ma.getmaskarray(column)
    none = np.equal(values, None) if values.dtype.kind == "O" else values != values  # type: ignore[call-overload]
    return np.asarray(none | np.ma.getmask(column))


def numbers(column: Column, fault: Fault, *, allows_doubt: bool = False) -> NDArray[np.float64]:
    """NaN in the gaps. Durations are in seconds. With `allows_doubt`, 1,234 is either reading."""
    if is_numeric(column):
        return np.asarray(np.ma.filled(column.astype(np.float64), np.nan))
    if not isinstance(column, Cells):
        kinds = set(map(type, column)) - {type(None)}
        if np.timedelta64 not in kinds and all(issubclass(k, Real | Decimal) for k in kinds):
            with contextlib.suppress(OverflowError):  # the core reads such a number as infinite
                return np.array(column, np.float64)
    cells = as_cells(column)
    values, row, cause, is_only_doubt = core.cell_numbers(cells.packed, cells.delimiter)
    if cause and not (allows_doubt and is_only_doubt):
        raise fault(row, cause)
    return values


def filled_numbers(column: Column, fault: Fault) -> NDArray[np.float64]:
    values = numbers(column, fault)
    if (missing := np.isnan(values)).any():
        raise fault(int(missing.argmax()), f"there is no value ({missing.sum():,} are missing)")
    return values


def as_marks(column: Column) -> NDArray[np.int8]:
    """`YES`, `NO`, `BLANK` or `NO_MARK` for each value."""
    if is_numeric(column):
        values = np.ma.getdata(column)
        marks = np.select([gaps(column), values == 1, values == 0], [BLANK, YES, NO], NO_MARK)
        return marks.astype(np.int8)
    return core.cell_marks(as_cells(column).packed)


def marks(column: Column, fault: Fault) -> NDArray[np.bool_]:
    found = as_marks(column)
    if found.min(initial=0) == NO_MARK:
        (value,) = listed(taken(column, row := found.argmin(0, keepdims=True)))
        raise fault(int(row[0]), f"{value!r:.60} is not 1 or 0, true or false, yes or no")
    return np.asarray(found == YES)
