"""A graph as plain parts, and building one from the ends of its edges."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.labels import Labels, as_label_array, label_array, number_labels
from unknit._base.packed import unpack
from unknit._io.listing import Columns, EdgeSource, Listing

_MOST_KEPT_ROWS = 20_000_000  # of bare ends, to count repeats by: more would crowd out the graph


@dataclass
class Network:
    """The edges, the labels, and what happened to them on their way in."""

    csr: core.Graph
    labels: Labels
    self_loops: int = 0
    repeated_edges: int = 0
    dropped: tuple[str, ...] = ()
    attributes: Mapping[str, Iterable[Any]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    format: str | None = None
    edge_source: EdgeSource = field(default_factory=EdgeSource)

    def index_edges(self, nodes: slice = slice(None)) -> NDArray[np.uint32]:
        """The edges whose lower end is among the nodes."""
        start, stop, _ = nodes.indices(self.labels.count)
        offsets = self.csr.offsets[start : stop + 1]
        degrees = np.diff(offsets).view(np.int64)
        sources = np.repeat(np.arange(start, stop, dtype=np.uint32), degrees)
        targets = self.csr.targets[offsets[0] : offsets[-1]]
        forward = sources < targets
        return np.column_stack([sources[forward], targets[forward]])

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.csr.offsets, self.csr.targets, *list(vars(self).values())[1:])


def _unpickle(offsets: NDArray[np.uint64], targets: NDArray[np.uint32], *rest: Any) -> Network:
    return Network(core.Graph(offsets, targets, (0, None)), *rest)


def from_ends(
    u: NDArray[Any],
    v: NDArray[Any],
    labels: Labels | None,
    dropped: tuple[str, ...] = (),
    watch: core.Watch = (0, None),
    *,
    mirrored: bool = False,
    columns: Callable[[], Columns] | None = None,
    are_borrowed: bool = False,
) -> Network:
    """The ends are indices into `labels`, or without those, integer labels.

    `mirrored` says that each edge is listed both ways, which is then no repeat. With `columns`, or
    with repeats, the ends are kept for the edges' costs: as copies, if a user may change them.
    """
    csr, found, loops, repeats = core.from_ends(u, v, labels.count if labels else None, watch)
    repeats = max(0, repeats - csr.num_edges) // 2 if mirrored else repeats
    named = labels or unpack(csr.num_nodes, found)
    network = Network(csr, named, loops, repeats, dropped)

    def lister(name: str | None) -> Listing:
        ends = (u, v) if labels else (named.find(label_array(u)), named.find(label_array(v)))
        return Listing.of(ends[0], ends[1], named, columns() if columns and name else {}, name)

    if columns is not None or (repeats and len(u) <= _MOST_KEPT_ROWS):
        u, v = (u.copy(), v.copy()) if are_borrowed else (u, v)
        network.edge_source = EdgeSource(lister)
    return network


def given_labels(nodes: int | Iterable[Hashable] | None) -> Labels | None:
    if isinstance(nodes, Number):
        return Labels(check.integer("nodes", nodes, most=core.MAX_NODES))
    return None if nodes is None else Labels.of(as_label_array("nodes", nodes))  # type: ignore[arg-type]


def from_pairs(
    edges: Iterable[Any], labels: Labels | None, columns: Callable[[], Columns] | None = None
) -> Network:
    ends = ends_of(edges)
    if labels is None and ends.dtype.kind == "O":
        distinct = list(number_labels(ends.ravel()))
        labels = Labels(len(distinct), label_array(distinct))
    if labels is not None and not _are_indices(ends, labels):
        ends = labels.indices("edges", ends.ravel(), distinct=False).view(np.int32).reshape(-1, 2)
    return from_ends(ends[:, 0], ends[:, 1], labels, columns=columns, are_borrowed=True)


def sided_labels(sides: Sequence[Any], *members: Iterable[Any]) -> tuple[Labels, str]:
    """Labels with the name of their side in front, and a note that says so."""
    texts = [f"{side} {label}" for side, part in zip(sides, members, strict=True) for label in part]
    shown = f"{texts[0]!r}, {texts[-1]!r} and so on" if texts else "by their sides"
    return Labels.of(label_array(texts)), f"the graph is bipartite: its nodes are named {shown}"


def from_sides(
    u: NDArray[Any],
    v: NDArray[Any],
    names: Sequence[Any],
    labels: Labels | None,
    columns: Callable[[], Columns] | None = None,
) -> Network:
    """The two ends are different nodes. If a label is on both sides, each gets its side's name."""
    left, right = (
        Labels.of(np.unique(x) if x.dtype.kind == "i" else label_array(list(number_labels(x))))
        for x in (u, v)
    )
    if not (left.find(right.array) >= 0).any():
        return from_pairs(np.column_stack([u, v]), labels, columns)
    are_words = all(isinstance(name, str) and name.isidentifier() for name in names)
    sides = names if are_words and names[0] != names[1] else ("left", "right")
    named, note = sided_labels(sides, left.array.tolist(), right.array.tolist())
    first, second = left.find(u), right.find(v) + np.int32(left.count)
    if labels is None:
        network = from_ends(first, second, named, columns=columns)
    else:
        network = from_pairs(named.take(np.column_stack([first, second])), labels, columns)
    network.notes = (note,)
    return network


def ends_of(edges: Iterable[Any]) -> NDArray[Any]:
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


def _are_indices(ends: NDArray[Any], labels: Labels) -> bool:
    if not labels.are_indices or ends.dtype.kind != "i":
        return False
    return ends.size == 0 or bool(ends.min() >= 0 and ends.max() < labels.count)
