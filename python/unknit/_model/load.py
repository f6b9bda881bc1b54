"""Opening a saved result."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping
from typing import Any, get_args

import numpy as np

from unknit._base.errors import ReadError
from unknit._base.files import FilePath, file_name
from unknit._base.progress import ProgressArgument, watching
from unknit._io import plans
from unknit._io.source import opened
from unknit._model import alternatives, hardening, sets, terms, tradeoff
from unknit._model.edge_checksum import KEY, edge_checksum
from unknit._model.elements import Nodes, NodeValues, Values
from unknit._model.graph import Graph
from unknit._model.hardening import Hardening
from unknit._model.read import GraphLike, as_graph
from unknit._model.result import Result, StoppedBy
from unknit._model.tradeoff import Tradeoff

_AS_SAVED = "its objective, and a ranking's robustness, are as they were saved"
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
}


def read_list(
    path: FilePath,
    graph: Graph,
    by_edges: bool = False,
    progress: ProgressArgument = False,
    *,
    argument: str = "plan",
    follows_arcs: bool = False,
) -> tuple[Result, dict[str, Any]]:
    """Of nodes, or of edges if it is saved as one or is said to be; and a saved result's facts."""
    with watching(progress=progress) as watch, opened(path, watch=watch) as source:
        indices, by_edges, saved, follows_arcs = plans.read_plan(
            source, graph._network, by_edges, argument, follows_arcs
        )
    result = Result(
        graph, indices, "evaluate", math.nan, _removes_edges=by_edges, _follows_arcs=follows_arcs
    )
    return result, saved if saved and "format_version" in saved else {}


def with_terms(
    path: FilePath, result: Result, saved: dict[str, Any], weights: Values | None
) -> Result:
    """With the hops, costs and weights that it was saved with, unless other `weights` are given."""
    if not saved:
        return dataclasses.replace(result, _weights=weights)
    try:
        parameters = tuple(saved["parameters"].items())
        if not all(isinstance(value, int | float) for _, value in parameters):
            raise TypeError
        costs = terms.saved_costs(saved, result._indices, result._measures.num_choices)
        supply = terms.saved_supply(saved, result.graph)
        spread = terms.saved_spread(saved, result._graph)
        try:
            own = terms.saved_weights(saved, result.graph)
        except ValueError:
            if weights is None:
                raise
            own = None
    except ValueError as error:
        raise ReadError(file_name(path), None, str(error)) from None
    except (TypeError, LookupError, AttributeError, OverflowError):
        raise ReadError(
            file_name(path),
            None,
            "its 'parameters', 'costs', 'weights', supply or 'transmission' is damaged",
        ) from None
    weights, cost = own if weights is None else weights, saved.get("cost")
    facts = {key: saved[key] for key in terms.WEIGHT_KEYS if key in saved}
    return dataclasses.replace(
        result,
        _parameters=parameters,
        _is_a_ranking=saved.get("problem") == "rank",
        _is_strong=result._follows_arcs and bool(saved.get("strong")),
        _costs=costs,
        _supply=supply,
        _spread=spread,
        seed=saved.get("seed") if isinstance(saved.get("seed"), int) else None,
        _weights=weights,
        _saved_cost=cost
        if costs is None and isinstance(cost, int | float) and cost != len(result._indices)
        else None,
        _lacks_its_weights=facts != terms.weight_facts(weights)
        if own is None
        else not np.array_equal(own, weights),  # type: ignore[arg-type]
    )


def has_supply(saved: dict[str, Any]) -> bool:
    spread = saved.get("transmission")
    return "supply" in saved or "sources" in (spread if isinstance(spread, dict) else saved)


def given_weights(graph: Graph, weights: Any, may_lack: bool) -> Values | None:
    nodes = Nodes(graph)
    nodes.may_lack = may_lack
    return nodes.amounts("weights", weights)


def load(
    path: FilePath, graph: GraphLike, *, weights: NodeValues | str | None = None
) -> Result | Tradeoff | Hardening:
    """Opens a saved result, trade-off or hardening plan, or any list of nodes, against its graph.

    The measures are computed afresh. A `.json` file also gives back the problem, the method and
    the objective, and the hops, costs, weights and supply, as they were saved.

    Args:
        path: A saved `Result`, the `.json` file of a `Tradeoff` or a `Hardening`, or a list with
            one node a line.
        graph: The graph that it is about.
        weights: Those to measure by, where the file does not hold them.

    Example:
        >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
        >>> unknit.dismantle(g, max_size=2).save("plan.json")
        >>> unknit.load("plan.json", g).nodes.tolist()
        ['c']
    """
    graph = as_graph(graph)
    result, saved = read_list(path, graph)
    size = (saved.get("num_nodes"), saved.get("num_edges"))
    if saved and size != (graph.num_nodes, graph.num_edges):
        cause = (
            f"it was saved for {size[0]} nodes and {size[1]} edges, which this graph does not have"
        )
        raise ReadError(file_name(path), None, cause)
    result = with_terms(path, result, saved, given_weights(graph, weights, has_supply(saved)))
    if not saved:
        return result
    fields: dict[str, Any] = {name: saved.get(name) for name in (*_KINDS, "stopped_by")}
    for name, value in fields.items():
        if not (
            isinstance(value, _KINDS[name]) if name in _KINDS else value in get_args(StoppedBy)
        ):
            raise ReadError(file_name(path), None, f"its {name!r} is missing or damaged")
    notes = []
    if result._lacks_its_weights:
        how = "with weights; the other measures count nodes unless load has weights"
        notes.append(f"{_AS_SAVED}, {how if result._weights is None else 'without these weights'}")
    if KEY in saved and saved[KEY] != edge_checksum(result._graph):
        notes.append(_OTHER_EDGES)
    if notes:
        fields["lower_bound"] = (
            fields["lower_bound"] if result._weights is None and notes[-1] != _OTHER_EDGES else None
        )
    if result._spread is not None and not notes and fields["problem"] != "evaluate":
        error = saved.get("outbreak_error")
        fields["_error"] = error if isinstance(error, int | float) else None
    result = dataclasses.replace(result, _notes=tuple(notes), **fields)
    if (key := next(filter(saved.__contains__, _MORE), None)) is None:
        return result
    try:
        return _MORE[key](result, saved[key])
    except ValueError as error:
        raise ReadError(file_name(path), None, str(error)) from None
    except (TypeError, LookupError, AttributeError, OverflowError):
        raise ReadError(file_name(path), None, f"its {key!r} is damaged") from None


def _with_alternatives(result: Result, saved: Mapping[str, Any]) -> Result:
    others, costs = sets.from_saved(result, saved)
    notes = result._notes + (alternatives.UNPROVEN,) * (not saved["proven"])
    return dataclasses.replace(result, _alternatives=tuple(others), _costs=costs, _notes=notes)


_MORE: dict[str, Callable[[Result, Any], Result | Tradeoff | Hardening]] = {
    "tradeoff": tradeoff.from_saved,
    "hardening": hardening.from_saved,
    "alternatives": _with_alternatives,
}
