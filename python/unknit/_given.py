"""The user's own scores or order, as a method."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unknit import _core
from unknit._graph import Graph
from unknit._labels import as_label_array, frozen
from unknit._method import Method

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


@dataclass(frozen=True, eq=False)
class Scores(Method):
    """Your own scores: a mapping by label, or a sequence in the order of `graph.labels`.

    The highest goes first, and ties are broken at random.
    """

    name = "scores"
    values: NodeValues

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def _compiled(self, graph: Graph | None = None) -> _core.Method:
        values = np.zeros(0) if graph is None else per_node("scores", self.values, graph)
        return _core.methods.scores(values)  # type: ignore[no-any-return]

    def _label(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False)
class Order(Method):
    """Your own order of labels, the first to remove first. Any not listed follow by HD."""

    name = "order"
    nodes: Iterable[Hashable]

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", frozen(as_label_array("order", self.nodes).copy()))

    def _compiled(self, graph: Graph | None = None) -> _core.Method:
        nodes = (
            np.zeros(0, np.uint32) if graph is None else graph._labels.indices("order", self.nodes)
        )
        return _core.methods.order(nodes)  # type: ignore[no-any-return]

    def _label(self) -> str:
        return self.name
