"""One call of a problem: checking its arguments, running it, and wrapping the answer."""

from __future__ import annotations

import dataclasses
import math
import sys
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from itertools import accumulate
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from unknit import _arguments, _core, _exact
from unknit._arguments import whole_if_possible
from unknit._errors import Interrupted
from unknit._given import NodeValues, per_node
from unknit._graph import Graph
from unknit._labels import Indices, frozen
from unknit._method import METHODS, Method, resolve, serving, wants_reinsertion
from unknit._methods import Exact
from unknit._progress import reporter, thread_count, watching
from unknit._read import as_graph
from unknit._result import Result, StoppedBy

LIMITS = {"dismantle": "max_size", "decycle": "k", "critical_nodes": "budget"}
_LARGEST_FLOAT = int(sys.float_info.max)  # no sum of costs is larger

# What a call may ask of a method beyond its problem, and how a refusal words it.
_NEEDS = {
    "hops": "a hop limit",
    "no_hops": "critical_nodes without hops",
    "costs": "costs or protected nodes",
    "start": "a start",
    "any_core": "any k but 2",
}


def size_limit(size: float, graph: Graph) -> int:
    return _core.size_limit(_core.Amount(size), graph.num_nodes)


def checked_hops(hops: int | None) -> int | None:
    return None if hops is None else min(_arguments.integer("hops", hops, 1), _core.MAX_NODES)


def checked_costs(costs: NodeValues | str | None, graph: Graph) -> NDArray[np.float64] | None:
    if costs is None:
        return None
    if isinstance(costs, str):
        attributes = graph._origin.attributes
        if costs != "degree" and costs not in attributes:
            names = ", ".join(map(repr, ["degree", *sorted(map(str, attributes))]))
            raise ValueError(
                f"costs must be numbers for the nodes, or one of {names}, not {costs!r}"
            )
        costs = graph.degrees() if costs == "degree" else attributes[costs]
    values = per_node("costs", costs, graph)
    if (bad := (values < 0) | np.isinf(values)).any():
        at = bad.argmax()
        raise ValueError(
            f"costs must be finite and not negative, but node {graph._labels.at(at)!r} costs "
            f"{values[at]:g}; use 'protected' for a node that must stay"
        )
    return frozen(values)


def checked_nodes(name: str, nodes: Iterable[Hashable] | Result, graph: Graph) -> Indices:
    if isinstance(nodes, Result):
        return nodes._indices_in(graph, name)
    return graph._labels.indices(name, nodes)


def needs(problem: str, given: Mapping[str, Any]) -> list[str]:
    found = (
        [] if problem != "critical_nodes" else ["no_hops" if given.get("hops") is None else "hops"]
    )
    if given.get("costs") is not None or given.get("protected") is not None:
        found.append("costs")
    if problem == "decycle" and given.get("k", 2) != 2:
        found.append("any_core")
    if given.get("start") is not None:
        found.append("start")
    return found


def able(problem: str, needed: list[str]) -> list[str]:
    return [name for name in serving(problem) if all(map(METHODS[name]()._serves, needed))]


def check_call(problem: str, given: dict[str, Any]) -> tuple[Method, _core.Options, Any]:
    """Checks all that needs no graph. Returns the method, the options, and the problem's limit."""
    thread_count(given["threads"])
    method = resolve(given["method"], problem)
    options = _core.Options()
    options.seed = _arguments.integer("seed", given["seed"])
    if given["time_limit"] is not None:
        options.time_limit = _arguments.number("time_limit", given["time_limit"])
    options.reinsert = _reinsertion(given)
    checked_hops(given.get("hops"))
    _check_service(method, problem, given | {"protected": None})
    limit = given.get(LIMITS.get(problem, ""))
    if problem == "dismantle":
        limit = _arguments.amount("max_size", limit, least=1)
    elif problem == "decycle":
        limit = min(_arguments.integer("k", limit, least=1), _core.MAX_NODES)
    elif problem == "critical_nodes":
        limit = _checked_budget(limit)
    return method, options, limit


def _checked_budget(budget: object) -> _core.Budget:
    if not _arguments.is_integer(budget):
        return _core.Budget(_arguments.number("budget", budget))
    whole = _arguments.integer("budget", min(int(budget), _LARGEST_FLOAT), most=_LARGEST_FLOAT)
    return _core.Budget.whole(float(whole))


class Request:
    """Making one checks every argument; `solve` does the work."""

    def __init__(self, problem: str, given: dict[str, Any]) -> None:
        self.problem = problem
        self.threads, self.progress = given["threads"], given["progress"]
        self.method, options, limit = check_call(problem, given)
        self.graph = graph = as_graph(given["graph"])
        self.options = options
        options.method = self.method._compiled(graph)

        self.costs = checked_costs(given.get("costs"), graph)
        if self.costs is not None:
            options.set_costs(self.costs)
        protected = () if given.get("protected") is None else given["protected"]
        self.protected = graph._labels.indices("protected", protected, distinct=False)
        options.set_protected(self.protected)
        if (start := given.get("start")) is not None:
            self._set_start(checked_nodes("start", start, graph))
        _check_service(self.method, problem, given | {"protected": len(self.protected) or None})

        self.given_budget: Any = given.get("budget")
        self.given_costs: Any = given.get("costs")
        self.hops = checked_hops(given.get("hops"))
        self.parameters: dict[str, float] = {}
        self.core_arguments = self._own_arguments(limit)

    def _set_start(self, nodes: Indices) -> None:
        if len(self.protected) and len(clash := np.intersect1d(nodes, self.protected)):
            raise ValueError(f"start has {self.graph._labels.at(clash[0])!r}, which is protected")
        self.options.set_start(nodes)

    def _infeasible(self, culprits: NDArray[np.uint32]) -> ValueError:
        names = ", ".join(map(repr, self.graph._labels.take(np.sort(culprits)[:8]).tolist()))
        if self.problem == "dismantle":
            fault = f"a component larger than max_size {self.parameters['max_size']}"
        else:
            fault = "a cycle" if self.parameters["k"] == 2 else f"a {self.parameters['k']}-core"
        more = ", ..." if len(culprits) > 8 else ""
        return ValueError(
            f"the goal is impossible: {len(culprits):,} protected nodes form {fault}: {names}{more}"
        )

    def _own_arguments(self, limit: Any) -> tuple[object, ...]:
        """Fills in `parameters`, and returns them as the core takes them."""
        if self.problem == "dismantle":
            self.parameters["max_size"] = size_limit(limit, self.graph)
        elif self.problem == "decycle":
            self.parameters["k"] = limit
        elif self.problem == "critical_nodes":
            spendable = limit.of(self.graph.num_nodes, self.options)
            is_whole = _arguments.is_integer(self.given_budget) and spendable < _LARGEST_FLOAT
            self.parameters["budget"] = whole_if_possible(spendable)
            if is_whole:
                self.parameters["budget"] = int(self.given_budget)
            if (hops := self.hops) is not None:
                self.parameters["hops"] = hops
            if isinstance(self.method, Exact):
                _exact.check_size(self.graph, hops)
            return limit, hops
        return tuple(self.parameters.values())

    def _held_to_budget(self, result: Result) -> Result:
        """Past 2^53 the search has only the nearest floats: its answer is checked, and unproven."""
        budget, given = self.given_budget, self.given_costs
        if self.costs is None or not _arguments.is_integer(budget) or int(budget) < 2**53:
            return result
        if hasattr(given, "items"):
            by_label = dict(given.items())
            costs = [by_label[label] for label in result.nodes.tolist()]
        else:
            values = np.asarray(self.costs if isinstance(given, str) else given, object)
            costs = values[result._indices].tolist()
        exact = (int(c) if _arguments.is_integer(c) else Fraction(float(c)) for c in costs)
        count = sum(spent <= int(budget) for spent in accumulate(exact))
        if count == len(costs) and result.proven and result.objective == 0:
            return result
        return dataclasses.replace(
            result, _indices=result._indices[:count], objective=math.nan, lower_bound=None
        )

    def solve(self) -> Result:
        if not isinstance(self.method, Exact):
            return self._solve_in_core()
        if (time_limit := self.options.time_limit) is not None:
            self.options.time_limit = min(time_limit / 10, 1)  # for the answer to start from
        start = self._solve_in_core()
        prices = np.ones(self.graph.num_nodes) if self.costs is None else self.costs.copy()
        prices[self.protected] = np.inf
        with reporter(self.progress) as report:
            return self._held_to_budget(
                _exact.ExactSearch(start, prices, time_limit, report).solve()
            )

    def _solve_in_core(self) -> Result:
        call = getattr(_core, self.problem)
        try:
            with watching(self.threads, self.progress) as watch:
                answer = call(self.graph._csr, *self.core_arguments, self.options, watch)
        except KeyboardInterrupt:
            raise Interrupted from None
        except _core.Infeasible as error:
            raise self._infeasible(error.args[0]) from None
        indices, objective, seconds, stopped_by, proven, interruption = answer
        if self.problem == "critical_nodes" and objective >= 2**53:  # beyond a double's integers
            objective = math.nan
        objective = objective if self.problem == "rank" else whole_if_possible(objective)
        result = Result(
            self.graph,
            indices,
            self.problem,
            objective,
            tuple(self.parameters.items()),
            self.method.name,
            self.options.seed,
            seconds,
            get_args(StoppedBy)[stopped_by],
            lower_bound=objective if proven else None,
            _costs=self.costs,
            _threads=self.threads,
            _progress=self.progress,
        )
        if self.hops is not None and not math.isnan(objective):
            result._measures.know_pairs(int(objective))
        result = self._held_to_budget(result)
        if isinstance(interruption, KeyboardInterrupt):
            raise Interrupted(result)
        if interruption is not None:
            raise interruption
        return result


def _reinsertion(given: dict[str, Any]) -> bool | None:
    asked = given.get("reinsert")
    asked = None if asked is None else _arguments.flag("reinsert", asked)
    if not wants_reinsertion(given["method"]):
        return asked
    if asked is False or "reinsert" not in given:
        raise ValueError(f"{given['method']!r} asks for reinsertion, which is off here")
    return True


def _check_service(method: Method, problem: str, given: dict[str, Any]) -> None:
    needed = needs(problem, given)
    for need in needed:
        if not method._serves(need):
            others = ", ".join(able(problem, needed))
            raise ValueError(
                f"method {method.name!r} does not serve {_NEEDS[need]}; choose from {others}"
            )
