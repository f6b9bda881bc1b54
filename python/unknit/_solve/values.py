"""Checks of the arguments that may be a result, and the terms that a result brings with it."""

from __future__ import annotations

from typing import Any

import numpy as np

from unknit._base.labels import Indices
from unknit._model import terms
from unknit._model.elements import Edges, Nodes, Values
from unknit._model.result import Result
from unknit._model.supply import Loads, Supply
from unknit._model.transmission import Spread


def checked_choice(argument: str, given: Any, elements: Nodes, *, distinct: bool = True) -> Indices:
    if not isinstance(given, Result):
        return elements.chosen(argument, given, distinct=distinct)
    by_edges = elements.noun == "edge"
    if given._removes_edges != by_edges and (len(given._indices) or not by_edges):
        raise ValueError(f"{argument} is a result that removes {given._kind}, not {elements.noun}s")
    if given._graph._csr is elements.graph._csr:
        return given._indices
    if by_edges and elements.graph.directed and not given._follows_arcs:
        edges = Edges(elements.graph._taken(False))
        return elements.network.arcs_along(
            edges.network.links()[edges.indices(argument, given.edges)]
        )
    return elements.indices(argument, given.edges if by_edges else given.nodes, distinct=distinct)


def checked_protected(given: Any, elements: Nodes) -> Indices:
    if isinstance(given, str):
        return elements.marked(given)
    return checked_choice("protected", () if given is None else given, elements, distinct=False)


def require_no_source(argument: str, removed: Indices, elements: Nodes, loads: Loads) -> None:
    if loads.sources is not None and elements.noun == "node":
        way = "; to let sources fail, give their capacities as supply" * (loads.spread is None)
        for source in np.intersect1d(removed, loads.sources)[:1]:
            raise ValueError(
                f"{argument} has {elements.name(source)}, which is a source and "
                f"cannot be removed{way}"
            )


def own_costs(result: Result, removed: Indices, elements: Nodes) -> Values | None:
    if result._graph._csr is elements.graph._csr:
        return result._costs
    saved = terms.saved_prices(result._indices, result._costs)
    return terms.saved_costs(saved, removed, elements.count)


def own_weights(result: Result, elements: Nodes) -> Values | None:
    if result._graph._csr is elements.graph._csr:
        return result._weights
    saved = terms.saved_loads(result.graph, result._weights, None)
    return terms.saved_weights(saved, elements.graph)


def own_supply(result: Result, elements: Nodes) -> Supply | None:
    if result._graph._csr is elements.graph._csr:
        return result._supply
    return terms.saved_supply(terms.saved_loads(result.graph, None, result._supply), elements.graph)


def own_spread(result: Result, elements: Nodes) -> Spread | None:
    if result._graph._csr is elements.graph._csr:
        return result._spread
    return terms.saved_spread(
        terms.saved_transmission(result._graph, result._spread), elements.graph
    )
