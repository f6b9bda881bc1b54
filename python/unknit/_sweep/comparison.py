"""The outcome of `compare`."""

from __future__ import annotations

import json
import statistics
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from unknit._base.extras import require
from unknit._base.files import FilePath, write_pieces
from unknit._io.save import table_format
from unknit._model.curves import plot_results, traced
from unknit._model.problems import RANK
from unknit._model.result import Result
from unknit._view import table
from unknit._view.plot import Measure

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Trial:
    """One run of one method. If it failed, `error` says why and the figures are None."""

    method: str
    seed: int
    objective: float | None = None
    robustness: float | None = None
    area: float | None = None
    seconds: float | None = None
    stopped_by: str | None = None
    error: str | None = None
    graph: str | None = None
    """Its name, if the graphs were given as a list or mapping."""
    budget: float | None = None
    """As given in `budgets`."""
    num_nodes: int | None = None
    num_edges: int | None = None
    lower_bound: float | None = None
    outbreak_error: float | None = None
    """With a transmission, the standard error of the objective, which is the outbreak."""
    _answer: Result | Callable[[], Result] | None = field(default=None, repr=False, compare=False)

    @cached_property
    def result(self) -> Result | None:
        """The answer, if it was kept: none is on several graphs, and on an executor or with a
        checkpoint, only that of each method's best seed.
        """
        return self._answer() if callable(self._answer) else self._answer

    def _row(self) -> dict[str, Any]:
        hidden = ("_answer", "outbreak_error" * (self.outbreak_error is None))
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name not in hidden}


@dataclass(frozen=True, repr=False)
class Comparison:
    """Runs side by side. It prints as a table, one row a graph, budget and method."""

    problem: str
    settings: Mapping[str, Any]
    """The sizes and parameters that all runs share."""
    trials: tuple[Trial, ...]
    notes: tuple[str, ...] = ()
    """Those of the graphs that were read, and of the results."""
    _resumed: int = field(default=0, compare=False)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Means over the seeds. `spread` is the objective's standard deviation."""
        return [_summary(trials, self._spreads) for trials in self._groups()]

    @property
    def _spreads(self) -> bool:
        return any(trial.outbreak_error is not None for trial in self.trials)

    def best(self) -> Result:
        """The answer with the lowest objective, of any method and seed. The first wins a tie.

        Example:
            >>> g = unknit.generate.scale_free(300, 4)
            >>> c = unknit.compare(g, "dismantle", ["degree", "corehd"], max_size=10)
            >>> c.best().method
            'corehd'
        """
        done = [trial for trial in self.trials if trial.objective is not None]
        if not done:
            raise ValueError(f"no run succeeded: {self.trials[0].error}")
        result = min(done, key=lambda trial: trial.objective or 0).result
        if result is None or len({trial.budget for trial in done}) > 1:
            raise ValueError("no best answer was kept: that needs one graph and one budget")
        return result

    def to_pandas(self, *, trials: bool = False) -> Any:
        """The table as a data frame.

        Args:
            trials: Whether to give one row for each run, and not their means.

        Example:
            >>> g = unknit.generate.scale_free(300, 4)
            >>> c = unknit.compare(g, "dismantle", ["degree", "corehd"], max_size=10)
            >>> c.to_pandas()["method"].tolist()
            ['degree', 'corehd']
        """
        frame = require("pandas", "to_pandas").DataFrame
        return frame([trial._row() for trial in self.trials] if trials else self.rows)

    def save(self, path: FilePath) -> None:
        """Writes the table to a file.

        Args:
            path: A `.csv` file gets the table, and a `.json` file every trial too.

        Example:
            >>> g = unknit.generate.scale_free(300, 4)
            >>> c = unknit.compare(g, "dismantle", ["degree", "corehd"], max_size=10)
            >>> c.save("table.csv")
        """
        write_pieces(path, self._written(table_format(path)))

    def plot(
        self, path: FilePath | None = None, *, measure: Measure | None = None, ax: Any = None
    ) -> Any:
        """Draws each row's mean curve, with a band of one standard deviation. One graph only.

        On an executor or with a checkpoint, only the answer of each row's best seed is kept.

        Args:
            path: A `.png`, `.pdf` or `.svg` file to write.
            measure: "largest_component", "two_core", "connected_pairs", "num_components" or
                "efficiency". By default, the one that the problem is about.
            ax: The axes to draw on. By default, those of a new figure.

        Example:
            >>> g = unknit.generate.scale_free(300, 4)
            >>> c = unknit.compare(g, "dismantle", ["degree", "corehd"], max_size=10)
            >>> axes = c.plot("curves.pdf")
        """
        return plot_results(self._answers(), path, measure, ax)

    def curves(self, measure: Measure | None = None) -> list[dict[str, Any]]:
        """What `plot` draws, as a table: a row for each method and number of removals.

        Args:
            measure: As for `plot`.

        Example:
            >>> g = unknit.generate.scale_free(300, 4)
            >>> c = unknit.compare(g, "dismantle", ["degree", "corehd"], max_size=10)
            >>> c.curves()[1]["removed"]
            1
        """
        chosen, curves = traced(self._answers(), measure)
        return [
            {
                "method": c.name,
                "runs": len(c.values),
                "removed": step,
                chosen: mean,
                "spread": spread,
            }
            for c in curves
            for step, mean, spread in zip(
                c.steps.tolist(), c.values.mean(axis=0).tolist(), c.spread.tolist(), strict=True
            )
        ]

    def save_curves(self, path: FilePath, *, measure: Measure | None = None) -> None:
        """Writes `curves` to a file.

        Args:
            path: A `.csv` or `.json` file.
            measure: As for `plot`.

        Example:
            >>> g = unknit.generate.scale_free(300, 4)
            >>> c = unknit.compare(g, "dismantle", ["degree", "corehd"], max_size=10)
            >>> c.save_curves("curves.csv")
        """
        is_json, rows = table_format(path) == "json", self.curves(measure)
        version = {"format_version": FORMAT_VERSION}
        text = (
            json.dumps({**version, "rows": rows}) + "\n"
            if is_json
            else table.as_csv([row | version for row in rows])
        )
        write_pieces(path, [text])

    def _answers(self) -> list[tuple[str, list[Result]]]:
        named = [
            (first.method if first.budget is None else f"{first.method}, {first.budget}", results)
            for first, *others in self._groups()
            if (results := [trial.result for trial in (first, *others) if trial.result])
        ]
        if not named and any(trial.error is None for trial in self.trials):
            raise ValueError("curves are kept only for one graph")
        return named

    def _groups(self) -> list[list[Trial]]:
        groups: dict[object, list[Trial]] = {}
        for trial in self.trials:
            groups.setdefault((trial.graph, trial.budget, trial.method), []).append(trial)
        return list(groups.values())

    def _written(self, format: str, _: object = None) -> list[str]:
        version = {"format_version": FORMAT_VERSION}
        if format == "csv":
            return [table.as_csv([row | version for row in self.rows])]
        head = {**version, "problem": self.problem, **self.settings, "rows": self.rows}
        return [json.dumps(head | {"trials": [trial._row() for trial in self.trials]}), "\n"]

    def _title(self) -> str:
        settings = (f"{name} {value}" for name, value in self.settings.items() if value is not None)
        problem = self.problem + ", by the expected outbreak" * self._spreads
        return f"{problem}: {', '.join(settings)}".removesuffix(": ")

    def _shown_rows(self) -> list[dict[str, Any]]:
        rows = self.rows
        dull = {"runs", "best"} if all(row["runs"] <= 1 for row in rows) else set()
        dull |= {"robustness"} if self.problem == RANK.name else set()
        dull |= {"area"} if self._spreads else set()
        dull |= self.settings.keys() & {"num_nodes"}
        return [{name: value for name, value in row.items() if name not in dull} for row in rows]

    def __repr__(self) -> str:
        return f"{self._title()}\n{table.as_text(self._shown_rows())}"

    def _repr_html_(self) -> str:
        return table.as_html(self._shown_rows(), self._title())


def _summary(trials: list[Trial], spreads: bool) -> dict[str, Any]:
    done = [trial for trial in trials if trial.error is None]

    def mean(name: str) -> float | None:
        values = [getattr(trial, name) for trial in done]
        return statistics.fmean(values) if values and None not in values else None

    objectives = [trial.objective for trial in done if trial.objective is not None]
    first = (done or trials)[0]
    place: dict[str, Any] = {}
    if first.graph is not None:
        place |= {"graph": first.graph, "num_nodes": first.num_nodes}
    if first.budget is not None:
        place["budget"] = first.budget
    return place | {
        "method": first.method,
        "runs": len(done),
        "objective": mean("objective"),
        **({"outbreak_error": mean("outbreak_error")} if spreads else {}),
        "spread": statistics.stdev(objectives) if len(objectives) > 1 else None,
        "best": min(objectives, default=None),
        "robustness": mean("robustness"),
        "area": mean("area"),
        "seconds": mean("seconds"),
        "stopped_by": next((t.stopped_by for t in done if t.stopped_by == "time_limit"), None),
        "error": next((trial.error for trial in trials if trial.error), None),
        "lower_bound": mean("lower_bound"),  # not the highest: each seed may have its own graph
    }
