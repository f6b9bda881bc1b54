"""Reading a long plan into an array, if it is just as unknit wrote it or is a plain list.

Anything else is left to `node_files`, which is slower and more patient.
"""

from __future__ import annotations

import json
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Indices, Labels
from unknit._base.packed import TextLabels
from unknit._io.save import CSV_HEADER, CURVE_KEY, FORMAT_VERSION, NODES_KEY
from unknit._io.source import Source

_MOST_REREAD = 10**6  # nodes that are worth reading again to find a fault's line

Plan: TypeAlias = tuple[Indices, dict[str, Any] | None]
"""The nodes, and the object of a JSON file."""


def read_long_plan(source: Source, labels: Labels) -> Plan | None:
    index = labels.index if isinstance(labels, TextLabels) else None
    if source.is_short or (index is None and not labels.are_integers):
        return None
    document = None
    if source.head.startswith(f'{{"format_version": {FORMAT_VERSION}, '):
        values, document = _saved_json(source) if index is None else (None, None)
    else:
        is_table = source.head.startswith(",".join(CSV_HEADER) + "\n")
        values = core.read_node_list(source.rewound(), source.size, is_table, index, source.watch)
    if values is None:
        return None
    found = labels.find(values) if index is None else values.astype(np.int32)
    is_unknown = found.min(initial=0) < 0
    at = int(found.argmin()) if is_unknown else labels.first_repeat(found)
    if at is None:
        return found.view(np.uint32), document
    if len(found) <= _MOST_REREAD or (index is not None and at == 0):  # which may be a header
        return None
    name = f", {values[at]}," if index is None else ""
    fault = "is not in the graph" if is_unknown else "is listed twice"
    raise source.error(None, f"node number {at + 1:,} of the plan{name} {fault}")


def _saved_json(source: Source) -> tuple[NDArray[np.int64] | None, dict[str, Any] | None]:
    data = core.read_text(source.rewound(), None)
    start = data.find(NODES_KEY.encode())
    end = data.find(CURVE_KEY.encode(), start)
    if min(start, end) < 0 or not data.endswith(b"]}\n"):
        return None, None
    try:
        document = json.loads(data[:start] + b"}")
    except (ValueError, RecursionError):
        return None, None
    nodes = np.frombuffer(data, np.uint8)[start + len(NODES_KEY) : end]
    return core.split_integers(nodes, source.watch), document
