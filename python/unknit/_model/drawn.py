"""A result as a picture of its network."""

from __future__ import annotations

import dataclasses
from typing import Any

from unknit._base.files import FilePath
from unknit._io import attributes
from unknit._model import summary
from unknit._view.draw import Loss, Picture, Positions, Risk, check_size, draw


def drawn(
    result: Any, path: FilePath | None, positions: Positions | None, ax: Any, kept: Any = None
) -> Any:
    """`kept` has the indices of those that a hardening plan protects."""
    network, measures = result._graph._network, result._measures
    positions = attributes.positions(network) if positions is None else positions
    check_size(result.graph.num_nodes, positions)
    loss = risk = None
    if result._supply is not None:
        caption = f"cut off: {summary.share_cut_off(result)}"
        loss = Loss(result._supply.givers, result._is_cut_off, measures.shares_before == 0, caption)
    if result._spread is not None:
        risk = Risk(measures.outbreak().risk, result._spread.sources, result._spread.chances)
    plan = dataclasses.replace(result, _indices=result._indices[:0] if kept is None else kept)
    picture = Picture(
        network.labels,
        network.links(),
        result.components,
        result._indices,
        result._removes_edges,
        result._weights,
        network.csr.directed,
        loss,
        kept,
        risk,
        *([summary.captions(each) for each in (result, plan)] if network.is_model else []),
    )
    return draw(picture, positions, path, ax)
