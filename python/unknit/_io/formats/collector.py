"""What the formats with named nodes share: their fields, and gathering their nodes and edges."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from unknit._base.labels import Labels
from unknit._io.matrices import typed
from unknit._io.network import Network, Rows, from_rows
from unknit._io.source import Source
from unknit._io.tables import Table

COUNT = re.compile(r"\d{1,18}", re.ASCII)

_FIELD = re.compile(r'"([^"]*)"|(\S+)')


def fields_of(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _FIELD.findall(line)]


def if_distinct(names: Sequence[Any]) -> list[str] | None:
    texts = [str(name) for name in names if name is not None and str(name)]
    return texts if len(set(texts)) == len(names) else None


class Collector:
    """Gathers nodes and edges by name. Integer names are then put in rising order."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.ids: dict[str, int] = {}
        self.ends: list[int] = []

    def add(self, node: str, neighbours: Iterable[str] = ()) -> None:
        u = self.ids.setdefault(node, len(self.ids))
        for other in neighbours:
            self.ends += (u, self.ids.setdefault(other, len(self.ids)))

    def graph(
        self,
        kind: Any,
        table: Table | None = None,
        names: list[str] | None = None,
        records: Sequence[Mapping[str, Any]] = (),
        two_way: Sequence[int] = (),
    ) -> Network:
        """The edges' `table`, and the nodes' `names` and `records`, follow the order of adding."""
        labels = typed(names or list(self.ids))
        ends = np.array(self.ends, dtype=np.int64)
        if labels.dtype.kind == "i":
            order = np.argsort(labels)
            ends, labels = np.argsort(order)[ends], labels[order]
            records = records and [records[i] for i in order]
        rows = Rows(ends[::2], ends[1::2], Labels.of(labels), table or Table(), kind, two_way)
        return from_rows(rows, self.source.options, self.source.watch, attributes=records)
