"""The measures of one answer, and those that each problem is about."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Indices, frozen
from unknit._base.progress import ProgressArgument, watched
from unknit._view.plot import Measure, thinned

_Value = TypeVar("_Value")
_COUNTED_POINTS = 41


@dataclass(frozen=True)
class Goal:
    objective: Literal["cost", "connected_pairs", "robustness"] = "cost"
    plotted: Measure = "largest_component"
    shows_core: bool = False

    @property
    def is_an_order(self) -> bool:
        return self.objective == "robustness"


GOALS = {
    "dismantle": Goal(),
    "decycle": Goal(plotted="two_core", shows_core=True),
    "critical_nodes": Goal("connected_pairs", "connected_pairs"),
    "rank": Goal("robustness"),
    "evaluate": Goal(shows_core=True),
}


@dataclass
class Measures:
    """Each costs a pass over the graph, so none is computed twice."""

    csr: core.Graph
    nodes: Indices
    hops: int | None
    threads: int | None
    pairs_within_hops: int | None = None
    _left: tuple[int, int] | None = None
    _curve: NDArray[np.uint32] | None = None
    _cores: dict[int, int] = field(default_factory=dict)

    def run(
        self, work: Callable[..., _Value], *more: Any, progress: ProgressArgument = False
    ) -> _Value:
        return watched(work, self.csr, self.nodes, *more, threads=self.threads, progress=progress)

    def largest_component(self, progress: ProgressArgument = False) -> int:
        return self._what_is_left(progress)[0]

    def connected_pairs(self, progress: ProgressArgument = False) -> int:
        if self.hops is None:
            return self._what_is_left(progress)[1]
        if self.pairs_within_hops is None:
            self.pairs_within_hops = self.run(core.connected_pairs, self.hops, progress=progress)
        return self.pairs_within_hops

    def curve(self, progress: ProgressArgument = False) -> NDArray[np.uint32]:
        if self._curve is None:
            largest, pairs, curve = self.run(core.evaluate, progress=progress)
            self._left, self._curve = (largest, pairs), frozen(curve)
        return self._curve

    def core_size(self, k: int, progress: ProgressArgument = False) -> int:
        if k not in self._cores:
            self._cores[k] = self.run(core.core_size, k, progress=progress)
        return self._cores[k]

    def traced(self, measure: Measure) -> tuple[NDArray[Any], NDArray[Any]]:
        """Enough numbers of removals to draw the measure, and its value after each."""
        if measure == "connected_pairs" and self.hops is not None:  # each point is a full count
            steps = np.unique(np.linspace(0, len(self.nodes), _COUNTED_POINTS).round().astype(int))
            parts = (Measures(self.csr, self.nodes[:i], self.hops, self.threads) for i in steps)
            return steps, np.array([part.connected_pairs() for part in parts])
        is_kept = measure == "largest_component"
        curve = self.curve() if is_kept else self.run(getattr(core, f"{measure}_curve"))
        return (steps := thinned(curve)), curve[steps]

    def _what_is_left(self, progress: ProgressArgument) -> tuple[int, int]:
        self._left = self._left or self.run(core.what_is_left, progress=progress)
        return self._left
