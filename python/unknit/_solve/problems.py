"""What sets each problem apart: its own argument, and what it asks of a method."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._model.graph import Graph
from unknit._model.measures import checked_size, size_limit
from unknit._solve.method import METHODS, serving
from unknit._solve.values import checked_hops

Given: TypeAlias = Mapping[str, Any]
Own: TypeAlias = tuple[dict[str, float], tuple[object, ...]]
"""A problem's own arguments, as a result reports them and as the core takes them."""

Weights: TypeAlias = NDArray[np.float64] | None

_LARGEST_FLOAT = int(sys.float_info.max)  # no sum of costs is larger


class Problem:
    name: str
    limit: str | None = None
    """The argument that a sweep's `budgets` vary."""

    def removes_edges(self, given: Given) -> bool:
        if (remove := given.get("remove", "nodes")) not in ("nodes", "edges"):
            raise ValueError(f"remove must be 'nodes' or 'edges', not {remove!r}")
        return bool(remove == "edges")

    def checked_limit(self, given: Given) -> Any:
        """Needs no graph."""

    def own_arguments(
        self, given: Given, graph: Graph, options: core.Options, weights: Weights
    ) -> Own:
        return {}, ()

    def needs(self, given: Given) -> list[str]:
        """What the call asks of a method, as keys of `NEEDS`."""
        has_costs = given.get("costs") is not None or given.get("protected") is not None
        needed = ["edges"] if self.removes_edges(given) else ["costs"] * has_costs
        return needed + [name for name in ("weights", "start") if given.get(name) is not None]

    def obstacle(self, parameters: Given) -> str:
        """What protected nodes or edges form, if they make the goal impossible."""
        return "an obstacle"

    def able(self, needed: list[str]) -> list[str]:
        return [name for name in serving(self.name) if all(map(METHODS[name]()._serves, needed))]


class _Dismantle(Problem):
    name, limit = "dismantle", "max_size"

    def checked_limit(self, given: Given) -> float:
        return checked_size("max_size", given["max_size"], given.get("weights") is not None)

    def own_arguments(
        self, given: Given, graph: Graph, options: core.Options, weights: Weights
    ) -> Own:
        size = size_limit(self.checked_limit(given), graph.num_nodes, weights)
        amount = core.Amount(size) if weights is None else core.Amount.weight(size or 1)
        return {"max_size": size}, (amount,)

    def obstacle(self, parameters: Given) -> str:
        return f"a component larger than max_size {parameters['max_size']}"


class _Decycle(Problem):
    name, limit = "decycle", "k"

    def checked_limit(self, given: Given) -> int:
        k = min(check.integer("k", given["k"], least=1), core.MAX_NODES)
        if k > 2 and self.removes_edges(given):
            raise ValueError(f"to remove edges, k must be 1 or 2, not {k}")
        return k

    def own_arguments(
        self, given: Given, graph: Graph, options: core.Options, weights: Weights
    ) -> Own:
        k = self.checked_limit(given)
        return {"k": k}, (k,)

    def needs(self, given: Given) -> list[str]:
        return super().needs(given) + ["any_core"] * (given.get("k", 2) != 2)

    def obstacle(self, parameters: Given) -> str:
        return "a cycle" if parameters["k"] == 2 else f"a {parameters['k']}-core"


class _CriticalNodes(Problem):
    name, limit = "critical_nodes", "budget"

    def checked_limit(self, given: Given) -> tuple[core.Budget, int | None]:
        asked, hops = given["budget"], checked_hops(given["hops"])
        if not check.is_integer(asked):
            return core.Budget(check.number("budget", asked)), hops
        units = check.integer("budget", min(int(asked), _LARGEST_FLOAT), most=_LARGEST_FLOAT)
        return core.Budget.whole(float(units)), hops

    def own_arguments(
        self, given: Given, graph: Graph, options: core.Options, weights: Weights
    ) -> Own:
        asked, (budget, hops) = given["budget"], self.checked_limit(given)
        spendable = check.whole_if_possible(
            budget.of(graph.num_edges if self.removes_edges(given) else graph.num_nodes, options)
        )
        shown = int(asked) if check.is_integer(asked) and spendable < _LARGEST_FLOAT else spendable
        return {"budget": shown} | ({"hops": hops} if hops else {}), (budget, hops)

    def needs(self, given: Given) -> list[str]:
        return ["no_hops" if given.get("hops") is None else "hops", *super().needs(given)]


class _CriticalEdges(_CriticalNodes):
    name = "critical_edges"

    def removes_edges(self, given: Given) -> bool:
        return True


class _Rank(Problem):
    name = "rank"


PROBLEMS = {
    kind.name: kind() for kind in (_Dismantle, _Decycle, _CriticalNodes, _CriticalEdges, _Rank)
}

NEEDS = {
    "hops": "a hop limit",
    "no_hops": "critical_nodes without hops",
    "costs": "costs or protected nodes",
    "edges": "removing edges",
    "weights": "weights",
    "start": "a start",
    "any_core": "any k but 2",
}
