"""The curves of results, to plot or to save."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from unknit._base.files import FilePath
from unknit._view.plot import Curve, Measure, check_picture_path, checked_measure, plot_curves


def traced(
    named: Sequence[tuple[str, Sequence[Any]]], measure: Measure | None
) -> tuple[Measure, list[Curve]]:
    """One curve a name, over its results, which are of one graph."""
    if not named:
        raise ValueError("there is no result to plot")
    chosen = checked_measure(measure or named[0][1][0]._plotted)

    def curve(name: str, results: Sequence[Any]) -> Curve:
        first = results[0]._measures
        whole = first.csr.num_nodes if chosen in ("two_core", "on_cycles") else first.total_weight
        runs = [result._measures.traced(chosen) for result in results]
        if (costs := results[0]._costs) is None:
            return Curve.of(name, runs, first.num_choices, whole, results[0]._kind)
        spent = (np.append(0, costs[result._indices].cumsum()) for result in results)
        runs = [(sums[steps], values) for sums, (steps, values) in zip(spent, runs, strict=True)]
        return Curve.of(name, runs, math.fsum(costs), whole, "cost")

    return chosen, [curve(*entry) for entry in named]


def plot_results(
    named: Sequence[tuple[str, Sequence[Any]]],
    path: FilePath | None,
    measure: Measure | None,
    ax: Any,
) -> Any:
    if path is not None:
        check_picture_path(path)
    chosen, curves = traced(named, measure)
    return plot_curves(curves, path, chosen, ax, named[0][1][0]._goal.is_an_order)
