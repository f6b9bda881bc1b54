"""Checks of the arguments that need a graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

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
    if len(labels) and all(isinstance(label, bool) for label in labels):
        found = graph._labels.find(labels)  # False and True would pass for the nodes 0 and 1
        if not any(isinstance(label, bool) for label in graph._labels.take(found[found >= 0])):
            hint = 'or name the column, as in protected="keep"'
            raise TypeError(f"protected must be node labels, not a mask; {hint}")
    return graph._labels.indices("protected", labels, distinct=False)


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
