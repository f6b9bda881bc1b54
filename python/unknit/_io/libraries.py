"""Other libraries' graphs. None is imported: one that made the object is in `sys.modules`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.labels import Labels, label_array
from unknit._io.attributes import by_name
from unknit._io.listing import Columns, EdgeSource, Listing, columns_of
from unknit._io.network import Network, from_ends, sided_labels


def _held(columns: Mapping[Any, Any]) -> Callable[[], Columns] | None:
    """For values that the user's graph does not share."""
    return {name: values.copy for name, values in columns.items()}.copy if columns else None


def _of_records(records: Iterable[Mapping[Any, Any]]) -> Callable[[], Columns] | None:
    """Records may each have names of their own, so a column is made only when it is asked for."""
    copies = [dict(record) if record else None for record in records]
    return partial(columns_of, copies) if any(copies) else None


def _indexed(
    pairs: Iterable[Any],
    labels: Iterable[Any],
    ids: Iterable[Any],
    directed: bool,
    records: Iterable[Any] = (),
    columns: Callable[[], Columns] | None = None,
) -> Network:
    place = {node: i for i, node in enumerate(ids)}
    ends = np.fromiter((place[end] for edge in pairs for end in edge), np.int64)
    named = Labels.of(label_array(list(labels)))
    network = from_ends(ends[::2], ends[1::2], named, ("direction",) * directed, columns=columns)
    network.attributes = by_name(records)
    return network


def _are_names(values: list[Any]) -> bool:
    try:
        return None not in values and len(set(values)) == len(values)
    except TypeError:
        return False


def _from_networkx(g: Any) -> Network:
    columns = _of_records(data for *_, data in g.edges(data=True))
    return _indexed(g.edges(), g, g, g.is_directed(), g.nodes.values(), columns)


def _from_igraph(g: Any) -> Network:
    columns = {name: g.vs[name] for name in g.vs.attributes()}
    names = next(
        (columns[key] for key in ("name", "_nx_name") if _are_names(columns.get(key, [None]))), None
    )
    ends = np.array(g.get_edgelist(), dtype=np.int64).reshape(-1, 2)
    labels = Labels(g.vcount()) if names is None else Labels.of(label_array(names))
    of_edges = _held({name: g.es[name] for name in g.es.attributes()})
    dropped = ("direction",) * g.is_directed()
    network = from_ends(ends[:, 0], ends[:, 1], labels, dropped, columns=of_edges)
    network.attributes = columns
    return network


def _from_networkit(g: Any) -> Network:
    columns = {"weight": [w for *_, w in g.iterEdgesWeights()]} if g.isWeighted() else {}
    nodes = list(g.iterNodes())
    return _indexed(g.iterEdges(), nodes, nodes, g.isDirected(), (), _held(columns))


def _from_rustworkx(g: Any) -> Network:
    """Payloads are the labels if they can be; otherwise the indices are."""
    ids, payloads = list(g.node_indices()), list(g.nodes())
    directed = isinstance(g, sys.modules["rustworkx"].PyDiGraph)
    records = [data if isinstance(data, Mapping) else {"weight": data} for data in g.edges()]
    labels = payloads if _are_names(payloads) else ids
    return _indexed(g.edge_list(), labels, ids, directed, payloads, _of_records(records))


def _entries(matrix: Any, is_square: bool) -> tuple[Any, Any, Any, tuple[int, int]]:
    """The rows, columns and values of those that are not zero, and the shape."""
    is_sparse = hasattr(matrix, "tocsr")
    matrix = matrix if is_sparse else np.asarray(matrix)
    shape = matrix.shape
    if len(shape) != 2 or (is_square and shape[0] != shape[1]) or matrix.dtype.kind not in "biufc":
        raise ValueError(
            f"an adjacency matrix must be square and numeric, not {shape} of {matrix.dtype}"
        )
    check.integer("nodes", shape[0] if is_square else sum(shape), most=core.MAX_NODES)
    if is_sparse:
        rows = matrix.tocsr()
        if not rows.has_canonical_format:  # repeated entries add up, perhaps to zero
            rows = rows.copy()
            rows.sum_duplicates()
        values, v = rows.data, rows.indices.astype(np.int32)  # a copy, which the graph may keep
        u = np.repeat(np.arange(rows.shape[0], dtype=v.dtype), np.diff(rows.indptr))
        if not values.all():
            u, v, values = (part[values != 0] for part in (u, v, values))
    else:
        u, v = np.nonzero(matrix)
        values = matrix[u, v]
    if values.dtype.kind in "fc" and np.isnan(values).any():
        raise ValueError("the adjacency matrix has NaN, which is neither an edge nor its absence")
    return u, v, values, shape


def _weighted(build: Callable[..., Network], values: NDArray[Any]) -> Network:
    """The ends of a large matrix that holds only ones are not kept for them."""
    if len(values) <= 10**6 or (values != 1).any():
        return build(columns=_held({"weight": values.copy()}))
    network = build()
    bare = Network(network.csr, network.labels)

    def lister(name: str | None) -> Listing:
        u, v = bare.index_edges().T
        return Listing.of(u, v, bare.labels, {"weight": partial(np.ones, len(u))}, name)

    network.edge_source = EdgeSource(lister)
    return network


def from_two_mode(matrix: Any, first: int = 0) -> Network:
    """The rows and the columns are different nodes, numbered from `first`."""
    u, v, values, shape = _entries(matrix, is_square=False)
    labels, note = sided_labels(("row", "column"), *(range(first, first + n) for n in shape))
    ends = u.astype(np.int64), v.astype(np.int64) + shape[0]
    network = _weighted(partial(from_ends, *ends, labels, ("any weights",)), values)
    network.notes = (note,)
    return network


def from_matrix(matrix: Any, names: NDArray[Any] | None = None) -> Network:
    """Every entry that is not zero is an edge."""
    u, v, values, (count, _) = _entries(matrix, is_square=True)
    if names is not None and len(names) != count:
        raise ValueError(f"there are {len(names):,} labels for {count:,} nodes")
    labels = Labels(count) if names is None else Labels.of(names)
    dropped = ("any direction and weights",)
    return _weighted(partial(from_ends, u, v, labels, dropped, mirrored=True), values)


def is_frame(value: object) -> bool:
    kinds = (("pandas", "DataFrame"), ("polars", "DataFrame"), ("polars", "LazyFrame"))
    return any(isinstance(value, getattr(sys.modules.get(m), name, ())) for m, name in kinds)


def looks_like_matrix(frame: Any) -> bool:
    if not hasattr(frame, "iloc") or not 0 < len(frame) == len(frame.columns):
        return False
    return list(frame.columns) == list(frame.index) != [0, 1]


_READERS: dict[tuple[str, str], Callable[[Any], Network]] = {
    ("networkx", "Graph"): _from_networkx,
    ("igraph", "Graph"): _from_igraph,
    ("networkit", "Graph"): _from_networkit,
    ("rustworkx", "PyGraph"): _from_rustworkx,
    ("rustworkx", "PyDiGraph"): _from_rustworkx,
    ("scipy.sparse", "spmatrix"): from_matrix,
    ("scipy.sparse", "sparray"): from_matrix,
}


def reader_of(value: object) -> Callable[[Any], Network] | None:
    for (module, name), reader in _READERS.items():
        if isinstance(value, getattr(sys.modules.get(module), name, ())):
            return reader
    return None


def from_adjacency(matrix: Any, labels: NDArray[Any] | None) -> Network:
    if hasattr(matrix, "columns") and hasattr(matrix, "index"):
        if len(matrix.index) != len(matrix.columns) or set(matrix.index) != set(matrix.columns):
            raise ValueError("the frame's rows and columns do not name the same nodes")
        labels = label_array(list(matrix.index)) if labels is None else labels
        matrix = matrix[list(matrix.index)].to_numpy()
    return from_matrix(matrix, labels)
