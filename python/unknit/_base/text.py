"""Labels and numbers as text in CSV and JSON."""

from __future__ import annotations

import json
import math
import re
from typing import Any

from unknit._base.labels import plain

# A spreadsheet would run these as formulas. An apostrophe in front keeps them text.
_NEEDS_GUARD = re.compile(r"\s*[=+\-@]|['\t\r\n]|$")
_NEEDS_QUOTES = re.compile(r"[\",;\t\r\n]|^[\s#%\ufeff]|\s$|^$")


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
    if not isinstance(value, list):
        return value
    return tuple(map(with_tuples, value) if list in map(type, value) else value)


def label_from_json(text: str | bytes) -> Any:
    return with_tuples(json.loads(text))
