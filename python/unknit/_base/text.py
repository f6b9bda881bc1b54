"""Labels and numbers as text in CSV and JSON."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from unknit._base import core
from unknit._base.labels import plain

# A spreadsheet would run these as formulas. An apostrophe in front keeps them text.
_NEEDS_GUARD = re.compile(r"\s*[=+\-@]|['\t\r\n]|$")
_NEEDS_QUOTES = re.compile(r"[\",;\t\r\n]|^[\s#%\ufeff]|\s$|^$")


def integer_rows(columns: Sequence[Any], between: bytes, after: bytes = b"\n") -> bytes:
    """A column may be one number, which then stands in every row."""
    table = np.column_stack(np.broadcast_arrays(*columns)).astype(np.int64, order="C", copy=False)
    return core.join_integers(table, len(columns), between, after)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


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


def with_tuples(value: Any) -> Any:
    return tuple(map(with_tuples, value)) if isinstance(value, list) else value


def label_from_json(text: str | bytes) -> Any:
    return with_tuples(json.loads(text))
