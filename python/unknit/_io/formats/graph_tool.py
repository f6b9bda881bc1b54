"""graph-tool's binary format: a header, each node's neighbours, and then the property maps."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np

from unknit._base.labels import Labels
from unknit._io.columns import as_cells
from unknit._io.formats.named import are_distinct, typed_labels
from unknit._io.network import Network, Rows, from_rows
from unknit._io.source import Source
from unknit._io.tables import Table

MAGIC = "⛾ gt".encode()

# The types 0 to 6. Types 7 to 13 are vectors of these, and 14 is a pickle, which stays packed.
_TYPES = ("u1", "i2", "i4", "i8", "f8", "V16", None)
_TEXT, _PICKLE = 6, 14
_OF_NODES, _OF_EDGES = 1, 2


class _Cursor:
    def __init__(self, source: Source) -> None:
        self.source, self.data, self.at = source, memoryview(b"".join(source.pieces())), 0
        magic, version, is_big = struct.unpack("6sBB", self.take(8))
        if magic != MAGIC or version != 1 or is_big > 1:
            raise source.error(None, "this is not version 1 of graph-tool's format")
        self.order = ">" if is_big else "<"

    def take(self, size: int) -> memoryview:
        self.at += size
        if self.at > len(self.data):
            raise self.source.error(None, "the file is damaged or cut short")
        return self.data[self.at - size : self.at]

    def count(self) -> int:
        return int.from_bytes(self.take(8), "big" if self.order == ">" else "little")

    def text(self) -> str:
        return str(self.take(self.count()), "utf-8", "backslashreplace")

    def values(self, kind: int, count: int) -> Any:
        if kind in (_TEXT, _PICKLE):
            return [self.text() for _ in range(count)]
        if kind > _PICKLE:
            raise self.source.error(None, f"the file is damaged: there is no value type {kind}")
        if kind > _TEXT:
            return [self.values(kind - len(_TYPES), self.count()) for _ in range(count)]
        dtype = np.dtype(f"{self.order}{_TYPES[kind]}")
        return np.frombuffer(self.take(count * dtype.itemsize), dtype)


def read(source: Source) -> Network:
    file = _Cursor(source)
    is_by_graph_tool = file.text().startswith("graph-tool")
    is_directed, n = file.take(1)[0], source.declare(file.count(), None)
    width = next(size for size in (1, 2, 4) if n < 256**size)
    targets, degrees = bytearray(), []
    for _ in range(n):
        degrees.append(file.count())
        targets += file.take(width * degrees[-1])
    v = np.frombuffer(targets, f"{file.order}u{width}")
    if len(v) and v.max() >= n:
        raise source.error(None, f"the file is damaged: an edge names node {v.max()} of {n:,}")
    of_edges: dict[str, Any] = {}
    attributes = {}
    has_properties = is_by_graph_tool or file.at < len(file.data)  # NetworKit ends without a count
    for _ in range(file.count() if has_properties else 0):
        owner, name, kind = file.take(1)[0], file.text(), file.take(1)[0]
        if owner > _OF_EDGES:
            raise source.error(None, "the file is damaged: a property belongs to nothing")
        values = file.values(kind, (1, n, len(v))[owner])
        if owner == _OF_NODES and kind != _PICKLE and _TYPES[kind % len(_TYPES)] != "V16":
            attributes[name] = values.tolist() if kind < _TEXT else values
        if owner == _OF_EDGES and kind <= _TEXT and _TYPES[kind] != "V16":
            of_edges[name] = values
    given = (as_cells(attributes[key]) for key in ("name", "label") if key in attributes)
    names = next(filter(are_distinct, given), None)
    labels = Labels(n) if names is None else typed_labels(names)
    u = np.repeat(np.arange(n, dtype=np.int32), np.array(degrees, np.int64))
    rows = Rows(
        u, v.astype(np.int32), labels, Table.of(of_edges), "arcs" if is_directed else "links"
    )
    return from_rows(rows, source.options, source.watch, attributes=attributes)
