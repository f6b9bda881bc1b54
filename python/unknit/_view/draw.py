"""A picture of the network, with its components coloured and what is removed marked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unknit._base.errors import printable
from unknit._base.extras import require
from unknit._base.files import FilePath
from unknit._base.labels import Labels
from unknit._base.text import counted
from unknit._view.layout import layout
from unknit._view.plot import on_axes

Positions: TypeAlias = Mapping[Any, Any] | ArrayLike

_MOST_LAID_OUT = 5_000
_MOST_DRAWN = 300_000
_MOST_NAMED = 12
_MOST_LISTED = 5
_MOST_ARROWS = 1_500
_IN_A_PATH = 16  # lines; where many more cross, the path is slow to fill
_LIKELY = 4  # edges for each node
_GREY, _RED, _BLUE, _ORANGE, _GREEN = "#A8A8A8", "#D7191C", "#0072B2", "#E69F00", "#009E73"
_COLOURS = "#0072B2 #E69F00 #009E73 #CC79A7 #56B4E9 #7E57C2 #B5A800 #8C564B #17BECF"


def check_size(num_nodes: int, positions: Positions | None) -> None:
    if num_nodes > (_MOST_LAID_OUT if positions is None else _MOST_DRAWN):
        raise ValueError(
            f"{num_nodes:,} nodes are too many to draw: the limit is {_MOST_LAID_OUT:,}, "
            f"or {_MOST_DRAWN:,} with positions; save GraphML for Gephi or Cytoscape instead"
        )


@dataclass(frozen=True)
class Loss:
    sources: NDArray[Any]
    is_cut_off: NDArray[np.bool_]
    had_none: NDArray[np.bool_]
    caption: str


@dataclass(frozen=True)
class Risk:
    chances: NDArray[np.float64]
    sources: NDArray[Any] | None
    of_edges: NDArray[np.float64]
    """One chance for all, or one for each."""


@dataclass(frozen=True)
class Picture:
    labels: Labels
    edges: NDArray[Any]
    piece: NDArray[Any]
    """Each node's component, largest first, or -1 if it is removed."""
    removed: NDArray[Any]
    by_edges: bool
    weights: NDArray[np.float64] | None
    are_arcs: bool
    loss: Loss | None = None
    protected: NDArray[Any] | None = None
    risk: Risk | None = None
    removed_names: list[str] | None = None
    """In the place of their labels."""
    protected_names: list[str] | None = None

    @cached_property
    def is_cut(self) -> NDArray[np.bool_]:
        cut = np.asarray((self.piece[self.edges] < 0).any(axis=1))
        if self.by_edges:
            cut[self.removed] = True
        return cut


def draw(picture: Picture, positions: Positions | None, path: FilePath | None, ax: Any) -> Any:
    def paint(axes: Any) -> None:
        if positions is None:
            is_named = np.count_nonzero(picture.piece < 0) <= _MOST_NAMED
            room = max(0.8, math.sqrt(len(picture.piece)) / (14 if is_named else 80))
            points = layout(picture.edges, picture.is_cut, picture.piece, room)
        else:
            points = _checked(positions, picture.labels)
        _paint(axes, _with_likely_edges(picture), points)

    return on_axes(paint, path, ax, (7, 7.4))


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


def _colours(picture: Picture) -> NDArray[Any]:
    """For each component. The largest have their own, and others avoid their neighbours'."""
    palette, piece = _COLOURS.split(), picture.piece
    sizes = np.bincount(piece + 1, minlength=1)[1:]
    ends = picture.edges[picture.is_cut]
    # A removed node stands for the largest component beside it.
    beside = np.where(piece < 0, len(sizes), piece)
    for u, v in (ends.T, ends.T[::-1]):
        leads_on = (piece[u] < 0) & (piece[v] >= 0)
        np.minimum.at(beside, u[leads_on], piece[v[leads_on]])
    earlier: dict[int, list[int]] = {}
    for low, high in np.unique(np.sort(beside[ends], axis=1), axis=0).tolist():
        earlier.setdefault(high, []).extend([low] * (low < high))
    chosen: list[str] = []
    for i, size in enumerate(sizes.tolist()):
        taken = {chosen[other] for other in earlier.get(i, ())}
        turn = palette[i % len(palette) :] + palette
        chosen.append(_GREY if size == 1 else next((c for c in turn if c not in taken), turn[0]))
    return np.array([*chosen, "black"])


def _paint(ax: Any, picture: Picture, points: NDArray[np.float64]) -> None:
    edges, piece, is_cut, loss = picture.edges, picture.piece, picture.is_cut, picture.loss
    if picture.risk is not None:
        colours, entries = _by_risk(ax, picture.risk), []
        if len(edges) < len(picture.risk.of_edges):
            entries.append(_dot(_GREY, f"the {len(edges):,} likeliest edges", "_"))
    elif loss is None:
        colours = (of_pieces := _colours(picture))[piece]
        entries = _components(picture, of_pieces)
    else:
        colours = np.select([loss.is_cut_off, loss.had_none], [_ORANGE, "#555555"], "#B8C4CC")
        entries = [_dot(_ORANGE, loss.caption), _dot("#B8C4CC", "still served")]
        entries += [_dot("#555555", "had no supply")] * bool(loss.had_none.any())
    size = float(np.clip(6000 / max(len(points), 1), 0.05, 70))
    width = float(np.clip(45 / math.sqrt(len(edges) + 1), 0.15, 1.2))
    kept = edges[~is_cut]
    of_lines = colours[kept[:, 0]] if picture.risk is None else _GREY
    _lines(ax, points[kept], of_lines, width, alpha=0.7 if loss is None else 1, zorder=2)
    if picture.are_arcs and 0 < len(edges) <= _MOST_ARROWS:
        _arrows(ax, points[edges], np.where(is_cut & picture.by_edges, _RED, "#555555"), width)
    sizes = np.full(len(points), size)
    if picture.weights is not None and picture.weights.any():
        sizes *= np.clip(picture.weights / picture.weights.mean(), 0.3, 30)
    shown = np.flatnonzero(piece >= 0)
    if loss is not None:  # what is lost lies on top, and is never too small to see
        shown = np.concatenate([shown[~loss.is_cut_off[shown]], np.flatnonzero(loss.is_cut_off)])
        sizes[loss.is_cut_off] = np.maximum(
            sizes[loss.is_cut_off], min(_mark_size(loss.is_cut_off.sum()) / 4, 50 * size)
        )
    ax.scatter(*points[shown].T, s=sizes[shown], c=colours[shown].tolist(), lw=0, zorder=3)
    marked = loss or picture.risk
    if marked is not None and marked.sources is not None:
        style = {"c": _BLUE, "marker": "^", "edgecolors": "white", "lw": 0.3, "zorder": 3.2}
        ax.scatter(*points[marked.sources].T, s=2 * _mark_size(len(marked.sources)), **style)
        entries.append(_dot(_BLUE, counted(len(marked.sources), "source"), "^"))
    if picture.protected is not None:
        entries.append(_paint_protected(ax, picture, points))
    entries.insert(0, _paint_removed(ax, picture, points, width))
    wide = picture.weights is not None or loss is not None
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 3 if wide else 4}
    ax.legend(handles=entries, frameon=False, fontsize="small", **place)
    ax.set_aspect("equal")
    ax.set_axis_off()


def _with_likely_edges(picture: Picture) -> Picture:
    """Most contacts of a log are fleeting, and would hide the others."""
    most = _LIKELY * picture.labels.count
    if picture.risk is None or len(picture.risk.of_edges) <= most:
        return picture
    shown = np.argsort(-picture.risk.of_edges, kind="stable")[:most]
    if not picture.by_edges:
        return replace(picture, edges=picture.edges[shown])
    shown = np.union1d(shown, picture.removed)
    return replace(
        picture, edges=picture.edges[shown], removed=np.searchsorted(shown, picture.removed)
    )


def _by_risk(ax: Any, risk: Risk) -> NDArray[Any]:
    """Adds the scale too."""
    colors, cm = (require(f"matplotlib.{name}", "plotting", "plot") for name in ("colors", "cm"))
    others = np.delete(risk.chances, [] if risk.sources is None else risk.sources)
    shades = colors.LinearSegmentedColormap.from_list("risk", ["#D5DBDF", "#E69F00", "#7A0177"])
    scale = cm.ScalarMappable(colors.Normalize(0, others.max(initial=0) or 1), shades)
    ax.figure.colorbar(scale, ax=ax, shrink=0.5, label="chance of infection")
    return np.asarray(scale.to_rgba(risk.chances))


def _mark_size(count: int) -> float:
    return float(np.clip(2500 / max(count, 1), 6, 70))


def _lines(ax: Any, ends: NDArray[Any], colours: Any, width: float, **style: Any) -> None:
    """Several share a path, with gaps between them, as a path for each is slow."""
    colours, paths, shades = np.broadcast_to(colours, len(ends)), list[Any](), list[str]()
    parted = np.pad(ends, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    for colour in np.unique(colours).tolist():
        own = parted[colours == colour]
        paths += [part.reshape(-1, 2) for part in np.array_split(own, len(own) // _IN_A_PATH + 1)]
        shades += [colour] * (len(paths) - len(shades))
    lines = require("matplotlib.collections", "plotting", "plot").LineCollection
    ax.add_collection(lines(paths, colors=shades, linewidths=width, **style))


def _arrows(ax: Any, ends: NDArray[Any], colours: NDArray[Any], width: float) -> None:
    """Past the middle, so that those of opposite arcs stay apart."""
    steps = ends[:, 1] - ends[:, 0]
    lengths = np.linalg.norm(steps, axis=1)
    shown = lengths > 0
    places, ways = (ends[:, 0] + 0.72 * steps)[shown], steps[shown] / lengths[shown, None]
    head = {"headwidth": 4, "headlength": 6, "headaxislength": 5, "pivot": "tip", "zorder": 3.6}
    sizes = {"units": "inches", "width": width / 72, "scale": 12 / width}
    ax.quiver(*places.T, *ways.T, color=colours[shown].tolist(), angles="xy", **head, **sizes)


def _dot(colour: str, label: str, marker: str = "o", **style: Any) -> Any:
    line = require("matplotlib.lines", "plotting", "plot").Line2D
    return line([], [], color=colour, marker=marker, label=label, **({"linestyle": ""} | style))


def _paint_protected(ax: Any, picture: Picture, points: NDArray[np.float64]) -> Any:
    marks = points[picture.protected if not picture.by_edges else picture.edges[picture.protected]]
    if picture.by_edges:
        _lines(ax, marks, _GREEN, 2.5, zorder=3.4)
        marks = marks.mean(axis=1)
    size = 1.3 * _mark_size(len(marks))
    ax.scatter(
        *marks.T, s=size, marker="s", facecolors="none", edgecolors=_GREEN, lw=1.5, zorder=3.8
    )
    if len(marks) <= _MOST_NAMED and picture.protected_names is not None:
        _name(ax, marks, picture.protected_names, points, color=_GREEN)
    return _dot(_GREEN, f"{len(marks):,} protected", "s", markerfacecolor="none")


def _paint_removed(ax: Any, picture: Picture, points: NDArray[np.float64], width: float) -> Any:
    by_edges = picture.by_edges
    cut = picture.edges[picture.removed if by_edges else picture.is_cut]
    few = float(np.clip(12 / math.sqrt(len(cut) + 1), 0.12, 1))  # many would hide all else
    if by_edges:
        _lines(ax, points[cut], _RED, 2 * few, alpha=max(few, 0.2), zorder=3.5 if few > 0.5 else 1)
    else:
        _lines(ax, points[cut], "#777777", 0.6 * width, alpha=0.6 * few, zorder=1)
    marks = points[cut].mean(axis=1) if by_edges else points[picture.removed]
    marked = marks
    if by_edges and len(cut) > _MOST_NAMED:  # on a map, an edge may be too short to see
        lengths = np.linalg.norm(points[cut[:, 0]] - points[cut[:, 1]], axis=1)
        marked = marks[lengths < np.ptp(points, axis=0).max() / 100]
    colour = _RED if by_edges else "black"
    style = {"marker": "X", "edgecolors": "white", "lw": 0.3, "zorder": 4}
    ax.scatter(*marked.T, s=_mark_size(len(marks)), c=colour, **style)
    if len(marks) <= _MOST_NAMED and picture.removed_names is not None:
        _name(ax, marks, picture.removed_names, points)
    elif len(marks) <= _MOST_NAMED:
        named = np.unique(cut) if by_edges else picture.removed
        _name(ax, points[named], list(map(str, picture.labels.take(named).tolist())), points)
    kind = "node" if not by_edges else "arc" if picture.are_arcs else "edge"
    label = f"{counted(len(marks), kind)} removed"
    return _dot(colour, label, "X", linestyle="-" if by_edges else "")


def _name(
    ax: Any, marks: NDArray[Any], names: list[str], points: NDArray[Any], **style: Any
) -> None:
    """A name that would cover an earlier one moves down a line, and points at its mark."""
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}
    scale = 480 / (np.ptp(points, axis=0).max(initial=0) or 1) if len(points) else 1  # in points
    for point, name in zip(marks, names, strict=True):
        taken = [np.multiply(t.xy, scale) + t.xyann for t in ax.texts if hasattr(t, "xyann")]
        offset = np.array([7.0, 5.0])
        while any(
            (abs(point * scale + offset - other) < (20 + 5 * len(name[:40]), 11)).all()
            for other in taken
        ):
            offset[1] -= 6
        line = {"arrowstyle": "-", "lw": 0.4} if offset[1] < 0 else None
        text = ax.annotate(
            "",
            point,
            offset,
            textcoords="offset points",
            arrowprops=line,
            fontsize=8,
            bbox=box,
            zorder=5,
            **style,
        )
        text.set(text=printable(name[:40]), parse_math=False, usetex=False)


def _components(picture: Picture, colours: NDArray[Any]) -> list[Any]:
    """The legend's entries."""
    entries = []
    sizes = np.bincount(picture.piece + 1, minlength=1)[1:]
    several = np.flatnonzero(sizes > 1)
    loads = np.bincount(picture.piece + 1, picture.weights, minlength=1)[1:]
    for i in several[:_MOST_LISTED]:
        weight = "" if picture.weights is None else f", weight {loads[i]:,.7g}"
        entries.append(_dot(colours[i], counted(sizes[i], "node") + weight))
    if len(several) > _MOST_LISTED:
        entries.append(
            _dot("none", f"and {counted(len(several) - _MOST_LISTED, 'smaller component')}")
        )
    if alone := len(sizes) - len(several):
        entries.append(
            _dot(_GREY, counted(alone, "single node" if picture.are_arcs else "isolated node"))
        )
    return entries
