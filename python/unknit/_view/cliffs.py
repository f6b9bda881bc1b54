"""The picture of a trade-off: a staircase, with its greatest falls marked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from unknit._base.files import FilePath
from unknit._view.plot import on_axes

_MARKED = 4
_STEEP = 0.05  # of what was left
_APART = 0.06  # of an axis, between two marks
_COLOUR = "#D55E00"


def _cliffs(costs: Any, shares: Any, reach: float, as_shares: bool) -> list[int]:
    """The steps that fall furthest, if they are steep and their labels have room."""
    falls, found = -np.diff(shares, prepend=1), list[int]()
    for i in np.argsort(-falls, kind="stable").tolist():
        has_room = all(
            abs(costs[i] - costs[j]) > 4 * _APART * reach or abs(shares[i] - shares[j]) > _APART
            for j in found
        )
        least = _STEEP * shares[i - 1]
        if not as_shares:
            # A cliff is far steeper than the curve as a whole, and than the next step.
            least = 2 * max((costs[i] - costs[i - 1]) / (costs[-1] or 1), *falls[i + 1 : i + 2], 0)
        if has_room and falls[i] > max(least, 0.01):
            found.append(i)
        if len(found) == _MARKED:
            break
    return found


def plot_cliffs(
    points: Sequence[tuple[float, float]],
    reach: float,
    names: tuple[str, str],
    path: FilePath | None,
    ax: Any,
    as_shares: bool,
) -> Any:
    """`points` are costs that rise, and values. The last holds as far as `reach`."""
    costs, values = np.array(points, float).T
    rises, top = values[-1] > values[0], values.max()
    shares = (1 - values / top if rises else values / top) if top else np.ones(len(values))
    as_shares = as_shares and not rises
    shown = [
        f"{s:.0%}" if as_shares else f"{v:,.{0 if top >= 100 else 2}f}"
        for v, s in zip(values, shares, strict=True)
    ]

    def draw(axes: Any) -> None:
        axes.step([*costs, reach], [*values, values[-1]], where="post", color="k", linewidth=1.2)
        for i in _cliffs(costs, shares, reach, as_shares):
            axes.plot(costs[[i, i]], values[[i - 1, i]], color=_COLOUR, marker="o", markevery=[1])
            axes.annotate(
                f"{costs[i]:,.6g}: from {shown[i - 1]} to {shown[i]}",
                (costs[i], values[i - 1 : i + 1].mean()),
                (6, -8 if rises else 2),
                textcoords="offset points",
                color=_COLOUR,
                fontsize="small",
            )
        axes.set(
            xlabel=names[0],
            ylabel=names[1] + f"\n100% is {top:,.10g}" * int(as_shares),
            xlim=(0, 1.02 * reach or 1),
            ylim=(0, None),
        )
        if as_shares:
            axes.set_yticks(top * np.linspace(0, 1, 6), [f"{p}%" for p in range(0, 101, 20)])
        axes.locator_params("x", integer=not (costs % 1).any())
        axes.spines[["top", "right"]].set_visible(False)

    return on_axes(draw, path, ax, (6.4, 3.8))
