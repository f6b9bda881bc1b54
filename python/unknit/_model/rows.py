"""A result as a table, with one row a removal."""

from __future__ import annotations

from typing import Any

import numpy as np

from unknit._io import save
from unknit._io.write import ARC_COLUMN
from unknit._model.measures import fall


def labelled(result: Any) -> dict[str, Any]:
    if not result._removes_edges:
        return {"node": result.nodes}
    return dict(zip(save.EDGE_COLUMNS, result.edges.T, strict=True))


def named(result: Any) -> dict[str, Any]:
    if result.names is None:
        return {}
    return {"name": np.array([" + ".join(names) for names in result.names], object)}


def marked(result: Any) -> dict[str, Any]:
    """So that a file of arcs is not opened as one of edges."""
    are_arcs = result._removes_edges and result._follows_arcs
    return {ARC_COLUMN: np.ones(len(result._indices), int)} if are_arcs else {}


def by_step(result: Any) -> dict[str, Any]:
    steps = np.arange(1, len(result._indices) + 1)
    columns = labelled(result) | {"step": steps, "largest_component": result.curve[1:]}
    if result._supply is not None:
        reached = result._measures.served().reached
        columns |= {"reached": reached[1:], "cut_off": fall(reached[0], reached[1:])}
    if result._spread is not None:
        curve, errors, *_ = result._measures.outbreak()
        columns |= {"outbreak": curve[1:], "outbreak_error": errors[1:]}
    return columns | named(result)
