"""Labels as text in CSV and JSON."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray

from unknit._labels import plain

_CHUNK = 1 << 16
# A spreadsheet would run these as formulas. An apostrophe in front keeps them text.
_NEEDS_GUARD = re.compile(r"\s*[=+\-@]|['\t\r\n]|$")
_NEEDS_QUOTES = re.compile(r"[\",;\t\r\n]|^[\s#%\ufeff]|\s$|^$")


def chunks(values: NDArray[Any]) -> Iterator[list[Any]]:
    """An array as Python values, a few at a time."""
    for start in range(0, len(values), _CHUNK):
        yield values[start : start + _CHUNK].tolist()


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def csv_cell(label: object) -> str:
    text = str(label)
    if isinstance(label, int | float):
        return text
    return quoted("'" + text if _NEEDS_GUARD.match(text) else text)


def json_label(label: object) -> object:
    """Tuples become arrays, and what JSON has no type for becomes its text."""
    label = plain(label)
    if isinstance(label, tuple):
        return [json_label(part) for part in label]
    if isinstance(label, float) and not math.isfinite(label):
        return str(label)
    return label if label is None or isinstance(label, str | int | float) else str(label)
