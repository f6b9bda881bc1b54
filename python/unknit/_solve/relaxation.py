"""A linear programme on HiGHS, whose bounds hold in exact arithmetic.

Nothing that HiGHS reports is trusted. Any multipliers of the rows that are not negative give a
bound, so its duals are taken as a suggestion, and the bound is worked out here from the rows as
they were given, less a margin for rounding (Neumaier and Shcherbina, 2004). Its tolerances, a
failure or an early stop can therefore weaken a bound, but not falsify it.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unknit._base.extras import require

Values = NDArray[np.float64]

_OPTIONS = {"output_flag": False, "presolve": "off", "solver": "simplex", "threads": 1}
_SLICE = 2e7  # terms times iterations: HiGHS returns about this often, for the clock and Ctrl-C
_PATIENCE = 2  # solutions in a row for which a row is slack, before it is dropped
_MOST_TERMS = 3e6  # beyond them the older half of the rows is dropped, slack or not
_WOKEN = 20  # columns at a time, and a quarter of those that are awake
_RESCALING = 1e3  # the costs that matter may drift this far from 1 before tolerances blur them


class Rows(NamedTuple):
    """Row i has the next `lengths[i]` terms, and their sum is at least `least[i]`."""

    lengths: NDArray[np.uint32]
    columns: NDArray[np.uint32]
    coefficients: Values
    least: Values

    def where(self, rows: NDArray[np.bool_]) -> Rows:
        terms = np.repeat(rows, self.lengths)
        return Rows(
            self.lengths[rows], self.columns[terms], self.coefficients[terms], self.least[rows]
        )

    def joined(self, more: Rows) -> Rows:
        pairs: Iterable[tuple[Any, Any]] = zip(self, more, strict=True)
        return Rows._make(map(np.concatenate, pairs))

    def sums(self, terms: Values) -> Values:
        owners = np.repeat(np.arange(len(self.least)), self.lengths)
        return np.asarray(np.bincount(owners, terms, len(self.least)), np.float64)


class Solution(NamedTuple):
    values: Values
    bound: float
    surplus: Values
    """What moving each column to its upper end adds to the bound; if negative, to its lower end."""


class Relaxation:
    """Minimises `costs` within `rows`, which stay, and those that are added, which may go.

    Beside `rows`, which must hold at 0, a column without a cost is held at 0 until it would help.
    Thousands of such columns would stall the dual simplex method.

    HiGHS fixes its number of threads for the thread that calls it. So it runs on `thread`, where it
    neither binds the user's own later calls nor is bound by earlier ones.
    """

    def __init__(self, costs: Values, rows: Rows | None, thread: Executor) -> None:
        self._highspy = require("highspy", "method 'exact'", "exact")
        self._solver, self._thread = self._highspy.Highs(), thread
        for option, value in _OPTIONS.items():
            self._solver.setOptionValue(option, value)
        self._costs, self._unit = costs, 0.0
        self._lower, self._upper = np.zeros(len(costs)), np.zeros(len(costs))
        self._solver.addVars(len(costs), self._lower, self._upper)
        self._rows = Rows(np.zeros(0, np.uint32), np.zeros(0, np.uint32), np.zeros(0), np.zeros(0))
        self._idle = np.zeros(0, np.int64)
        if rows is not None:
            self.add(rows)
        self._lasting = len(self._idle)
        self._is_dormant = (costs == 0) & (rows is not None)

    def add(self, rows: Rows) -> None:
        stale = self._idle > _PATIENCE
        if len(self._rows.columns) > _MOST_TERMS:
            stale[self._lasting : (len(stale) + self._lasting) // 2] = True
        if stale.any():
            self._solver.deleteRows(int(stale.sum()), np.flatnonzero(stale).astype(np.int32))
            self._rows, self._idle = self._rows.where(~stale), self._idle[~stale]
        count, starts = len(rows.least), np.cumsum(rows.lengths) - rows.lengths
        terms = starts.astype(np.int32), rows.columns.astype(np.int32), rows.coefficients
        self._solver.addRows(count, rows.least, np.full(count, np.inf), len(rows.columns), *terms)
        self._rows = self._rows.joined(rows)
        self._idle = np.concatenate([self._idle, np.zeros(count, np.int64)])

    def solve(self, lower: Values, upper: Values) -> Generator[float, None, Solution]:
        """Within these ends. Columns that they fix count for nothing. It yields its work."""
        while True:
            solution = yield from self._solve_awake(lower, upper)
            helps = np.flatnonzero(self._is_dormant & (lower < upper) & (solution.surplus < -1e-6))
            if not len(helps):
                return solution
            helps = helps[np.argsort(solution.surplus[helps], kind="stable")]
            self._is_dormant[helps[: _WOKEN + (~self._is_dormant).sum() // 4]] = False

    def _solve_awake(self, lower: Values, upper: Values) -> Generator[float, None, Solution]:
        costs = np.where(lower < upper, self._costs, 0)
        self._prepare(costs, lower, np.where(self._is_dormant, lower, upper))
        solver, status = self._solver, self._highspy.HighsModelStatus
        size = len(self._rows.columns) + 10 * (len(self._idle) + len(costs))
        for done in range(100 + len(self._idle)):  # more slices would mean that it cycles
            solver.setOptionValue("simplex_iteration_limit", 50 * (1 + done) + int(_SLICE / size))
            self._thread.submit(solver.run).result()
            yield size * (20 + max(solver.getInfoValue("simplex_iteration_count")[1], 0))
            if solver.getModelStatus() != status.kIterationLimit:
                break
        rows, solution = self._rows, solver.getSolution()
        upper = np.where(np.isinf(upper), rows.least.max(initial=0), upper)  # no row needs more
        if solver.getModelStatus() != status.kOptimal:
            ends = np.where(rows.coefficients > 0, upper[rows.columns], 0)
            is_out_of_reach = (rows.sums(rows.coefficients * ends) < rows.least).any()
            solver.clearSolver()
            return Solution((lower + upper) / 2, np.inf if is_out_of_reach else 0, costs)
        duals = np.maximum(np.array(solution.row_dual), 0) * self._unit
        slack = np.array(solution.row_value) - rows.least > 1e-6 * (1 + np.abs(rows.least))
        self._idle = (self._idle + 1) * slack
        self._idle[: self._lasting] = 0
        values = np.clip(np.array(solution.col_value), lower, upper)
        return Solution(values, *safe_bound(rows, duals, costs, lower, upper))

    def _prepare(self, costs: Values, lower: Values, upper: Values) -> None:
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        self._solver.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        self._lower, self._upper = lower.copy(), upper.copy()
        dearest = costs.max(initial=0) or 1.0
        if not self._unit / _RESCALING < dearest < self._unit * _RESCALING:
            self._unit = dearest
            scaled = np.minimum(self._costs, dearest * _RESCALING) / dearest
            self._solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), scaled)


def safe_bound(
    rows: Rows, duals: Values, costs: Values, lower: Values, upper: Values
) -> tuple[float, Values]:
    """The least of `costs` between the ends, which are not negative, and the reduced costs."""
    terms = rows.coefficients * np.repeat(duals, rows.lengths)
    surplus = costs - np.bincount(rows.columns, terms, len(costs))
    bound = (duals * rows.least).sum() + (surplus * np.where(surplus > 0, lower, upper)).sum()
    size = (duals * np.abs(rows.least)).sum() + (np.abs(terms) * upper[rows.columns]).sum()
    bound -= size * (len(duals) + len(costs) + 16) * 2.0**-50 + 1e-300
    return (float(bound), surplus) if np.isfinite(bound) else (0.0, costs)
