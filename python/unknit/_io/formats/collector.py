"""What the formats with named nodes share: their fields, and gathering their nodes and edges."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base.labels import Labels, label_array
from unknit._io.attributes import by_name
from unknit._io.listing import columns_of
from unknit._io.network import Network
from unknit._io.source import Source

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,39}")
NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
ZERO = re.compile(r"[+-]?([0.,]*|[.,]?0[0.,]*e[+-]?\d+)|false|-|nan?|n/a", re.IGNORECASE)
COUNT = re.compile(r"\d{1,18}", re.ASCII)

_FIELD = re.compile(r'"([^"]*)"|(\S+)')


def fields_of(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _FIELD.findall(line)]


def typed(labels: list[str]) -> NDArray[Any]:
    """Integers if all are spelled as such, and otherwise the text."""
    return label_array(list(map(int, labels)) if all(map(INTEGER.fullmatch, labels)) else labels)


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
        dropped: tuple[str, ...] = (),
        *,
        mirrored: bool = False,
        names: list[str] | None = None,
        records: Sequence[Mapping[str, Any]] = (),
        of_edges: Sequence[Mapping[str, Any]] = (),
    ) -> Network:
        """`names`, `records` and `of_edges` follow the order of adding."""
        labels = typed(names or list(self.ids))
        ends = np.array(self.ends, dtype=np.int64)
        if labels.dtype.kind == "i":
            order = np.argsort(labels)
            ends, labels = np.argsort(order)[ends], labels[order]
            records = records and [records[i] for i in order]
        network = self.source.build(
            ends[::2],
            ends[1::2],
            Labels.of(labels),
            dropped,
            mirrored,
            lambda: columns_of(of_edges),
        )
        network.attributes = by_name(records)
        return network
