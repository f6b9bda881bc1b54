"""The graph, as users build and see it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Number
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit import _arguments, _core, _libraries, _write
from unknit._extras import require
from unknit._files import FilePath
from unknit._labels import Labels, as_label_array, label_array, number_labels
from unknit._packed import unpack
from unknit._progress import ProgressArgument, watching


@dataclass(frozen=True)
class Origin:
    """What happened to the edges on their way in."""

    self_loops: int = 0
    repeated_edges: int = 0
    notes: tuple[str, ...] = ()
    format: str | None = None
    dropped: tuple[str, ...] = ()
    attributes: Mapping[str, list[Any]] = field(default_factory=dict)


_Parts: TypeAlias = tuple[_core.Graph, Labels, Origin]


class Graph:
    """An immutable, simple, undirected graph.

    Args:
        edges: An array with two columns, or any iterable of pairs. Labels may be any hashable
            values. Self-loops and repeated edges are dropped, and counted. Or a graph of networkx,
            igraph, NetworKit or rustworkx, a SciPy sparse matrix, or a pandas or polars frame.
        nodes: A count N, if the nodes are 0..N-1, or all the labels. Without it the nodes are
            those that the edges name: integers in rising order, others in order of appearance.
        columns: For a frame: the two columns that hold the nodes, by name or position.
    """

    __slots__ = ("_csr", "_labels", "_origin")
    _csr: _core.Graph
    _labels: Labels
    _origin: Origin

    def __init__(
        self,
        edges: Any = (),
        nodes: int | Iterable[Hashable] | None = None,
        *,
        columns: Sequence[int | str] | None = None,
    ) -> None:
        reader = _libraries.reader_of(edges)
        if reader is _libraries.from_frame:
            parts = _adopt(_libraries.from_frame(edges, columns), _given_labels(nodes))
        elif columns is not None or (reader is not None and nodes is not None):
            raise TypeError("columns is only for a frame, and nodes only for a frame or pairs")
        elif reader is not None:
            parts = _adopt(reader(edges), None)
        else:
            parts = _build(_ends(edges), _given_labels(nodes))
        self._csr, self._labels, self._origin = parts

    @classmethod
    def from_adjacency(cls, matrix: Any, labels: Iterable[Hashable] | None = None) -> Graph:
        """From a square matrix, dense or sparse, or a frame. Every entry but zero is an edge."""
        names = None if labels is None else as_label_array("labels", labels)
        return cls._of(*_adopt(_libraries.from_adjacency(matrix, names), None))

    @classmethod
    def _of(
        cls, csr: _core.Graph, labels: Labels | None = None, origin: Origin | None = None
    ) -> Graph:
        graph = cls.__new__(cls)
        graph._csr = csr
        graph._labels = labels or Labels(csr.num_nodes)
        graph._origin = origin or Origin()
        return graph

    @property
    def num_nodes(self) -> int:
        """N, isolated nodes included."""
        return self._csr.num_nodes

    @property
    def num_edges(self) -> int:
        return self._csr.num_edges

    @property
    def labels(self) -> NDArray[Any]:
        """Each node's label, read-only: int64 if all are integers, and otherwise objects."""
        return self._labels.array

    @property
    def self_loops(self) -> int:
        """How many self-loops were dropped."""
        return self._origin.self_loops

    @property
    def repeated_edges(self) -> int:
        """How many edges were dropped as repeats, in either direction."""
        return self._origin.repeated_edges

    @property
    def notes(self) -> tuple[str, ...]:
        """Choices made in reading the graph that a person should know of."""
        return self._origin.notes

    @property
    def format(self) -> str | None:
        """The format of the file that the graph was read from."""
        return self._origin.format

    @property
    def dropped(self) -> tuple[str, ...]:
        """What else the input had that a simple graph has not, such as direction and weights."""
        return self._origin.dropped

    def degrees(self) -> NDArray[np.int64]:
        """Each node's degree, in the order of `labels`."""
        return np.diff(self._csr.offsets).view(np.int64)

    def edges(self) -> NDArray[Any]:
        """Each edge once, as a row of two labels."""
        return self._labels.take(self._index_edges())

    def _index_edges(self, nodes: slice = slice(None)) -> NDArray[np.uint32]:
        """The edges whose lower end is among the nodes."""
        start, stop, _ = nodes.indices(self.num_nodes)
        offsets = self._csr.offsets[start : stop + 1]
        sources = np.repeat(
            np.arange(start, stop, dtype=np.uint32), np.diff(offsets).view(np.int64)
        )
        targets = self._csr.targets[offsets[0] : offsets[-1]]
        forward = sources < targets
        return np.column_stack([sources[forward], targets[forward]])

    def save(
        self, path: FilePath, format: str | None = None, *, progress: ProgressArgument = False
    ) -> None:
        """Writes `.unknit` (binary), `.txt`, `.csv`, `.mtx`, `.graph` or `.graphml`, atomically."""
        _write.write(self, path, format, progress)

    def to_networkx(self) -> Any:
        return _libraries.to_networkx(self)

    def to_igraph(self) -> Any:
        """Labels other than 0..N-1 become the attribute `name`."""
        return _libraries.to_igraph(self)

    def to_networkit(self) -> Any:
        """Node i is `labels[i]`."""
        return _libraries.to_networkit(self)

    def to_rustworkx(self) -> Any:
        """The labels are the payloads."""
        return _libraries.to_rustworkx(self)

    def to_scipy(self) -> Any:
        """The symmetric adjacency matrix, in the order of `labels`."""
        return _libraries.to_scipy(self)

    def to_pandas(self) -> Any:
        """The edges, in the columns `source` and `target`."""
        return require("pandas", "to_pandas").DataFrame(self.edges(), columns=["source", "target"])

    def __repr__(self) -> str:
        return f"<Graph: {self.num_nodes:,} nodes, {self.num_edges:,} edges>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._csr.offsets, self._csr.targets, self._labels, self._origin)


def _unpickle(
    offsets: NDArray[np.uint64], targets: NDArray[np.uint32], labels: Labels, origin: Origin
) -> Graph:
    with watching() as watch:
        return Graph._of(_core.Graph(offsets, targets, watch), labels, origin)


def _given_labels(nodes: int | Iterable[Hashable] | None) -> Labels | None:
    if nodes is None:
        return None
    if isinstance(nodes, Number):
        return Labels(_arguments.integer("nodes", nodes, most=_core.MAX_NODES))
    return Labels.of(as_label_array("nodes", nodes))  # type: ignore[arg-type]


def _ends(edges: Iterable[Any]) -> NDArray[Any]:
    """The edges as two columns of int32, int64 or objects."""
    if isinstance(edges, np.ndarray) and (edges.ndim != 1 or edges.dtype.kind not in "OV"):
        if np.ma.is_masked(edges):
            raise ValueError("edges has masked values")
        if len(edges.shape) == 0 or (len(edges) > 0 and edges.shape[1:] != (2,)):
            raise ValueError(f"edges must have two columns, but its shape is {edges.shape}")
        if edges.dtype in (np.int32, np.int64) and edges.flags.aligned:
            return np.asarray(edges).reshape(-1, 2)
        return label_array(np.array(edges).ravel()).reshape(-1, 2)
    if isinstance(edges, str | bytes) or not isinstance(edges, Iterable):
        raise TypeError(f"edges must be pairs of nodes, not {edges!r}; unknit.read opens a file")
    flat: list[Hashable] = []
    for edge in edges:
        try:
            u, v = [edge] if isinstance(edge, str | bytes) else edge
        except (TypeError, ValueError):
            raise ValueError(f"edge {len(flat) // 2} is {edge!r}, not a pair of nodes") from None
        flat += (u, v)
    return label_array(flat).reshape(-1, 2)


def _build(ends: NDArray[Any], labels: Labels | None) -> _Parts:
    if labels is None and ends.dtype.kind == "O":
        distinct = list(number_labels(ends.ravel()))
        labels = Labels(len(distinct), label_array(distinct))
    if labels is not None and not _are_indices(ends, labels):
        ends = labels.indices("edges", ends.ravel(), distinct=False).view(np.int32).reshape(-1, 2)
    return _from_ends(ends[:, 0], ends[:, 1], labels)


def _from_ends(u: NDArray[Any], v: NDArray[Any], labels: Labels | None) -> _Parts:
    """The ends are indices into `labels`, or without those, integer labels."""
    with watching() as watch:
        csr, found, loops, repeats = _core.from_ends(u, v, labels.count if labels else None, watch)
    return csr, labels or unpack(csr.num_nodes, found), Origin(loops, repeats)


def _adopt(found: _libraries.Foreign, given: Labels | None) -> _Parts:
    u, v = found.u, found.v
    are_integers = u.dtype == v.dtype and u.dtype in (np.int32, np.int64)
    if isinstance(found.labels, np.ndarray):
        csr, labels, origin = _from_ends(u, v, Labels.of(found.labels))
    elif found.labels is not None or (given is None and are_integers):
        csr, labels, origin = _from_ends(u, v, _given_labels(found.labels))
    else:
        csr, labels, origin = _build(np.column_stack([label_array(u), label_array(v)]), given)
    repeats = 0 if found.mirrored else origin.repeated_edges
    origin = Origin(origin.self_loops, repeats, dropped=found.dropped, attributes=found.attributes)
    return csr, labels, origin


def _are_indices(ends: NDArray[Any], labels: Labels) -> bool:
    if not labels.are_indices or ends.dtype.kind != "i":
        return False
    return ends.size == 0 or bool(ends.min() >= 0 and ends.max() < labels.count)
