"""What the suites share: the data folder, timing, the yardstick B and the table."""

import csv
import multiprocessing
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import NoReturn, TypeVar

from scipy.sparse import csgraph

import unknit
from bench.check import matrix

T = TypeVar("T")


@dataclass(frozen=True)
class Row:
    """`most` bounds the ratio; `within` bounds the difference."""

    case: str
    ours: float
    other: float
    source: str
    most: float | None = None
    within: float | None = None
    seconds: float | None = None

    @property
    def ratio(self) -> float:
        return self.ours / self.other if self.other else float(self.ours == 0 or "inf")

    @property
    def is_met(self) -> bool | None:
        if self.most is not None:
            return bool(self.ratio <= self.most)
        return None if self.within is None else bool(abs(self.ours - self.other) <= self.within)

    def verdict(self) -> str:
        if self.is_met is None:
            return ""
        return f"{self.target()}: {'met' if self.is_met else 'MISSED'}"

    def shown_ratio(self) -> str:
        """With more digits where three would hide a miss."""
        is_narrow = self.most is not None and round(self.ratio, 3) <= self.most < self.ratio
        return f"{self.ratio:.{5 if is_narrow else 3}f}"

    def target(self) -> str:
        return f"± {self.within:g}" if self.most is None else f"≤ {self.most:.4g}"


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def printed(rows: Iterable[Row]) -> Iterator[Row]:
    print("| case | ours | other | which is | ratio | target |\n|---|--:|--:|---|--:|---|")
    for row in rows:
        cells = (row.case, figure(row.ours), figure(row.other), row.source, row.shown_ratio())
        print(f"| {' | '.join(cells)} | {row.verdict()} |", flush=True)
        yield row


def timed(call: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The least wall-clock time of the repeats, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return min(times), result


def _with_peak(function: Callable[..., T], *arguments: object) -> tuple[T, int]:
    result = function(*arguments)
    return result, 1024 * int(
        re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    )


def in_new_process(function: Callable[..., T], *arguments: object) -> tuple[T, int]:
    """The result, and the process's peak resident memory, mapped files included. Linux only."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, *arguments).result()


def peak_bytes(statement: str) -> int:
    return in_new_process(exec, f"import unknit\n{statement}", {})[1]


class NeedsDataError(Exception):
    """The suite cannot go on without the data folder, or a part of it, which this names."""


@dataclass
class Context:
    data: Path | None
    only: str = ""
    seconds: float | None = None
    release: Path | None = None  # the Python of an environment that has it
    left_out: set[str] = field(default_factory=set)  # for want of data
    asked: dict[str, bool] = field(default_factory=dict)  # whether `only` let each name pass

    def path(self, relative: str) -> Path:
        if self.data is None:
            raise NeedsDataError("--data")
        if not (self.data / relative).exists():
            raise NeedsDataError(self.data / relative)
        return self.data / relative

    def graph(self, name: str) -> unknit.Graph:
        return unknit.read(self.path(f"graphs/{name}.txt.gz"))

    def wants(self, name: str) -> bool:
        self.asked[name] = re.search(self.only, name) is not None
        return self.asked[name]

    @property
    def wanted_none(self) -> bool:
        return bool(self.asked) and not any(self.asked.values())

    def graphs(
        self, real: Sequence[str], generated: Mapping[str, Callable[[], unknit.Graph]]
    ) -> Iterator[tuple[str, unknit.Graph]]:
        """Those that are wanted. Without the data folder, only the generated ones."""
        if not self.data:
            self.left_out.update(real)
        makers = {name: partial(self.graph, name) for name in real if self.data} | dict(generated)
        return ((name, make()) for name, make in makers.items() if self.wants(name))

    def targets(self, table: str) -> list[dict[str, str]]:
        path = self.path(f"targets/{table}.tsv")

        class Target(dict):
            def __missing__(self, column: str) -> NoReturn:
                raise NeedsDataError(f"a column {column} in {path}")

        with path.open() as file:
            rows = map(Target, csv.DictReader(file, delimiter="\t"))
            return [row for row in rows if self.wants(row["graph"])]

    @cached_property
    def yardstick_graph(self) -> unknit.Graph:
        return unknit.generate.erdos_renyi(10**7, 3.5, seed=1)

    @cached_property
    def yardstick(self) -> float:
        """B: the seconds that SciPy takes to find the components of the yardstick graph."""
        adjacency = matrix(self.yardstick_graph)
        return timed(lambda: csgraph.connected_components(adjacency, directed=False))[0]

    def against_b(self, case: str, seconds: float, most: float | None = None) -> Row:
        return Row(f"{case}, s", seconds, self.yardstick, "B", most)
