"""The `threads` and `progress` arguments, and the progress bar."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from unknit._base import check, core
from unknit._base.errors import printable

if TYPE_CHECKING:
    import rich.progress


@dataclass(frozen=True)
class Progress:
    """What a `progress` function is given, about 20 times a second and at the end."""

    phase: str
    """What is being done, in a word or two."""
    fraction: float
    """How much of this phase is done, from 0 to 1."""
    seconds: float
    """Time since the call began."""
    best: float | None
    """The objective of the best valid answer so far."""
    lower_bound: float | None = None
    """No answer has a lower objective."""


ProgressArgument: TypeAlias = bool | Callable[[Progress], object]
_Value = TypeVar("_Value")
Report: TypeAlias = Callable[[Progress], object] | None

REPORT_SECONDS = 0.05
_PIECE = 1 << 16
_QUIET_SECONDS = 0.5  # shorter work needs no bar
_LOG_SECONDS = 5.0  # between the lines of one phase, where a bar cannot be drawn


class _Display:
    """A bar on standard error, or a line now and then if that is no terminal."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._bar: rich.progress.Progress | None = None
        self._logged = ("", 0.0)

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < _QUIET_SECONDS:
            return
        best = "" if progress.best is None else f"best {progress.best:,.10g}"
        if progress.lower_bound is not None:
            best += f"{', ' * bool(best)}lower bound {progress.lower_bound:,.10g}"
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            bar = self._bar = self._bar or self._start()
            detail = f"{progress.seconds:.0f} s  {best}"
            bar.update(
                bar.task_ids[0],
                description=printable(progress.phase),
                completed=progress.fraction,
                detail=detail,
                refresh=True,
            )
        elif progress.phase != self._logged[0] or progress.seconds > self._logged[1] + _LOG_SECONDS:
            self._logged = (progress.phase, progress.seconds)
            line = f"{progress.seconds:.1f} s: {progress.phase} {progress.fraction:.0%} {best}"
            print(printable(line.rstrip()), file=sys.stderr)

    def _start(self) -> rich.progress.Progress:
        from rich import console, progress

        bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.fields[detail]}"),
            console=console.Console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
        )
        bar.add_task("", total=1, detail="")
        return self._stack.enter_context(bar)


@contextmanager
def reporter(progress: ProgressArgument) -> Iterator[Report]:
    with ExitStack() as stack:
        if progress is None or callable(progress):
            yield progress
        else:
            yield _Display(stack) if check.flag("progress", progress) else None


def thread_count(threads: int | None) -> int:
    return 0 if threads is None else min(check.integer("threads", threads, 1), 2**16)


@contextmanager
def watching(
    threads: int | None = None, progress: ProgressArgument = False
) -> Iterator[core.Watch]:
    """The two arguments as the core takes them."""
    with reporter(progress) as report:
        hook = None if report is None else lambda *fields: report(Progress(*fields))
        yield thread_count(threads), hook


def watched(
    work: Callable[..., _Value],
    *arguments: Any,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> _Value:
    """Calls a function of the core, whose last argument is the watch."""
    with watching(threads, progress) as watch:
        return work(*arguments, watch)


class Meter:
    """Reports work that is done in Python, piece by piece."""

    def __init__(self, report: Report = None, phase: str = "") -> None:
        self._report, self._phase = report, phase
        self._began = self._last = time.perf_counter()

    def show(self, fraction: float) -> None:
        now = time.perf_counter()
        if self._report is not None and (fraction == 1 or now > self._last + REPORT_SECONDS):
            self._last = now
            self._report(Progress(self._phase, fraction, now - self._began, None))

    def slices(self, count: int, size: int = _PIECE) -> Iterator[slice]:
        for start in range(0, count, size):
            yield slice(start, min(start + size, count))
            self.show(min(start + size, count) / count)
