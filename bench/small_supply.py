"""Small graphs with a supply, and each call checked against all sets in exact arithmetic."""

import itertools
import math
import random
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial

import unknit
from bench.check import SeededCase, require

Removal = frozenset[int]
_KINDS: list[Callable[[random.Random], float]] = [
    lambda draw: draw.randrange(4),
    lambda draw: draw.choice([0, 0, 1, 7, 100]),
    lambda draw: draw.randrange(30) / 10,
    lambda draw: draw.random(),
    lambda draw: draw.choice([0, 1 / 3, math.pi]),
    lambda draw: draw.random() * 10 ** draw.randrange(-4, 5),
]


def _exact(value: float) -> Fraction:
    """A short decimal means what it says."""
    return Fraction(str(value)) if len(str(value)) < 8 else Fraction(value)


def _is_close(ours: float, exact: Fraction, scale: Fraction) -> bool:
    return abs(Fraction(ours) - exact) <= scale / 10**13


class SmallCase(SeededCase):
    def __init__(self, seed: int, most: int = 11) -> None:
        draw = self.draw = random.Random(seed)
        self.by_edges, n = draw.random() < 0.5, draw.randint(2, most)
        pairs = list(itertools.combinations(range(n), 2))
        count = min(draw.randint(n - 2, 2 * n), most if self.by_edges else len(pairs), len(pairs))
        self.edges = sorted(draw.sample(pairs, count))
        self.graph, self.count = unknit.Graph(self.edges, n), count if self.by_edges else n
        self.remove = "edges" if self.by_edges else "nodes"
        self.given: dict = {}
        self.weights = self._values("weights", n, 0.8)
        self.costs = self._values("costs", self.count, 0.5)
        givers = draw.sample(range(n), draw.randint(1, min(3, n)))
        self.sources, self.capacities = givers if draw.random() < 0.65 else [], [Fraction(0)] * n
        if self.sources:
            self.given["sources"] = givers
        else:
            self.given["supply"] = {v: 1 + 3 * draw.choice(_KINDS[:4])(draw) for v in givers}
            self.capacities = [_exact(self.given["supply"].get(v, 0)) for v in range(n)]
        self.hops = draw.randint(1, 3) if self.sources and draw.random() < 0.25 else None
        kept = [i for i in range(self.count) if draw.random() < 0.1]
        self.given["protected"] = [self.edges[i] for i in kept] if self.by_edges else kept
        barred = set(kept) | set([] if self.by_edges else self.sources)
        self.open = [i for i in range(self.count) if i not in barred]
        self.budget = draw.randint(0, 4) if "costs" not in self.given else draw.randint(10, 50) / 10
        self.total, self.reached = sum(self.weights) + Fraction(0), cache(self._reached)
        self.critical = partial(getattr(unknit, f"critical_{self.remove}"), self.graph)

    def _values(self, name: str, count: int, chance: float) -> list[Fraction]:
        if self.draw.random() > chance or count == 0:
            return [Fraction(1)] * count
        kind = self.draw.choice(_KINDS)
        self.given[name] = [kind(self.draw) for _ in range(count)]
        return list(map(_exact, self.given[name]))

    def _reached(self, removed: Removal, hops: int | None) -> Fraction:
        nodes = set(range(self.graph.num_nodes)) - (set() if self.by_edges else removed)
        links = [e for i, e in enumerate(self.edges) if not (self.by_edges and i in removed)]
        links = [e for e in links if nodes.issuperset(e)]

        def around(part: set[int]) -> set[int]:
            for _ in range(hops or len(nodes)):
                part = part.union(*(e for e in links if part.intersection(e)))
            return part

        if self.sources:
            return sum((self.weights[v] for v in around(set(self.sources))), Fraction(0))
        parts = {frozenset(around({v})) for v in nodes}
        served = (min(sum(x[v] for v in p) for x in (self.weights, self.capacities)) for p in parts)
        return sum(served, Fraction(0))

    def cost(self, removed: Removal) -> Fraction:
        return sum((self.costs[i] for i in removed), Fraction(0))

    def sets(self, budget: float = math.inf) -> list[Removal]:
        sizes = range(len(self.open) + 1)
        every = (frozenset(s) for k in sizes for s in itertools.combinations(self.open, k))
        most = budget if budget == math.inf else _exact(budget) * (1 + Fraction(1, 2**51))
        return [removed for removed in every if self.cost(removed) <= most]

    def order_of(self, result: unknit.Result | unknit.Hardening) -> list[int]:
        found = [self.edges.index(tuple(e)) for e in result.edges.tolist()] + result.nodes.tolist()
        require(set(found) <= set(self.open), "something is protected")
        return found

    def judge(self, result: unknit.Result, sets: list[Removal]) -> bool:
        """It must be the best of these. Returns whether it is proven."""
        removed, best = frozenset(self.order_of(result)), min(self.left(s) for s in sets)
        require(removed in sets, "the budget is passed")
        require(_is_close(result.reached, self.left(removed), self.total), "reached is wrong")
        lost = self.left(frozenset()) - self.left(removed)
        require(_is_close(result.cut_off, lost, self.total), "cut_off is wrong")
        require(_is_close(result.objective, best, self.total), "it is not the optimum")
        require(
            not result.proven or self.left(removed) - best <= best / 2**51, "the proof is false"
        )
        require(result.proven or Fraction(result.lower_bound or 0) <= best, "the bound is false")
        return result.proven

    def left(self, removed: Removal) -> Fraction:
        return self.reached(removed, self.hops)

    def is_lean(self, removed: Removal) -> bool:
        return all(self.left(removed - {i}) > self.left(removed) for i in removed)

    def check_critical(self, method: str = "auto") -> bool:
        result = self.critical(self.budget, self.hops, method=method, **self.given)
        require(self.is_lean(frozenset(self.order_of(result))), "a member adds nothing")
        return self.judge(result, self.sets(self.budget))

    def check_exact(self) -> bool:
        return self.check_critical("exact")

    def check_tradeoff(self) -> bool:
        curve = unknit.tradeoff(
            self.graph, self.budget, self.hops, remove=self.remove, **self.given
        )
        costs = sorted({float(self.cost(removed)) for removed in self.sets(self.budget)})
        some = self.draw.sample(costs, min(len(costs), 5))
        return all([self.judge(curve.at(cost=cost), self.sets(cost)) for cost in some])  # noqa: C419

    def check_alternatives(self) -> bool:
        result = self.critical(self.budget, self.hops, alternatives=4, **self.given)
        rest = [s for s in self.sets(self.budget) if self.is_lean(s)]
        for each in (result, *result.alternatives):
            self.judge(each, rest)
            rest = [s for s in rest if not s <= frozenset(self.order_of(each))]
        require(len(result.alternatives) == 4 or not rest, "the list is short")
        return not any("may miss" in note for note in result.notes)

    def check_harden(self) -> bool:
        budget, attacks = self.draw.randint(0, 3), self.sets(self.budget)
        given = self.given | {"remove": self.remove}
        plan = unknit.harden(self.graph, budget, self.budget, self.hops, **given)
        kept = set(self.order_of(plan))
        self.judge(plan.before, attacks)
        self.judge(plan.worst, [s for s in attacks if not s & kept])
        plans = itertools.combinations(self.open, min(budget, len(self.open)))
        best = max(min(self.left(s) for s in attacks if s.isdisjoint(p)) for p in plans)
        require(len(kept) <= budget and _is_close(plan.worst.reached, best, self.total), "not best")
        return plan.proven

    def check_dismantle(self) -> bool | None:
        if not self.sources:
            return None
        limit = self.draw.choice([0, 1, 2, 5])
        enough = [s for s in self.sets() if self.reached(s, None) <= limit]
        try:
            result = unknit.dismantle(self.graph, limit, remove=self.remove, **self.given)
        except ValueError as error:
            require(not enough and "impossible" in str(error), str(error))
            return None
        removed, best = frozenset(self.order_of(result)), min(map(self.cost, enough))
        require(removed in enough and _is_close(result.cost, best, best), "it is not the optimum")
        require(result.proven or Fraction(result.lower_bound or 0) <= best, "the bound is false")
        return result.proven

    def check_rank(self) -> bool | None:
        if not self.sources:
            return None

        @cache
        def least(done: Removal) -> Fraction:
            steps = (done | {i} for i in self.open if i not in done)
            areas = (self.cost(s - done) * self.reached(s, None) + least(s) for s in steps)
            return min(areas, default=Fraction(0))

        result = unknit.rank(self.graph, remove=self.remove, **self.given)
        whole = self.cost(frozenset(self.open)) * self.total
        require(sorted(self.order_of(result)) == self.open, "the order is not whole")
        best = least(frozenset()) / (whole or 1)
        require(_is_close(result.robustness, best, Fraction(1)), "it is not the optimum")
        return result.proven

    def check_impact(self) -> None:
        given = {k: v for k, v in self.given.items() if k not in ("costs", "protected")}
        scores = unknit.centrality(self.graph, "impact", of=self.remove, **given)
        for i in self.open:
            lost = self.reached(frozenset(), None) - self.reached(frozenset([i]), None)
            require(_is_close(scores[i], lost, self.total), "an impact is wrong")
