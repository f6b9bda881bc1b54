"""A result's costs, weights, supply and transmission, as they go to a file or to another graph."""

from __future__ import annotations

import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from unknit._base import core
from unknit._base.labels import Indices, frozen
from unknit._base.text import json_label
from unknit._io import lookup, plans
from unknit._model.elements import Nodes, Values
from unknit._model.graph import Graph
from unknit._model.supply import Supply
from unknit._model.transmission import Spread

WEIGHT_KEYS = ("total_weight", "weights_crc32")


def weight_facts(weights: Values | None) -> dict[str, Any]:
    """Enough to tell later whether the same weights are given."""
    if weights is None:
        return {}
    total = math.fsum(weights)
    facts = int(total) if total.is_integer() else total, zlib.crc32(weights.astype("<f8").tobytes())
    return dict(zip(WEIGHT_KEYS, facts, strict=True))


def saved_prices(removed: Indices, costs: Values | None) -> dict[str, Any]:
    """No measure needs the cost of anything that stays, but for the total."""
    return (
        {} if costs is None else {"total_cost": math.fsum(costs), "costs": costs[removed].tolist()}
    )


def saved_loads(graph: Graph, weights: Values | None, supply: Supply | None) -> dict[str, Any]:
    terms = weight_facts(weights)
    if weights is not None:
        labels = None if graph._labels.are_indices else list(map(json_label, graph.labels.tolist()))
        terms["weights"] = {"labels": labels, "values": weights.tolist()}
    if supply is not None:
        capacities, givers = supply.capacities, supply.givers
        labels = list(map(json_label, graph._labels.take(givers).tolist()))
        if capacities is None:
            return terms | {"sources": labels}
        terms["supply"] = {"labels": labels, "values": capacities[givers].tolist()}
    return terms


def saved_transmission(graph: Graph, spread: Spread | None) -> dict[str, Any]:
    if spread is None:
        return {}

    def labelled(indices: Indices) -> list[Any]:
        labels = graph._labels.take(indices).tolist()
        return labels if graph._labels.are_integers else list(map(json_label, labels))

    own: dict[str, Any] = {"chances": spread.chances.tolist(), "rate": spread.rate}
    if len(spread.chances) > 1:
        own["ends"] = labelled(graph._network.links().ravel())
    if spread.sources is not None:
        own["sources"] = labelled(spread.sources)
    return {"transmission": own}


def saved_spread(terms: Mapping[str, Any], graph: Graph) -> Spread | None:
    """An edge that is no longer in the graph needs no chance."""
    if (own := terms.get("transmission")) is None:
        return None

    def found(labels: list[Any]) -> Any:
        return lookup.Finder(graph._labels).find(plans.from_json(labels, graph._labels))

    chances, sources = np.array(own["chances"], np.float64), None
    if not ((chances >= 0) & (chances <= 1)).all() or (len(chances) == 1) == ("ends" in own):
        raise TypeError
    if "ends" in own:
        places = core.edge_numbers(graph._csr, found(own["ends"]).astype(np.uint32).reshape(-1, 2))
        saved, chances = chances, np.full(graph._network.num_links, np.nan)
        chances[places[places >= 0]] = saved[places >= 0]
        for edge in np.flatnonzero(np.isnan(chances))[:1]:
            raise ValueError(
                f"the result has no chance for edge {graph._network.edge_name(edge)}; "
                "give a transmission for this graph"
            )
    if "sources" in own:
        if (sources := found(own["sources"])).min() < 0:
            node = own["sources"][sources.argmin()]
            raise ValueError(f"the outbreak starts at node {node!r}, which the graph lacks")
        sources = frozen(sources.astype(np.uint32))
    rate = None if own["rate"] is None else float(own["rate"])
    return Spread(frozen(chances if len(chances) else np.zeros(1)), sources, rate)


def saved_costs(terms: Mapping[str, Any], removed: Indices, count: int) -> Values | None:
    if "costs" not in terms:
        return None
    own = np.array(terms["costs"], np.float64)
    if own.shape != removed.shape or not (np.isfinite(own) & (own >= 0)).all():
        raise ValueError("its 'costs' do not fit what it removes")
    rest = max(float(terms.get("total_cost", 0)) - math.fsum(own), 0)
    costs = np.full(count, rest / max(count - len(own), 1))
    costs[removed] = own
    return frozen(costs)


def saved_weights(terms: Mapping[str, Any], graph: Graph) -> Values | None:
    """A node that is no longer in the graph needs none."""
    if "weights" not in terms:
        return None
    labels, values = terms["weights"]["labels"], np.array(terms["weights"]["values"], np.float64)
    keys = np.arange(len(values)) if labels is None else plans.from_json(labels, graph._labels)
    found = lookup.Finder(graph._labels).find(keys)
    weights = np.full(graph.num_nodes, np.nan)
    weights[found[found >= 0]] = values[found >= 0]
    if (lacking := np.isnan(weights)).any():
        node = graph._labels.at(lacking.argmax())
        raise ValueError(f"the result has no weight for node {node!r}; give weights for this graph")
    return Nodes(graph).amounts("weights", weights)


def saved_supply(terms: Mapping[str, Any], graph: Graph) -> Supply | None:
    if "sources" not in terms and "supply" not in terms:
        return None
    labels = terms["sources"] if "sources" in terms else terms["supply"]["labels"]
    found = lookup.Finder(graph._labels).find(plans.from_json(labels, graph._labels))
    if found.min() < 0:
        raise ValueError(
            f"the result is supplied from node {labels[found.argmin()]!r}, which the graph lacks"
        )
    if "sources" in terms:
        return Supply(sources=frozen(found.astype(np.uint32)))
    capacities = np.zeros(graph.num_nodes)
    capacities[found] = terms["supply"]["values"]
    return Supply(capacities=Nodes(graph).amounts("supply", capacities))
