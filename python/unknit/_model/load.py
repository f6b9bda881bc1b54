"""Opening a saved result."""

from __future__ import annotations

import dataclasses
from typing import Any, get_args

from unknit._base.errors import ReadError
from unknit._base.files import FilePath, file_name
from unknit._io.node_files import read_plan
from unknit._model.read import GraphLike, as_graph
from unknit._model.result import Result, StoppedBy

_KINDS: dict[str, Any] = {
    "problem": str,
    "method": str | None,
    "seed": int | None,
    "seconds": int | float,
    "objective": int | float,
    "lower_bound": int | float | None,
    "parameters": dict,
}


def load(path: FilePath, graph: GraphLike) -> Result:
    """Opens a saved result, or any list of nodes, against its graph.

    The measures are computed afresh. A `.json` file also gives back the problem, the method and the
    objective as they were saved.
    """
    graph = as_graph(graph)
    indices, saved = read_plan(path, graph._labels)
    result = Result(graph, indices, "evaluate", len(indices))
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
    cost = saved.get("cost")
    return dataclasses.replace(
        result,
        _parameters=tuple(saved["parameters"].items()),
        _saved_cost=cost if isinstance(cost, int | float) else None,
        **fields,  # type: ignore[arg-type]
    )
