"""Checks of the arguments that name edges. An edge's number is its place in `graph.edges()`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Indices, first_repeat, frozen, label_array
from unknit._io import edge_columns, libraries
from unknit._io.network import ends_of
from unknit._model.graph import Graph
from unknit._model.result import Result

Edges: TypeAlias = Iterable[Any] | Result


def checked_edges(name: str, edges: Edges, graph: Graph, *, distinct: bool = True) -> Indices:
    """Pairs of labels in either order, a frame of their ends, or a result."""
    if isinstance(edges, Result):
        if not edges._removes_edges and len(edges._indices):
            raise ValueError(f"{name} is a result that removes nodes, not edges")
        if edges.graph._csr is graph._csr:
            return edges._indices
        edges = edges.edges
    if libraries.is_frame(edges):
        frame: Any = edges
        has_ends = {"source", "target"} <= set(frame.columns)
        edges = (frame[["source", "target"]] if has_ends else frame).to_numpy()
    try:
        ends = ends_of(edges)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name} must be pairs of nodes: {error}") from None
    found = graph._labels.find(label_array(ends.ravel())).view(np.uint32).reshape(-1, 2)
    numbers = core.edge_numbers(graph._csr, found)
    if numbers.min(initial=0) < 0:
        raise ValueError(
            f"{name} has {tuple(ends[numbers.argmin()].tolist())!r}, which is no edge of the graph"
        )
    if distinct and (repeat := first_repeat(numbers)) is not None:
        raise ValueError(f"{name} lists {tuple(ends[repeat].tolist())!r} twice")
    return numbers.astype(np.uint32)


def checked_protected_edges(protected: Edges | str | None, graph: Graph) -> Indices:
    if isinstance(protected, str):
        return edge_columns.marked(graph._network, protected)
    if str(getattr(protected, "dtype", "")).lower().startswith("bool"):
        raise ValueError(
            'protected must be pairs of nodes; for marks, name the column, as in protected="keep"'
        )
    return checked_edges("protected", () if protected is None else protected, graph, distinct=False)


def cost_notes(costs: Any, graph: Graph) -> tuple[str, ...]:
    """For costs that come from the graph's own rows."""
    if not isinstance(costs, str):
        return ()
    if len(mirrored := edge_columns.mirrored(graph._network, costs)):
        return (
            f"a link in both directions, such as {named_edge(graph, mirrored[0])}, counts in only "
            f"one ({len(mirrored):,} in all); to add all rows up, list each link in one direction",
        )
    if costs != "count" or graph.repeated_edges:
        return ()
    if (edge_columns.numbers(graph._network, costs) != 1).any():
        return ()
    return ("the graph repeats no edge, so each costs 1; a binary file and remaining() keep none",)


def named_edge(graph: Graph, number: Any) -> str:
    return repr(tuple(graph._labels.take(graph._network.index_edges()[number]).tolist()))


def checked_edge_costs(costs: Any, graph: Graph) -> NDArray[np.float64] | None:
    if costs is None:
        return None
    if isinstance(costs, str):
        return edge_columns.numbers(graph._network, costs)
    hint = 'name the column instead, as in costs="km"'
    if (
        type(costs).__name__ == "Series"
        and getattr(getattr(costs, "index", None), "nlevels", 1) == 1
    ):
        raise ValueError(f"a table's rows are not in the order of the graph's edges; {hint}")
    pairs = dict(costs.items()) if hasattr(costs, "items") else None
    if pairs is not None and len(pairs) < len(costs):
        raise ValueError(f"costs lists a pair twice; to add parallel links up, {hint}")
    try:
        values = np.array(costs if pairs is None else list(pairs.values()), dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise TypeError(f"costs must be numbers: {error}") from None
    if pairs is not None and values.ndim == 1:
        values = _by_pair(values, checked_edges("costs", pairs, graph, distinct=False), graph)
    if values.shape != (graph.num_edges,):
        raise ValueError(
            f"costs must have one value for each of the {graph.num_edges:,} edges, "
            f"but its shape is {values.shape}"
        )
    if (bad := ~((values >= 0) & np.isfinite(values))).any():
        raise ValueError(
            f"costs must be finite and not negative, but edge {named_edge(graph, bad.argmax())} "
            f"costs {values[bad][0]:g}; use 'protected' for an edge that must stay"
        )
    return frozen(values)


def _by_pair(values: NDArray[np.float64], edges: Indices, graph: Graph) -> NDArray[np.float64]:
    """A pair may be given in both orders, with one value."""
    if len(missing := np.setdiff1d(np.arange(graph.num_edges), edges)):
        raise ValueError(
            f"costs has no value for edge {named_edge(graph, missing[0])} "
            f"({len(missing):,} of {graph.num_edges:,} are missing)"
        )
    ordered = np.empty(graph.num_edges)
    ordered[edges] = values
    if (differ := (ordered[edges] != values) & ~np.isnan(values)).any():
        raise ValueError(f"costs has two values for edge {named_edge(graph, edges[differ][0])}")
    return ordered
