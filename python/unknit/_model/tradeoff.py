"""What every budget up to a limit buys."""

from __future__ import annotations

import bisect
import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from unknit._base import check, core
from unknit._base.check import whole_if_possible
from unknit._base.extras import require
from unknit._base.files import FilePath, write_pieces
from unknit._base.labels import Indices
from unknit._base.progress import Report
from unknit._io import reread, save
from unknit._io.write import Pieces
from unknit._model import edge_checksum, sets, summary
from unknit._model.graph import Graph
from unknit._model.measures import fall
from unknit._model.problems import TRADEOFF, Call
from unknit._model.result import Result, StoppedBy
from unknit._model.written import written
from unknit._view import table
from unknit._view.cliffs import plot_cliffs
from unknit._view.plot import Measure

_SHOWN = 41  # rows of a summary
_UNPROVEN = "where a plan is not proven, a time limit may find a better one"


class Step(NamedTuple):
    """A cost at which the objective falls. Its plan is the first `size` of one of the orders."""

    cost: float
    objective: float
    largest_component: float
    order: int
    size: int
    error: float = 0
    """The standard error of an outbreak."""


@dataclass(frozen=True, eq=False, repr=False)
class Tradeoff:
    """The fewest connected pairs, the most cut off or the least outbreak, for each budget.

    A larger budget never does worse, but its plan need not hold that of a smaller one.
    """

    _terms: Result  # removes nothing, and has all that the answers share
    _orders: Sequence[Indices]
    _steps: Sequence[Step]
    _proven_up_to: float

    @property
    def graph(self) -> Graph:
        return self._terms.graph

    @property
    def budget(self) -> float:
        """The limit, as a count or a cost."""
        return self._terms.parameters["budget"]

    @property
    def seconds(self) -> float:
        return self._terms.seconds

    @property
    def stopped_by(self) -> StoppedBy:
        return self._terms.stopped_by

    def at(self, budget: float | None = None, *, cost: float | None = None) -> Result:
        """The answer for one budget, as the critical calls give it.

        Args:
            budget: A number of nodes or edges, or of cost units; or, below 1, a share of the total.
            cost: In its place, a cost that is never taken for a share, as the table's `budget` is.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> unknit.tradeoff(g, 2).at(1).nodes.tolist()
            ['c']
        """
        if (budget is None) == (cost is None):
            raise TypeError("give either a budget or a cost")
        if budget is None:
            budget = spendable = whole_if_possible(check.number("cost", cost))
        else:
            checked = TRADEOFF.checked(Call(limit=budget))
            choices, costs = self._terms._measures.num_choices, self._terms._costs
            spendable = TRADEOFF.resolved(checked, 0, choices, costs, None)[0]["budget"]
        if not core.is_within(np.array([min(spendable, 1e308)], float), min(self.budget, 1e308)):
            asked = "" if spendable == budget else f", a share that comes to {spendable:,.10g},"
            raise ValueError(
                f"budget {budget}{asked} is past this trade-off's limit of {self.budget:,.10g}"
            )
        return self._within(spendable)

    def to_pandas(self) -> Any:
        """One row a budget; with costs, one for each cost at which the answer improves.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> unknit.tradeoff(g, 2).to_pandas()["connected_pairs"].tolist()
            [10, 2, 0]
        """
        return require("pandas", "to_pandas").DataFrame([row for _, row in self._rows()])

    def plot(
        self, path: FilePath | None = None, *, measure: Measure | None = None, ax: Any = None
    ) -> Any:
        """Draws the curve with its greatest falls marked, and returns the matplotlib axes.

        Args:
            path: A `.png`, `.pdf` or `.svg` file to write.
            measure: "connected_pairs", "cut_off" or "outbreak", by default; or for the same
                plans "largest_component", or with a supply "reached".
            ax: The axes to draw on. By default, those of a new figure.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> axes = unknit.tradeoff(g, 2).plot("curve.png")
        """
        own: tuple[str, ...] = (
            ("connected_pairs",) if self._terms._supply is None else ("cut_off", "reached")
        )
        own = own if self._terms._spread is None else ("outbreak",)
        chosen, known = measure or own[0], (*own, "largest_component")
        if chosen not in known:
            raise ValueError(f"this trade-off plots {' or '.join(known)}, not {chosen!r}")
        name = "expected " * (chosen == "outbreak") + chosen.replace("_", " ")
        name += summary.counting(self._terms, chosen)
        unit = self._terms._kind if self._terms._costs is None else "cost"
        points = [(step.cost, self._row(step.cost, step)[chosen]) for step in self._steps]
        return plot_cliffs(
            points, self._reach, (f"budget, in {unit}", name), path, ax, chosen != "outbreak"
        )

    def save(self, path: FilePath) -> None:
        """Writes the table to a `.csv` file, or all of it to a `.json` file that `load` opens.

        Args:
            path: Its ending chooses the format. `.gz` may follow.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> unknit.tradeoff(g, 2).save("curve.csv")
        """
        reread.spare(self.graph._network.edge_source, path)
        write_pieces(path, self._written(save.table_format(path), None))

    @property
    def _reach(self) -> float:
        """No more than this can be spent."""
        costs = self._terms._costs
        whole = self._terms._measures.num_choices if costs is None else math.fsum(costs)
        return min(self.budget, whole)

    def _step_within(self, budget: float) -> Step:
        def is_over(step: Step) -> bool:
            return not core.is_within(np.array([step.cost], float), budget)

        return self._steps[bisect.bisect_left(self._steps, True, key=is_over) - 1]

    def _plan(self, step: Step) -> Indices:
        return self._orders[step.order][: step.size]

    def _is_proven(self, budget: float, step: Step) -> bool:
        return not step.error and (budget <= self._proven_up_to or step.objective == 0)

    def _within(self, budget: float) -> Result:
        step = self._step_within(budget)
        is_rounded = self._terms._weights is None and step.objective >= 2**53
        pairs = math.nan if is_rounded else step.objective
        result = dataclasses.replace(
            self._terms,
            _indices=self._plan(step),
            objective=pairs,
            _parameters=tuple({**self._terms.parameters, "budget": budget}.items()),
            lower_bound=pairs if self._is_proven(budget, step) else None,
            _error=None if self._terms._spread is None else step.error,
        )
        if not is_rounded and self._terms._supply is None and self._terms._spread is None:
            result._measures.pairs_within_hops = pairs
        return result

    def _with(self, better: Sequence[Result]) -> Tradeoff:
        """With the steps of these answers too, where nothing beats them."""
        steps, kept = list(self._steps), list[Step]()
        for order, each in enumerate(better, len(self._orders)):
            figures = whole_if_possible(each.cost), each.objective, each.largest_component
            steps.append(Step(*figures, order, len(each._indices)))
        for step in sorted(steps):
            if not kept or step.objective < kept[-1].objective:
                kept.append(step)
        orders = [*self._orders, *(each._indices for each in better)]
        return dataclasses.replace(self, _orders=orders, _steps=kept)

    def _row(self, budget: float, step: Step) -> dict[str, Any]:
        before = self._steps[0].objective
        if self._terms._spread is not None:
            own = {"outbreak": step.objective, "outbreak_error": step.error}
        elif self._terms._supply is None:
            share = round(step.objective / (before or 1), 6)
            own = {"connected_pairs": _tidy(step.objective), "share_of_pairs": share}
        else:
            lost = whole_if_possible(float(fall(before, step.objective + 0.0)))
            share = round(lost / (before or 1), 6)
            own = {"cut_off": lost, "share_cut_off": share, "reached": _tidy(step.objective)}
        return {
            "budget": budget,
            "removed": step.size,
            **own,
            "largest_component": _tidy(step.largest_component),
            "proven": self._is_proven(budget, step),
        }

    def _rows(self) -> Iterator[tuple[Step, dict[str, Any]]]:
        ends = [*(step.cost for step in self._steps[1:]), self._reach + 1]
        for step, end in zip(self._steps, ends, strict=True):
            has_costs = self._terms._costs is not None
            for budget in [step.cost] if has_costs else range(int(step.cost), int(end)):
                yield step, self._row(budget, step)

    def _written(self, format: str, report: Report) -> Pieces:
        if format == "json":
            own = sets.as_saved(self._terms, self._orders) | {
                "steps": self._steps,
                "proven_up_to": self._proven_up_to,
                edge_checksum.KEY: edge_checksum.edge_checksum(self._terms._graph, report),
            }
            yield from written(self._within(self.budget), format, report, {"tradeoff": own})
            return
        members = np.unique(np.concatenate(self._orders))
        everything = dataclasses.replace(self._terms, _indices=members)
        labels = summary.texts(everything, len(members))
        orders = [np.searchsorted(members, order) for order in self._orders]
        rows, before = [], Step(0, 0, 0, -1, 0)
        for step, row in self._rows():
            added, dropped = orders[step.order][before.size : step.size], orders[0][:0]
            if step.order != before.order or step.size < before.size:
                old, new = orders[before.order][: before.size], orders[step.order][: step.size]
                added, dropped = new[~np.isin(new, old)], old[~np.isin(old, new)]
            for name, some in (("added", added), ("dropped", dropped)):
                row[name] = ", ".join(labels[i] for i in some) or None
            rows.append(row | {"format_version": save.FORMAT_VERSION})
            before = step
        yield table.as_csv(rows)

    def _title(self) -> str:
        return summary.title(self._terms, "tradeoff")

    def _shown_rows(self) -> list[dict[str, Any]]:
        """Where there are many steps, some that are evenly spread, and the greatest falls."""
        pairs = np.array([step.objective for step in self._steps], float)
        falls = np.argsort(np.diff(pairs), kind="stable")[: _SHOWN // 2] + 1
        spread = np.linspace(0, len(pairs) - 1, _SHOWN if len(pairs) <= _SHOWN else _SHOWN // 2)

        def figures(step: Step) -> dict[str, Any]:
            if self._terms._spread is not None:
                name = "expected outbreak" + summary.counting(self._terms, "outbreak")
                return {
                    name: summary.estimate(step.objective, step.error),
                    "left": f"{step.objective / (pairs[0] or 1):6.1%}",
                }
            if self._terms._supply is not None:
                row, name = self._row(step.cost, step), summary.counting(self._terms, "cut_off")
                return {f"cut off{name}": row["cut_off"], "share": f"{row['share_cut_off']:6.1%}"}
            name = summary.counting(self._terms, "connected_pairs")
            return {
                f"connected pairs{name}": step.objective,
                "pairs left": f"{step.objective / (pairs[0] or 1):6.1%}",
                "largest component": step.largest_component,
            }

        return [
            {
                "budget": step.cost,
                f"{self._terms._kind} removed": None if self._terms._costs is None else step.size,
                **figures(step),
                "answer": "proven optimal" if self._is_proven(step.cost, step) else None,
            }
            for step in (self._steps[i] for i in np.union1d(falls, spread.round().astype(int)))
        ]

    def __str__(self) -> str:
        rows = self._shown_rows()
        some = f"{len(rows)} of the {len(self._steps):,} steps are shown; the table has all"
        last = self._within(self.budget)
        notes = [some] * (len(rows) < len(self._steps)) + [_UNPROVEN] * (
            not last.proven and not last._error
        )
        if last._spread is not None:
            notes += ["± is one standard error"] * bool(last._error)
            notes += [" ".join(row) for row in summary.spreading(last)]
        notes += last.notes
        return "\n".join([self._title(), table.as_text(rows), *map(summary.note, notes)])

    def __repr__(self) -> str:
        return f"<Tradeoff: {self._title()}: {len(self._steps):,} steps>"

    def _repr_html_(self) -> str:
        return table.as_html(self._shown_rows(), self._title())


def _tidy(figure: float) -> float:
    """Without the last digits of a sum of weights, which only rounding has made."""
    return figure if isinstance(figure, int) else float(f"{figure:.14g}")


def checked_steps(rows: Sequence[Sequence[float]]) -> list[Step]:
    def step(
        cost: float, pairs: float, largest: float, order: float, size: float, error: float = 0
    ) -> Step:
        cost, pairs, largest = (whole_if_possible(float(x)) for x in (cost, pairs, largest))
        return Step(cost, pairs, largest, int(order), int(size), float(error))

    return [step(*row) for row in rows]


def from_saved(last: Result, saved: Mapping[str, Any]) -> Tradeoff:
    """`last` is the answer for the whole budget, which the file holds as a result's does."""
    if last._lacks_its_weights or saved[edge_checksum.KEY] != edge_checksum.edge_checksum(
        last.graph
    ):
        raise ValueError("the trade-off was saved for other edges or weights than these")
    orders, costs = sets.from_saved(last, saved)
    steps = checked_steps(saved["steps"])
    if steps != sorted(steps) or steps[0].cost or any(len(orders[s.order]) < s.size for s in steps):
        raise TypeError
    shared = dataclasses.replace(last, _indices=last._indices[:0], _costs=costs, _error=None)
    return Tradeoff(shared, orders, steps, float(saved["proven_up_to"]))
