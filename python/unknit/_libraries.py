"""Other libraries' graphs, in and out. On the way in, none is imported: a library that made the
object is in `sys.modules` already.
"""

from __future__ import annotations

import dataclasses
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from unknit import _arguments
from unknit._extras import require
from unknit._labels import label_array

if TYPE_CHECKING:
    from unknit._graph import Graph


@dataclass(frozen=True)
class Foreign:
    """The two ends of each edge: as indices into `labels`, or, without those, as labels."""

    u: NDArray[Any]
    v: NDArray[Any]
    labels: NDArray[Any] | int | None = None
    dropped: tuple[str, ...] = ()
    attributes: Mapping[str, list[Any]] = field(default_factory=dict)
    mirrored: bool = False  # an edge that is listed both ways is no repeat


def _indexed(
    pairs: Iterable[Any], labels: list[Any], ids: Sequence[Any], directed: bool, **more: Any
) -> Foreign:
    place = {node: i for i, node in enumerate(ids)}
    ends = np.fromiter((place[end] for edge in pairs for end in edge), np.int64)
    return Foreign(ends[::2], ends[1::2], label_array(labels), ("direction",) * directed, **more)


def _numeric(records: list[Any]) -> dict[str, list[Any]]:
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


def _from_networkx(g: Any) -> Foreign:
    attributes = _numeric([data for _, data in g.nodes(data=True)])
    return _indexed(g.edges(), list(g), list(g), g.is_directed(), attributes=attributes)


def _from_igraph(g: Any) -> Foreign:
    columns = {name: g.vs[name] for name in g.vs.attributes()}
    names = next(
        (columns[key] for key in ("name", "_nx_name") if _are_names(columns.get(key, [None]))), None
    )
    ends = np.array(g.get_edgelist(), dtype=np.int64).reshape(-1, 2)
    attributes = {
        name: values for name, values in columns.items() if any(isinstance(x, Real) for x in values)
    }
    labels = g.vcount() if names is None else label_array(names)
    return Foreign(ends[:, 0], ends[:, 1], labels, ("direction",) * g.is_directed(), attributes)


def _from_networkit(g: Any) -> Foreign:
    nodes = list(g.iterNodes())
    return _indexed(g.iterEdges(), nodes, nodes, g.isDirected())


def _from_rustworkx(g: Any) -> Foreign:
    """Payloads are the labels if they can be; otherwise the indices are."""
    ids, payloads = list(g.node_indices()), list(g.nodes())
    directed = isinstance(g, sys.modules["rustworkx"].PyDiGraph)
    return _indexed(
        g.edge_list(),
        payloads if _are_names(payloads) else ids,
        ids,
        directed,
        attributes=_numeric(payloads),
    )


def from_matrix(matrix: Any) -> Foreign:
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
    return Foreign(u, v, matrix.shape[0], ("any direction and weights",), mirrored=True)


def _node_columns(names: list[Any], columns: Sequence[int | str] | None) -> list[Any]:
    if columns is not None:
        chosen = [
            c if c in names or isinstance(c, str) or c >= len(names) else names[c]
            for c in _arguments.columns(columns)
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


def from_frame(frame: Any, columns: Sequence[int | str] | None = None) -> Foreign:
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
    return Foreign(ends[0], ends[1], dropped=("other columns",) * (len(names) > 2))


_READERS: dict[tuple[str, str], Callable[[Any], Foreign]] = {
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


def reader_of(value: object) -> Callable[[Any], Foreign] | None:
    for (module, name), reader in _READERS.items():
        if isinstance(value, getattr(sys.modules.get(module), name, ())):
            return reader
    return None


def from_adjacency(matrix: Any, labels: NDArray[Any] | None) -> Foreign:
    if hasattr(matrix, "columns") and hasattr(matrix, "index"):
        if len(matrix.index) != len(matrix.columns) or set(matrix.index) != set(matrix.columns):
            raise ValueError("the frame's rows and columns do not name the same nodes")
        labels = label_array(list(matrix.index)) if labels is None else labels
        matrix = matrix[list(matrix.index)].to_numpy()
    found = from_matrix(matrix)
    if labels is not None and len(labels) != found.labels:
        raise ValueError(f"there are {len(labels):,} labels for {found.labels:,} nodes")
    return found if labels is None else dataclasses.replace(found, labels=labels)


def to_networkx(graph: Graph) -> Any:
    g = require("networkx", "to_networkx").Graph()
    g.add_nodes_from(graph.labels.tolist())
    g.add_edges_from(graph.edges().tolist())
    return g


def to_igraph(graph: Graph) -> Any:
    names = {} if graph._labels.are_indices else {"name": graph.labels.tolist()}
    return require("igraph", "to_igraph").Graph(
        graph.num_nodes, graph._index_edges().tolist(), vertex_attrs=names
    )


def to_networkit(graph: Graph) -> Any:
    g = require("networkit", "to_networkit").Graph(graph.num_nodes)
    for u, v in graph._index_edges().tolist():
        g.addEdge(u, v)
    return g


def to_rustworkx(graph: Graph) -> Any:
    g = require("rustworkx", "to_rustworkx").PyGraph()
    g.add_nodes_from(graph.labels.tolist())
    g.add_edges_from_no_data(list(map(tuple, graph._index_edges().tolist())))
    return g


def to_scipy(graph: Graph) -> Any:
    kind = np.int32 if 2 * graph.num_edges < 2**31 else np.int64
    arrays = (
        np.ones(2 * graph.num_edges),
        graph._csr.targets.astype(kind),
        graph._csr.offsets.astype(kind),
    )
    return require("scipy.sparse", "to_scipy").csr_array(arrays, shape=(graph.num_nodes,) * 2)
