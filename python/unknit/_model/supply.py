"""Sources or capacities, and what they serve."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from unknit._base import core
from unknit._base.labels import Indices, frozen, label_array
from unknit._io import attributes
from unknit._model.elements import Nodes, Values
from unknit._model.graph import Graph


@dataclass(frozen=True, eq=False)
class Supply:
    """One of the two."""

    sources: Indices | None = None
    capacities: Values | None = None

    @property
    def givers(self) -> Indices:
        if self.sources is not None:
            return self.sources
        return np.flatnonzero(np.asarray(self.capacities)).astype(np.uint32)


class Loads(NamedTuple):
    """What a call's nodes need and can give."""

    weights: Values | None
    supply: Supply | None
    notes: tuple[str, ...] = ()

    def put_in(self, options: core.Options) -> core.Options:
        if self.weights is not None:
            options.set_weights(self.weights)
        if self.supply is not None and self.supply.sources is not None:
            options.set_sources(self.supply.sources)
        if self.supply is not None and self.supply.capacities is not None:
            options.set_supply(self.supply.capacities)
        return options


def require_one(sources: Any, supply: Any) -> None:
    if sources is not None and supply is not None:
        raise ValueError(
            "give sources or supply, not both: a source can serve any demand and cannot be "
            "removed, while supply gives each node a capacity"
        )


def checked_loads(
    graph: Graph, weights: Any, sources: Any, supply: Any, known: Supply | None = None
) -> Loads:
    """`known` holds unless sources or a supply are given."""
    require_one(sources, supply)
    nodes = Nodes(graph)
    nodes.may_lack = sources is not None or supply is not None or known is not None
    if sources is not None:
        known = Supply(sources=frozen(np.unique(_sources(nodes, sources))))
    if (capacities := nodes.amounts("supply", supply)) is not None:
        if not capacities.any():
            raise ValueError("supply must be above 0 for at least one node")
        known = Supply(capacities=capacities)
    return Loads(nodes.amounts("weights", weights), known, nodes.notes)


def _sources(nodes: Nodes, given: Any) -> Indices:
    if isinstance(given, str) and attributes.find(nodes.network, given) is not None:
        try:
            found = nodes.marked(given)
        except ValueError as error:
            raise ValueError(f"sources: {error}; for capacities, give supply={given!r}") from None
    elif isinstance(given, str) and nodes.network.labels.find(label_array([given]))[0] < 0:
        known = ", ".join(map(repr, nodes.network.attributes)) or "none"
        raise ValueError(f"sources: {given!r} is neither a node nor a column; there are {known}")
    else:
        is_one = isinstance(given, str) or not isinstance(given, Iterable)
        found = nodes.chosen("sources", [given] if is_one else given, distinct=False)
    if not len(found):
        raise ValueError("sources must have at least one node, but has none")
    return found
