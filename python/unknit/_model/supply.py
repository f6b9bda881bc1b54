"""Sources or capacities, and what they serve."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from unknit._base import core
from unknit._base.labels import Indices, frozen, label_array
from unknit._base.progress import ProgressArgument
from unknit._io import attributes
from unknit._model.elements import Nodes, Values
from unknit._model.graph import Graph
from unknit._model.transmission import Spread, by_edge, checked_spread, edge_values

NOT_WITH_TRANSMISSION = "{} does not go with transmission"
_ONCE = (
    "the input repeats edges, and each pair has the chance once; for a chance with each row, give "
    'Transmission("count", ...), or --exposure count'
)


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
    """What a call's nodes weigh, and what flows or spreads to them."""

    weights: Values | None
    supply: Supply | None
    notes: tuple[str, ...] = ()
    spread: Spread | None = None

    @property
    def sources(self) -> Indices | None:
        """They cannot be removed."""
        terms = self.supply or self.spread
        return None if terms is None else terms.sources

    def put_in(self, options: core.Options) -> core.Options:
        if self.weights is not None:
            options.set_weights(self.weights)
        if self.sources is not None:
            options.set_sources(self.sources)
        if self.spread is not None:
            options.set_transmission(self.spread.chances)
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
    if supply is not None and graph.directed:
        raise ValueError(
            "supply knows no direction; give sources, or read the graph with directed=False"
        )
    nodes = Nodes(graph)
    nodes.may_lack = sources is not None or supply is not None or known is not None
    if sources is not None:
        known = Supply(sources=frozen(np.unique(_sources(nodes, sources))))
    if (capacities := nodes.amounts("supply", supply)) is not None:
        if not capacities.any():
            raise ValueError("supply must be above 0 for at least one node")
        known = Supply(capacities=capacities)
    return Loads(nodes.amounts("weights", weights), known, nodes.notes)


def with_transmission(
    loads: Loads,
    given: Any,
    graph: Graph,
    source: Any = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Loads:
    """The sources become the known cases. `given` may be a `Spread`, whose own hold otherwise."""
    if given is None:
        return loads
    if loads.supply is not None and loads.supply.capacities is not None:
        raise ValueError(NOT_WITH_TRANSMISSION.format("supply"))
    notes: tuple[str, ...] = ()
    if not isinstance(spread := given, Spread):
        ordered, notes = by_edge(given, graph, source)
        notes += (_ONCE,) * (edge_values(given) is None and graph._network.repeated_links > 0)
        spread = checked_spread(graph, ordered, threads, progress)
    spread = spread if loads.sources is None else replace(spread, sources=loads.sources)
    return Loads(loads.weights, None, loads.notes + notes, spread)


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
