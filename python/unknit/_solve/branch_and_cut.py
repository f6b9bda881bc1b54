"""Branch and cut over a programme of the core's, which finds the inequalities that are violated.

HiGHS has no way to add them during its own branching, so the tree is kept here. It dives, and
then goes on from the open branch of the least bound.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from unknit._solve.goals import Columns, Goal
from unknit._solve.relaxation import Relaxation, Rows, Solution, Values

_WHOLE = 1e-6  # a value this near to 0 or 1 is not branched on, while others are further
_MOST_HELD = 3e7  # columns listed by open branches: beyond it the search is depth first
_MOST_ROUNDS = 1000  # of inequalities for one branch: more would mean that they cycle
_DOUBT = 0.5  # trials that a column is taken to have had, with the usual gain


class _Branch(NamedTuple):
    bound: float
    chosen: Columns
    free: Columns
    origin: tuple[int, int, float, float] | None = None
    """The column and side that it came from, the value's change, and the bound before."""


class BranchAndCut:
    def __init__(self, goal: Goal, thread: Executor) -> None:
        self._goal = goal
        self._relaxation = Relaxation(goal.costs, goal.rows, thread)
        self._current: _Branch | None = _Branch(0, np.zeros(0, np.intp), np.arange(len(goal.nodes)))
        self._open: list[tuple[float, int, _Branch]] = []
        self._order = itertools.count(0, -1)
        self._useful = np.ones(len(goal.costs), bool)  # not ruled out before the first branching
        self._gains = np.zeros((2, len(goal.nodes)))  # of the bound, by side and column
        self._trials = np.zeros((2, len(goal.nodes)))
        self.steps = self._search()
        """Yields the work of each step, until the best answer is proven."""

    def lower_bound(self) -> float:
        """On any answer that is better than the best."""
        waiting = min((branch.bound for *_, branch in self._open), default=math.inf)
        return min(waiting, self._current.bound if self._current else math.inf)

    def _search(self) -> Iterator[float]:
        while self._current is not None:
            self._current = yield from self._expand(self._current)
            if self._current is None and self._open:
                self._current = heapq.heappop(self._open)[-1]

    def _expand(self, branch: _Branch) -> Generator[float, None, _Branch | None]:
        """Returns the branch to dive into."""
        goal, history = self._goal, []
        is_root = branch.origin is None
        while True:
            if branch.bound >= goal.room(branch.chosen[:0]):
                return None
            branch = branch._replace(free=goal.affordable(branch.chosen, branch.free))
            if not len(branch.free):
                goal.offer(branch.chosen)
                yield 1e4
                return None
            solution = yield from self._relaxation.solve(*self._ends(branch))
            values = solution.values[branch.free]
            is_whole = np.abs(values - np.round(values)).max() < _WHOLE
            if is_whole:
                goal.offer(np.concatenate([branch.chosen, branch.free[values > 0.5]]))
            room, reached = goal.room(branch.chosen), goal.spent(branch.chosen) + solution.bound
            history.append(reached)
            if goal.at_least(solution.bound) >= room:
                self._learn(branch, goal.spent(branch.chosen) + room)
                return None
            self._current = branch = self._narrowed(branch, solution, room)
            if is_root:
                self._useful[: len(goal.nodes)] = self._ends(branch)[1][: len(goal.nodes)] > 0
            if not len(branch.free):
                continue
            if not is_whole and _has_stalled(history, room - solution.bound, is_root):
                break
            rows = goal.violated(solution.values)
            yield 1e4 + 50 * len(rows.columns)
            if not len(rows.least) or len(history) > _MOST_ROUNDS:
                break
            self._relaxation.add(self._trimmed(rows))
        self._learn(branch, reached)
        return self._split(branch, solution.values, reached)

    def _ends(self, branch: _Branch) -> tuple[Values, Values]:
        goal = self._goal
        lower, upper = np.zeros((2, len(goal.costs)))
        lower[branch.chosen] = upper[branch.chosen] = upper[branch.free] = 1
        upper[len(goal.nodes) :] = np.inf
        return lower, upper

    def _narrowed(self, branch: _Branch, solution: Solution, room: float) -> _Branch:
        """Fixes the columns whose other end would leave no room."""
        goal, surplus = self._goal, solution.surplus[branch.free]
        is_fixed = goal.at_least(solution.bound + np.abs(surplus) * (1 - 2**-40)) >= room
        reached = (goal.spent(branch.chosen) + solution.bound) * (1 - 2**-50)
        return branch._replace(
            bound=max(branch.bound, float(goal.at_least(reached))),
            chosen=np.concatenate([branch.chosen, branch.free[is_fixed & (surplus < 0)]]),
            free=branch.free[~is_fixed],
        )

    def _trimmed(self, rows: Rows) -> Rows:
        kept = self._useful[rows.columns]
        lengths = rows.sums(kept.astype(float)).astype(np.uint32)
        return Rows(lengths, rows.columns[kept], rows.coefficients[kept], rows.least)

    def _learn(self, branch: _Branch, reached: float) -> None:
        if branch.origin is not None:
            column, side, change, before = branch.origin
            self._gains[side, column] += max(reached - before, 0) / max(change, 0.1)
            self._trials[side, column] += 1

    def _split(self, branch: _Branch, values: Values, reached: float) -> _Branch:
        """On the column whose two sides are expected to raise the bound most."""
        free = branch.free
        changes = np.stack([values[free], 1 - values[free]])
        usual = (self._gains.sum(axis=1) + 1e-300) / (self._trials.sum(axis=1) + 1)
        gains = (self._gains[:, free] / usual[:, None] + _DOUBT) / (self._trials[:, free] + _DOUBT)
        at = int(np.argmax((gains * changes + 1e-9 * (1 + changes[0])).prod(axis=0)))
        column, rest = int(free[at]), np.delete(free, at)
        kept, taken = (
            _Branch(branch.bound, chosen, rest, (column, side, changes[side, at], reached))
            for side, chosen in enumerate([branch.chosen, np.append(branch.chosen, column)])
        )
        is_full = len(self._open) * (len(free) + len(branch.chosen) + 50) > _MOST_HELD
        heapq.heappush(self._open, (-math.inf if is_full else reached, next(self._order), kept))
        return taken


def _has_stalled(bounds: list[float], gap: float, is_root: bool) -> bool:
    """Whether the last rounds of inequalities closed too little of what is left."""
    rounds, share = (5, 0.02) if is_root else (1, 0.2)
    return len(bounds) > rounds and bounds[-1] - bounds[-1 - rounds] < share * gap
