"""What a sweep has found so far, and which of its answers are worth their memory."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from unknit._model.elements import elements
from unknit._model.problems import PROBLEMS
from unknit._model.result import Result
from unknit._model.supply import checked_loads, with_transmission
from unknit._sweep.comparison import Comparison, Trial
from unknit._sweep.jobs import Job, Outcome

_SHOWN = (
    "objective",
    "robustness",
    "area",
    "seconds",
    "stopped_by",
    "error",
    "num_nodes",
    "num_edges",
    "lower_bound",
    "outbreak_error",
)


class Ledger:
    def __init__(self, jobs: Sequence[Job], *, keeps_all: bool) -> None:
        self.outcomes: dict[int, Outcome] = {}
        self.resumed = 0
        self._jobs, self._keeps_all = jobs, keeps_all
        self._leaders: dict[tuple[str, str], int] = {}

    def add(self, index: int, outcome: Outcome) -> Outcome:
        """Returns it as it is kept: with its nodes only if it is its method's best seed so far."""
        self.outcomes[index] = outcome
        if outcome.nodes is not None and not self._keeps_all:
            key = self._jobs[index].key
            group = (key["method"], repr(key["budget"]))
            rivals = {index, self._leaders.get(group, index)}
            self._leaders[group], *losers = sorted(
                rivals, key=lambda i: (self.outcomes[i].figures["objective"], i)
            )
            for loser in losers:
                self.outcomes[loser] = Outcome(self.outcomes[loser].figures)
        return self.outcomes[index]

    def comparison(self) -> Comparison:
        done = [(self._jobs[i], self.outcomes[i]) for i in sorted(self.outcomes)]
        notes = (
            note if job.key["graph"] is None else f"{job.key['graph']}: {note}"
            for job, outcome in done
            for note in outcome.figures.get("notes", ())
        )
        facts = [_facts(outcome) for _, outcome in done if "error" not in outcome.figures]
        shared = {k: v for k, v in (facts or [{}])[0].items() if all(f.get(k) == v for f in facts)}
        trials = tuple(_trial(job, outcome) for job, outcome in done)
        return Comparison(
            self._jobs[0].problem, shared, trials, tuple(dict.fromkeys(notes)), self.resumed
        )


def _facts(outcome: Outcome) -> dict[str, Any]:
    figures = outcome.figures
    sizes = {name: figures[name] for name in ("num_nodes", "num_edges")}
    return {**sizes, **figures["parameters"], "area_size": figures["area_size"]}


def _trial(job: Job, outcome: Outcome) -> Trial:
    answer = outcome.result or (None if outcome.nodes is None else _Answer(job, outcome))
    figures: dict[str, Any] = {name: outcome.figures.get(name) for name in _SHOWN}
    return Trial(**job.key, **figures, _answer=answer)


@dataclasses.dataclass(frozen=True)
class _Answer:
    """Nodes from a worker or a checkpoint. The driver opens their graph only if asked for them."""

    job: Job
    outcome: Outcome

    def __call__(self) -> Result:
        given, figures, call = self.job.subject.keep(), self.outcome.figures, self.job.call
        graph = given._taken("num_arcs" in figures)
        by_edges = PROBLEMS[self.job.problem].removes_edges(call.get("remove"))
        assert self.outcome.nodes is not None
        loads = checked_loads(graph, *map(call.get, ("weights", "sources", "supply")))
        loads = with_transmission(loads, call.get("transmission"), graph)
        return Result(
            given,
            self.outcome.nodes,
            self.job.problem,
            _parameters=tuple(figures["parameters"].items()),
            method=figures["solver"],
            seed=call["seed"],
            _costs=elements(graph, by_edges).amounts("costs", call.get("costs")),
            _removes_edges=by_edges,
            _weights=loads.weights,
            _supply=loads.supply,
            _spread=loads.spread,
            _follows_arcs=graph.directed,
            _is_strong=bool(call.get("strong")),
            _error=figures.get("outbreak_error"),
            **{
                name: figures[name]
                for name in ("objective", "seconds", "stopped_by", "lower_bound")
            },
        )
