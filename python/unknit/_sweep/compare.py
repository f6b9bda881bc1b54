"""Running many graphs, budgets, methods and seeds on equal terms."""

from __future__ import annotations

import inspect
import itertools
from collections.abc import (
    Callable,
    Iterable,
    Iterator,
    KeysView,
    Mapping,
    Sequence,
    Set,
    ValuesView,
)
from contextlib import ExitStack, closing, suppress
from numbers import Number
from typing import Any, TypeVar

import numpy as np

from unknit._base import check
from unknit._base.errors import Interrupted
from unknit._base.files import FilePath
from unknit._base.labels import plain
from unknit._base.progress import ProgressArgument, Report, reporter
from unknit._io import attributes, columns, edge_columns
from unknit._io.frames import is_frame
from unknit._model.elements import Edges
from unknit._model.graph import Graph
from unknit._model.measures import checked_size
from unknit._model.problems import PROBLEMS, Problem
from unknit._model.read import GraphLike
from unknit._model.transmission import Transmission, by_edge, edge_values
from unknit._solve import calls
from unknit._solve.method import Method, MethodLike, resolve, wants_reinsertion
from unknit._solve.request import Request, able, check_call
from unknit._solve.values import checked_choice
from unknit._sweep import checkpoint as checkpoints
from unknit._sweep.comparison import Comparison
from unknit._sweep.fingerprint import described
from unknit._sweep.jobs import Job, as_executor, in_turn, on_executor
from unknit._sweep.ledger import Ledger
from unknit._sweep.recipe import Recipe
from unknit._sweep.subject import Subject, forget_graphs

T = TypeVar("T")
_UNASKED = ("exact", "gnd", "gndr", "impact")  # they may take hours, or rank badly
_FOR_OUTBREAKS = ("strength", "netshield", "acquaintance")


def compare(
    graph: GraphLike | Recipe | Sequence[GraphLike | Recipe] | Mapping[str, GraphLike | Recipe],
    problem: str = "dismantle",
    methods: Iterable[MethodLike] | Mapping[str, MethodLike] | None = None,
    *,
    seeds: int | Iterable[int] = 1,
    budgets: Iterable[float] | None = None,
    area_size: float | None = None,
    executor: Any = None,
    checkpoint: FilePath | None = None,
    progress: ProgressArgument = False,
    **arguments: Any,
) -> Comparison:
    """Runs each method with each seed and budget on each graph. A failed run's row says why.

    Args:
        graph: A graph, path or `Recipe`; a list of them; or a mapping from the names to show.
        problem: The name of the call to make.
        methods: A list, or a mapping from the names to show. By default, the standard ones.
        seeds: How many, counting from 0, or the seeds themselves.
        budgets: Values for the problem's own limit: `budget`, `max_size` or `k`.
        area_size: Where the area under the curve ends. By default `max_size`, or 1%.
        executor: A `concurrent.futures` executor or a Dask client. `threads` is then 1 by default.
        checkpoint: A file that gets each run as it ends. The same call resumes from it.
        arguments: Passed to each call, such as `max_size` or `time_limit`.
        progress: True for a bar, or a function that takes a `Progress`.

    Raises:
        Interrupted: On Ctrl-C. Its `result` is the comparison so far.

    Example:
        >>> g = unknit.generate.scale_free(300, 4)
        >>> c = unknit.compare(g, "dismantle", ["degree", "corehd"], seeds=3, max_size=10)
        >>> [(row["method"], row["runs"]) for row in c.rows]
        [('degree', 3), ('corehd', 3)]
    """
    problem = checked_problem(problem)
    arguments = {
        k: list(v) if isinstance(v, Iterator | KeysView) else v for k, v in arguments.items()
    }
    if "seed" in arguments and isinstance(seeds, int) and seeds == 1:
        seeds = [arguments.pop("seed")]
    if executor is not None:
        executor = as_executor(executor)
        if arguments.get("threads") is None:
            arguments["threads"] = 1
    begun = checkpoints.Begun() if checkpoint is None else checkpoints.begun(checkpoint)
    grid = _Grid(
        graph, problem, methods, seeds, budgets, area_size, arguments, begun, executor is None
    )
    ledger = Ledger(grid.jobs, keeps_all=executor is None and checkpoint is None)
    try:
        with ExitStack() as stack:
            show = stack.enter_context(reporter(progress))
            stack.callback(forget_graphs)
            if executor is None or grid.is_in_memory:
                grid.check_against_graph(show)
            for argument in ("costs", "protected", "transmission"):
                grid.columns(argument)  # loaded now, so that a pickled graph has them
            file = None
            if checkpoint is not None:
                settings = grid.settings(show)
                file = stack.enter_context(checkpoints.opened(checkpoint, grid.jobs))
                for index, outcome in file.resume(settings):
                    ledger.add(index, outcome)
                    ledger.resumed += 1
            order = [i for i in grid.order() if i not in ledger.outcomes]
            jobs = [grid.jobs[i] for i in order]
            runs = in_turn(jobs, show) if executor is None else on_executor(jobs, executor, show)
            for i, outcome in stack.enter_context(closing(runs)):
                kept = ledger.add(order[i], outcome)
                if file is not None and "error" not in kept.figures:  # a rerun tries those again
                    file.save(order[i], kept)
    except KeyboardInterrupt:
        raise Interrupted(ledger.comparison() if ledger.outcomes else None) from None
    return ledger.comparison()


def checked_problem(problem: str) -> str:
    name = str(getattr(problem, "__name__", problem)).replace("-", "_")
    if name not in PROBLEMS:
        raise ValueError(f"unknown problem {problem!r}; choose from {', '.join(PROBLEMS)}")
    return name


class _Grid:
    """Every run of a sweep. Making one refuses each argument that is bad on any graph."""

    def __init__(
        self,
        graphs: Any,
        problem: str,
        methods: Any,
        seeds: Any,
        budgets: Any,
        area_size: float | None,
        arguments: dict[str, Any],
        begun: checkpoints.Begun,
        is_local: bool,
    ) -> None:
        if clash := {"method", "seed"} & arguments.keys():
            raise TypeError(f"compare takes {min(clash)}s, not {min(clash)}")
        if arguments.get("alternatives"):
            raise TypeError("compare does not list alternatives")
        self.problem, self.arguments, self.area_size = PROBLEMS[problem], arguments, area_size
        self.signature = inspect.signature(getattr(calls, problem))
        self.seeds, self.budgets = _seeds(seeds), _budgets(budgets, self.problem, arguments)
        asked = [self.problem.call(self._limited(budget)) for budget in self.budgets]
        self.follows_arcs = begun.keeps_direction and any(map(self.problem.follows_arcs, asked))
        subjects = None
        if methods is None:
            subjects = _subjects(graphs) if self.follows_arcs else {}
            is_directed = any(
                each.is_directed(is_local and place == 0, len(subjects) == 1)
                for place, each in enumerate(subjects.values())
            )
            needed = [need for call in asked for need in self.problem.needs(call, is_directed)]
            spreads = arguments.get("transmission") is not None
            unasked = _UNASKED + _FOR_OUTBREAKS * (not spreads)
            methods = [name for name in able(problem, needed) if name not in unasked]
            methods += ["strength:adaptive"] * ("strength" in methods)
            if {"edges", "supply_by_edges"} & set(needed) and "betweenness" in methods:
                methods.append("betweenness:adaptive,batch=0.01")
            if begun.methods and set(begun.methods) <= set(methods):  # the standard ones of its day
                methods = begun.methods
        self.methods = _named(
            "methods",
            [methods] if isinstance(methods, str | Method) else methods,
            lambda method: method if isinstance(method, str) else resolve(method, problem)._label(),
        )
        for call in self._calls(None):
            check_call(self.problem, self.problem.call(call))
        self.subjects = subjects or _subjects(graphs)
        for subject in self.subjects.values():
            subject.keeps_direction = begun.keeps_direction
        first, *others = self.subjects.values()
        self.sole = None if others or first.varies else first
        self.by_edge = {name: self._by_edge(subject) for name, subject in self.subjects.items()}
        runs = itertools.product(self.subjects, self.budgets, self.methods, self.seeds)
        self.jobs = [self._job(*run) for run in runs]

    def _taken(self, graph: Graph) -> Graph:
        return graph._taken(self.follows_arcs)

    def _by_edge(self, subject: Subject) -> dict[str, Any]:
        """Arguments that follow a frame's rows or the like, for the `Graph` that the runs get."""
        found: dict[str, Any] = {}
        spreading = self.arguments.get("transmission")
        follows_rows = not isinstance(edge_values(spreading), str | Mapping | None)
        if subject.given is not None and follows_rows:
            found["transmission"], _ = by_edge(
                spreading, self._taken(subject.keep()), subject.given
            )
        if subject.given is None or not self.problem.removes_edges(self.arguments.get("remove")):
            return found
        for name in ("costs", "protected", "start"):
            if not isinstance(given := self.arguments.get(name), str | Mapping | None):
                edges = Edges(self._taken(subject.keep()), subject.given)
                if name == "costs":
                    value = edges.amounts(name, given)
                else:
                    value = edges.graph.edges()[checked_choice(name, given, edges, distinct=False)]
                found |= {name: value} if edges.followed_rows else {}
        return found

    def _limited(self, budget: float | None) -> dict[str, Any]:
        return self.arguments | ({} if budget is None else {str(self.problem.limit): budget})

    def _calls(self, graph: Any) -> Iterator[dict[str, Any]]:
        for budget, method in itertools.product(self.budgets, self.methods.values()):
            try:
                call = self.signature.bind(graph, method=method, **self._limited(budget))
            except TypeError as error:
                raise TypeError(f"{self.problem.name}: {error}") from None
            call.apply_defaults()
            yield call.arguments

    def _job(self, graph: str | None, budget: float | None, method: str, seed: int) -> Job:
        key = {"graph": graph, "budget": budget, "method": method, "seed": seed}
        call = (
            self._limited(budget)
            | self.by_edge[graph]
            | {"method": self.methods[method], "seed": seed}
        )
        size = call.get("max_size", 0.01) if self.area_size is None else self.area_size
        if size != 0 or call.get("sources") is None:
            size = checked_size("area_size", size, call.get("weights") is not None)
        return Job(key, self.subjects[graph], self.problem.name, call, size, self.sole is not None)

    @property
    def is_in_memory(self) -> bool:
        return self.sole is not None and self.sole.is_open

    def check_against_graph(self, show: Report) -> None:
        if self.sole is not None:
            for call in self._calls(self.sole.keep(self.arguments.get("threads"), show or False)):
                followed = next(iter(self.by_edge.values()))
                Request(self.problem, self.problem.call(call | followed))

    def columns(self, argument: str) -> list[Any]:
        """The column that an argument names, of each graph in memory. A worker cannot load one."""
        given, found = self.arguments.get(argument), list[Any]()
        column = edge_values(given) if argument == "transmission" else given
        for graph in (subject.source for subject in self.subjects.values()):
            if not isinstance(graph, Graph) or not isinstance(column, str):
                continue
            if argument == "transmission":
                with suppress(ValueError):
                    is_exposure = isinstance(given, Transmission)
                    found.append(edge_columns.numbers(graph._network, column, not is_exposure)[0])
            elif argument in ("costs", "protected") and self.problem.removes_edges(
                self.arguments.get("remove")
            ):
                edges = Edges(self._taken(graph))
                with suppress(ValueError):  # its runs will say why
                    found.append(
                        edges.amounts(argument, column)
                        if argument == "costs"
                        else edges.marked(column)
                    )
            elif (values := attributes.find(graph._network, column)) is not None:
                found.append(columns.listed(values))
        return found

    def order(self) -> list[int]:
        """Runs on the same graph follow each other, so that it is made once."""
        each = len(self.jobs) // len(self.subjects)
        return sorted(
            range(len(self.jobs)),
            key=lambda i: (i // each, i % len(self.seeds) if self.jobs[i].subject.varies else 0),
        )

    def _readings(self) -> dict[str, str]:
        """A checkpoint that took marks for labels, or rows for the graph's edges, lacks these."""
        graphs = (s.source for s in self.subjects.values() if isinstance(s.source, Graph))
        ways = [described(g._csr.ways) for g in graphs if g.directed and self.follows_arcs]
        found = {"the directions": ", ".join(ways)} if ways else {}
        for name in ("costs", "protected", "start"):
            given: Any = self.arguments.get(name)
            followed = [rows[name] for rows in self.by_edge.values() if name in rows]
            if any(name != "costs" or not np.array_equal(rows, given) for rows in followed):
                found[f"the order of {name}"] = "the source's rows"
            elif name != "costs" and checkpoints.may_be_marks(given):
                found[f"the form of {name}"] = "marks"
        return found

    def settings(self, show: Report) -> dict[str, Any]:
        """All that decides the rows."""
        given = {name: described(value) for name, value in self.arguments.items()}
        for name in ("costs", "protected", "weights", "sources", "supply"):
            if isinstance(column := self.arguments.get(name), str):
                values = list(map(described, self.columns(name)))
                given[name] = [column, *values] if values else column
        if values := self.columns("transmission"):
            given["transmission"] = [given["transmission"], *map(described, values)]
        defaults = {name: self.signature.parameters[name].default for name in given}
        return {
            "problem": self.problem.name,
            "graphs": [[name, described(s.source, show)] for name, s in self.subjects.items()],
            "methods": [
                [name, described(resolve(method, self.problem.name)), wants_reinsertion(method)]
                for name, method in self.methods.items()
            ],
            "seeds": self.seeds,
            "budgets": self.budgets,
            "area_size": plain(self.area_size),
            **self._readings(),
            **{k: v for k, v in given.items() if k != "threads" and v != defaults[k]},
            **{
                name + checkpoints.ROWS: described(value.to_numpy().tolist())
                for name, value in self.arguments.items()
                if is_frame(value)
            },
        }


def _named(
    what: str, items: Iterable[T] | Mapping[Any, T], name_of: Callable[[T], str]
) -> dict[str, T]:
    if isinstance(items, Mapping):
        named = {str(name): item for name, item in items.items()}
    else:
        named = {}
        for item in items:
            name = name_of(item)
            repeats = (f"{name} ({i})" for i in itertools.count(2))
            named[next(n for n in itertools.chain([name], repeats) if n not in named)] = item
    if not named:
        raise ValueError(f"{what} is empty")
    return named


def _subjects(graphs: Any) -> dict[str | None, Subject]:
    """A graph that is given alone has no name."""

    def subject(given: Any) -> Subject:
        return given if isinstance(given, Subject) else Subject(given)

    if isinstance(graphs, Mapping):
        graphs = {name: subject(given) for name, given in graphs.items()}
    elif isinstance(graphs, list | tuple | Iterator | ValuesView | Set):
        graphs = map(subject, sorted(graphs, key=str) if isinstance(graphs, set) else graphs)
    else:
        return {None: subject(graphs)}
    return dict(_named("the list of graphs", graphs, lambda s: s.name).items())


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, Number) or not isinstance(seeds, Iterable):
        return list(range(check.integer("seeds", seeds, 1, 10**7)))
    return _distinct("seeds", [check.integer("seeds", seed) for seed in seeds])


def _budgets(budgets: Any, problem: Problem, arguments: Mapping[str, Any]) -> list[Any]:
    if budgets is None:
        return [None]
    if problem.limit is None:
        raise TypeError(f"{problem.name} has no limit for budgets to vary")
    if problem.limit in arguments:
        raise TypeError(f"give budgets or {problem.limit}, not both")
    if isinstance(budgets, str) or not isinstance(budgets, Iterable):
        raise TypeError(f"budgets must be a list of numbers, not {budgets!r}")
    return _distinct(
        "budgets",
        [int(b) if check.is_integer(b) else check.number("budgets", b) for b in budgets],
    )


def _distinct(name: str, values: list[T]) -> list[T]:
    if not values or len(set(values)) < len(values):
        raise ValueError(f"{name} must list at least one value, and none twice")
    return values
