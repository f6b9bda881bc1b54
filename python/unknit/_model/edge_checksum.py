"""Tells whether a saved bound is about this graph."""

from __future__ import annotations

import re
import zlib

import numpy as np

from unknit._base.labels import plain
from unknit._base.progress import Meter, Report
from unknit._model.graph import Graph

KEY = "edges_checksum"
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_INTEGER = re.compile("0|-?[1-9][0-9]{0,18}")


def _plain(label: object) -> object:
    return tuple(map(_plain, label)) if isinstance(label, tuple) else plain(label)


def _code(label: object) -> int:
    """The same for a label and for its text, since a file keeps only that."""
    text = label if isinstance(label, str) else str(_plain(label))
    if _INTEGER.fullmatch(text):
        return int(text) % 2**64
    return zlib.crc32(text.encode(errors="backslashreplace"))


def edge_checksum(graph: Graph, report: Report = None) -> str:
    """Of the edges by their labels, in whatever order they were read. Saved files depend on it."""
    labels, offsets, targets = graph._labels, graph._csr.offsets, graph._csr.targets
    if labels.are_integers:
        codes = graph.labels.astype(np.uint64)
    else:
        codes = np.fromiter(map(_code, graph.labels.tolist()), np.uint64, graph.num_nodes)
    for _ in range(2):
        codes = (codes + _GOLDEN) * _GOLDEN
        codes ^= codes >> np.uint64(29)
    total = 0
    for part in Meter(report, "checking the graph").slices(graph.num_nodes):
        starts = offsets[part.start : part.stop + 1].astype(np.int64)
        owners = np.repeat(codes[part], np.diff(starts))
        total += int(owners @ codes[targets[starts[0] : starts[-1]]])
        if graph.directed:
            tails, heads = codes[graph._network.links(part)].T
            total += int(tails @ (heads >> np.uint64(1)))
    return f"{total % 2**64:016x}"
