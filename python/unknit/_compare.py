"""Running many methods and seeds on equal terms."""

from __future__ import annotations

import dataclasses
import inspect
import itertools
import time
from collections.abc import Iterable, Iterator, Mapping
from numbers import Number
from typing import Any

from unknit import _arguments, _problems
from unknit._comparison import Comparison, Trial
from unknit._errors import Interrupted
from unknit._graph import Graph
from unknit._method import Method, MethodLike, resolve
from unknit._progress import Progress, ProgressArgument, reporter
from unknit._read import GraphLike, as_graph
from unknit._request import Request, able, needs, size_limit

PROBLEMS = ("dismantle", "decycle", "critical_nodes", "rank")


def compare(
    graph: GraphLike,
    problem: str = "dismantle",
    methods: Iterable[MethodLike] | Mapping[str, MethodLike] | None = None,
    *,
    seeds: int | Iterable[int] = 1,
    area_size: float | None = None,
    progress: ProgressArgument = False,
    **arguments: Any,
) -> Comparison:
    """Runs each method with each seed. A method that fails gets a row that says why.

    Args:
        problem: The name of the call to make.
        methods: A list, or a mapping from the names to show. By default, all that serve.
        seeds: How many, counting from 0, or the seeds themselves.
        area_size: Where the area under the curve ends. By default `max_size`, or 1%.
        arguments: Passed to each call, such as `max_size` or `time_limit`.

    Raises:
        Interrupted: On Ctrl-C. Its `result` is the comparison so far.
    """
    problem = checked_problem(problem)
    graph = as_graph(graph)
    arguments = {k: list(v) if isinstance(v, Iterator) else v for k, v in arguments.items()}
    if methods is None:  # exact can take hours, so it runs only when named
        methods = [name for name in able(problem, needs(problem, arguments)) if name != "exact"]
    named = _named(methods, problem)
    if "seed" in arguments and seeds == 1:
        seeds = [arguments.pop("seed")]
    runs = list(itertools.product(named.items(), _seeds(seeds)))
    size = _arguments.amount(
        "area_size", arguments.get("max_size", 0.01) if area_size is None else area_size, 1
    )
    parameters = _checked_parameters(graph, problem, named.values(), arguments)
    settings = {"num_nodes": graph.num_nodes, "num_edges": graph.num_edges, **parameters}
    settings["area_size"] = size_limit(size, graph)

    trials: list[Trial] = []
    began = time.perf_counter()

    def report(step: Progress) -> None:
        (name, _), _ = runs[len(trials)]
        if show is not None:
            phase = f"{len(trials) + 1}/{len(runs)} {name}: {step.phase}"
            show(dataclasses.replace(step, phase=phase, seconds=time.perf_counter() - began))

    try:
        with reporter(progress) as show:
            for (name, method), seed in runs:
                call = arguments | {"method": method, "seed": seed, "progress": report}
                trials.append(run_trial(graph, problem, name, size, call))
    except KeyboardInterrupt:
        raise Interrupted(
            Comparison(problem, settings, tuple(trials)) if trials else None
        ) from None
    return Comparison(problem, settings, tuple(trials))


def run_trial(
    graph: Graph, problem: str, name: str, area_size: float, call: dict[str, Any]
) -> Trial:
    try:
        r = getattr(_problems, problem)(graph, **call)
        figures = (r.objective, r.robustness, r.area(area_size), r.seconds, r.stopped_by)
    except Exception as error:
        return Trial(name, call["seed"], error=f"{type(error).__name__}: {error}")
    return Trial(name, call["seed"], *figures, result=r)


def checked_problem(problem: str) -> str:
    name = str(getattr(problem, "__name__", problem)).replace("-", "_")
    if name not in PROBLEMS:
        raise ValueError(f"unknown problem {problem!r}; choose from {', '.join(PROBLEMS)}")
    return name


def _named(
    methods: Iterable[MethodLike] | Mapping[str, MethodLike], problem: str
) -> dict[str, MethodLike]:
    if isinstance(methods, Mapping):
        named = {str(name): method for name, method in methods.items()}
    else:
        named = {}
        for method in [methods] if isinstance(methods, str | Method) else methods:
            name = method if isinstance(method, str) else resolve(method, problem)._label()
            repeats = (f"{name} ({i})" for i in itertools.count(2))
            named[next(n for n in itertools.chain([name], repeats) if n not in named)] = method
    if not named:
        raise ValueError("methods is empty")
    return named


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, Number) or not isinstance(seeds, Iterable):
        return list(range(_arguments.integer("seeds", seeds, 1, 10**7)))
    listed = [_arguments.integer("seeds", seed) for seed in seeds]
    if not listed or len(set(listed)) < len(listed):
        raise ValueError("seeds must list at least one seed, and none twice")
    return listed


def _checked_parameters(
    graph: Graph, problem: str, methods: Iterable[MethodLike], arguments: dict[str, Any]
) -> dict[str, float]:
    """Refuses any bad argument before the first run."""
    if clash := {"method", "seed"} & arguments.keys():
        raise TypeError(f"compare takes {min(clash)}s, not {min(clash)}")
    signature = inspect.signature(getattr(_problems, problem))
    for method in methods:
        try:
            call = signature.bind(graph, method=method, **arguments)
        except TypeError as error:
            raise TypeError(f"{problem}: {error}") from None
        call.apply_defaults()
        request = Request(problem, call.arguments)
    return request.parameters
