"""The problems: each checks its arguments, calls the core and wraps the answer."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import get_args

from unknit import _arguments, _core
from unknit._errors import Interrupted
from unknit._graph import Graph
from unknit._methods import Method, resolve
from unknit._progress import ProgressArgument, watching
from unknit._read import GraphLike, as_graph
from unknit._result import Result, StoppedBy


def dismantle(
    graph: GraphLike,
    max_size: float = 0.01,
    *,
    method: str | Method = "auto",
    reinsert: bool | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Finds few nodes whose removal leaves no component larger than `max_size`.

    Args:
        max_size: A count (int), or a share of the nodes (float), rounded down to at least 1.
        method: A name, or a method with its options.
        reinsert: Whether to put back the nodes that prove needless. By default, as published.
        seed: Without `time_limit`, the same seed gives the same answer at any thread count.
        time_limit: Seconds. A method cut short still returns a valid answer.
        threads: By default, the cores that the process may use.
        progress: True for a bar, or a function that takes a `Progress`.

    Raises:
        Interrupted: On Ctrl-C. It carries the best valid answer so far, if there is one.
    """
    size = _arguments.amount("max_size", max_size, least=1)
    request = _Request("dismantle", method, seed, time_limit, threads, progress, reinsert)
    graph = as_graph(graph)
    return request.solve(graph, max_size=_core.size_limit(size, graph.num_nodes))


def decycle(
    graph: GraphLike,
    k: int = 2,
    *,
    method: str | Method = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Finds few nodes whose removal empties the k-core. For k = 2 a forest remains.

    The other arguments are those of `dismantle`.
    """
    k = min(_arguments.integer("k", k, least=1), _core.MAX_NODES)
    request = _Request("decycle", method, seed, time_limit, threads, progress)
    return request.solve(as_graph(graph), k=k)


def evaluate(
    graph: GraphLike,
    nodes: Iterable[Hashable] | Result = (),
    *,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Measures what removing `nodes`, in that order, does to the graph."""
    graph = as_graph(graph)
    indices = graph._labels.indices("nodes", nodes.nodes if isinstance(nodes, Result) else nodes)
    result = Result(graph, indices, "evaluate", len(indices), _threads=threads)
    result._measures(progress)
    return result


@dataclass
class _Request:
    """The arguments that the problems share."""

    problem: str
    method: str | Method
    seed: int
    time_limit: float | None
    threads: int | None
    progress: ProgressArgument
    reinsert: bool | None = None

    def __post_init__(self) -> None:
        self.options = options = _core.Options()
        options.method = resolve(self.method, self.problem)._compiled()
        options.seed = _arguments.integer("seed", self.seed)
        if self.time_limit is not None:
            options.time_limit = _arguments.number("time_limit", self.time_limit)
        if self.reinsert is not None:
            options.reinsert = _arguments.flag("reinsert", self.reinsert)

    def solve(self, graph: Graph, **parameters: float) -> Result:
        call = getattr(_core, self.problem)
        try:
            with watching(self.threads, self.progress) as watch:
                answer = call(graph._csr, *parameters.values(), self.options, watch)
        except KeyboardInterrupt:
            raise Interrupted from None
        indices, objective, seconds, stopped_by, interruption = answer
        result = Result(
            graph,
            indices,
            self.problem,
            int(objective),
            tuple(parameters.items()),
            self.options.method.name,
            self.options.seed,
            seconds,
            get_args(StoppedBy)[stopped_by],
            self.threads,
        )
        if isinstance(interruption, KeyboardInterrupt):
            raise Interrupted(result)
        if interruption is not None:
            raise interruption
        return result
