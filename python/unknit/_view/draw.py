"""A picture of the network, with the removed nodes marked and the pieces coloured."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unknit._base.extras import require
from unknit._base.files import FilePath
from unknit._base.labels import Labels
from unknit._view.plot import on_axes

Positions: TypeAlias = Mapping[Any, Any] | ArrayLike

_MOST_LAID_OUT = 5_000
_MOST_DRAWN = 100_000
_MOST_BY_DISTANCES = 600  # Kamada and Kawai's layout is the clearer, but its cost is quadratic
_COLOURS = "#0072B2 #E69F00 #009E73 #CC79A7 #56B4E9 #D55E00 #7E57C2 #B5A800 #8C564B #17BECF"


def check_size(num_nodes: int, positions: Positions | None) -> None:
    if num_nodes > (_MOST_LAID_OUT if positions is None else _MOST_DRAWN):
        raise ValueError(
            f"{num_nodes:,} nodes are too many to draw: the limit is {_MOST_LAID_OUT:,}, "
            f"or {_MOST_DRAWN:,} with positions; save GraphML for Gephi or Cytoscape instead"
        )


def draw(
    labels: Labels,
    edges: NDArray[Any],
    piece: NDArray[Any],
    positions: Positions | None,
    path: FilePath | None,
    ax: Any,
) -> Any:
    """`piece` has each node's component, or -1 if it is removed."""

    def paint(axes: Any) -> None:
        points = _layout(labels.count, edges) if positions is None else _checked(positions, labels)
        _paint(axes, edges, piece, points)

    return on_axes(paint, path, ax, (6, 6))


def _checked(positions: Positions, nodes: Labels) -> NDArray[np.float64]:
    if isinstance(positions, Mapping):
        labels = nodes.array.tolist()
        if missing := [label for label in labels if label not in positions]:
            raise ValueError(f"positions has none for node {missing[0]!r}")
        positions = [positions[label] for label in labels]
    points = np.asarray(positions, dtype=np.float64)
    if points.shape != (nodes.count, 2) or not np.isfinite(points).all():
        raise ValueError("positions must give two finite numbers for each node")
    return points


def _layout(num_nodes: int, edges: NDArray[Any]) -> NDArray[np.float64]:
    """Lays out each component by itself, and shelves them by size."""
    nx = require("networkx", "laying out a network", "plot")
    g = nx.empty_graph(num_nodes)
    g.add_edges_from(edges.tolist())
    points = np.zeros((num_nodes, 2))
    jitter = np.random.default_rng(0)  # the layout fails on nodes that coincide
    width, x, y, shelf = 1.1 * math.sqrt(num_nodes), 0.0, 0.0, 0.0
    for nodes in sorted(nx.connected_components(g), key=len, reverse=True):
        part, side = g.subgraph(nodes).copy(), math.sqrt(len(nodes))
        if len(nodes) <= _MOST_BY_DISTANCES:
            rough = nx.spectral_layout(part) if len(nodes) > 50 else nx.circular_layout(part)
            apart = {v: xy + jitter.normal(0, 1e-3, 2) for v, xy in rough.items()}
            places = nx.kamada_kawai_layout(part, pos=apart)
        else:
            places = nx.spring_layout(part, seed=0)
        if x + side > width:
            x, y, shelf = 0, y - shelf, 0
        points[list(places)] = np.array(list(places.values())) * 0.45 * side + (
            x + side / 2,
            y - side / 2,
        )
        x, shelf = x + side, max(shelf, side)
    return points


def _paint(ax: Any, edges: NDArray[Any], piece: NDArray[Any], points: NDArray[np.float64]) -> None:
    lines = require("matplotlib.collections", "plotting", "plot").LineCollection
    colours = np.array(_COLOURS.split()).take(piece, mode="wrap")
    colours[np.bincount(piece + 1)[piece + 1] == 1] = "#AAAAAA"
    intact = (piece[edges] >= 0).all(axis=1)
    ax.add_collection(lines(points[edges[~intact]], colors="#CCCCCC", linewidths=0.4, zorder=1))
    ax.add_collection(
        lines(points[edges[intact]], colors=colours[edges[intact, 0]], linewidths=0.6, zorder=2)
    )
    size = min(60, max(2, 5000 / max(len(points), 1)))
    ax.scatter(
        *points[piece >= 0].T, s=size, c=colours[piece >= 0].tolist(), linewidths=0, zorder=3
    )
    ax.scatter(
        *points[piece < 0].T,
        s=2.5 * size,
        c="black",
        marker="x",
        linewidths=1,
        zorder=4,
        label=f"removed ({np.count_nonzero(piece < 0):,})",
    )
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False, fontsize="small")
    ax.set_aspect("equal")
    ax.set_axis_off()
