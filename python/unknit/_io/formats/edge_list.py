"""Edge lists. The core parses them, and this checks their labels."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from unknit._base import core
from unknit._base.labels import Labels, label_array
from unknit._base.packed import TextLabels, first_bytes, pack, unpack
from unknit._io import slips
from unknit._io.columns import NO, Cells, as_marks
from unknit._io.formats.binary import NO_DIRECTION
from unknit._io.matrices import INTEGER, typed
from unknit._io.network import EdgeSource, Network, Rows, account_for_direction, from_rows, way_of
from unknit._io.node_tables import TOTALS
from unknit._io.source import Source
from unknit._io.tables import Table
from unknit._io.write import ARC_COLUMN, ARC_HEADER, EDGE_HEADER

_DIRECTED = re.compile(r"^(#\s*(directed|unknit-arcs)|%\s*asym)", re.IGNORECASE | re.MULTILINE)


def read(source: Source, declared_nodes: int | None = None, kind: Any = None) -> Network:
    """With the `kind` of its rows, the file is known to start each with the ends."""
    options, has_marks = source.options, source.head.splitlines()[:1] == [ARC_HEADER]
    if has_marks:
        options = replace(options, keeps_rows=True, kept_column=ARC_COLUMN, directed=False)
    elif kind == "arcs" and options.directed is None:
        options = replace(options, directed=True)
    elif kind == "links" and options.directed:  # the core would take each row for one arc
        options = replace(options, keeps_rows=True, directed=False)
    known = declared_nodes, source.ending, kind is not None, options.keeps_rows, options.kept_column
    csr, packed, loops, repeats, notes, ends, layout = core.read_edges(
        source.utf8(), options, *known, source.watch
    )
    header, width, places, kept, cells, delimiter = layout
    source.notes += notes
    is_ours = has_marks or header == EDGE_HEADER.split(",")
    if is_ours and csr.directed:
        raise source.error(None, NO_DIRECTION)
    labels = unpack(csr.num_nodes, packed)
    if isinstance(labels, TextLabels):
        if not is_ours and options.missing != "keep":
            _refuse_sum(csr, labels)
        labels = _unguarded(labels) if is_ours else _checked(source, labels)
    unnamed = ["weight" if place == 2 and not header else str(place) for place in range(width)]
    names: list[Any] = [*header, *unnamed[len(header) :]][: 2 if is_ours else None]
    if kept is not None and not is_ours:
        names[kept] = options.kept_column
    names = [None if place in places else name or str(place) for place, name in enumerate(names)]
    table = Table(names, len(ends) // 2, lambda _: [Cells(cells, delimiter)])
    hint: Any = "hinted" if _DIRECTED.search(source.head[:4096]) else "rows"
    rows = Rows(ends[::2], ends[1::2], labels, table, kind or hint)
    if has_marks:
        return _rebuilt(source, rows, "arcs", as_marks(Cells(cells, delimiter)) != NO)
    source_of_rows = EdgeSource(lambda _: rows)
    network = Network(
        csr, labels, loops, repeats, ("edge columns",) * any(names), edge_source=source_of_rows
    )
    if kind == "links" and source.options.directed:
        both = _rebuilt(source, rows, kind)
        return replace(both, dropped=network.dropped, edge_source=source_of_rows)
    account_for_direction(network, rows.kind, source.options.directed)
    source.notes += way_of(
        network, [header[place] for place in places if max(places) < len(header)]
    )
    return network


def _rebuilt(source: Source, rows: Rows, kind: Any, kept: Any = slice(None)) -> Network:
    """From rows that the core cannot take for one arc each."""
    u, v = (ends[kept].astype(np.int32) for ends in (rows.u, rows.v))
    options = replace(source.options, where=None)
    return from_rows(Rows(u, v, rows.labels, kind=kind), options, source.watch)


def _refuse_sum(csr: core.Graph, labels: TextLabels) -> None:
    """A last row's labels are the last to appear."""
    for node in range(labels.count)[-2:]:
        if labels.at(node) in TOTALS and csr.offsets[node + 1] - csr.offsets[node] <= 1:
            way = 'delete that row, or set missing="keep" (--missing keep) if it is a node'
            raise ValueError(f"the row of {labels.at(node)!r} may be a sum; {way}")


def _unguarded(labels: TextLabels) -> Labels:
    """They stay packed, unless their text must be changed."""
    if not (first_bytes(pack(labels)) == ord("'")).any():
        return labels
    return Labels(labels.count, label_array([text.removeprefix("'") for text in labels.array]))


def _checked(source: Source, labels: TextLabels) -> Labels:
    first = slips.first_of(labels)
    if not source.options.keeps_rows:  # a file that is read again has had its notes
        source.notes.extend(slips.doubts(first))
    if not all(map(INTEGER.fullmatch, first)):
        return labels
    if stray := re.search(rb"[^0-9-]", labels.text.data):
        label = labels.at(np.searchsorted(labels.ends, stray.start(), side="right"))
        source.notes.append(slips.NOT_ALL_NUMBERS.format(label))
        return labels
    return Labels(labels.count, typed(labels.array.tolist()))  # too large for the core
