"""Proven optimal critical nodes, by integer programming on HiGHS.

y_v says that node v is removed, and x_ij that the pair i, j is still connected. The sum of x is
minimised within the budget, subject to x_ij + (the y on p) >= 1 for every path p from i to j. There
are too many paths to list, so those that a solution violates are added until none is left: first to
the linear relaxation, then to the integer programme. Each round gives a valid bound.
"""

from __future__ import annotations

import dataclasses
import itertools
import math
import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.errors import Interrupted
from unknit._base.extras import require
from unknit._base.progress import Progress, Report, watched
from unknit._model.graph import Graph
from unknit._model.result import Result

MOST_PAIRS = 250_000  # one variable each; far more than can be proven, but enough for a bound

_TOLERANCE = 1e-6
_MOST_LISTED = 40_000  # up to so many paths, listing all at once beats solving again and again
_POLL_SECONDS = 0.05

_Path = tuple[int, ...]


def count_pairs(graph: Graph, removed: NDArray[np.uint32], hops: int | None) -> int:
    return watched(core.connected_pairs, graph._csr, removed, hops)


def check_size(graph: Graph, hops: int | None) -> None:
    require("highspy", "method 'exact'", "exact")
    none = np.zeros(0, np.uint32)
    # The cheapest count comes first, since each bounds the work of the next.
    degrees = graph.degrees() if graph.num_edges <= MOST_PAIRS else None
    if (
        degrees is None
        or (hops != 1 and math.comb(int(degrees.max(initial=0)), 2) > MOST_PAIRS)
        or any(count_pairs(graph, none, h) > MOST_PAIRS for h in (hops and min(hops, 8), hops))
    ):
        raise ValueError(
            f"the graph is too large for method 'exact', which takes up to {MOST_PAIRS:,} "
            "connected pairs; use 'auto'"
        )


class ExactSearch:
    """Improves on `start`, a valid answer, until it is proven or the time is up."""

    def __init__(
        self, start: Result, prices: NDArray[np.float64], time_limit: float | None, report: Report
    ) -> None:
        self.best = start
        self.bound = start.lower_bound or 0
        self.graph = start.graph
        self.prices = prices  # infinite where protected
        self.budget = start.parameters["budget"]
        self.hops = start._measures.hops
        self.began = time.perf_counter() - start.seconds
        self.time_limit = math.inf if time_limit is None else time_limit
        self.report = report
        offsets, targets = self.graph._csr.offsets.tolist(), self.graph._csr.targets.tolist()
        self.rows = [targets[a:b] for a, b in itertools.pairwise(offsets)]
        self.columns: dict[tuple[int, int], int] = {}
        self.highspy = require("highspy", "method 'exact'", "exact")
        self.solver = self.highspy.Highs()
        self.reported = 0.0

    def solve(self) -> Result:
        try:
            if not self._is_done():
                self._search()
        except KeyboardInterrupt:
            raise Interrupted(self._result("interrupt")) from None
        self._tick(force=True)
        return self._result("completion" if self.bound >= self.best.objective else "time_limit")

    def _search(self) -> None:
        n = self.graph.num_nodes
        self._add_nodes()
        listed = list(itertools.islice(self._chordless_paths(), 2 * _MOST_LISTED))
        if self._is_done():
            return
        if len(listed) < 2 * _MOST_LISTED:
            self._add_paths([path for path in listed if path[0] < path[-1]])
        else:
            values = np.zeros(n)
            while (paths := self._violated(values)) and not self._is_done():
                self._add_paths(paths)
                if not self._run():
                    return
                self._raise_bound(self.solver.getInfo().objective_function_value)
                values = np.array(self.solver.getSolution().col_value)
        kinds = np.full(n, self.highspy.HighsVarType.kInteger)
        self.solver.changeColsIntegrality(n, np.arange(n, dtype=np.int32), kinds)
        while not self._is_done():
            self._suggest_best()
            finished = self._run()
            self._raise_bound(self.solver.getInfo().mip_dual_bound)
            if not self.solver.getSolution().value_valid:
                return
            values = np.round(self.solver.getSolution().col_value)
            self._consider(np.flatnonzero(values[:n]).astype(np.uint32))
            if not finished or self._is_done():
                return
            chosen = np.flatnonzero(values[:n]).astype(np.int32)
            if not self._affords(chosen):  # by less than HiGHS's tolerance
                self.solver.addRow(0, len(chosen) - 1, len(chosen), chosen, np.ones(len(chosen)))
            self._add_paths(self._violated(values))

    def _affords(self, nodes: NDArray[Any]) -> bool:
        return core.is_within(self.prices[nodes], self.budget)

    def _add_nodes(self) -> None:
        for option, value in [
            ("output_flag", False),
            ("mip_rel_gap", 0.0),
            ("mip_abs_gap", 0.99),
            ("mip_feasibility_tolerance", 1e-9),
        ]:
            self.solver.setOptionValue(option, value)
        n = self.graph.num_nodes
        allowed = np.array([self._affords(np.array([v])) for v in range(n)], dtype=bool)
        allowed[list(self._needless())] = False
        self.solver.addVars(n, np.zeros(n), allowed.astype(float))
        nodes = np.flatnonzero(allowed).astype(np.int32)
        unit = self.prices[nodes].max(initial=0) or 1  # HiGHS's tolerances are absolute
        self.solver.addRow(
            -math.inf, self.budget / unit, len(nodes), nodes, self.prices[nodes] / unit
        )

    def _needless(self) -> set[int]:
        """Nodes whose neighbours form a clique, no two adjacent: a neighbour that costs no more
        always does as well."""
        kept: set[int] = set()
        around = list(map(set, self.rows))
        for v, row in enumerate(self.rows):
            self._tick()
            if kept.isdisjoint(row) and all(
                self.prices[w] <= self.prices[v] and len(around[v] - around[w]) == 1 for w in row
            ):
                kept.add(v)
        return kept

    def _chordless_paths(self) -> Iterator[_Path]:
        """Each in both directions. The constraint of a path with a chord is implied."""
        around = list(map(set, self.rows))
        stack: list[_Path] = [(v,) for v in range(self.graph.num_nodes)]
        while stack and not self._is_done():
            path = stack.pop()
            if len(path) > 1:
                yield path
            if self.hops is None or len(path) <= self.hops:
                ends = [
                    w for w in around[path[-1]] if w not in path and around[w].isdisjoint(path[:-1])
                ]
                stack.extend((*path, w) for w in ends)

    def _violated(self, values: NDArray[np.float64]) -> list[_Path]:
        """For each pair, its lightest path within the limit, if that is violated."""
        value = values.tolist()
        found = []
        for source in range(self.graph.num_nodes):
            if self._is_done():
                break
            lightest: dict[int, tuple[float, _Path]] = {source: (value[source], (source,))}
            changed = dict(lightest)
            for _ in range(self.hops or self.graph.num_nodes):
                frontier, changed = changed, {}
                for v, (weight, path) in frontier.items():
                    for w in self.rows[v]:
                        if weight + value[w] < lightest.get(w, (1,))[0] - _TOLERANCE:
                            lightest[w] = changed[w] = (weight + value[w], (*path, w))
                if not changed:
                    break
            for end, (weight, path) in lightest.items():
                column = self.columns.get((source, end))
                if source < end and weight + (0 if column is None else value[column]) < 1 - 1e-4:
                    found.append(path)
        return found

    def _add_paths(self, paths: list[_Path]) -> None:
        n, before = self.graph.num_nodes, len(self.columns)
        rows = [(self.columns.setdefault((p[0], p[-1]), n + len(self.columns)), *p) for p in paths]
        new = len(self.columns) - before
        self.solver.addVars(new, np.zeros(new), np.ones(new))
        self.solver.changeColsCost(new, np.arange(new, dtype=np.int32) + n + before, np.ones(new))
        entries = np.fromiter(itertools.chain.from_iterable(rows), np.int32)
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)[:-1]
        ones = np.ones(len(rows))
        self.solver.addRows(
            len(rows), ones, ones * math.inf, len(entries), starts, entries, np.ones(len(entries))
        )

    def _suggest_best(self) -> None:
        n = self.graph.num_nodes
        removed = np.zeros(n)
        removed[self.best._indices] = 1
        self.solver.setSolution(n, np.arange(n, dtype=np.int32), removed)

    def _run(self) -> bool:
        """Whether HiGHS finished. It gets a thread, so that this one can hear Ctrl-C."""
        solver = self.solver
        solver.setOptionValue(
            "time_limit", max(self.time_limit - self._seconds(), 0.0) + self._clock_offset()
        )
        solver.HandleUserInterrupt = True
        worker = threading.Thread(target=solver.run)
        worker.start()
        try:
            while worker.is_alive():
                worker.join(_POLL_SECONDS)
                self._tick()
        except BaseException:
            solver.cancelSolve()
            raise
        status = solver.getModelStatus()
        if status not in (
            self.highspy.HighsModelStatus.kOptimal,
            self.highspy.HighsModelStatus.kTimeLimit,
        ):
            raise RuntimeError(f"HiGHS failed: {solver.modelStatusToString(status)}")
        return bool(status == self.highspy.HighsModelStatus.kOptimal)

    def _clock_offset(self) -> float:
        """HiGHS counts a linear programme's time limit over all runs, and an integer one's anew."""
        return 0.0 if len(self.solver.getLp().integrality_) else float(self.solver.getRunTime())

    def _consider(self, removed: NDArray[np.uint32]) -> None:
        pairs = count_pairs(self.graph, removed, self.hops)
        if pairs < self.best.objective and self._affords(removed):
            for v in removed.tolist():  # HiGHS is free to waste what is left of the budget
                if count_pairs(self.graph, removed[removed != v], self.hops) == pairs:
                    removed = removed[removed != v]
            order = np.argsort(-self.graph.degrees()[removed], kind="stable")
            self.best = dataclasses.replace(self.best, _indices=removed[order], objective=pairs)

    def _raise_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.bound = max(self.bound, math.ceil(bound - 1e-3))

    def _seconds(self) -> float:
        return time.perf_counter() - self.began

    def _is_done(self) -> bool:
        self._tick()
        return self.bound >= self.best.objective or self._seconds() >= self.time_limit

    def _tick(self, *, force: bool = False) -> None:
        if self.report and (force or self._seconds() > self.reported + _POLL_SECONDS):
            self.reported = self._seconds()
            closed = min(self.bound / self.best.objective, 1) if self.best.objective else 1
            self.report(Progress("proving", closed, self.reported, self.best.objective))

    def _result(self, stopped_by: Any) -> Result:
        return dataclasses.replace(
            self.best,
            method="exact",
            seconds=self._seconds(),
            stopped_by=stopped_by,
            lower_bound=min(self.bound, self.best.objective),
        )
