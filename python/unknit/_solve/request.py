"""One call of a problem: checking its arguments, running it, and wrapping the answer."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, TypeVar, get_args

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.errors import Interrupted
from unknit._base.labels import Indices
from unknit._base.progress import reporter, thread_count, watched
from unknit._model import alternatives, transmission
from unknit._model.elements import elements
from unknit._model.graph import Graph
from unknit._model.measures import fall
from unknit._model.problems import CRITICAL_EDGES, CRITICAL_NODES, NEEDS, TRADEOFF, Call, Problem
from unknit._model.read import as_graph
from unknit._model.result import Result, StoppedBy
from unknit._model.supply import (
    NOT_WITH_TRANSMISSION,
    checked_loads,
    require_one,
    with_transmission,
)
from unknit._solve import exact
from unknit._solve.huge_costs import held_to_integers
from unknit._solve.method import METHODS, Method, resolve, serving, wants_reinsertion
from unknit._solve.methods import Exact
from unknit._solve.values import checked_choice, checked_protected, require_no_source

_Answer = TypeVar("_Answer")
_NAMED = 30  # nodes of a cycle
_UNFED = (
    "this counts what stays connected; for the demand that loses its supply, give "
    'sources="is_source" and weights="demand"'
)


def require_structure(graph: Graph) -> None:
    is_one_way = 2 * graph.num_arcs < 3 * graph.num_edges  # as in a tournament
    if (name := graph._network.edge_source.unused) is not None and not is_one_way:
        raise ValueError(
            f"every pair of nodes is linked, or nearly, and their {name!r} is not used, so any "
            f'answer would be arbitrary; give read or Graph a test such as where="{name} > 0.5" '
            f"(--where), with < for distances, that leaves out the weak links; "
            f"or remove edges at costs={name!r}"
        )


def able(problem: str, needed: list[str]) -> list[str]:
    """The names of the methods that serve it so."""
    return [name for name in serving(problem) if all(map(METHODS[name]()._serves, needed))]


def check_transmission(given: Any, **others: Any) -> None:
    transmission.check_alone(given)
    for name, value in others.items():
        if given is not None and value is not None:
            raise ValueError(NOT_WITH_TRANSMISSION.format(name))


def check_strong(strong: Any, graph: Graph | None = None, **others: Any) -> bool:
    if not check.flag("strong", strong):
        return False
    for name in (name for name, value in others.items() if value is not None):
        raise ValueError(f"{name} does not go with strong")
    if graph is not None and not graph.directed:
        raise ValueError(
            "strong needs a directed graph; give read or Graph directed=True (--directed)"
        )
    return True


def check_call(problem: Problem, call: Call) -> tuple[Method, core.Options]:
    """Checks all that needs no graph."""
    thread_count(call.threads)
    method, options = resolve(call.method, problem.name), core.Options()
    options.seed = check.integer("seed", call.seed)
    if call.time_limit is not None:
        options.time_limit = check.number("time_limit", call.time_limit)
    options.reinsert = _reinsertion(problem, call)
    options.alternatives = check.integer("alternatives", call.alternatives, most=10**6)
    require_one(call.sources, call.supply)
    check_transmission(
        call.transmission,
        hops=call.hops,
        supply=call.supply,
        alternatives=call.alternatives or None,
    )
    options.strong = check_strong(
        call.strong,
        hops=call.hops,
        sources=call.sources,
        supply=call.supply,
        transmission=call.transmission,
    )
    problem.checked(call)
    open_call = replace(call, protected=None)
    is_directed = call.graph.directed if isinstance(call.graph, Graph) else None
    if is_directed is None:  # the graph may be of whichever kind the method serves
        is_directed = all(map(method._serves, problem.needs(open_call, True)))
    _check_service(method, problem, open_call, is_directed)
    return method, options


class Request:
    """Making one checks every argument; `solve` does the work."""

    def __init__(self, problem: Problem, call: Call) -> None:
        self.problem, self.call = problem, call
        self.threads, self.progress = call.threads, call.progress
        self.method, self.options = check_call(problem, call)
        self.by_edges = problem.removes_edges(call.remove)
        spreads_unevenly = transmission.edge_values(call.transmission) is not None
        self.given = as_graph(call.graph, keeps_rows=self.by_edges or spreads_unevenly)
        self.graph = graph = self.given._taken(problem.follows_arcs(call))
        check_strong(call.strong, graph)
        if not spreads_unevenly and (not self.by_edges or call.costs is None):
            require_structure(graph)
        self.options.method = self.method._compiled(graph)
        if self.by_edges:
            self.options.remove_edges()
        self.elements = elements(graph, self.by_edges, call.graph)
        self.costs = self.elements.amounts("costs", call.costs)
        if self.costs is not None:
            self.options.set_costs(self.costs)
        if self.elements.followed_rows:  # they have been added up as a column's are
            self.call = replace(call, costs="column")
        self.loads = with_transmission(
            checked_loads(graph, call.weights, call.sources, call.supply),
            call.transmission,
            graph,
            call.graph,
            call.threads,
            call.progress,
        )
        self.loads.put_in(self.options)
        self.weights, self.supply = self.loads.weights, self.loads.supply
        self.protected = checked_protected(call.protected, self.elements)
        self.options.set_protected(self._for_core(self.protected))
        if call.start is not None:
            start = checked_choice("start", call.start, self.elements)
            if len(self.protected) and len(clash := np.intersect1d(start, self.protected)):
                raise ValueError(f"start has {self.elements.name(clash[0])}, which is protected")
            require_no_source("start", start, self.elements, self.loads)
            self.options.set_start(self._for_core(start))
        _check_service(
            self.method,
            problem,
            replace(call, protected=len(self.protected) or None),
            graph.directed,
        )
        self.parameters, self.core_arguments = problem.resolved(
            problem.checked(call), graph.num_nodes, self.elements.count, self.costs, self.weights
        )
        if self.needs_highs:
            exact.check_size(graph)

    @property
    def needs_highs(self) -> bool:
        """The core proves a supply by itself, unless the hops are limited."""
        return isinstance(self.method, Exact) and (self.supply is None or "hops" in self.parameters)

    def _for_core(self, indices: Indices) -> Indices:
        return self.graph._network.links()[indices] if self.by_edges and len(indices) else indices

    def _infeasible(self, culprits: NDArray[np.uint32]) -> ValueError:
        if self.graph.directed and self.problem.name == "decycle":
            steps = [*map(repr, self.graph._labels.take(culprits[:_NAMED]).tolist())]
            cycle = " -> ".join([*steps, *["..."] * (len(culprits) > _NAMED), steps[0]])
            kind = "arcs" if self.by_edges else "nodes"
            return ValueError(f"the goal is impossible: protected {kind} form the cycle {cycle}")
        names = ", ".join(map(repr, self.graph._labels.take(np.sort(culprits)[:8]).tolist()))
        obstacle, count = self.problem.obstacle(self.parameters), len(culprits)
        if self.supply is not None:
            least = count if self.weights is None else math.fsum(self.weights[culprits])
            least = check.whole_if_possible(float(fall(least, np.float64(0))))
            return ValueError(
                f"the goal is impossible: the sources, and what protection ties to them, weigh "
                f"{least} themselves ({names}{', ...' * (count > 8)}); to cut off all the rest, "
                + (f"give max_size={least}" if least >= 1 else "give them a weight of 0")
            )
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
        if not self.needs_highs:
            return self._solve_in_core()
        if (time_limit := self.options.time_limit) is not None:
            self.options.time_limit = exact.starting_seconds(
                self.problem.name, self.graph, time_limit
            )
        start = self._solve_in_core()
        with reporter(self.progress) as report:
            search = exact.ExactSearch(start, self.prices(), time_limit, report)
            try:
                return held_to_integers(search.solve(), self.call)
            except Interrupted as stopped:
                found = stopped.result and held_to_integers(stopped.result, self.call)
                raise Interrupted(found) from None

    def prices(self) -> NDArray[np.float64]:
        prices = np.ones(self.elements.count) if self.costs is None else self.costs.copy()
        prices[self.protected] = np.inf
        if self.supply is not None and not self.by_edges:
            prices[self.supply.givers] = np.inf
        return prices

    def in_core(self) -> Any:
        solve, given = getattr(core, self.problem.name), (*self.core_arguments, self.options)
        try:
            return watched(
                solve, self.graph._csr, *given, threads=self.threads, progress=self.progress
            )
        except KeyboardInterrupt:
            raise Interrupted from None
        except core.Infeasible as error:
            raise self._infeasible(error.args[0]) from None

    def indices(self, from_core: Indices) -> Indices:
        if not self.by_edges:
            return from_core
        return core.edge_numbers(self.graph._csr, from_core).astype(np.uint32)

    def result(
        self, indices: Indices, objective: float, seconds: float, stop: int, bound: float | None
    ) -> Result:
        problem = self.problem
        if problem is TRADEOFF:
            problem = CRITICAL_EDGES if self.by_edges else CRITICAL_NODES
        return Result(
            self.given,
            indices,
            problem.name,
            objective,
            tuple(self.parameters.items()),
            self.method.name,
            self.options.seed,
            seconds,
            get_args(StoppedBy)[stop],
            lower_bound=bound,
            _costs=self.costs,
            _threads=self.threads,
            _progress=self.progress,
            _removes_edges=self.by_edges,
            _weights=self.weights,
            _notes=tuple(dict.fromkeys(self.elements.notes + self.loads.notes))
            + self._model_notes(),
            _supply=self.supply,
            _spread=self.loads.spread,
            _follows_arcs=self.graph.directed,
            _is_strong=self.options.strong,
        )

    def _model_notes(self) -> tuple[str, ...]:
        if not self.graph._network.is_model:
            return ()
        free = () if self.costs is None else np.flatnonzero(self.costs == 0)
        count = len(np.setdiff1d(free, self.protected))
        gratis = f"{count:,} of the {self.elements.noun}s cost nothing to remove"
        is_unfed = self.call.is_plain and self.problem.name != "decycle"
        return (_UNFED,) * is_unfed + (gratis,) * (count > 0)

    def answer(self, from_core: Any) -> Result:
        removed, objective, seconds, stop, bound, others, are_proven, outbreak, _ = from_core
        is_proven = bound is not None and (bound == objective or math.isnan(bound))
        counts_pairs = self.problem.objective == "connected_pairs" and self.call.is_plain
        if counts_pairs and self.weights is None and objective >= 2**53:  # past a double's integers
            objective = math.nan
        objective = objective if self.problem.is_an_order else check.whole_if_possible(objective)
        bound = objective if is_proven else bound and check.whole_if_possible(bound)
        result = self.result(self.indices(removed), objective, seconds, stop, bound)
        if self.options.alternatives:
            notes = result._notes + (alternatives.UNPROVEN,) * (not are_proven)
            result = replace(result, _notes=notes, _alternatives=tuple(map(self.indices, others)))
        if outbreak is not None:
            measured = transmission.Outbreak(*outbreak)
            result = replace(result, _error=float(measured.errors[-1]))
            result._measures.known_outbreak = measured
        if counts_pairs and "hops" in self.parameters and not math.isnan(objective):
            result._measures.pairs_within_hops = objective
        return result

    def _solve_in_core(self) -> Result:
        found = self.in_core()
        return unless_interrupted(held_to_integers(self.answer(found), self.call), found[-1])


def unless_interrupted(answer: _Answer, interruption: BaseException | None) -> _Answer:
    if isinstance(interruption, KeyboardInterrupt):
        raise Interrupted(answer)
    if interruption is not None:
        raise interruption
    return answer


def _reinsertion(problem: Problem, call: Call) -> bool | None:
    asked = check.flag_or_none("reinsert", call.reinsert)
    if not wants_reinsertion(call.method):
        return asked
    if asked is False or not problem.reinserts:
        raise ValueError(f"{call.method!r} asks for reinsertion, which is off here")
    return True


def _check_service(method: Method, problem: Problem, call: Call, is_directed: bool) -> None:
    needed = problem.needs(call, is_directed)
    for need in needed:
        if not method._serves(need):
            others = ", ".join(able(problem.name, needed))
            raise ValueError(
                f"method {method.name!r} does not serve {NEEDS[need]}; choose from {others}"
            )
