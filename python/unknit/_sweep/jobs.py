"""The runs of a sweep, and carrying them out: in turn, or on an executor."""

from __future__ import annotations

import dataclasses
import queue
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from unknit._base.labels import Indices
from unknit._base.progress import REPORT_SECONDS, Progress, Report
from unknit._model.measures import size_limit
from unknit._model.result import Result
from unknit._solve import calls
from unknit._sweep.subject import Subject


@dataclass(frozen=True)
class Outcome:
    """`figures` is plain JSON. A run that failed has only an `error` there."""

    figures: Mapping[str, Any]
    nodes: Indices | None = None
    result: Result | None = None

    @classmethod
    def failure(cls, error: BaseException) -> Outcome:
        return cls({"error": f"{type(error).__name__}: {error}"})


Outcomes: TypeAlias = Generator[tuple[int, Outcome], None, None]


@dataclass(frozen=True, repr=False)
class Job:
    key: Mapping[str, Any]
    """The graph's name, the budget, the method's name and the seed."""
    subject: Subject
    problem: str
    call: Mapping[str, Any]
    area_size: float
    keeps_nodes: bool

    def run(self, report: Callable[[Progress], object]) -> Outcome:
        try:
            graph = self.subject.open(self.call["seed"], self.call.get("threads"), report)
            result = getattr(calls, self.problem)(graph, **self.call, progress=report)
            result._measures.falling(report)
            figures = {
                "objective": result.objective,
                "robustness": result.robustness,
                "area": result.area(self.area_size),
                "seconds": result.seconds,
                "stopped_by": result.stopped_by,
                "num_nodes": graph.num_nodes,
                "num_edges": graph.num_edges,
                "parameters": dict(result.parameters),
                "area_size": size_limit(
                    self.area_size, graph.num_nodes, result._weights, int(result._supply is None)
                ),
                "solver": result.method,
                "lower_bound": result.lower_bound,
                "outbreak_error": result.outbreak_error,
                **({"num_arcs": graph.num_arcs} if result._follows_arcs else {}),
                "notes": [*graph.notes, *result.notes],
            }
        except Exception as error:
            return Outcome.failure(error)
        return Outcome(figures, result._indices, result) if self.keeps_nodes else Outcome(figures)


class _Abandoned(BaseException):
    """Ends a run without being taken for the method's failure."""


def in_turn(jobs: Sequence[Job], show: Report) -> Outcomes:
    began = time.perf_counter()

    def report(i: int, step: Progress) -> None:
        phase = f"{i + 1}/{len(jobs)} {jobs[i].key['method']}: {step.phase}"
        try:
            if show is not None:
                show(dataclasses.replace(step, phase=phase, seconds=time.perf_counter() - began))
        except Exception as error:
            raise _Abandoned(error) from None

    for i, job in enumerate(jobs):
        try:
            yield i, job.run(partial(report, i))
        except _Abandoned as stop:
            raise stop.args[0] from None


class _Leash:
    """A progress function by which the driver stops the runs in its own process."""

    pulled = False

    def __call__(self, _: Progress) -> None:
        if self.pulled:
            raise _Abandoned


def _work(job: Job, leash: _Leash) -> Outcome:
    try:
        return dataclasses.replace(job.run(leash), result=None)  # a result holds its whole graph
    except KeyboardInterrupt:
        raise KeyboardInterrupt from None  # and so does an Interrupted


def as_executor(executor: Any) -> Executor:
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise TypeError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}"
        )
    return executor  # type: ignore[no-any-return]


def on_executor(jobs: Sequence[Job], executor: Executor, show: Report) -> Outcomes:
    """Yields the outcomes as they come. The executor does all the scheduling."""
    began = time.perf_counter()
    leash = _Leash()
    pending: dict[Future[Outcome], int] = {}
    finished: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
    submitted = 0
    try:
        while submitted < len(jobs) or pending:
            if submitted < len(jobs) and finished.empty():
                future = _submit(executor, jobs[submitted], leash)
                pending[future] = submitted
                future.add_done_callback(finished.put)
                submitted += 1
                continue
            try:
                future = finished.get(timeout=REPORT_SECONDS)
            except queue.Empty:
                pass
            else:
                yield pending.pop(future), _outcome(future)
            if show is not None:
                done = (submitted - len(pending)) / len(jobs)
                show(Progress(f"{len(jobs):,} runs", done, time.perf_counter() - began, None))
    finally:
        leash.pulled = True
        for future in pending:
            future.cancel()


def _submit(executor: Executor, job: Job, leash: _Leash) -> Future[Outcome]:
    try:
        return executor.submit(partial(_work, job, leash))  # Dask would search through arguments
    except BrokenExecutor as error:
        failed: Future[Outcome] = Future()
        failed.set_exception(error)
        return failed


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except Exception as error:  # the worker died, or the run could not be sent
        return Outcome.failure(error)
