"""`exact`: improves on a valid answer until it is proven, or the time is up.

A problem is one programme, or for decycling one for each piece that the reductions leave. They
take turns in rounds of a fixed amount of work, so that the answer does not depend on the clock or
the threads. On a piece, the core's own branching runs beside the branch and cut.
"""

from __future__ import annotations

import dataclasses
import math
import time
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from unknit._base import core
from unknit._base.check import whole_if_possible
from unknit._base.errors import Interrupted
from unknit._base.extras import require
from unknit._base.labels import Indices
from unknit._base.progress import REPORT_SECONDS, Progress, Report, thread_count
from unknit._model.graph import Graph
from unknit._model.result import Result, StoppedBy
from unknit._solve.branch_and_cut import BranchAndCut
from unknit._solve.goals import Goal, LeastCost, LeastLeft
from unknit._solve.relaxation import Values

_BYTES_A_NODE, _BYTES_AN_EDGE = 4000, 400  # mostly the rows that HiGHS holds
_FIRST_ROUND, _LONGEST_ROUND = 1e6, 2e7  # in the core's units of work: up to half a second
_TERMS_A_UNIT = 30  # of HiGHS's work, in the time of one of those


class _OutOfTimeError(Exception):
    pass


def check_size(graph: Graph) -> None:
    require("highspy", "method 'exact'", "exact")
    needed = _BYTES_A_NODE * graph.num_nodes + _BYTES_AN_EDGE * graph.num_edges
    if needed > core.available_memory():
        raise ValueError(
            f"the graph is too large for method 'exact', which would need about "
            f"{needed / 1e9:,.1f} GB of memory for it; use 'auto'"
        )


def starting_seconds(problem: str, graph: Graph, time_limit: float) -> float:
    """For `auto`: a second, or on a large graph about as long as its default search.

    Decycling gets longer, since there `auto` looks for a proof too, and ends when it has one.
    """
    least = 10 if problem == "decycle" else 1
    return min(time_limit / 10, least) + min(time_limit / 4, graph.num_edges / 2e5)


@dataclasses.dataclass
class _Part:
    goal: Goal
    search: BranchAndCut
    bound: float = 0
    is_done: bool = False


class ExactSearch:
    """`prices` are infinite where a node is protected."""

    def __init__(
        self, start: Result, prices: Values, time_limit: float | None, report: Report
    ) -> None:
        self._start, self._prices, self._report = start, prices, report
        self._began = time.perf_counter() - start.seconds
        self._time_limit = math.inf if time_limit is None else time_limit
        self._watch: core.Watch = thread_count(start._threads), lambda *_: self._tick()
        self._has_budget = "budget" in start.parameters
        self._scale = 1.0  # of a supply's weights, in the programme
        self._step = None if self._has_budget else core.cost_step(prices)
        self._forced: Indices = np.zeros(0, np.uint32)
        self._parts: list[_Part] | None = None
        self._reported = 0.0

    def solve(self) -> Result:
        stopped_by: StoppedBy = "completion"
        try:
            if not self._is_proven_already():
                with ThreadPoolExecutor(1) as pool, ThreadPoolExecutor(1) as for_highs:
                    self._search(pool, for_highs)
        except _OutOfTimeError:
            stopped_by = "time_limit"
        except KeyboardInterrupt:
            raise Interrupted(self._result("interrupt")) from None
        self._show()
        return self._result(stopped_by)

    def _is_proven_already(self) -> bool:
        """Reading an objective that is not yet measured would take the time that it takes."""
        objective, bound = (vars(self._start)[name] for name in ("objective", "lower_bound"))
        return bound is not None and (math.isnan(bound) or bound >= objective)

    def _search(self, pool: Executor, for_highs: Executor) -> None:
        self._tick()
        self._parts = parts = [_Part(goal, BranchAndCut(goal, for_highs)) for goal in self._goals()]
        work = _FIRST_ROUND
        while not all(part.is_done for part in parts):
            for part in parts:
                if not part.is_done:
                    self._round(part, work, pool)
            work = min(2 * work, _LONGEST_ROUND)

    def _goals(self) -> list[Goal]:
        start, prices, watch = self._start, self._prices, self._watch
        csr, given = start._graph._csr, start.parameters
        if start.problem == "dismantle":
            sizes = core.size_programme(csr, prices, int(given["max_size"]), watch)
            return [LeastCost(sizes, start._indices, watch, prices, self._step)]
        if start.problem == "decycle":
            forced, left, pieces = (
                core.feedback_pieces(csr, prices, start._indices, start._removes_edges, watch)
                if csr.directed
                else core.cycle_pieces(csr, prices, start._indices, watch)
            )
            self._forced, is_left = np.array(forced, np.uint32), np.zeros(len(prices), bool)
            is_left[left] = True
            firsts = (piece.nodes()[is_left[piece.nodes()]] for piece in pieces)
            pairs = zip(pieces, firsts, strict=True)
            return [LeastCost(*pair, watch, prices, self._step) for pair in pairs]
        hops, budget = start._measures.hops, float(given["budget"])
        if start._supply is not None:
            return [self._least_reached(budget, hops or core.MAX_NODES)]
        paths = core.pair_programme(csr, prices, budget, hops or core.MAX_NODES, watch)

        def count(removed: Indices) -> int:
            return core.connected_pairs(csr, removed, hops, watch)

        return [LeastLeft(paths, start._indices, watch, prices, budget, count)]

    def _least_reached(self, budget: float, hops: int) -> Goal:
        start, options = self._start, self._start._measures.options()
        given = start._graph._csr, self._prices, budget, options, hops, self._watch
        paths, self._scale, is_whole = core.reach_programme(*given)

        def count(removed: Indices) -> float:
            left = core.served(start._graph._csr, removed, options, hops, self._watch)[0][-1]
            return round(left * self._scale) if is_whole else float(left)

        goal = LeastLeft(paths, start._indices, self._watch, self._prices, budget, count)
        goal.is_whole = is_whole
        return goal

    def _round(self, part: _Part, work: float, pool: Executor) -> None:
        goal, branching = part.goal, None
        if isinstance(piece := goal.programme, core.CyclePiece | core.FeedbackPiece):
            seconds = self._time_limit - self._seconds()
            branching = pool.submit(piece.branch, goal.best, work, seconds)
            if self._start._threads == 1:
                branching.result()
        left = _TERMS_A_UNIT * work
        while left > 0 and not part.is_done:
            step = next(part.search.steps, None)
            left, part.is_done = left - (step or 0), step is None
            if not part.is_done:
                self._tick()
        if branching is not None:
            nodes, bound, is_done = branching.result()
            goal.offer(np.flatnonzero(np.isin(goal.nodes, nodes)))
            part.bound, part.is_done = bound * (1 - 2**-30), part.is_done or is_done
        if len(self._parts or ()) == 1 and self._is_at_bound():
            part.is_done = True

    def _is_at_bound(self) -> bool:
        return self._objective(self._best()) <= (self._start.lower_bound or 0)

    def _best(self) -> Indices:
        first = self._start._indices
        if self._parts is None:
            return first
        found = np.concatenate([self._forced, *(part.goal.best for part in self._parts)])
        if self._has_budget:
            is_better = self._parts[0].goal.best is not first
        else:
            is_better = math.fsum([*self._prices[found], *-self._prices[first]]) < 0
        if self._start._removes_edges:
            return found if is_better else first
        degrees = self._start.graph.degrees()[found].astype(np.int64)
        return found[np.argsort(-degrees, kind="stable")] if is_better else first

    def _objective(self, best: Indices) -> float:
        if not self._has_budget:
            return whole_if_possible(math.fsum(self._prices[best]))
        goal = self._parts[0].goal if self._parts else None
        if not isinstance(goal, LeastLeft):
            return vars(self._start)["objective"]  # type: ignore[no-any-return]
        return goal.left if self._scale == 1 else whole_if_possible(goal.left / self._scale)

    def _lower_bound(self, objective: float) -> float:
        known = vars(self._start)["lower_bound"] or 0
        if self._parts is None:
            return known
        if all(part.is_done for part in self._parts):
            return objective
        unit, none = self._step or 1 / self._scale, np.zeros(0, np.intp)
        terms = [] if self._has_budget else (self._prices[self._forced] / unit).tolist()
        for part in self._parts:
            found = max(part.search.lower_bound(), float(part.goal.at_least(part.bound)))
            terms.append(min(math.inf if part.is_done else found, part.goal.room(none)))
        bound = math.fsum(terms) * unit
        is_exact = self._parts[0].goal.is_whole and unit == int(unit) and bound < 2**53
        return max(known, int(bound) if is_exact else bound * (1 - 2**-48))

    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _tick(self) -> None:
        if self._seconds() >= self._time_limit:
            raise _OutOfTimeError
        if self._seconds() > self._reported + REPORT_SECONDS:
            self._show()

    def _show(self) -> None:
        if self._report is not None and not math.isnan(best := self._objective(self._best())):
            bound = self._lower_bound(best)
            self._reported = self._seconds()
            done = bound / best if best else 1
            if bound < best and self._time_limit < math.inf:
                done = min(self._reported / (self._time_limit + 1e-9), 1)
            self._report(Progress("proving", done, self._reported, best, bound or None))

    def _result(self, stopped_by: StoppedBy) -> Result:
        objective = self._objective(best := self._best())
        return dataclasses.replace(
            self._start,
            _indices=best,
            objective=objective,
            lower_bound=self._lower_bound(objective),
            method="exact",
            seconds=self._seconds(),
            stopped_by=stopped_by,
        )
