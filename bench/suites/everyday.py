"""Every public call and command, by each kind of input and output."""

import gc
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

from bench.harness import Context, Row, timed

SMALL, TENTH, LARGE = 10**3, 10**5, 10**6


def in_turns(calls: list[Callable[[], object]]) -> list[float]:
    """The median of up to five turns, or of fewer once they have taken four seconds.

    Freeing the result is part of the time.
    """
    turns: list[list[float]] = []
    gc.collect()
    gc.freeze()  # or else the objects that other jobs hold would slow every collection
    while len(turns) < 5 and sum(map(sum, turns)) < 4:
        turns.append([timed(lambda call=call: call() is None)[0] for call in calls])
    return list(map(median, zip(*turns, strict=True)))


def everyday(context: Context) -> Iterator[Row]:
    """every call and command on 10^3 and 10^6 edges, and its growth; the worst lag first"""
    from bench.everyday import carrying, solving
    from bench.everyday.stock import Stock

    jobs = [job for job in (*carrying.jobs(), *solving.jobs()) if context.wants(job.name)]
    rows, before = [], {}
    for size in (SMALL, TENTH, LARGE):
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            stock = Stock(size, Path(folder))
            for job in (job for job in jobs if job.is_linear or size < LARGE):
                works = [job.ours, job.theirs][: 1 if size == TENTH or not job.theirs else 2]
                ours, *theirs = in_turns([work(stock) for work in works])
                case = f"{job.name}, {size:,} edges, s"
                print(f"{case}: {ours:.3g}", file=sys.stderr)
                if theirs:
                    rows.append(
                        Row(case, ours, *theirs, job.peer, job.most if size == LARGE else None)
                    )
                if size == LARGE:
                    rows.append(Row(case, ours, before[job], "a tenth of the edges", 15))
                elif size == TENTH and not job.is_linear:
                    rows.append(Row(case, ours, before[job], "a hundredth of the edges"))
                before[job] = ours
        gc.unfreeze()
    yield from sorted(rows, key=lag, reverse=True)


def lag(row: Row) -> float:
    """The seconds by which it is behind its target, or else behind its peer."""
    return row.ours - row.other * (row.most or 1)


SUITES = (everyday,)
