"""Curves of damage against the share removed."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from unknit._base.errors import printable
from unknit._base.extras import require
from unknit._base.files import FilePath, writing

Measure = Literal[
    "largest_component",
    "two_core",
    "on_cycles",
    "connected_pairs",
    "num_components",
    "efficiency",
    "reached",
    "cut_off",
    "outbreak",
]

_AXES = {
    "largest_component": "share in the largest component",
    "two_core": "share in the 2-core",
    "on_cycles": "share on cycles",
    "connected_pairs": "connected pairs",
    "num_components": "components",
    "efficiency": "efficiency",
    "reached": "share that is reached",
    "cut_off": "cut off from supply",
    "outbreak": "expected outbreak",
}
_NEGLIGIBLE = 0.01  # as a share of the nodes
_POINTS = 1500  # along each axis: finer than print resolves
# Okabe and Ito's palette for colour-blind readers. Dashes and markers tell lines apart in grey.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_MARKERS = "os^vDx+P*<>h1234"


@dataclass(frozen=True)
class Curve:
    """A measure over several runs. One that has ended keeps its last value."""

    name: str
    steps: NDArray[Any]
    values: NDArray[Any]
    """One row a run."""
    all_steps: float
    """The number or the cost of all nodes, or edges."""
    whole: float
    kind: str

    @classmethod
    def of(cls, name: str, runs: Sequence[tuple[NDArray[Any], NDArray[Any]]], *rest: Any) -> Curve:
        steps = np.unique(np.concatenate([own for own, _ in runs]))
        return cls(name, steps, np.array([np.interp(steps, *run) for run in runs]), *rest)

    @property
    def spread(self) -> NDArray[np.float64]:
        """The standard deviation."""
        return np.asarray(self.values.std(axis=0, ddof=min(len(self.values) - 1, 1)))


def checked_measure(measure: Measure) -> Measure:
    if measure not in get_args(Measure):
        raise ValueError(f"measure must be one of {', '.join(get_args(Measure))}, not {measure!r}")
    return measure


def check_picture_path(path: FilePath) -> str:
    """The picture format that the path asks for."""
    canvas = require("matplotlib.backend_bases", "plotting", "plot").FigureCanvasBase
    ending = Path(path).suffix.lower().lstrip(".")
    if ending not in canvas.get_supported_filetypes():
        raise ValueError(f"cannot tell the format of {path}: end it in .png, .pdf or .svg")
    return ending


def on_axes(
    draw: Callable[[Any], None], path: FilePath | None, ax: Any, size: tuple[float, float]
) -> Any:
    """Draws on `ax` or on a new figure, and saves that if there is a path."""
    ending = None if path is None else check_picture_path(path)
    if ax is None:
        # pyplot shows a figure but also keeps it alive, so one that is only saved does without.
        module, maker = ("pyplot", "figure") if path is None else ("figure", "Figure")
        new_figure = getattr(require(f"matplotlib.{module}", "plotting", "plot"), maker)
        ax = new_figure(figsize=size, layout="constrained").add_subplot()
    figure = ax.figure
    draw(ax)
    if path is not None:
        picture = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(picture, format=ending, dpi=200, bbox_inches="tight")
        with writing(path) as stream:
            stream.write(picture.getbuffer())
    return ax


def thinned(curve: NDArray[Any]) -> NDArray[np.intp]:
    """Steps that trace a falling curve: evenly spaced along both axes, and both sides of a drop."""
    last = len(curve) - 1
    if last <= 3 * _POINTS:
        return np.arange(last + 1)
    along = np.linspace(0, last, _POINTS).astype(np.intp)
    if (curve[1:] > curve[:-1]).any():
        return np.unique(along)
    levels = np.linspace(curve[-1], curve[0], _POINTS).astype(curve.dtype)
    drops = len(curve) - np.searchsorted(curve[::-1], levels, side="right")
    return np.unique(np.clip(np.concatenate([along, drops, drops - 1]), 0, last))


def plot_curves(
    curves: list[Curve], path: FilePath | None, measure: Measure, ax: Any, are_orders: bool
) -> Any:
    crops = are_orders and ax is None and measure in ("largest_component", "reached")
    return on_axes(lambda axes: _draw_curves(axes, curves, measure, crops), path, ax, (6.4, 3.8))


def _end_of_the_fall(lines: list[Any]) -> float | None:
    """Where to end the axis. A ranking goes on long after it has left nothing to see."""
    ends = []
    for line in lines:
        steps, shares = line.get_data()
        ends.append(steps[min(np.count_nonzero(shares > shares[-1] + _NEGLIGIBLE), len(steps) - 1)])
    return 1.05 * float(max(ends)) or None


def _draw_curves(ax: Any, curves: list[Curve], measure: Measure, crops: bool) -> None:
    of_pairs, is_share = (
        measure in ("connected_pairs", "cut_off", "outbreak"),
        _AXES[measure].startswith("share"),
    )
    lines = []
    for i, curve in enumerate(curves):
        steps = curve.steps / (1 if of_pairs else curve.all_steps or 1)
        whole = (curve.whole or 1) if is_share else 1
        mean, spread = curve.values.mean(axis=0) / whole, curve.spread / whole
        if len(curve.values) > 1:
            colour = _COLOURS[i % len(_COLOURS)]
            ax.fill_between(steps, mean - spread, mean + spread, color=colour, alpha=0.2, lw=0)
        lines += ax.plot(
            steps,
            mean,
            color=_COLOURS[i % len(_COLOURS)],
            linestyle=_DASHES[i % len(_DASHES)],
            linewidth=1.2,
            marker=_MARKERS[i % len(_MARKERS)],
            markersize=4.5,
            markerfacecolor="white",
            markevery=(0.15 * i / len(curves), 0.15) if len(steps) > 30 else 1,
        )
    ax.set_xlabel(f"{'' if of_pairs else 'share of '}{curves[0].kind} removed")
    ax.set_ylabel(_AXES[measure])
    ax.set_xlim(0, _end_of_the_fall(lines) if crops else None)
    ax.set_ylim(bottom=0)
    ax.spines[["top", "right"]].set_visible(False)
    names = [printable(curve.name) for curve in curves]
    legend = ax.legend(
        lines,
        ["x"] * len(names),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        handlelength=3.5,
        fontsize="small",
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False, usetex=False)
