"""One record a problem: its own argument, what it asks of a method, and what its result shows."""

from __future__ import annotations

import dataclasses
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.progress import ProgressArgument
from unknit._model.measures import checked_size, size_limit
from unknit._view.plot import Measure

Values: TypeAlias = NDArray[np.float64] | None
Own: TypeAlias = tuple[dict[str, float], tuple[object, ...]]
"""A problem's own arguments, as a result reports them and as the core takes them."""

_LARGEST_FLOAT = int(sys.float_info.max)  # no sum of costs is larger

NEEDS = {
    "hops": "a hop limit",
    "no_hops": "critical_nodes without hops",
    "costs": "costs or protected nodes",
    "edges": "removing edges",
    "weights": "weights",
    "start": "a start",
    "supply": "sources or a supply",
    "supply_by_edges": "sources or a supply, by edges",
    "transmission": "a transmission",
    "transmission_by_edges": "a transmission, by edges",
    "repeats": "alternatives or hardening, but for sources or a supply without hops",
    "cores": "undirected cycles",
    "feedback_nodes": "directed cycles",
    "feedback_arcs": "directed cycles, by arcs",
    "strong": "strong components",
    "arcs": "sources or a transmission on a directed graph",
    "any_core": "any k but 2",
}


@dataclass(frozen=True, kw_only=True)
class Call:
    """The arguments of a call, as they were given. `limit` is the problem's own."""

    graph: Any = None
    limit: Any = None
    hops: Any = None
    remove: Any = "nodes"
    method: Any = "auto"
    reinsert: Any = None
    costs: Any = None
    weights: Any = None
    sources: Any = None
    supply: Any = None
    transmission: Any = None
    strong: Any = False
    alternatives: Any = 0
    against: Any = None
    protected: Any = None
    start: Any = None
    seed: Any = 0
    time_limit: Any = None
    threads: int | None = None
    progress: ProgressArgument = False

    @property
    def has_supply(self) -> bool:
        return self.transmission is None and (self.sources is not None or self.supply is not None)

    @property
    def is_plain(self) -> bool:
        """Whether what counts is components or pairs."""
        return self.transmission is None and not self.has_supply


@dataclass(frozen=True)
class Problem:
    name: str
    """Of the call, in Python and in the core."""
    limit: str | None = None
    """The name of its own argument, which a sweep's `budgets` vary."""
    checked: Callable[[Call], Any] = lambda call: None
    """That argument, checked as far as it can be without a graph."""
    resolved: Callable[[Any, int, int, Values, Values], Own] = lambda *_: ({}, ())
    """From that, the number of nodes and of choices, the costs and the weights."""
    own_needs: Callable[[Call], list[str]] = lambda call: []
    obstacle: Callable[[Mapping[str, Any]], str] = lambda parameters: "an obstacle"
    """What protected nodes or edges form, if they make the goal impossible."""
    reinserts: bool = False
    is_by_edges: bool = False
    objective: Literal["cost", "connected_pairs", "robustness"] = "cost"
    plotted: Measure = "largest_component"
    shows_core: bool = False

    @property
    def is_an_order(self) -> bool:
        return self.objective == "robustness"

    def call(self, arguments: Mapping[str, Any]) -> Call:
        """From keywords as the public call has them. Others are left out."""
        named = {"limit" if name == self.limit else name: v for name, v in arguments.items()}
        return Call(**{f.name: named[f.name] for f in dataclasses.fields(Call) if f.name in named})

    def removes_edges(self, remove: str | None) -> bool:
        return self.is_by_edges or remove == "edges"

    def follows_arcs(self, call: Call) -> bool:
        """Whether direction counts, if the graph has one."""
        breaks_cycles = self.name == "decycle" and call.limit in (2, None)
        return breaks_cycles or bool(call.strong) or not call.is_plain

    def needs(self, call: Call, is_directed: bool) -> list[str]:
        """What the call asks of a method, as keys of `NEEDS`."""
        if call.remove not in ("nodes", "edges"):
            raise ValueError(f"remove must be 'nodes' or 'edges', not {call.remove!r}")
        by_edges = self.removes_edges(call.remove)
        is_directed = is_directed and self.follows_arcs(call)
        if is_directed and self.name == "decycle":
            return ["feedback_arcs" if by_edges else "feedback_nodes"] + ["start"] * (
                call.start is not None
            )
        is_plain, repeats = call.is_plain, call.alternatives or call.against is not None
        asked = {
            "strong": call.strong,
            "arcs": is_directed and not is_plain,
            "supply_by_edges" if by_edges else "supply": call.has_supply,
            "transmission" + "_by_edges" * by_edges: call.transmission is not None,
            "repeats": repeats and (is_plain or call.hops is not None),
            "edges": by_edges and is_plain,
            "costs": not by_edges and (call.costs is not None or call.protected is not None),
            "weights": call.weights is not None and is_plain,
            "start": call.start is not None,
        }
        return self.own_needs(call) + [need for need, is_asked in asked.items() if is_asked]


def checked_hops(hops: int | None) -> int | None:
    return None if hops is None else min(check.integer("hops", hops, 1), core.MAX_NODES)


def _checked_size(call: Call) -> tuple[float, bool]:
    """With sources it may be 0."""
    if call.has_supply and not isinstance(call.limit, bool) and call.limit == 0:
        return 0, True
    return checked_size("max_size", call.limit, call.weights is not None), call.has_supply


def _resolved_size(checked: Any, num_nodes: int, _: int, __: Values, weights: Values) -> Own:
    size = size_limit(checked[0], num_nodes, weights, least=0 if checked[1] else 1)
    if checked[1] and size == 0:
        return {"max_size": 0}, (core.Amount(0),)
    amount = core.Amount(size) if weights is None else core.Amount.weight(size or 1)
    return {"max_size": size}, (amount,)


def _checked_k(call: Call) -> int:
    k = min(check.integer("k", call.limit, least=1), core.MAX_NODES)
    if k > 2 and call.remove == "edges":
        raise ValueError(f"to remove edges, k must be 1 or 2, not {k}")
    return k


def _checked_budget(call: Call, name: str = "budget") -> tuple[Any, core.Budget, int | None]:
    asked, hops = call.limit, checked_hops(call.hops)
    if hops is not None and call.supply is not None:
        raise ValueError("hops goes with sources, but not with supply")
    if not check.is_integer(asked):
        return asked, core.Budget(check.number(name, asked)), hops
    units = check.integer(name, min(int(asked), _LARGEST_FLOAT), most=_LARGEST_FLOAT)
    return asked, core.Budget.whole(float(units)), hops


def _resolved_budget(checked: Any, _: int, choices: int, costs: Values, __: Values) -> Own:
    asked, budget, hops = checked
    spendable = check.whole_if_possible(budget.of(choices, costs))
    shown = int(asked) if check.is_integer(asked) and spendable < _LARGEST_FLOAT else spendable
    return {"budget": shown} | ({"hops": hops} if hops else {}), (budget, hops)


def _checked_hardening(call: Call) -> tuple[int, Any]:
    attack = _checked_budget(dataclasses.replace(call, limit=call.against), "against")
    return min(check.integer("budget", call.limit), core.MAX_NODES), attack


def _resolved_hardening(checked: Any, *sizes: Any) -> Own:
    try:
        shown, given = _resolved_budget(checked[1], *sizes)
    except ValueError as error:
        raise ValueError(str(error).replace("budget", "against")) from None
    return {"budget": checked[0], "against": shown.pop("budget")} | shown, (checked[0], *given)


DISMANTLE = Problem(
    "dismantle",
    "max_size",
    _checked_size,
    _resolved_size,
    obstacle=lambda parameters: f"a component larger than max_size {parameters['max_size']}",
    reinserts=True,
)
DECYCLE = Problem(
    "decycle",
    "k",
    _checked_k,
    lambda k, *_: ({"k": k}, (k,)),
    lambda call: ["cores"] + ["any_core"] * (call.limit not in (2, None)),
    lambda parameters: "a cycle" if parameters["k"] == 2 else f"a {parameters['k']}-core",
    plotted="two_core",
    shows_core=True,
)
CRITICAL_NODES = Problem(
    "critical_nodes",
    "budget",
    _checked_budget,
    _resolved_budget,
    lambda call: ["no_hops" if call.hops is None else "hops"] * call.is_plain,
    objective="connected_pairs",
    plotted="connected_pairs",
)
CRITICAL_EDGES = dataclasses.replace(CRITICAL_NODES, name="critical_edges", is_by_edges=True)
RANK = Problem("rank", reinserts=True, objective="robustness")
TRADEOFF = dataclasses.replace(CRITICAL_NODES, name="tradeoff")
HARDEN = dataclasses.replace(
    CRITICAL_NODES, name="harden", checked=_checked_hardening, resolved=_resolved_hardening
)
EVALUATE = Problem("evaluate", shows_core=True)

PROBLEMS = {each.name: each for each in (DISMANTLE, DECYCLE, CRITICAL_NODES, CRITICAL_EDGES, RANK)}
"""Those whose answer is one `Result`."""
