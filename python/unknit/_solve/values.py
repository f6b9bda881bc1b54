"""Checks of the arguments that need a graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.labels import Indices, as_label_array
from unknit._io import attributes, libraries
from unknit._model.graph import Graph
from unknit._model.node_values import NodeValues, check_column, not_negative
from unknit._model.result import Result


def checked_hops(hops: int | None) -> int | None:
    return None if hops is None else min(check.integer("hops", hops, 1), core.MAX_NODES)


def checked_protected(protected: Iterable[Hashable] | str | None, graph: Graph) -> Indices:
    if isinstance(protected, str):
        check_column(protected, graph, "protected must be a collection of node labels")
        return attributes.marked(graph._network, protected)
    labels = as_label_array("protected", () if protected is None else protected)
    if _are_marks(labels) and not _are_marks(
        graph._labels.take(np.arange(min(graph.num_nodes, 2)))
    ):
        raise TypeError(
            'protected must be node labels, not a mask; or name the column, as in protected="keep"'
        )
    return graph._labels.indices("protected", labels, distinct=False)


def _are_marks(labels: NDArray[Any]) -> bool:
    """False and True would otherwise pass for the nodes 0 and 1."""
    return len(labels) > 0 and all(isinstance(label, bool | np.bool_) for label in labels)


def checked_costs(costs: NodeValues | str | None, graph: Graph) -> NDArray[np.float64] | None:
    hint = "; use 'protected' for a node that must stay"
    return None if costs is None else not_negative("costs", costs, graph, hint)


def checked_nodes(name: str, nodes: Iterable[Hashable] | Result, graph: Graph) -> Indices:
    if isinstance(nodes, Result) and nodes._removes_edges:
        raise ValueError(f"{name} is a result that removes edges, not nodes")
    if isinstance(nodes, Result) and nodes.graph._labels is graph._labels:
        return nodes._indices
    if libraries.is_frame(nodes):
        raise TypeError(f"{name} is a frame; give its column of labels")
    return graph._labels.indices(name, nodes.nodes if isinstance(nodes, Result) else nodes)
