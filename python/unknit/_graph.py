"""The graph, as users build and see it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit import _arguments, _core
from unknit._labels import Labels, as_label_array, label_array, number_labels
from unknit._progress import watching


@dataclass(frozen=True)
class Origin:
    """What happened to the edges on their way in."""

    self_loops: int = 0
    repeated_edges: int = 0
    notes: tuple[str, ...] = ()


class Graph:
    """An immutable, simple, undirected graph.

    Args:
        edges: An array with two columns, or any iterable of pairs. Labels may be any hashable
            values. Self-loops and repeated edges are dropped, and counted.
        nodes: A count N, if the nodes are 0..N-1, or all the labels. Without it the nodes are
            those that the edges name: integers in rising order, others in order of appearance.
    """

    __slots__ = ("_csr", "_labels", "_origin")
    _csr: _core.Graph
    _labels: Labels
    _origin: Origin

    def __init__(
        self, edges: Iterable[Any] = (), nodes: int | Iterable[Hashable] | None = None
    ) -> None:
        self._csr, self._labels, self._origin = _build(_ends(edges), _given_labels(nodes))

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

    def degrees(self) -> NDArray[np.int64]:
        """Each node's degree, in the order of `labels`."""
        return np.diff(self._csr.offsets).view(np.int64)

    def edges(self) -> NDArray[Any]:
        """Each edge once, as a row of two labels."""
        sources = np.repeat(np.arange(self.num_nodes, dtype=np.uint32), self.degrees())
        targets = self._csr.targets
        forward = sources < targets
        return self._labels.take(np.column_stack([sources[forward], targets[forward]]))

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


def _build(ends: NDArray[Any], labels: Labels | None) -> tuple[_core.Graph, Labels, Origin]:
    if labels is None and ends.dtype.kind == "O":
        distinct = list(number_labels(ends.ravel()))
        labels = Labels(len(distinct), label_array(distinct))
    if labels is not None and not _are_indices(ends, labels):
        ends = labels.indices("edges", ends.ravel(), distinct=False).view(np.int32).reshape(-1, 2)
    with watching() as watch:
        count = None if labels is None else labels.count
        csr, values, loops, repeats = _core.from_ends(ends[:, 0], ends[:, 1], count, watch)
    return csr, labels or Labels(csr.num_nodes, values), Origin(loops, repeats)


def _are_indices(ends: NDArray[Any], labels: Labels) -> bool:
    if labels.values is not None or ends.dtype.kind != "i":
        return False
    return ends.size == 0 or bool(ends.min() >= 0 and ends.max() < labels.count)
