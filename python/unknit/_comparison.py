"""The outcome of `compare`."""

from __future__ import annotations

import json
import statistics
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from unknit import _table
from unknit._extras import require
from unknit._files import FilePath, ending, writing
from unknit._plot import Measure, plot_curves
from unknit._result import Result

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
    result: Result | None = field(default=None, repr=False, compare=False)

    def _row(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "result"}


@dataclass(frozen=True, repr=False)
class Comparison:
    """Methods and seeds side by side. It prints as a table with one row a method."""

    problem: str
    settings: Mapping[str, Any]
    trials: tuple[Trial, ...]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """For each method, means over its seeds. `spread` is the objective's standard deviation."""
        return [_summary(trials) for trials in self._groups()]

    def to_pandas(self, *, trials: bool = False) -> Any:
        """A data frame of `rows`, or with one row a trial."""
        frame = require("pandas", "to_pandas").DataFrame
        return frame([trial._row() for trial in self.trials] if trials else self.rows)

    def save(self, path: FilePath) -> None:
        """Writes the table as `.csv`, or the table and every trial as `.json`, atomically."""
        rows = [row | {"format_version": FORMAT_VERSION} for row in self.rows]
        text = self._json() if wants_json(path) else _table.as_csv(rows)
        with writing(path) as stream:
            stream.write(text.encode())

    def plot(
        self, path: FilePath | None = None, *, measure: Measure | None = None, ax: Any = None
    ) -> Any:
        """Draws the curve of each method's first seed, as `Result.plot` does."""
        firsts = (next((t for t in group if t.result), group[0]) for group in self._groups())
        return plot_curves([(t.method, t.result) for t in firsts if t.result], path, measure, ax)

    def _groups(self) -> list[list[Trial]]:
        groups: dict[str, list[Trial]] = {}
        for trial in self.trials:
            groups.setdefault(trial.method, []).append(trial)
        return list(groups.values())

    def _json(self) -> str:
        head = {"format_version": FORMAT_VERSION, "problem": self.problem, **self.settings}
        return (
            json.dumps(head | {"rows": self.rows, "trials": [t._row() for t in self.trials]}) + "\n"
        )

    def _title(self) -> str:
        settings = (f"{name} {value}" for name, value in self.settings.items() if value is not None)
        return f"{self.problem}: {', '.join(settings)}"

    def _shown_rows(self) -> list[dict[str, Any]]:
        rows = self.rows
        dull = ("runs", "best") if all(row["runs"] <= 1 for row in rows) else ()
        dull += ("robustness",) if self.problem == "rank" else ()  # type: ignore[assignment]
        return [{name: value for name, value in row.items() if name not in dull} for row in rows]

    def __repr__(self) -> str:
        return f"{self._title()}\n{_table.as_text(self._shown_rows())}"

    def _repr_html_(self) -> str:
        return _table.as_html(self._shown_rows(), self._title())


def wants_json(path: FilePath) -> bool:
    if ending(path) not in (".csv", ".json") and path != "-":
        raise ValueError(f"cannot tell the format of {path}: end it in .csv or .json")
    return ending(path) == ".json"


def _summary(trials: list[Trial]) -> dict[str, Any]:
    done = [trial for trial in trials if trial.error is None]

    def mean(name: str) -> float | None:
        values = [getattr(trial, name) for trial in done]
        return statistics.fmean(values) if values and None not in values else None

    objectives = [trial.objective for trial in done if trial.objective is not None]
    return {
        "method": trials[0].method,
        "runs": len(done),
        "objective": mean("objective"),
        "spread": statistics.stdev(objectives) if len(objectives) > 1 else None,
        "best": min(objectives, default=None),
        "robustness": mean("robustness"),
        "area": mean("area"),
        "seconds": mean("seconds"),
        "stopped_by": next((t.stopped_by for t in done if t.stopped_by == "time_limit"), None),
        "error": next((trial.error for trial in trials if trial.error), None),
    }
