"""The picture of a trade-off: a staircase, with its greatest falls marked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from unknit._base.files import FilePath
from unknit._view.plot import on_axes

_MARKED = 4
_APART = 0.08  # of the axis, between two marks
_COLOUR = "#D55E00"


def _cliffs(costs: Any, values: Any, reach: float) -> list[int]:
    """The steps that fall furthest, of those that buy more for their cost than the one before."""
    falls = -np.diff(values)
    rates = falls / np.diff(costs)
    found: list[int] = []
    for i in np.argsort(-falls, kind="stable"):
        if len(found) == _MARKED or falls[i] <= values[0] / 100:
            break
        is_apart = all(abs(costs[i + 1] - costs[j]) > _APART * reach for j in found)
        if is_apart and (i == 0 or rates[i] > rates[i - 1]):
            found.append(int(i) + 1)
    return found


def plot_cliffs(
    points: Sequence[tuple[float, float]],
    reach: float,
    names: tuple[str, str],
    path: FilePath | None,
    ax: Any,
) -> Any:
    """`points` are costs that rise, and values. The last holds as far as `reach`."""
    costs, values = np.array(points, float).T

    def draw(axes: Any) -> None:
        axes.step([*costs, reach], [*values, values[-1]], where="post", color="k", linewidth=1.2)
        for i in _cliffs(costs, values, reach):
            axes.plot(costs[[i, i]], values[[i - 1, i]], color=_COLOUR, marker="o", markevery=[1])
            axes.annotate(
                f"{costs[i]:,.6g}: {1 - values[i] / values[i - 1]:.0%} less",
                (costs[i], values[i - 1 : i + 1].mean()),
                (6, 2),
                textcoords="offset points",
                color=_COLOUR,
                fontsize="small",
            )
        axes.set(xlabel=names[0], ylabel=names[1], xlim=(0, 1.02 * reach or 1), ylim=(0, None))
        axes.locator_params("x", integer=not (costs % 1).any())
        axes.spines[["top", "right"]].set_visible(False)

    return on_axes(draw, path, ax, (6.4, 3.8))
