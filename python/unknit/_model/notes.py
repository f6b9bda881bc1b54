"""What a person should know in reading a result, where that takes measuring."""

from __future__ import annotations

import contextlib
from typing import Any

from unknit._io import edge_columns
from unknit._io.network import Network

_MOST_COUNTED = 5_000_000  # edges whose repeats are worth reading a file again for
_MAY_POINT = (
    "the links were taken as undirected, though the input may mean them to point; to follow them, "
    "read it with directed=True (--directed)"
)
_SOLVED_WITHOUT = "it was found without direction; solve it again to follow the arcs"
_WEAK = "components are weak ones, which ignore direction; strong=True (--strong) follows it"
_BOTH_WAYS = (
    "an edge that is removed takes the arcs of both directions; with strong, pairs are arcs"
)


def unserved(result: Any) -> tuple[str, ...]:
    if result._supply is None:
        return ()
    total, before = result._measures.total_weight, result._measures.served().reached[0].item()
    if before >= total * (1 - 2**-50):
        return ()
    what = "of the nodes" if result._weights is None else "of the weight"
    return (f"{total - before:,.10g} {what} had no supply to begin with; that is no loss",)


def direction(result: Any) -> tuple[str, ...]:
    """Where the arrows were not followed."""
    network, is_core = result.graph._network, result.parameters.get("k", 2) != 2
    breaks_cycles = result.problem == "decycle" and not is_core
    flows = result._spread is not None or result._supply is not None
    if not network.csr.directed:
        follows = breaks_cycles or (flows and not network.is_model)
        return (_MAY_POINT,) * (follows and _may_point(network))
    if is_core:
        return ("a k-core knows no direction, so the arcs were taken as edges",)
    if breaks_cycles or flows or result._is_strong:
        return (_SOLVED_WITHOUT,) * (not result._follows_arcs)
    return (_WEAK,) + (_BOTH_WAYS,) * (result._removes_edges and not result._follows_arcs)


def _may_point(network: Network) -> bool:
    if network.may_point is None and network.csr.num_edges <= _MOST_COUNTED:
        with contextlib.suppress(ValueError):
            network.may_point = edge_columns.Listed.of(network).has_mixed_ways()
    if network.may_point is None:
        return network.repeated_edges != network.csr.num_edges
    return network.may_point


def parallel_links(result: Any) -> tuple[str, ...]:
    if result._spread is not None:  # rows are contacts, and closing an edge ends them all
        return ()
    is_priced = result._costs is not None or result._saved_cost is not None
    if not result._removes_edges or is_priced or not result._graph._network.repeated_links:
        return ()
    way = 'each counts as one; costs="count" counts them all'
    if result.graph.num_edges <= _MOST_COUNTED:
        with contextlib.suppress(ValueError):
            counts = edge_columns.counts(result._graph._network)[0]
            count = int((counts[result._indices] > 1).sum())
            return (f"{count:,} of the edges stand for parallel links, and {way}",) * (count > 0)
    return (f"the input repeats edges, which may be parallel links, and {way}",)
