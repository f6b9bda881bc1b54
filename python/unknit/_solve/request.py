"""One call of a problem: checking its arguments, running it, and wrapping the answer."""

from __future__ import annotations

import math
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.errors import Interrupted
from unknit._base.labels import Indices
from unknit._base.progress import reporter, thread_count, watched
from unknit._model.elements import Nodes, elements
from unknit._model.graph import Graph
from unknit._model.measures import GOALS
from unknit._model.read import as_graph
from unknit._model.result import Result, StoppedBy
from unknit._solve import exact
from unknit._solve.huge_costs import held_to_integers
from unknit._solve.method import Method, resolve, wants_reinsertion
from unknit._solve.methods import Exact
from unknit._solve.problems import NEEDS, Given, Problem
from unknit._solve.values import checked_choice, checked_protected


def require_structure(graph: Graph) -> None:
    if (name := graph._network.edge_source.unused) is not None:
        raise ValueError(
            f"every pair of nodes is linked, or nearly, and their {name!r} is not used, so any "
            f'answer would be arbitrary; give read or Graph a test such as where="{name} > 0.5" '
            f"(--where), with < for distances, that leaves out the weak links; "
            f"or remove edges at costs={name!r}"
        )


def check_call(problem: Problem, given: Given) -> tuple[Method, core.Options]:
    """Checks all that needs no graph."""
    thread_count(given["threads"])
    method, options = resolve(given["method"], problem.name), core.Options()
    options.seed = check.integer("seed", given["seed"])
    if given["time_limit"] is not None:
        options.time_limit = check.number("time_limit", given["time_limit"])
    options.reinsert = _reinsertion(given)
    problem.checked_limit(given)
    _check_service(method, problem, {**given, "protected": None})
    return method, options


class Request:
    """Making one checks every argument; `solve` does the work."""

    def __init__(self, problem: Problem, given: Given) -> None:
        self.problem, self.given = problem, given
        self.threads, self.progress = given["threads"], given["progress"]
        self.method, self.options = check_call(problem, given)
        self.by_edges = problem.removes_edges(given)
        self.graph = graph = as_graph(given["graph"], keeps_rows=self.by_edges)
        if not self.by_edges or given["costs"] is None:
            require_structure(graph)
        self.options.method = self.method._compiled(graph)
        if self.by_edges:
            self.options.remove_edges()
        self.elements = elements(graph, self.by_edges, given["graph"])
        self.costs = self.elements.amounts("costs", given["costs"])
        if self.costs is not None:
            self.options.set_costs(self.costs)
        if self.elements.followed_rows:  # they have been added up as a column's are
            self.given = {**given, "costs": "column"}
        self.weights = Nodes(graph).amounts("weights", given.get("weights"))
        if self.weights is not None:
            self.options.set_weights(self.weights)
        self.protected = checked_protected(given["protected"], self.elements)
        self.options.set_protected(self._for_core(self.protected))
        if given["start"] is not None:
            start = checked_choice("start", given["start"], self.elements)
            if len(self.protected) and len(clash := np.intersect1d(start, self.protected)):
                raise ValueError(f"start has {self.elements.name(clash[0])}, which is protected")
            self.options.set_start(self._for_core(start))
        _check_service(self.method, problem, {**given, "protected": len(self.protected) or None})
        self.parameters, self.core_arguments = problem.own_arguments(
            given, graph, self.options, self.weights
        )
        if isinstance(self.method, Exact):
            exact.check_size(graph)

    def _for_core(self, indices: Indices) -> Indices:
        return (
            self.graph._network.index_edges()[indices]
            if self.by_edges and len(indices)
            else indices
        )

    def _infeasible(self, culprits: NDArray[np.uint32]) -> ValueError:
        names = ", ".join(map(repr, self.graph._labels.take(np.sort(culprits)[:8]).tolist()))
        obstacle, count = self.problem.obstacle(self.parameters), len(culprits)
        if count == 1 and self.weights is not None:
            why = "no edge can lighten it" if self.by_edges else "is protected"
            return ValueError(
                f"the goal is impossible: node {names} alone is {obstacle}, and {why}"
            )
        cause = (
            f"protected edges among {count:,} nodes"
            if self.by_edges
            else f"{count:,} protected nodes"
        )
        return ValueError(
            f"the goal is impossible: {cause} form "
            f"{obstacle}: {names}{', ...' * (len(culprits) > 8)}"
        )

    def solve(self) -> Result:
        if not isinstance(self.method, Exact):
            return self._solve_in_core()
        if (time_limit := self.options.time_limit) is not None:
            self.options.time_limit = exact.starting_seconds(
                self.problem.name, self.graph, time_limit
            )
        start = self._solve_in_core()
        prices = np.ones(self.graph.num_nodes) if self.costs is None else self.costs.copy()
        prices[self.protected] = np.inf
        with reporter(self.progress) as report:
            search = exact.ExactSearch(start, prices, time_limit, report)
            try:
                return held_to_integers(search.solve(), self.given)
            except Interrupted as stopped:
                found = stopped.result and held_to_integers(stopped.result, self.given)
                raise Interrupted(found) from None

    def _solve_in_core(self) -> Result:
        name, goal = self.problem.name, GOALS[self.problem.name]
        given = self.graph._csr, *self.core_arguments, self.options
        try:
            answer = watched(
                getattr(core, name), *given, threads=self.threads, progress=self.progress
            )
        except KeyboardInterrupt:
            raise Interrupted from None
        except core.Infeasible as error:
            raise self._infeasible(error.args[0]) from None
        indices, objective, seconds, stopped_by, bound, interruption = answer
        is_proven = bound is not None and (bound == objective or math.isnan(bound))
        if self.by_edges:
            indices = core.edge_numbers(self.graph._csr, indices).astype(np.uint32)
        is_count = goal.objective == "connected_pairs" and self.weights is None
        if is_count and objective >= 2**53:  # past a double's integers
            objective = math.nan
        objective = objective if goal.is_an_order else check.whole_if_possible(objective)
        result = Result(
            self.graph,
            indices,
            name,
            objective,
            tuple(self.parameters.items()),
            self.method.name,
            self.options.seed,
            seconds,
            get_args(StoppedBy)[stopped_by],
            lower_bound=objective if is_proven else bound and check.whole_if_possible(bound),
            _costs=self.costs,
            _threads=self.threads,
            _progress=self.progress,
            _removes_edges=self.by_edges,
            _weights=self.weights,
            _notes=self.elements.notes,
        )
        if "hops" in self.parameters and not math.isnan(objective):
            result._measures.pairs_within_hops = objective
        result = held_to_integers(result, self.given)
        if isinstance(interruption, KeyboardInterrupt):
            raise Interrupted(result)
        if interruption is not None:
            raise interruption
        return result


def _reinsertion(given: Given) -> bool | None:
    asked = check.flag_or_none("reinsert", given.get("reinsert"))
    if not wants_reinsertion(given["method"]):
        return asked
    if asked is False or "reinsert" not in given:
        raise ValueError(f"{given['method']!r} asks for reinsertion, which is off here")
    return True


def _check_service(method: Method, problem: Problem, given: Given) -> None:
    needed = problem.needs(given)
    for need in needed:
        if not method._serves(need):
            others = ", ".join(problem.able(needed))
            raise ValueError(
                f"method {method.name!r} does not serve {NEEDS[need]}; choose from {others}"
            )
