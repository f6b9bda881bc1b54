"""A graph as plain parts, and the one way to it from the rows that list its edges."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Number
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.labels import Labels, as_label_array, label_array, number_labels
from unknit._base.packed import all_strings, labels_of, unpack
from unknit._base.progress import watched
from unknit._io.columns import Column
from unknit._io.options import BothWays, Options
from unknit._io.tables import Table, passing

_MOST_KEPT_ROWS = 20_000_000  # of bare ends, to count repeats by: more would crowd out the graph


@dataclass(frozen=True)
class Rows:
    """Edges as their source lists them: in its order and direction, with repeats and columns."""

    u: NDArray[Any]
    v: NDArray[Any]
    labels: Labels | None
    """What the ends are indices of. Without these, they are integer labels."""
    table: Table = field(default_factory=Table)
    kind: Literal["rows", "hinted", "links", "arcs", "matrix"] = "rows"
    """Links are declared to have no direction, and arcs to have one. Hinted rows are called arcs by
    a format that says so of all rows. A matrix, like a list of each node's neighbours, may have an
    edge under both its ends."""
    two_way: NDArray[np.intp] | tuple[()] = ()
    """The rows among arcs that are declared to have no direction."""

    def mirrored(self) -> NDArray[np.intp]:
        """The rows that stand for the opposite arc too."""
        rows = np.arange(len(self.u)) if self.kind == "links" else np.array(self.two_way, np.intp)
        return np.compress(self.u[rows] != self.v[rows], rows)


@dataclass
class EdgeSource:
    """A graph from a file keeps no rows, and reads it again when they are asked for."""

    rows: Callable[[str | None], Rows] | None = None
    """Takes the name of the column that is wanted, if any."""
    is_portable: bool = False
    """Whether a pickle should carry `rows`. It does carry what has been loaded."""
    both_ways: BothWays | None = None
    unused: str | None = None
    """A column whose values are all that tells the edges apart, as every pair is linked."""
    kept: Rows | None = None
    """Rows that need not be asked for."""
    loaded: dict[Any, tuple[NDArray[Any], tuple[str, ...]]] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"kept": None} | ({} if self.is_portable else {"rows": None})


@dataclass
class Network:
    """The edges, the labels, and what happened to them on their way in."""

    csr: core.Graph
    labels: Labels
    self_loops: int = 0
    repeated_edges: int = 0
    dropped: tuple[str, ...] = ()
    attributes: Mapping[Any, Column] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    format: str | None = None
    edge_source: EdgeSource = field(default_factory=EdgeSource)
    is_model: bool = False
    """Of a grid or a water network, whose links have a column `name`."""
    repeated_arcs: int = 0
    may_point: bool | None = False
    """Whether its source may have meant a direction that was not taken. None: the rows tell."""

    def undirected(self) -> Network:
        return replace(self, csr=self.csr.undirected()) if self.csr.directed else self

    @property
    def num_links(self) -> int:
        """Links are the arcs of a directed graph, and the edges of any other."""
        return self.csr.num_arcs if self.csr.directed else self.csr.num_edges

    @property
    def repeated_links(self) -> int:
        return self.repeated_arcs if self.csr.directed else self.repeated_edges

    def links(self, nodes: slice = slice(None)) -> NDArray[np.uint32]:
        """Those whose tail, or lower end, is among the nodes."""
        start, stop, _ = nodes.indices(self.labels.count)
        offsets = self.csr.offsets[start : stop + 1]
        degrees = np.diff(offsets).view(np.int64)
        sources = np.repeat(np.arange(start, stop, dtype=np.uint32), degrees)
        targets = self.csr.targets[offsets[0] : offsets[-1]]
        if not self.csr.directed:
            forward = sources < targets
            return np.column_stack([sources.compress(forward), targets.compress(forward)])
        forward = (self.csr.ways[offsets[0] : offsets[-1]] & 1).view(bool)
        arcs = np.column_stack([sources[forward], targets[forward]])
        loops = start + np.flatnonzero(self.csr.ways[len(self.csr.targets) :][start:stop])
        if not len(loops):
            return arcs
        places = np.searchsorted(arcs @ np.array([2**32, 1]), loops * (2**32 + 1))
        return np.insert(arcs, places, loops[:, None], axis=0)

    def arcs_along(self, edges: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """The numbers of the arcs between these pairs, whichever way they run."""
        numbers = core.edge_numbers(self.csr, np.column_stack([edges, edges[:, ::-1]]).ravel())
        return numbers[numbers >= 0].astype(np.uint32)

    def edge_name(self, number: Any) -> str:
        return repr(tuple(self.labels.take(self.links()[number]).tolist()))

    def __reduce__(self) -> tuple[Any, ...]:
        arrays = self.csr.offsets, self.csr.targets, *list(vars(self).values())[1:]
        return (
            (_unpickle_arcs, (self.csr.ways, *arrays)) if self.csr.directed else (_unpickle, arrays)
        )


def _unpickle(offsets: NDArray[np.uint64], targets: NDArray[np.uint32], *rest: Any) -> Network:
    return Network(core.Graph(offsets, targets, (0, None)), *rest)


def _unpickle_arcs(ways: NDArray[np.uint8], *rest: Any) -> Network:
    network = _unpickle(*rest)
    network.csr = network.csr.with_ways(ways, (0, None))
    return network


def account_for_direction(network: Network, kind: str, directed: bool | None) -> None:
    """`network` has its source's own counts of loops and repeats. `directed` is as asked."""
    csr, repeats = network.csr, network.repeated_edges
    if csr.directed:
        network.repeated_arcs = csr.num_edges + repeats + network.self_loops - csr.num_arcs
    elif kind in ("arcs", "hinted"):
        network.dropped = ("direction", *network.dropped)
    if directed is None and not csr.directed and kind != "links":
        is_uneven = repeats < csr.num_edges and (repeats > 0 or kind == "hinted")
        network.may_point = None if kind == "rows" and repeats else is_uneven


def way_of(network: Network, names: Sequence[Any]) -> list[str]:
    """A note on which of two named columns the arcs lead from, as a name may be read either way."""
    if not network.csr.directed or list(names) in ([], ["source", "target"], ["from", "to"]):
        return []
    return [f"arcs lead from {names[0]!r} to {names[1]!r}; 'columns' changes that"]


def from_rows(
    rows: Rows,
    options: Options | None = None,
    watch: core.Watch = (0, None),
    *,
    attributes: Mapping[Any, Column] = {},
    are_borrowed: bool = False,
) -> Network:
    """`attributes` are the nodes' columns. Ends that a user may change are kept as copies."""
    options, notes = options or Options(), list[str]()
    if options.where:
        kept = passing(rows.table, options.where, notes)
        two_way = np.flatnonzero(np.isin(kept, rows.two_way))
        table = rows.table.taken(kept)
        rows = replace(rows, u=rows.u[kept], v=rows.v[kept], table=table, two_way=two_way)
    count, u, v = rows.labels.count if rows.labels else None, rows.u, rows.v
    is_directed = rows.kind == "arcs" if options.directed is None else options.directed
    if is_directed and len(back := rows.mirrored()):
        u, v = np.concatenate([u, v[back]]), np.concatenate([v, u[back]])
        notes.append(f"{len(back):,} links are declared to have no direction, and run both ways")
    csr, found, loops, repeats = core.from_ends(u, v, count, is_directed, watch)
    has_columns = any(name is not None for name in rows.table.names)
    labels = rows.labels or unpack(csr.num_nodes, found)
    dropped = ("edge columns",) * has_columns
    network = Network(csr, labels, loops, repeats, dropped, dict(attributes), tuple(notes))
    account_for_direction(network, rows.kind, options.directed)
    network.repeated_edges = repeats = (
        max(0, repeats - csr.num_edges) // 2
        if rows.kind == "matrix"
        else repeats - len(u) + len(rows.u)
    )
    if has_columns or options.keeps_rows or (repeats and len(rows.u) <= _MOST_KEPT_ROWS):
        own = replace(rows, u=rows.u.copy(), v=rows.v.copy()) if are_borrowed else rows
        network.edge_source.rows = lambda _: own
    return network


def given_labels(nodes: int | Iterable[Hashable] | None) -> Labels | None:
    if isinstance(nodes, Number):
        return Labels(check.integer("nodes", nodes, most=core.MAX_NODES))
    return None if nodes is None else labels_of(as_label_array("nodes", nodes))  # type: ignore[arg-type]


def counted_from(first: int, count: int) -> Labels:
    return Labels(count, np.arange(first, first + count, dtype=np.int64) if first else None)


def sided_labels(sides: Sequence[Any], *members: Iterable[Any]) -> tuple[Labels, str]:
    """Labels with the name of their side in front, and a note that says so."""
    texts = [f"{side} {label}" for side, part in zip(sides, members, strict=True) for label in part]
    shown = f"{texts[0]!r}, {texts[-1]!r} and so on" if texts else "by their sides"
    return labels_of(label_array(texts)), f"the graph is bipartite: its nodes are named {shown}"


def rows_of_texts(u: core.Packed, v: core.Packed) -> Rows:
    ids, texts = watched(core.number_texts, [u, v])
    return Rows(ids[::2], ids[1::2], unpack(len(texts[1]), texts))


def rows_of_pairs(ends: NDArray[Any], labels: Labels | None) -> Rows:
    """From two columns of labels."""
    if labels is None and ends.dtype.kind == "O":
        if (u := all_strings(ends[:, 0])) and (v := all_strings(ends[:, 1])):
            return rows_of_texts(u, v)
        numbers = number_labels(flat := ends.ravel().tolist())
        labels = Labels(len(numbers), label_array(list(numbers)))
        ends = np.fromiter(map(numbers.__getitem__, flat), np.int32, len(flat)).reshape(-1, 2)
    elif labels is not None and not _are_indices(ends, labels):
        ends = labels.indices("edges", ends.ravel(), distinct=False).view(np.int32).reshape(-1, 2)
    return Rows(ends[:, 0], ends[:, 1], labels)


def rows_of_sides(
    u: NDArray[Any], v: NDArray[Any], names: Sequence[Any], labels: Labels | None, notes: list[str]
) -> Rows:
    """The two ends are different nodes. If a label is on both sides, each gets its side's name."""
    left, right = (
        labels_of(np.unique(x) if x.dtype.kind == "i" else label_array(list(number_labels(x))))
        for x in (u, v)
    )
    if not (left.find(right.array) >= 0).any():
        return rows_of_pairs(np.column_stack([u, v]), labels)
    are_words = all(isinstance(name, str) and name.isidentifier() for name in names)
    sides = names if are_words and names[0] != names[1] else ("left", "right")
    named, note = sided_labels(sides, left.array.tolist(), right.array.tolist())
    notes.append(note)
    first, second = left.find(u), right.find(v) + np.int32(left.count)
    if labels is None:
        return Rows(first, second, named)
    return rows_of_pairs(named.take(np.column_stack([first, second])), labels)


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
    pairs = edges if type(edges) is list else list(edges)
    if (integers := core.integer_pairs(pairs)) is not None:
        return integers.reshape(-1, 2)
    if not set(map(type, pairs)) <= {tuple, list} or not set(map(len, pairs)) <= {2}:
        pairs = list(map(_pair, itertools.count(), pairs))
    flat = np.fromiter(itertools.chain.from_iterable(pairs), object, 2 * len(pairs))
    return (flat if all_strings(flat) else label_array(flat)).reshape(-1, 2)


def _pair(number: int, edge: Any) -> tuple[Hashable, Hashable]:
    try:
        u, v = [edge] if isinstance(edge, str | bytes) else edge
    except (TypeError, ValueError):
        raise ValueError(f"edge {number} is {edge!r}, not a pair of nodes") from None
    return u, v


def _are_indices(ends: NDArray[Any], labels: Labels) -> bool:
    if not labels.are_indices or ends.dtype.kind != "i":
        return False
    return ends.size == 0 or bool(ends.min() >= 0 and ends.max() < labels.count)
