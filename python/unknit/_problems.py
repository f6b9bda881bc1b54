"""The problems: each checks its arguments, calls the core and wraps the answer."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from unknit import _arguments, _core
from unknit._errors import Interrupted
from unknit._graph import Graph
from unknit._method import MethodLike, resolve, wants_reinsertion
from unknit._progress import ProgressArgument, thread_count, watching
from unknit._read import GraphLike, as_graph
from unknit._result import Result, StoppedBy


def dismantle(
    graph: GraphLike,
    max_size: float = 0.01,
    *,
    method: MethodLike = "auto",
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
    return Request("dismantle", locals()).solve()


def decycle(
    graph: GraphLike,
    k: int = 2,
    *,
    method: MethodLike = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Finds few nodes whose removal empties the k-core. For k = 2 a forest remains.

    The other arguments are those of `dismantle`.
    """
    return Request("decycle", locals()).solve()


def rank(
    graph: GraphLike,
    *,
    method: MethodLike = "auto",
    reinsert: bool | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Orders all nodes so that the largest component shrinks fastest. The objective is R.

    The arguments are those of `dismantle`. Reinsertion applies to the order's prefix down to 1%.
    """
    return Request("rank", locals()).solve()


def centrality(
    graph: GraphLike,
    method: MethodLike,
    *,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> NDArray[np.float64]:
    """Each node's score under a centrality, in the order of `graph.labels`."""
    chosen = resolve(method, "centrality")
    graph = as_graph(graph)
    with watching(threads, progress) as watch:
        return _core.centrality(
            graph._csr, chosen._compiled(graph), _arguments.integer("seed", seed), watch
        )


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


def size_limit(size: float, graph: Graph) -> int:
    return _core.size_limit(_core.Amount(size), graph.num_nodes)


class Request:
    """One call of a problem. Making it checks every argument; `solve` does the work."""

    def __init__(self, problem: str, given: dict[str, Any]) -> None:
        self.problem = problem
        self.threads, self.progress = given["threads"], given["progress"]
        thread_count(self.threads)
        self.method = resolve(given["method"], problem)
        self.graph = as_graph(given["graph"])
        self.parameters = self._parameters(given)
        self.options = options = _core.Options()
        options.method = self.method._compiled(self.graph)
        options.seed = _arguments.integer("seed", given["seed"])
        if given["time_limit"] is not None:
            options.time_limit = _arguments.number("time_limit", given["time_limit"])
        if given.get("reinsert") is not None:
            options.reinsert = _arguments.flag("reinsert", given["reinsert"])
        if wants_reinsertion(given["method"]):
            if options.reinsert is False or "reinsert" not in given:
                raise ValueError(f"{given['method']!r} asks for reinsertion, which is off here")
            options.reinsert = True

    def _parameters(self, given: dict[str, Any]) -> dict[str, float]:
        """The problem's own arguments, as the core takes them."""
        if self.problem == "dismantle":
            return {
                "max_size": size_limit(
                    _arguments.amount("max_size", given["max_size"], 1), self.graph
                )
            }
        if self.problem == "decycle":
            return {"k": min(_arguments.integer("k", given["k"], least=1), _core.MAX_NODES)}
        return {}

    def solve(self) -> Result:
        call = getattr(_core, self.problem)
        try:
            with watching(self.threads, self.progress) as watch:
                answer = call(self.graph._csr, *self.parameters.values(), self.options, watch)
        except KeyboardInterrupt:
            raise Interrupted from None
        indices, objective, seconds, stopped_by, interruption = answer
        result = Result(
            self.graph,
            indices,
            self.problem,
            objective if self.problem == "rank" else int(objective),
            tuple(self.parameters.items()),
            self.method.name,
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
