"""Tells whether a saved bound is about this graph."""

from __future__ import annotations

import zlib

import numpy as np

from unknit._base.progress import Meter, Report
from unknit._model.graph import Graph

KEY = "edges_checksum"
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def edge_checksum(graph: Graph, report: Report = None) -> str:
    """Of the edges by their labels, in whatever order they were read. Saved files depend on it."""
    labels, offsets, targets = graph._labels, graph._csr.offsets, graph._csr.targets
    if labels.are_integers:
        codes = graph.labels.astype(np.uint64)
    else:
        texts = (str(label).encode(errors="backslashreplace") for label in graph.labels.tolist())
        codes = np.fromiter(map(zlib.crc32, texts), np.uint64, graph.num_nodes)
    for _ in range(2):
        codes = (codes + _GOLDEN) * _GOLDEN
        codes ^= codes >> np.uint64(29)
    total = 0
    for part in Meter(report, "checking the graph").slices(graph.num_nodes):
        starts = offsets[part.start : part.stop + 1].astype(np.int64)
        owners = np.repeat(codes[part], np.diff(starts))
        total += int(owners @ codes[targets[starts[0] : starts[-1]]])
    return f"{total % 2**64:016x}"
