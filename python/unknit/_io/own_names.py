"""A model's buses and links, by the names that it gives them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from unknit._base.labels import Indices
from unknit._io import attributes, columns, edge_columns
from unknit._io.network import Network


def of(network: Network, indices: Any, by_edges: bool) -> list[tuple[str, ...]]:
    if by_edges:
        return list(edge_columns.link_names(network)[indices])
    column = attributes.find(network, "name")
    own = columns.taken(network.labels.array if column is None else column, indices)
    return [() if name is None else (str(name),) for name in columns.listed(own)]


def find(network: Network, names: Iterable[Any], by_edges: bool) -> Indices:
    """Each once. Parallel links are one edge, so the name of either stands for both."""
    count = network.num_links if by_edges else network.labels.count
    places: dict[str, list[int]] = {}
    for index, own in enumerate(of(network, np.arange(count), by_edges)):
        for name in {*own, " + ".join(own)}:
            places.setdefault(name, []).append(index)
    found: dict[int, None] = {}
    for name in map(str, names):
        if len(fits := places.get(name, [])) != 1:
            kind = "link" if by_edges else "node"
            how = f"{len(fits)} {kind}s" if fits else f"no {kind} in service"
            raise ValueError(f"{name!r} is the name of {how}")
        found[fits[0]] = None
    return np.array(list(found), np.uint32)
