"""Graphs from objects: pairs, frames, matrices, and other libraries' graphs."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from unknit._base import collector, core
from unknit._base.labels import Labels, label_array
from unknit._base.packed import labels_of
from unknit._io import edge_columns, edge_tables, frames, matrices, slips
from unknit._io.models import epanet, matpower, pandapower
from unknit._io.network import Network, Rows, ends_of, from_rows, rows_of_pairs, rows_of_sides
from unknit._io.options import Options
from unknit._io.tables import Table


def _kind(is_directed: bool) -> Any:
    return "arcs" if is_directed else "links"


def _if_names(values: list[Any]) -> Labels | None:
    try:
        labels = labels_of(label_array(values))
    except (TypeError, ValueError):
        return None
    return None if labels.find(label_array([None]))[0] >= 0 else labels


def _from_networkx(g: Any, options: Options) -> Network:
    """In the order of its edges, which are each under the first of their ends."""
    nodes, rows = [list(map(operator.itemgetter(i), g.adjacency())) for i in (0, 1)]
    labels, flat = labels_of(label_array(list(g))), itertools.chain.from_iterable
    own = labels.find(label_array(nodes))
    u = np.repeat(own, list(map(len, rows)))
    v = labels.find(np.fromiter(flat(rows), np.int64 if labels.are_integers else object, len(u)))
    turns = np.argsort(own)
    is_kept = np.full(len(u), True) if g.is_directed() else turns[u] <= turns[v]
    u, v, values = u[is_kept], v[is_kept], operator.methodcaller("values")
    data = list(itertools.compress(flat(map(values, rows)), is_kept.tobytes()))
    if g.is_multigraph():
        counts = list(map(len, data))
        u, v, data = np.repeat(u, counts), np.repeat(v, counts), list(flat(map(values, data)))
    table = Table.of_records(map(dict, data)) if any(data) else Table(num_rows=len(u))
    attributes = Table.of_records(g.nodes.values()).by_name()
    return from_rows(
        Rows(u, v, labels, table, _kind(g.is_directed())), options, attributes=attributes
    )


def _from_igraph(g: Any, options: Options) -> Network:
    columns = {name: g.vs[name] for name in g.vs.attributes()}
    names = (_if_names(columns[key]) for key in ("name", "_nx_name") if key in columns)
    labels = next(filter(None, names), Labels(g.vcount()))
    table = Table.of({name: g.es[name] for name in g.es.attributes()})
    u, v = ends_of(g.get_edgelist()).T
    rows = Rows(u, v, labels, table, _kind(g.is_directed()))
    network = from_rows(rows, options, attributes=columns)
    network.notes += slips.unused_names(network)
    return network


def _from_networkit(g: Any, options: Options) -> Network:
    weights = map(operator.itemgetter(2), g.iterEdgesWeights())
    table = Table.of({"weight": list(weights)} if g.isWeighted() else {})
    labels = labels_of(np.fromiter(g.iterNodes(), np.int64))
    u, v = map(labels.find, ends_of(g.iterEdges()).T)
    return from_rows(Rows(u, v, labels, table, _kind(g.isDirected())), options)


def _from_rustworkx(g: Any, options: Options) -> Network:
    """Payloads are the labels if they can be; otherwise the indices are."""
    ids, payloads = labels_of(np.array(g.node_indices(), np.int64)), list(g.nodes())
    data, table = g.edges(), Table()
    if set(map(type, data)) - {type(None)}:
        table = Table.of_records(dict(d) if isinstance(d, Mapping) else {"weight": d} for d in data)
    labels = _if_names(payloads) or ids
    u, v = map(ids.find, np.array(g.edge_list(), np.int64).reshape(-1, 2).T)
    rows = Rows(u, v, labels, table, _kind(frames.is_a(g, "rustworkx", "PyDiGraph")))
    return from_rows(rows, options, attributes=Table.of_records(payloads).by_name())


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
        with collector.paused():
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
