"""A node's columns, from a table, a file or a library: as numbers, as marks and as positions."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base.files import decode
from unknit._base.numbers import parse_numbers
from unknit._base.packed import TextLabels
from unknit._io.network import Network

_MISSING = {"", "na", "n/a", "nan", "null", "none", "<na>", "#n/a", "\\n", "-"}
_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "wahr", "vrai"}
_NO = {"0", "0.0", "false", "f", "no", "n", "falsch", "faux"}
_TOTALS = {"Total", "TOTAL", "total", "Grand Total", "Sum"}
_AXES = [("x", "y"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"), ("longitude", "latitude")]
_POINTS = ("pos", "_pos", "position", "coords", "coordinates")


@dataclass(frozen=True)
class TextColumn:
    """A file's column, which stays packed until it is asked for."""

    cells: TextLabels
    among_semicolons: bool = False
    rows: NDArray[np.intp] | None = None

    def __iter__(self) -> Iterator[str]:
        rows = np.arange(self.cells.count) if self.rows is None else self.rows
        return (decode(cell)[0] for cell in self.cells.encoded(rows))


def by_name(records: Iterable[Any]) -> dict[str, list[Any]]:
    """Each node's mapping, turned into columns."""
    found = [record if isinstance(record, Mapping) else {} for record in records]
    names = dict.fromkeys(name for record in found for name in record)
    return {name: [record.get(name) for record in found] for name in names}


def is_missing(value: object) -> bool:
    return value is None or (isinstance(value, str | float) and str(value).lower() in _MISSING)


def totals_note(last_labels: Iterable[Any]) -> list[str]:
    found = _TOTALS.intersection(last_labels)
    return [f"{word!r} was read as a node; if its row is a sum, delete that row" for word in found]


def _values(network: Network, name: str) -> list[Any]:
    """The nodes that a table lacks come last."""
    values = [None if is_missing(value) else value for value in network.attributes[name]]
    return values + [None] * (network.labels.count - len(values))


def _fault(network: Network, name: str, node: int | None, cause: str) -> ValueError:
    return ValueError(f"column {name!r}, node {network.labels.at(node or 0)!r}: {cause}")


def numbers(network: Network, name: str) -> list[Any]:
    values = _values(network, name)
    if gaps := [node for node, value in enumerate(values) if value is None]:
        raise _fault(network, name, gaps[0], f"there is no value ({len(gaps):,} are missing)")
    cells = [(node, value) for node, value in enumerate(values) if isinstance(value, str)]
    delimiter = ";" if getattr(network.attributes[name], "among_semicolons", False) else ","
    parsed = parse_numbers(cells, "value", lambda *why: _fault(network, name, *why), delimiter)
    for (node, _), number in zip(cells, parsed, strict=True):
        values[node] = number
    return values


def as_marks(values: Iterable[Any], fault: Callable[[int, str], Exception]) -> NDArray[np.float64]:
    """1 for yes, and 0 for no or no value."""
    words = ["no" if is_missing(value) else str(value).lower() for value in values]
    if others := set(words) - _YES - _NO:
        at = min(map(words.index, list(others)[:10]))
        raise fault(at, f"{words[at]!r:.60} is not 1 or 0, true or false, yes or no")
    return np.array([word in _YES for word in words], np.float64)


def marked(network: Network, name: str) -> NDArray[np.uint32]:
    marks = as_marks(_values(network, name), lambda *why: _fault(network, name, *why))
    return np.flatnonzero(marks).astype(np.uint32)


def positions(network: Network) -> NDArray[np.float64] | None:
    """From columns such as x and y, lon and lat, or pos, if those place every node."""
    names = {str(name).lower(): name for name in network.attributes}

    def point(value: Any) -> list[Any]:
        if isinstance(value, Real):
            return [math.nan] * 2
        return list(re.findall(r"[^\s,()\[\]]+", value) if isinstance(value, str) else value)[:2]

    for key in [*_AXES, *_POINTS]:
        with contextlib.suppress(KeyError, TypeError, ValueError):
            if isinstance(key, str):
                points = np.array(list(map(point, _values(network, names[key]))), float)
            else:
                points = np.array([numbers(network, names[axis]) for axis in key], float).T
            if points.shape[1:] == (2,) and np.isfinite(points).all():
                return points
    return None
