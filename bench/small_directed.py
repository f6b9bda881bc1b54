"""Small directed graphs, and each call checked against all sets."""

import itertools
import math
import random
from collections.abc import Callable
from functools import cache

import unknit
from bench.check import SeededCase, require

Removal = frozenset[int]
_KINDS: list[Callable[[random.Random], float]] = [
    lambda draw: draw.randrange(4),
    lambda draw: draw.choice([1, 1, 7, 100]),
    lambda draw: draw.randrange(1, 30) / 8,
]


def _require_close(ours: float, exact: float, fault: str) -> None:
    require(math.isclose(ours, exact, rel_tol=1e-12, abs_tol=1e-12), f"{fault}: {ours}, {exact}")


class SmallCase(SeededCase):
    def __init__(self, seed: int, most: int = 10) -> None:
        draw = self.draw = random.Random(seed)
        self.by_arcs = draw.random() < 0.5
        n = self.n = draw.randint(2, most // 2 + 1 if self.by_arcs else most)
        pairs = [p for p in itertools.product(range(n), repeat=2) if p[0] != p[1]]
        arcs = draw.sample(pairs, min(draw.randint(n, 4 * n), len(pairs)))
        arcs += [(v, v) for v in range(n) if draw.random() < 0.05]
        draw.shuffle(arcs)
        self.arcs = sorted(arcs[:most] if self.by_arcs else arcs)
        self.graph = unknit.Graph(self.arcs, n, directed=True)
        self.count = len(self.arcs) if self.by_arcs else n
        self.remove = "edges" if self.by_arcs else "nodes"
        self.costs, self.weights = self._values(self.count), self._values(n)
        kept = [i for i in range(self.count) if draw.random() < 0.12]
        self.given = {"protected": [self.arcs[i] for i in kept] if self.by_arcs else kept}
        self.given |= {} if self.costs is None else {"costs": self.costs}
        self.open = [i for i in range(self.count) if i not in kept]
        self.budget = draw.randint(0, 4)
        self.sources = draw.sample(range(n), draw.randint(1, 2))
        self.paths = cache(self._paths)
        self.critical = getattr(unknit, f"critical_{self.remove}")

    def _values(self, count: int) -> list[float] | None:
        kind = self.draw.choice(_KINDS)
        values = [kind(self.draw) for _ in range(count)]
        return values if self.draw.random() < 0.5 and any(values) else None

    def _paths(self, removed: Removal) -> dict[int, set[int]]:
        """For each node that remains, those that one arc or more lead to."""
        ends = {v: set() for v in range(self.n) if self.by_arcs or v not in removed}
        for i, (u, v) in enumerate(self.arcs):
            if u in ends and v in ends and not (self.by_arcs and i in removed):
                ends[u].add(v)
        for via, u in itertools.product(ends, repeat=2):
            if via in ends[u]:
                ends[u] |= ends[via]
        return ends

    def weight(self, nodes: set[int]) -> float:
        return sum(self.weights[v] if self.weights else 1 for v in nodes)

    def cost(self, removed: Removal) -> float:
        return sum(self.costs[i] if self.costs else 1 for i in removed)

    def components(self, removed: Removal) -> set[frozenset[int]]:
        ends = self.paths(removed)
        return {frozenset({v} | {w for w in ends[v] if v in ends[w]}) for v in ends}

    def largest(self, removed: Removal) -> float:
        return max(map(self.weight, self.components(removed)), default=0)

    def pairs(self, removed: Removal) -> float:
        pairs = (p for part in self.components(removed) for p in itertools.combinations(part, 2))
        return sum(self.weight({u}) * self.weight({v}) for u, v in pairs)

    def reached(self, removed: Removal) -> float:
        return self.weight(set(self.sources).union(*map(self.paths(removed).get, self.sources)))

    def sets(self, budget: float = math.inf) -> list[Removal]:
        sizes = range(len(self.open) + 1)
        every = (frozenset(s) for k in sizes for s in itertools.combinations(self.open, k))
        return [removed for removed in every if self.cost(removed) <= budget]

    def order_of(self, result: unknit.Result) -> list[int]:
        found = [self.arcs.index(tuple(e)) for e in result.edges.tolist()] + result.nodes.tolist()
        require(set(found) <= set(self.open), "something is protected")
        return found

    def judge(self, result: unknit.Result, sets: list[Removal], value: Callable) -> bool:
        """It must be the best of these. Returns whether it is proven."""
        removed, best = frozenset(self.order_of(result)), min(map(value, sets))
        require(removed in sets, "it is no answer")
        _require_close(result.objective, value(removed), "the objective is wrong")
        _require_close(result.objective, best, "it is not the optimum")
        require((result.lower_bound or 0) <= best, "the bound is false")
        return result.proven

    def cheapest(self, call: Callable, is_enough: Callable, **more: object) -> bool | None:
        enough = list(filter(is_enough, self.sets()))
        try:
            result = call(self.graph, remove=self.remove, **self.given, **more)
        except ValueError as error:
            require(not enough and "impossible" in str(error), str(error))
            return None
        return self.judge(result, enough, self.cost)

    def _fed(self) -> dict:
        self.open = [i for i in self.open if self.by_arcs or i not in self.sources]
        return {"sources": self.sources, "weights": self.weights}

    def check_decycle(self, method: str = "auto") -> bool | None:
        def is_acyclic(removed: Removal) -> bool:
            return not any(v in ends for v, ends in self.paths(removed).items())

        return self.cheapest(unknit.decycle, is_acyclic, method=method)

    def check_decycle_exact(self) -> bool | None:
        return self.check_decycle("exact")

    def check_strong_dismantle(self) -> bool | None:
        limit = self.draw.randint(1, 4)
        given = {"max_size": limit, "strong": True, "weights": self.weights}
        return self.cheapest(unknit.dismantle, lambda s: self.largest(s) <= limit, **given)

    def check_strong_critical(self) -> bool:
        given = self.given | {"strong": True, "weights": self.weights}
        result = self.critical(self.graph, self.budget, **given)
        return self.judge(result, self.sets(self.budget), self.pairs)

    def check_strong_tradeoff(self) -> bool:
        given = self.given | {"strong": True, "weights": self.weights, "remove": self.remove}
        curve, costs = unknit.tradeoff(self.graph, self.budget, **given), range(self.budget + 1)
        return min(self.judge(curve.at(cost=c), self.sets(c), self.pairs) for c in costs)

    def check_strong_rank(self) -> bool:
        self.costs, self.open = None, list(range(self.count))

        @cache
        def least(done: Removal) -> float:
            steps = (done | {i} for i in self.open if i not in done)
            return min((self.largest(s) + least(s) for s in steps), default=0)

        result = unknit.rank(self.graph, remove=self.remove, strong=True, weights=self.weights)
        order, whole = self.order_of(result), self.count * self.weight(set(range(self.n)))
        curve = [self.largest(frozenset(order[:k])) for k in range(self.count + 1)]
        require(sorted(order) == self.open and result.curve.tolist() == curve, "the curve is wrong")
        _require_close(result.robustness, least(frozenset()) / whole, "it is not the optimum")
        return result.proven

    def check_sources_critical(self, method: str = "auto") -> bool:
        result = self.critical(self.graph, self.budget, method=method, **self.given, **self._fed())
        return self.judge(result, self.sets(self.budget), self.reached)

    def check_sources_exact(self) -> bool:
        return self.check_sources_critical("exact")

    def check_sources_dismantle(self) -> bool | None:
        limit = self.weight(set(self.sources)) + self.draw.randint(0, 2)
        given = self._fed() | {"max_size": math.ceil(limit)}
        return self.cheapest(
            unknit.dismantle, lambda s: self.reached(s) <= math.ceil(limit), **given
        )

    def check_sources_impact(self) -> None:
        scores = unknit.centrality(self.graph, "impact", of=self.remove, **self._fed())
        for i in self.open:
            lost = self.reached(frozenset()) - self.reached(frozenset([i]))
            _require_close(scores[i], lost, "an impact is wrong")
