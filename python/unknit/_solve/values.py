"""Checks of the arguments that need a graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unknit._base import check, core
from unknit._base.labels import Indices, frozen
from unknit._io import attributes
from unknit._model.graph import Graph
from unknit._model.result import Result

NodeValues: TypeAlias = Mapping[Any, float] | ArrayLike


def per_node(name: str, values: NodeValues, graph: Graph) -> NDArray[np.float64]:
    """One number a node, from a mapping by label or a sequence in the order of the labels."""
    pairs = dict(values.items()) if hasattr(values, "items") else None  # a pandas Series too
    try:
        numbers = np.array(values if pairs is None else list(pairs.values()), dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must be numbers: {error}") from None
    if pairs is not None and numbers.ndim == 1:
        indices = graph._labels.indices(name, pairs)
        if len(indices) < graph.num_nodes:
            missing = np.setdiff1d(np.arange(graph.num_nodes), indices)
            raise ValueError(
                f"{name} has no value for node {graph._labels.at(missing[0])!r} "
                f"({len(missing):,} of {graph.num_nodes:,} are missing)"
            )
        numbers[indices] = numbers.copy()
    if numbers.shape != (graph.num_nodes,):
        raise ValueError(
            f"{name} must have one value for each of the {graph.num_nodes:,} nodes, "
            f"but its shape is {numbers.shape}"
        )
    if (undefined := np.isnan(numbers)).any():
        raise ValueError(f"{name} has NaN for node {graph._labels.at(undefined.argmax())!r}")
    return numbers


def size_limit(size: float, graph: Graph) -> int:
    return core.size_limit(core.Amount(size), graph.num_nodes)


def checked_hops(hops: int | None) -> int | None:
    return None if hops is None else min(check.integer("hops", hops, 1), core.MAX_NODES)


def _check_column(name: str, graph: Graph, rule: str, *others: str) -> None:
    known = [*others, *sorted(map(str, graph._network.attributes))]
    if name not in others and name not in graph._network.attributes:
        error = ValueError if known else TypeError
        choice = f"one of {', '.join(map(repr, known))}" if known else "a column of its node table"
        raise error(f"{rule}, or {choice}, not {name!r}")


def checked_protected(protected: Iterable[Hashable] | str | None, graph: Graph) -> Indices:
    if isinstance(protected, str):
        _check_column(protected, graph, "protected must be a collection of node labels")
        return attributes.marked(graph._network, protected)
    return graph._labels.indices(
        "protected", () if protected is None else protected, distinct=False
    )


def checked_costs(costs: NodeValues | str | None, graph: Graph) -> NDArray[np.float64] | None:
    if costs is None:
        return None
    if isinstance(costs, str):
        _check_column(costs, graph, "costs must be numbers for the nodes", "degree")
        costs = graph.degrees() if costs == "degree" else attributes.numbers(graph._network, costs)
    values = per_node("costs", costs, graph)
    if (bad := (values < 0) | np.isinf(values)).any():
        at = bad.argmax()
        raise ValueError(
            f"costs must be finite and not negative, but node {graph._labels.at(at)!r} costs "
            f"{values[at]:g}; use 'protected' for a node that must stay"
        )
    return frozen(values)


def checked_nodes(name: str, nodes: Iterable[Hashable] | Result, graph: Graph) -> Indices:
    if isinstance(nodes, Result) and nodes.graph._labels is graph._labels:
        return nodes._indices
    return graph._labels.indices(name, nodes.nodes if isinstance(nodes, Result) else nodes)
