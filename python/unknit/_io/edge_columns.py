"""One value for each edge of a graph, from the rows that list it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import frozen
from unknit._base.numbers import parse_numbers
from unknit._io import attributes
from unknit._io.listing import Listing
from unknit._io.network import Network

_Convert = Callable[[Any, Callable[[int | None, str], Exception]], NDArray[np.float64]]


def counts(network: Network, listing: Listing | None = None) -> NDArray[np.float64]:
    """The parallel links that each edge stands for."""
    if network.repeated_edges == 0:
        return np.ones(network.csr.num_edges)
    return _totals(network, "count", None, lambda rows, _: np.ones(len(rows)), listing)


def numbers(network: Network, name: str) -> NDArray[np.float64]:
    """Parallel links add up. Without a column of that name, "count" counts them."""
    source, listing = network.edge_source, None
    if name == "count" and ("numbers", name) not in source.loaded:
        listing = source.lister(name) if source.lister and network.dropped else None
        if listing is None or listing.values is None:
            source.loaded["numbers", name] = frozen(counts(network, listing))
    return _totals(network, "numbers", name, _as_numbers, listing)


def marked(network: Network, name: str) -> NDArray[np.uint32]:
    """The edges for which any row says yes."""
    return np.flatnonzero(_totals(network, "marks", name, attributes.as_marks)).astype(np.uint32)


def mirrored(network: Network, name: str) -> NDArray[np.intp]:
    """The edges whose two directions `numbers` took as one link, where that is in doubt.

    It is if most edges have one direction only, or if the two differ for any.
    """
    found = network.edge_source.mirrored
    column = None if name == "count" and name not in found else name
    return found.get(column, np.zeros(0, np.intp))


def _as_numbers(column: Any, fault: Callable[[int | None, str], Exception]) -> NDArray[np.float64]:
    is_text = isinstance(column, attributes.TextColumn)
    values = column if isinstance(column, np.ndarray) else list(column)
    try:
        found = np.array(values, np.float64)
        is_plain = found.ndim == 1 and not (is_text and column.among_semicolons)
    except (TypeError, ValueError):
        is_plain = False
    if not is_plain or np.isnan(found).any():
        values = list(values)
        if gaps := [row for row, value in enumerate(values) if attributes.is_missing(value)]:
            raise fault(gaps[0], f"there is no value ({len(gaps):,} are missing)")
        delimiter = ";" if is_text and column.among_semicolons else ","
        found = np.array(
            parse_numbers(list(enumerate(map(str, values))), "value", fault, delimiter)
        )
    if (bad := (found < 0) | np.isinf(found)).any():
        raise fault(
            int(bad.argmax()), f"a cost must be finite and not negative, not {found[bad][0]}"
        )
    return found


def _totals(
    network: Network, kind: str, name: str | None, convert: _Convert, listing: Listing | None = None
) -> NDArray[np.float64]:
    """Rows add up, but a link that is listed in each direction with one value is one."""
    source = network.edge_source
    if (kind, name) in source.loaded:
        return source.loaded[kind, name]
    listing = listing or _listing(network, name)
    u, v = listing.u, listing.v
    if listing.labels is not network.labels:
        places = network.labels.find(listing.labels.array)
        u, v = places[u], places[v]
    edges = core.edge_numbers(network.csr, np.column_stack([u, v]).astype(np.uint32))
    rows = np.flatnonzero(u != v)  # a self-loop needs no value
    count = network.csr.num_edges
    if edges[rows].min(initial=0) < 0 or not np.bincount(edges[rows], minlength=count).all():
        raise ValueError("the graph's source has changed since it was read; read it again")

    def fault(row: int | None, cause: str) -> ValueError:
        ends = network.labels.take(np.array([u[rows[row or 0]], v[rows[row or 0]]])).tolist()
        return ValueError(f"column {name!r}, edge {tuple(ends)!r}: {cause}")

    values = convert(rows if name is None else _taken(listing.values, rows, len(u)), fault)
    forward = (u < v)[rows]
    up, down = (np.bincount(edges[rows][way], values[way], count) for way in (forward, ~forward))
    are_equal = np.isclose(up, down, rtol=1e-9, atol=0)
    is_mirrored = are_equal | (name is None)
    totals = np.where(is_mirrored, np.maximum(up, down), up + down)
    both = np.flatnonzero(is_mirrored & (up > 0) & (down > 0))
    are_flows = (~are_equal & (up > 0) & (down > 0)).any()
    if kind != "marks" and (2 * len(both) < count or are_flows):
        source.mirrored[name] = both
    source.loaded[kind, name] = frozen(totals.astype(np.float64))
    return source.loaded[kind, name]


def _taken(column: Any, rows: NDArray[np.intp], count: int) -> Any:
    if len(rows) == count:
        return column
    if isinstance(column, attributes.TextColumn):
        return attributes.TextColumn(column.cells, column.among_semicolons, rows)
    return column[rows] if isinstance(column, np.ndarray) else [column[row] for row in rows]


def _listing(network: Network, name: str | None) -> Listing:
    lister = network.edge_source.lister
    if lister is None:
        wanted = "repeated edges" if name is None else f"edge column {name!r}"
        raise ValueError(f"this graph has kept no {wanted}; give one number for each edge instead")
    listing = lister(name)
    if name is not None and listing.values is None:
        known = ", ".join(map(repr, listing.names)) or "none"
        raise ValueError(f"the graph has no edge column {name!r}; it has {known}")
    return listing
