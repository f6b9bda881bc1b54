"""What `exact` minimises over the columns of a programme, and the best answer so far."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Indices
from unknit._solve.relaxation import Rows, Values

Columns = NDArray[np.intp]


class Goal(ABC):
    """The columns for nodes come first. Any others are not branched on."""

    costs: Values
    rows: Rows | None = None
    is_whole = True
    """Whether the objective is a whole number."""

    def __init__(self, programme: core.Programme, best: Indices, watch: core.Watch) -> None:
        self.programme, self.nodes, self.best = programme, programme.nodes(), best
        self._watch = watch

    def violated(self, values: Values) -> Rows:
        return Rows(*self.programme.violated(values, self._watch))

    def at_least(self, bound: Values | float) -> Any:
        return np.maximum(np.ceil(bound) if self.is_whole else bound, 0)

    @abstractmethod
    def offer(self, chosen: Columns) -> None:
        """Keeps these nodes as `best`, if they are valid and better."""

    @abstractmethod
    def spent(self, chosen: Columns) -> float:
        """What these nodes add to the objective by themselves."""

    @abstractmethod
    def room(self, chosen: Columns) -> float:
        """The rest of a better answer with these nodes adds less than this."""

    @abstractmethod
    def affordable(self, chosen: Columns, others: Columns) -> Columns:
        """Those of `others` that such an answer may have."""


class LeastCost(Goal):
    """`prices` are those of all the graph's nodes. With a `step`, each is a multiple of it."""

    def __init__(
        self,
        programme: core.Programme,
        best: Indices,
        watch: core.Watch,
        prices: Values,
        step: float | None,
    ) -> None:
        super().__init__(programme, best, watch)
        self._prices, self._step, self.is_whole = prices, step or 1, step is not None
        self._own = prices[self.nodes] / self._step
        self.costs = np.where(np.isinf(self._own), 0, self._own)

    def offer(self, chosen: Columns) -> None:
        if self.room(chosen) > 0 and self._is_valid(chosen):
            for column in chosen[self.costs[chosen] == 0]:
                if self._is_valid(chosen[chosen != column]):
                    chosen = chosen[chosen != column]
            self.best = self.nodes[chosen]

    def _is_valid(self, chosen: Columns) -> bool:
        values = np.zeros(len(self.costs))
        values[chosen] = 1
        return not len(self.violated(values).least)

    def spent(self, chosen: Columns) -> float:
        return math.fsum(self.costs[chosen].tolist())

    def room(self, chosen: Columns) -> float:
        terms = np.concatenate([self._prices[self.best] / self._step, -self.costs[chosen]])
        room = math.fsum(terms.tolist())
        return room if self.is_whole or room <= 0 else math.nextafter(room, math.inf)

    def affordable(self, chosen: Columns, others: Columns) -> Columns:
        return others[self._own[others] < self.room(chosen)]


class LeastLeft(Goal):
    """`count` gives what is left without some nodes: their pairs, or the weight that is reached."""

    def __init__(
        self,
        programme: core.Programme,
        best: Indices,
        watch: core.Watch,
        prices: Values,
        budget: float,
        count: Callable[[Indices], float],
    ) -> None:
        super().__init__(programme, best, watch)
        self._prices, self._count = prices[self.nodes], count
        self._budget, self.left = budget, count(best)
        size = len(self.nodes)
        self.costs = np.concatenate([np.zeros(size), programme.prices()])
        step = core.cost_step(self._prices)
        # An answer may pass the budget by the error of writing decimals in binary.
        unit = step or self._prices.max(initial=0) or 1
        most = min(budget / unit * (1 + 2**-48), 2.0**62)
        columns = np.array([size], np.uint32), np.arange(size, dtype=np.uint32)
        terms, least = -self._prices / unit, -np.array([most // 1 if step else most])
        # HiGHS refuses a coefficient of 1e15. A power of two scales the row without rounding.
        scale = 2.0 ** -max(math.frexp(-terms.min(initial=0))[1] - 10, 0)
        self.rows = Rows(*columns, terms * scale, least * scale)

    def offer(self, chosen: Columns) -> None:
        if not core.is_within(self._prices[chosen], self._budget):
            return
        nodes = self.nodes[chosen]
        if (left := self._count(nodes)) < self.left:
            self.best, self.left = nodes, left
            for v in nodes:  # nothing in the programme is against wasting the budget
                if self._count(self.best[self.best != v]) == left:
                    self.best = self.best[self.best != v]

    def spent(self, chosen: Columns) -> float:
        return 0

    def room(self, chosen: Columns) -> float:
        return self.left

    def affordable(self, chosen: Columns, others: Columns) -> Columns:
        left = self._budget * (1 + 2**-48) - math.fsum(self._prices[chosen].tolist())
        return others[self._prices[others] <= left]
