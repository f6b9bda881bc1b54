"""The measures of one answer."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.check import whole_if_possible
from unknit._base.labels import Indices, frozen
from unknit._base.progress import ProgressArgument, watched
from unknit._model.supply import Loads, Supply
from unknit._model.transmission import Outbreak, Spread
from unknit._view.plot import Measure, thinned

_Value = TypeVar("_Value")
_COUNTED_POINTS = 41


def checked_size(name: str, size: object, is_weighted: bool) -> int | float:
    """A count or a share, or with weights any size in their units."""
    if is_weighted and not check.is_integer(size) and check.number(name, size) >= 1:
        return check.number(name, size)
    return check.amount(name, size, least=1)


def size_limit(
    size: float, num_nodes: int, weights: NDArray[np.float64] | None, least: int = 1
) -> float:
    if weights is None:
        return core.size_limit(core.Amount(size), num_nodes) if size * num_nodes >= 1 else least
    # As with counts, 0.29 of 100 is 29.
    limit = size if size >= 1 else float(Fraction(str(size)) * Fraction(math.fsum(weights)))
    return whole_if_possible(limit)


def fall(before: float, after: Any) -> Any:
    """The difference, without the last digits, which only rounding has made."""
    if not before or np.asarray(after).dtype.kind != "f":
        return before - after
    return np.round(before - after, min(14 - math.ceil(math.log10(before)), 300))


class Served(NamedTuple):
    reached: NDArray[Any]
    """After 0, 1, ... removals."""
    cut_off: float
    shares: NDArray[np.float64]
    """Of each node's weight, in the end."""


@dataclass
class Measures:
    """Each costs a pass over the graph, so none is computed twice."""

    csr: core.Graph
    removed: Indices
    hops: int | None
    threads: int | None
    by_edges: bool = False
    weights: NDArray[np.float64] | None = None
    supply: Supply | None = None
    spread: Spread | None = None
    seed: int = 0
    is_strong: bool = False
    pairs_within_hops: float | None = None
    _left: tuple[float, float] | None = None
    _curves: dict[str, NDArray[Any]] = field(default_factory=dict)
    _cores: dict[int, int] = field(default_factory=dict)
    _efficiency: tuple[float, int] | None = None
    _served: Served | None = None
    known_outbreak: Outbreak | None = None
    _growth: float | None = None

    @property
    def num_choices(self) -> int:
        links = self.csr.num_arcs if self.csr.directed else self.csr.num_edges
        return links if self.by_edges else self.csr.num_nodes

    @cached_property
    def total_weight(self) -> float:
        if self.weights is None:
            return self.csr.num_nodes
        return whole_if_possible(math.fsum(self.weights))

    @property
    def _is_plain(self) -> bool:
        return not self.by_edges and self.weights is None and not self.is_strong

    @cached_property
    def _rest(self) -> tuple[core.Graph, Indices]:
        """A graph, and nodes to remove from it."""
        if not self.by_edges:
            return self.csr, self.removed
        rest = watched(core.without_edges, self.csr, self.removed, threads=self.threads)
        return rest, self.removed[:0]

    def run(
        self, work: Callable[..., _Value], *more: Any, progress: ProgressArgument = False
    ) -> _Value:
        """`work` measures what is left, and knows nothing of edges or weights."""
        return watched(work, *self._rest, *more, threads=self.threads, progress=progress)

    def largest_component(self, progress: ProgressArgument = False) -> float:
        return self._what_is_left(progress)[0]

    def connected_pairs(self, progress: ProgressArgument = False) -> float:
        if self.hops is None:
            return self._what_is_left(progress)[1]
        if self.pairs_within_hops is None and self.weights is None:
            self.pairs_within_hops = self.run(core.connected_pairs, self.hops, progress=progress)
        if self.pairs_within_hops is None:
            pairs = self.run(core.weighted_pairs, self.weights, self.hops, progress=progress)
            self.pairs_within_hops = whole_if_possible(pairs)
        return self.pairs_within_hops

    def curve(self, progress: ProgressArgument = False) -> NDArray[Any]:
        if "largest_component" not in self._curves and self._is_plain:
            largest, pairs, curve = self.run(core.evaluate, progress=progress)
            self._left, self._curves["largest_component"] = (largest, pairs), frozen(curve)
        return self._traced("largest_component", progress)

    def options(self) -> core.Options:
        options = Loads(self.weights, self.supply, (), self.spread).put_in(core.Options())
        options.seed = self.seed
        if self.by_edges:
            options.remove_edges()
        return options

    def served(self, progress: ProgressArgument = False) -> Served:
        if self.supply is None:
            raise ValueError("nothing is reached or cut off without sources or a supply")
        if self._served is None:
            given = self.csr, self.removed, self.options(), self.hops
            reached, cut_off, shares = watched(
                core.served, *given, threads=self.threads, progress=progress
            )
            reached = reached.astype(np.int64) if self._are_whole else reached
            self._served = Served(frozen(reached), whole_if_possible(cut_off), shares)
        return self._served

    @cached_property
    def before(self) -> Measures:
        return self._after(0)

    @property
    def shares_before(self) -> NDArray[np.float64]:
        return self.before.served().shares

    def outbreak(self, progress: ProgressArgument = False) -> Outbreak:
        if self.spread is None:
            raise ValueError("there is no outbreak without a transmission")
        if self.known_outbreak is None:
            self.known_outbreak = Outbreak(*self._of_spread(core.outbreak, progress))
        return self.known_outbreak

    def reproduction_number(self, progress: ProgressArgument = False) -> float:
        if self._growth is None:
            self._growth = self._of_spread(core.reproduction_number, progress)
        return self._growth

    def _of_spread(self, work: Callable[..., _Value], progress: ProgressArgument) -> _Value:
        given = self.csr, self.removed, self.options()
        return watched(work, *given, threads=self.threads, progress=progress)

    def falling(self, progress: ProgressArgument = False) -> NDArray[Any]:
        """The curve that dismantling and ranking are about."""
        return self.curve(progress) if self.supply is None else self.served(progress).reached

    @cached_property
    def _are_whole(self) -> bool:
        parts = (self.weights, None if self.supply is None else self.supply.capacities)
        return self.total_weight < 2**53 and not any(p is not None and (p % 1).any() for p in parts)

    def num_components(self, progress: ProgressArgument = False) -> int:
        return int(self._traced("num_components", progress)[-1])

    def efficiency(self, progress: ProgressArgument = False) -> tuple[float, int]:
        """Its value, and the sources that it was estimated from, or 0."""
        self._efficiency = self._efficiency or self.run(core.efficiency, progress=progress)
        return self._efficiency

    def core_size(self, k: int, progress: ProgressArgument = False) -> int:
        if k not in self._cores:
            self._cores[k] = self.run(core.core_size, k, progress=progress)
        return self._cores[k]

    @cached_property
    def strong_rest(self) -> tuple[float, float, int]:
        """The largest strong component, the pairs within those, and the nodes on cycles."""
        largest, pairs, on_cycles = self.run(core.strong_rest, self.weights)
        return whole_if_possible(largest), whole_if_possible(pairs), on_cycles

    @cached_property
    def strong_labels(self) -> NDArray[np.int64]:
        """Arcs lead to lower ones, or the same. A removed node has -1."""
        return self.run(core.strong_labels).view(np.int32).astype(np.int64)

    def traced(self, measure: Measure) -> tuple[NDArray[Any], NDArray[Any]]:
        """Enough numbers of removals to draw the measure, and its value after each."""
        counts: dict[str, Callable[[Measures], float]] = {"efficiency": lambda m: m.efficiency()[0]}
        if self.hops is not None:
            counts["connected_pairs"] = Measures.connected_pairs
        if self.by_edges:
            counts["two_core"] = lambda part: part.core_size(2)
        if measure in counts:  # each point is a full count
            steps = np.unique(
                np.linspace(0, len(self.removed), _COUNTED_POINTS).round().astype(int)
            )
            return steps, np.array([counts[measure](self._after(step)) for step in steps])
        if measure == "cut_off":
            reached = self.served().reached
            return (steps := thinned(reached)), reached[0] - reached[steps]
        if measure == "reached":
            curve = self.served().reached
        elif measure == "outbreak":
            curve = self.outbreak().curve
        elif measure == "on_cycles":
            if not self.csr.directed:
                raise ValueError("'on_cycles' needs a result that follows the arcs")
            curve = replace(self, is_strong=True, _curves={})._traced(measure)
        elif measure == "two_core" or (measure == "connected_pairs" and self._is_plain):
            curve = self.run(getattr(core, f"{measure}_curve"))
        else:
            curve = self.curve() if measure == "largest_component" else self._traced(measure)
        return (steps := thinned(curve)), curve[steps]

    def _after(self, step: int) -> Measures:
        shared = (self.hops, self.threads, self.by_edges, self.weights, self.supply, self.spread)
        return Measures(self.csr, self.removed[:step], *shared, is_strong=self.is_strong)

    def _traced(self, measure: str, progress: ProgressArgument = False) -> NDArray[Any]:
        if measure not in self._curves:
            given = self.csr, self.removed, self.by_edges, self.weights, self.is_strong
            largest, pairs, components, on_cycles = watched(
                core.trace, *given, threads=self.threads, progress=progress
            )
            self._curves = {
                "largest_component": frozen(
                    largest.astype(np.int64) if self._are_whole else largest
                ),
                "connected_pairs": pairs,
                "num_components": components,
                "on_cycles": on_cycles,
            } | self._curves
        return self._curves[measure]

    def _what_is_left(self, progress: ProgressArgument) -> tuple[float, float]:
        if self.is_strong:
            return self.strong_rest[:2]
        if self._left is None and self.weights is None:
            self._left = self.run(core.what_is_left, progress=progress)
        if self._left is None:
            pairs = self._traced("connected_pairs", progress)[-1]
            self._left = self.curve()[-1].item(), whole_if_possible(float(pairs))
        return self._left
