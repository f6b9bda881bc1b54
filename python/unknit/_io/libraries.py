"""Graphs from objects: pairs, frames, matrices, and other libraries' graphs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from unknit._base import core
from unknit._base.labels import Labels, label_array
from unknit._io import edge_columns, edge_tables, frames, matrices
from unknit._io.models import epanet, matpower, pandapower
from unknit._io.network import Network, Rows, ends_of, from_rows, rows_of_pairs, rows_of_sides
from unknit._io.options import Options
from unknit._io.tables import Table


def _rows(
    pairs: Iterable[Any], ids: Iterable[Any], labels: Iterable[Any], table: Table, directed: bool
) -> Rows:
    place = {node: i for i, node in enumerate(ids)}
    ends = np.fromiter((place[end] for edge in pairs for end in edge), np.int64)
    named = Labels.of(label_array(list(labels)))
    return Rows(ends[::2], ends[1::2], named, table, "arcs" if directed else "links")


def _are_names(values: list[Any]) -> bool:
    try:
        return None not in values and len(set(values)) == len(values)
    except TypeError:
        return False


def _from_networkx(g: Any, options: Options) -> Network:
    table = Table.of_records([dict(data) if data else None for *_, data in g.edges(data=True)])
    rows = _rows(g.edges(), g, g, table, g.is_directed())
    return from_rows(rows, options, attributes=g.nodes.values())


def _from_igraph(g: Any, options: Options) -> Network:
    columns = {name: g.vs[name] for name in g.vs.attributes()}
    names = next(filter(_are_names, (columns.get(k, [None]) for k in ("name", "_nx_name"))), None)
    u, v = np.array(g.get_edgelist(), dtype=np.int64).reshape(-1, 2).T
    labels = Labels(g.vcount()) if names is None else Labels.of(label_array(names))
    table = Table.of({name: g.es[name] for name in g.es.attributes()})
    network = from_rows(Rows(u, v, labels, table, "arcs" if g.is_directed() else "links"), options)
    network.attributes = columns
    return network


def _from_networkit(g: Any, options: Options) -> Network:
    table = Table.of({"weight": [w for *_, w in g.iterEdgesWeights()]} if g.isWeighted() else {})
    nodes = list(g.iterNodes())
    return from_rows(_rows(g.iterEdges(), nodes, nodes, table, g.isDirected()), options)


def _from_rustworkx(g: Any, options: Options) -> Network:
    """Payloads are the labels if they can be; otherwise the indices are."""
    ids, payloads = list(g.node_indices()), list(g.nodes())
    data = (dict(d) if isinstance(d, Mapping) else {"weight": d} for d in g.edges())
    table = Table.of_records(data) if any(d is not None for d in g.edges()) else Table()
    labels = payloads if _are_names(payloads) else ids
    rows = _rows(g.edge_list(), ids, labels, table, frames.is_a(g, "rustworkx", "PyDiGraph"))
    return from_rows(rows, options, attributes=payloads)


_READERS: dict[tuple[str, ...], Callable[[Any, Options], Network]] = {
    ("networkx", "Graph"): _from_networkx,
    ("igraph", "Graph"): _from_igraph,
    ("networkit", "Graph"): _from_networkit,
    ("rustworkx", "PyGraph", "PyDiGraph"): _from_rustworkx,
    ("scipy.sparse", "spmatrix", "sparray"): matrices.from_array,
    ("pandapower", "pandapowerNet"): pandapower.from_net,
    ("wntr.network", "WaterNetworkModel"): epanet.from_model,
    ("matpowercaseframes", "CaseFrames"): matpower.from_frames,
}


def reader_of(value: object) -> Callable[[Any, Options], Network] | None:
    if matpower.is_case(value):
        return matpower.from_case
    return next((reader for kind, reader in _READERS.items() if frames.is_a(value, *kind)), None)


def _from_frame(frame: Any, options: Options, labels: Labels | None) -> Network:
    frame = frames.collected(frame)
    if matrices.is_matrix(table := frames.of_frame(frame, any_index=True), options):
        if labels is not None:
            raise TypeError("a count or list of nodes is not for a matrix")
        return matrices.from_table(matrices.index_first(table), options)
    return edge_tables.network_of(frames.of_frame(frame), options, labels)


def _from_object(edges: Any, options: Options, labels: Labels | None) -> Network:
    if frames.is_frame(edges):
        return _from_frame(edges, options, labels)
    reader = reader_of(edges)
    if options.columns is not None or options.missing or (labels if reader else options.where):
        raise TypeError(
            "columns and missing are only for a frame, where is not for pairs, and a count or list "
            "of nodes is only for a frame or pairs"
        )
    if options.bipartite and reader not in (None, matrices.from_array):
        raise TypeError("bipartite is only for a frame, pairs or a matrix")
    if reader is not None:
        return reader(edges, options)
    notes: list[str] = []
    if options.bipartite:
        u, v = map(label_array, ends_of(edges).T)
        rows = rows_of_sides(u, v, ("left", "right"), labels, notes)
    else:
        rows = rows_of_pairs(ends_of(edges), labels)
    network = from_rows(rows, options, are_borrowed=True)
    network.notes = tuple(notes)
    return network


def network_of(edges: Any, options: Options, labels: Labels | None = None) -> Network:
    try:
        return edge_columns.settled(_from_object(edges, options, labels), options)
    except core.Fault as error:
        raise ValueError(error.args[1]) from None


def from_adjacency(matrix: Any, options: Options, labels: Any) -> Network:
    if frames.is_frame(matrix):
        table = matrices.index_first(frames.of_frame(matrix, any_index=True))
        return edge_columns.settled(matrices.from_table(table, options, labels), options)
    return edge_columns.settled(matrices.from_array(matrix, options, labels), options)
