"""Whole columns of labels and numbers, as a format writes them. `_base/text.py` has the rules."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core, packed
from unknit._base.labels import Labels
from unknit._base.text import csv_cell, json_label, quoted

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_IN_ATTRIBUTES = str.maketrans(
    {
        "&": "&amp;",
        "<": "&lt;",
        ">": "&gt;",
        '"': "&quot;",
        "\t": "&#9;",
        "\n": "&#10;",
        "\r": "&#13;",
    }
)


def _bytes_like(pattern: bytes) -> NDArray[np.bool_]:
    return np.array([re.match(pattern, bytes([byte])) is not None for byte in range(256)])


@dataclass(frozen=True)
class Style:
    """`cell` is the rule. It is asked only about values that are no plain text or integers."""

    cell: Callable[[Any], str]
    special: NDArray[np.bool_]
    """The bytes that plain text lacks."""
    special_at_ends: NDArray[np.bool_]
    around: bytes = b""

    def __call__(self, values: NDArray[Any] | Labels) -> core.Packed:
        if isinstance(values, packed.TextLabels):
            return self._texts(packed.pack(values), np.zeros(0, np.int64), values.take)
        array = values.array if isinstance(values, Labels) else np.asarray(values)
        if array.dtype.kind in "iu":
            return packed.integers(array)
        array = array.astype(object, copy=False)
        return self._texts(*core.pack_strings(array), array.take)

    def _texts(
        self, texts: core.Packed, others: NDArray[Any], take: Callable[[Any], Any]
    ) -> core.Packed:
        _, ends, text = texts
        is_special = packed.lengths(texts) == 0
        is_special[others] = True
        is_special[packed.rows_at(texts, self.special.take(text))] = True
        if len(text):
            for outer in (packed.first_bytes(texts), text[ends - 1]):
                is_special |= self.special_at_ends[outer]
        if self.around:
            texts = packed.joined(self.around, texts, self.around)
        rows = np.flatnonzero(is_special)
        return packed.replaced(texts, rows, map(self.cell, take(rows).tolist()))


def _in_xml(label: object) -> str:
    if _NOT_XML.search(text := str(label)):
        raise ValueError(f"XML cannot hold the label {text!r}")
    return text.translate(_IN_ATTRIBUTES)


_IN_TABLES = _bytes_like(rb'[\0-\x1f",;]'), _bytes_like(rb"[^\w.)]")
_NONE = np.zeros(256, bool)

CSV = Style(csv_cell, *_IN_TABLES)
LIST = Style(lambda label: quoted(str(label)), *_IN_TABLES)
JSON = Style(
    lambda label: json.dumps(json_label(label)), _bytes_like(rb'[^ -~]|["\\]'), _NONE, b'"'
)
XML = Style(_in_xml, _bytes_like(rb'[\0-\x1f"&<>\xef]'), _NONE)


def lines(*parts: bytes | core.Packed) -> bytes:
    """Each row's parts in turn. Bytes are the same in every row."""
    return packed.joined(*parts)[2].tobytes()


def rows(columns: list[bytes | core.Packed], between: bytes, after: bytes = b"\n") -> bytes:
    parts = [part for column in columns for part in (column, between)]
    return lines(*parts[:-1], after)


def by_node(labels: Labels, style: Style) -> Callable[[NDArray[Any]], core.Packed]:
    """For many mentions of each node, which is then spelled once."""
    if labels.are_integers:
        return lambda nodes: packed.integers(labels.take(nodes))
    if (
        not isinstance(labels, packed.TextLabels)
        and len(set(map(str, labels.array))) < labels.count
    ):
        raise ValueError("two labels have the same text, so this format would merge their nodes")
    cells = style(labels)
    return lambda nodes: packed.taken(cells, nodes)
