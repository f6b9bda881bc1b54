"""Opening a saved result."""

from __future__ import annotations

import dataclasses
from typing import Any, get_args

from unknit._base.errors import ReadError
from unknit._base.files import FilePath, file_name
from unknit._base.progress import ProgressArgument, watching
from unknit._io.edge_files import is_edge_plan, read_edges
from unknit._io.node_files import read_nodes
from unknit._io.save import WEIGHT_KEYS
from unknit._io.source import opened
from unknit._model.edge_checksum import KEY, edge_checksum
from unknit._model.graph import Graph
from unknit._model.node_values import NodeValues, checked_weights
from unknit._model.read import GraphLike, as_graph
from unknit._model.result import Result, StoppedBy
from unknit._model.written import weight_facts

_AS_SAVED = "its objective, and a ranking's robustness, are as they were saved"
_UNWEIGHTED = f"{_AS_SAVED}, with weights; the other measures count nodes unless load has weights"
_REWEIGHTED = f"{_AS_SAVED}, without these weights"
_OTHER_EDGES = (
    f"it was saved for other edges than this graph's: its bound is dropped, and {_AS_SAVED}"
)
_KINDS: dict[str, Any] = {
    "problem": str,
    "method": str | None,
    "seed": int | None,
    "seconds": int | float,
    "objective": int | float,
    "lower_bound": int | float | None,
    "parameters": dict,
}


def read_plan(
    path: FilePath, graph: Graph, by_edges: bool = False, progress: ProgressArgument = False
) -> tuple[Result, dict[str, Any] | None]:
    """A list of nodes, or of edges if it is saved as one or is said to be; and any JSON."""
    with watching(progress=progress) as watch, opened(path, watch=watch) as source:
        by_edges = by_edges or is_edge_plan(source, graph._labels)
        indices, saved = (
            read_edges(source, graph._network) if by_edges else read_nodes(source, graph._labels)
        )
    return Result(graph, indices, "evaluate", len(indices), _removes_edges=by_edges), saved


def load(path: FilePath, graph: GraphLike, *, weights: NodeValues | str | None = None) -> Result:
    """Opens a saved result, or any list of nodes, against its graph.

    The measures are computed afresh, with `weights` if they are given. A `.json` file also gives
    back the problem, the method and the objective as they were saved.

    Args:
        path: A file from `Result.save`, or a list with one node a line.
        graph: The graph that it is about.
        weights: Those that the result was found with, if any.

    Example:
        >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
        >>> unknit.dismantle(g, max_size=2).save("plan.json")
        >>> unknit.load("plan.json", g).nodes.tolist()
        ['c']
    """
    graph = as_graph(graph)
    result, saved = read_plan(path, graph)
    result = dataclasses.replace(result, _weights=checked_weights(weights, graph))
    if saved is None or "format_version" not in saved:
        return result
    size = (saved.get("num_nodes"), saved.get("num_edges"))
    if size != (graph.num_nodes, graph.num_edges):
        raise ReadError(
            file_name(path),
            None,
            f"it was saved for {size[0]} nodes and {size[1]} edges, which this graph does not have",
        )
    for name, kind in _KINDS.items():
        if not isinstance(saved.get(name), kind):
            raise ReadError(file_name(path), None, f"its {name!r} is missing or damaged")
    numbers = all(isinstance(value, int | float) for value in saved["parameters"].values())
    if saved.get("stopped_by") not in get_args(StoppedBy) or not numbers:
        raise ReadError(file_name(path), None, "its 'stopped_by' or 'parameters' is damaged")
    fields = {name: saved.get(name) for name in (*_KINDS, "stopped_by") if name != "parameters"}
    cost, weighed = saved.get("cost"), {key: saved[key] for key in WEIGHT_KEYS if key in saved}
    note = _UNWEIGHTED if weights is None else _REWEIGHTED
    is_other = KEY in saved and saved[KEY] != edge_checksum(graph)
    if is_other:
        fields["lower_bound"] = None
    return dataclasses.replace(
        result,
        _parameters=tuple(saved["parameters"].items()),
        _notes=(note,) * (weighed != weight_facts(result)) + (_OTHER_EDGES,) * is_other,
        _saved_weights=weighed,
        _saved_cost=cost if isinstance(cost, int | float) else None,
        **fields,  # type: ignore[arg-type]
    )
