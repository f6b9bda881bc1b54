"""KONECT's files, whose first line says what the columns mean."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._io.formats import edge_list
from unknit._io.formats.numbered import Lines, two_sides
from unknit._io.network import Network, counted_from
from unknit._io.source import Source
from unknit._io.tables import Table

_SIZES = re.compile(r"%[^\n]*\n%\s*(\d{1,20})\s+(\d{1,20})\s+(\d{1,20})[ \t]*\n", re.ASCII)


def _removes_edges(source: Source, kinds: list[str]) -> bool:
    """Some such files call their weights positive, which those of -1 cannot be."""
    rows = [text.split() for text in source.head.split("\n")[:-1][:200] if text[:1].isdigit()]
    if "dynamic" in kinds or {"positive", "unweighted"}.isdisjoint(kinds):
        return "dynamic" in kinds
    if not rows or any(len(row) != 4 or row[2] not in ("1", "+1", "-1") for row in rows):
        return False
    last = b""
    for piece in source.utf8()[0]:
        if re.search(rb"-1[ \t]\d", last + piece):
            return True
        last = piece[-4:]
    return False


def _still_there(rows: Lines, body: NDArray[np.intp], is_ordered: bool) -> NDArray[np.intp]:
    """The rows that add an edge which no later row removes."""
    u, v, change = (rows.column(body, i) for i in range(3))
    rows.refuse(abs(change) != 1, body, "in a dynamic network, the third field must be +1 or -1")
    times = rows.column(body, 3) if (rows.lengths[body] > 3).all() else body
    u, v = (u, v) if is_ordered else (np.minimum(u, v), np.maximum(u, v))
    order = np.lexsort((times, v, u))
    is_last = np.append((np.diff(u[order]) != 0) | (np.diff(v[order]) != 0), True)[: len(order)]
    return np.sort(order[is_last & (change[order] > 0)])


def read(source: Source) -> Network:
    """In a bipartite file the two columns count separate sets of nodes."""
    kinds = re.findall(r"\w+", source.head.partition("\n")[0].lower())
    sizes = list(map(int, found.groups())) if (found := _SIZES.match(source.head)) else None
    is_bipartite, is_dynamic = kinds[:1] == ["bip"], _removes_edges(source, kinds)
    kind = "arcs" if "asym" in kinds else "links"
    if is_bipartite or is_dynamic:
        graph, listed = _by_rows(source, sizes or [0, 0, 0], kinds, is_dynamic, kind)
    else:
        declared = source.declare(sizes[1], 2) if sizes else None
        graph = edge_list.read(source, declared, kind)
        listed = graph.csr.num_edges + graph.self_loops + graph.repeated_edges
    if sizes and not source.options.where:
        source.compare(sizes[0], listed, "edges")
    return graph


def _by_rows(
    source: Source, sizes: list[int], kinds: list[str], is_dynamic: bool, kind: Any
) -> tuple[Network, int]:
    if source.options.columns:
        raise source.error(None, "for 'columns' on this file, set 'format' to 'edgelist'")
    rows = Lines(source)
    rows.allow("\0%#")
    body = rows.of_kind("\0")
    if rows.lengths[body[:2]].tolist() == [3, 2] and rows.row(body[0])[0] == len(body) - 1:
        body = body[1:]  # the size line, without its comment mark
    u, v = (rows.indices(rows.column(body, i), body, core.MAX_NODES) for i in (0, 1))
    left, right = (
        max(int(u.max(initial=-1)) + 1, sizes[1]),
        max(int(v.max(initial=-1)) + 1, sizes[2]),
    )
    if is_dynamic:
        kept = _still_there(rows, body, "sym" not in kinds)
        u, v = u[kept], v[kept]
        source.notes.append("the file adds and removes edges; those left at its end were read")
    if kinds[:1] == ["bip"]:
        labels, v = two_sides(source, ("left", "right"), (left, right), None), v + left
    else:
        labels = counted_from(1, source.declare(max(left, right), None))
    return rows.graph(u, v, labels, Table() if is_dynamic else rows.table(body, 2), kind), len(body)
