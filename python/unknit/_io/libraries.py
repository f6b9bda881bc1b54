"""Other libraries' graphs. None is imported: one that made the object is in `sys.modules`."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.labels import Labels, label_array
from unknit._io.network import Network, from_ends, from_pairs


def _indexed(
    pairs: Iterable[Any],
    labels: Iterable[Any],
    ids: Iterable[Any],
    directed: bool,
    records: Iterable[Any] = (),
) -> Network:
    place = {node: i for i, node in enumerate(ids)}
    ends = np.fromiter((place[end] for edge in pairs for end in edge), np.int64)
    named = Labels.of(label_array(list(labels)))
    network = from_ends(ends[::2], ends[1::2], named, ("direction",) * directed)
    network.attributes = _numeric(records)
    return network


def _numeric(records: Iterable[Any]) -> dict[str, list[Any]]:
    """The attributes that could serve as costs."""
    records = [record if isinstance(record, Mapping) else {} for record in records]
    names = {
        name for record in records for name, value in record.items() if isinstance(value, Real)
    }
    return {name: [record.get(name) for record in records] for name in names}


def _are_names(values: list[Any]) -> bool:
    try:
        return None not in values and len(set(values)) == len(values)
    except TypeError:
        return False


def _from_networkx(g: Any) -> Network:
    return _indexed(g.edges(), g, g, g.is_directed(), g.nodes.values())


def _from_igraph(g: Any) -> Network:
    columns = {name: g.vs[name] for name in g.vs.attributes()}
    names = next(
        (columns[key] for key in ("name", "_nx_name") if _are_names(columns.get(key, [None]))), None
    )
    ends = np.array(g.get_edgelist(), dtype=np.int64).reshape(-1, 2)
    labels = Labels(g.vcount()) if names is None else Labels.of(label_array(names))
    network = from_ends(ends[:, 0], ends[:, 1], labels, ("direction",) * g.is_directed())
    network.attributes = {
        name: values for name, values in columns.items() if any(isinstance(x, Real) for x in values)
    }
    return network


def _from_networkit(g: Any) -> Network:
    return _indexed(g.iterEdges(), g.iterNodes(), g.iterNodes(), g.isDirected())


def _from_rustworkx(g: Any) -> Network:
    """Payloads are the labels if they can be; otherwise the indices are."""
    ids, payloads = list(g.node_indices()), list(g.nodes())
    directed = isinstance(g, sys.modules["rustworkx"].PyDiGraph)
    labels = payloads if _are_names(payloads) else ids
    return _indexed(g.edge_list(), labels, ids, directed, payloads)


def from_matrix(matrix: Any, names: NDArray[Any] | None = None) -> Network:
    """Every entry that is not zero is an edge."""
    is_sparse = hasattr(matrix, "tocsr")
    matrix = matrix if is_sparse else np.asarray(matrix)
    if (
        len(matrix.shape) != 2
        or matrix.shape[0] != matrix.shape[1]
        or matrix.dtype.kind not in "biufc"
    ):
        raise ValueError(
            f"an adjacency matrix must be square and numeric, not {matrix.shape} of {matrix.dtype}"
        )
    if is_sparse:
        rows = matrix.tocsr()
        if not rows.has_canonical_format:  # repeated entries add up, perhaps to zero
            rows = rows.copy()
            rows.sum_duplicates()
        values, v = rows.data, rows.indices
        u = np.repeat(np.arange(rows.shape[0], dtype=v.dtype), np.diff(rows.indptr))
        if not values.all():
            u, v = u[values != 0], v[values != 0]
    else:
        values, (u, v) = matrix, np.nonzero(matrix)
    if values.dtype.kind in "fc" and np.isnan(values).any():
        raise ValueError("the adjacency matrix has NaN, which is neither an edge nor its absence")
    count = check.integer("nodes", matrix.shape[0], most=core.MAX_NODES)
    if names is not None and len(names) != count:
        raise ValueError(f"there are {len(names):,} labels for {count:,} nodes")
    labels = Labels(count) if names is None else Labels.of(names)
    return from_ends(u, v, labels, ("any direction and weights",), mirrored=True)


def _node_columns(names: list[Any], columns: Sequence[int | str] | None) -> list[Any]:
    if columns is not None:
        chosen = [
            c if c in names or isinstance(c, str) or c >= len(names) else names[c]
            for c in check.columns(columns)
        ]
        if missing := [column for column in chosen if column not in names]:
            raise ValueError(f"the frame has no column {missing[0]!r}; it has {names}")
        return chosen
    simple = {re.sub(r"[\W_]", "", str(name)).lower(): name for name in names}
    for pair in (
        ("source", "target"),
        ("from", "to"),
        ("src", "dst"),
        ("u", "v"),
        ("node1", "node2"),
    ):
        if set(pair) <= simple.keys():
            return [simple[name] for name in pair]
    if len(names) != 2:
        raise ValueError(
            f"cannot tell which of the frame's columns {names[:8]} hold the nodes; use "
            "Graph(frame, columns=[a, b]), or Graph.from_adjacency for a matrix"
        )
    return names


def from_frame(
    frame: Any, columns: Sequence[int | str] | None = None, labels: Labels | None = None
) -> Network:
    frame = frame.collect() if type(frame).__name__ == "LazyFrame" else frame
    names = list(frame.columns)
    if (
        columns is None
        and len(names) == len(frame) > 0
        and names == list(getattr(frame, "index", ())) != [0, 1]
    ):
        raise ValueError("the frame looks like a matrix; use Graph.from_adjacency, or give columns")
    ends = []
    for name in _node_columns(names, columns):
        series = frame[name]
        missing = np.asarray(series.isna() if hasattr(series, "isna") else series.is_null())
        if missing.any():
            raise ValueError(f"column {name!r} has no value in row {int(missing.argmax())}")
        ends.append(series.to_numpy())
    u, v = ends
    if labels is None and u.dtype == v.dtype and u.dtype in (np.int32, np.int64):
        network = from_ends(u, v, None)
    else:
        network = from_pairs(np.column_stack([label_array(u), label_array(v)]), labels)
    network.dropped = ("other columns",) * (len(names) > 2)
    return network


_READERS: dict[tuple[str, str], Callable[[Any], Network]] = {
    ("networkx", "Graph"): _from_networkx,
    ("igraph", "Graph"): _from_igraph,
    ("networkit", "Graph"): _from_networkit,
    ("rustworkx", "PyGraph"): _from_rustworkx,
    ("rustworkx", "PyDiGraph"): _from_rustworkx,
    ("scipy.sparse", "spmatrix"): from_matrix,
    ("scipy.sparse", "sparray"): from_matrix,
    ("pandas", "DataFrame"): from_frame,
    ("polars", "DataFrame"): from_frame,
    ("polars", "LazyFrame"): from_frame,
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
