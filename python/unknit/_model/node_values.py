"""One number for each node of a graph, as users give them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unknit._base.labels import frozen
from unknit._io import attributes
from unknit._model.graph import Graph

NodeValues: TypeAlias = Mapping[Any, float] | ArrayLike


def _by_label(name: str, values: Any) -> dict[Any, Any]:
    """From a mapping, or from a pandas Series, whose index may repeat a label."""
    pairs = dict(values.items())
    if getattr(values, "ndim", None) == 1 and len(pairs) < len(values):
        ((label, _),) = Counter(label for label, _ in values.items()).most_common(1)
        raise ValueError(f"{name} lists node {label!r} twice")
    return pairs


def per_node(name: str, values: NodeValues, graph: Graph) -> NDArray[np.float64]:
    """One number a node, from a mapping by label or a sequence in the order of the labels."""
    pairs = _by_label(name, values) if hasattr(values, "items") else None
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


def check_column(name: str, graph: Graph, rule: str, *others: str) -> None:
    known = [*others, *sorted(map(str, graph._network.attributes))]
    if name not in others and name not in graph._network.attributes:
        error = ValueError if known else TypeError
        choice = f"one of {', '.join(map(repr, known))}" if known else "a column of its node table"
        raise error(f"{rule}, or {choice}, not {name!r}")


def not_negative(
    name: str, values: NodeValues | str, graph: Graph, hint: str = ""
) -> NDArray[np.float64]:
    """They may also be the name of a node column, or "degree"."""
    if isinstance(values, str):
        check_column(values, graph, f"{name} must be numbers for the nodes", "degree")
        values = (
            graph.degrees() if values == "degree" else attributes.numbers(graph._network, values)
        )
    numbers = per_node(name, values, graph)
    if (bad := (numbers < 0) | np.isinf(numbers)).any():
        at = bad.argmax()
        raise ValueError(
            f"{name} must be finite and not negative, but node {graph._labels.at(at)!r} "
            f"{'costs' if name == 'costs' else 'weighs'} {numbers[at]:g}{hint}"
        )
    return frozen(numbers)


def checked_weights(weights: NodeValues | str | None, graph: Graph) -> NDArray[np.float64] | None:
    return None if weights is None else not_negative("weights", weights, graph)
