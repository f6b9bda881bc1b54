"""Small seeded cases, with their optima by brute force in exact arithmetic.

`UNKNIT_PROOF_CASES=1000` runs that many graphs for each problem.
"""

import math
import os
import random
from fractions import Fraction

import networkx as nx
import pytest

import unknit

CASES = range(int(os.environ.get("UNKNIT_PROOF_CASES", 25)))
PADDING = 17  # lone nodes, so that no call can just try every set
COSTS = [
    lambda rng: 1,
    lambda rng: rng.randint(0, 5),
    lambda rng: rng.choice([0.1, 0.2, 0.3]),
    lambda rng: rng.uniform(1, 3),
    lambda rng: 10 ** rng.uniform(-9, 15),
    lambda rng: rng.choice([1e-9, 2e-9, 1e15]),
    lambda rng: 1e15 + rng.randint(0, 3),
    lambda rng: 1e-9 * rng.choice([1, 2, 4]),
]


class Case:
    def __init__(self, seed, padding=PADDING, weighs=True):
        self.rng = rng = random.Random(seed)
        self.n = n = rng.randint(6, 11)
        self.g = nx.gnm_random_graph(n, round(n * rng.choice([1.1, 1.5, 2, 3])), seed)
        self.graph = unknit.Graph(self.g.edges, nodes=n + padding)
        self.costs = [COSTS[seed % len(COSTS)](rng) for _ in range(n + padding)]
        self.protected = rng.sample(range(n), rng.choice([0, 0, 1, 3]))
        self.given = {"costs": self.costs if seed % len(COSTS) else None}
        self.given["protected"] = self.protected
        self.weights = [1] * n
        if weighs and rng.random() < 0.4:
            self.weights = [rng.choice([0, 1, 2, 5]) for _ in range(n)]
            self.given["weights"] = self.weights + [1] * padding
        self.rows = [sum(1 << w for w in self.g[v]) for v in range(n)]

    def cost(self, nodes):
        return sum(Fraction(self.costs[v]) for v in nodes)

    def weight(self, mask):
        return sum(w for v, w in enumerate(self.weights) if mask >> v & 1)

    def ball(self, v, kept, hops=None):
        seen = 1 << v
        for _ in range(hops or self.n):
            before = seen
            for w in range(self.n):
                seen |= self.rows[w] & kept if before >> w & 1 else 0
            if seen == before:
                break
        return seen

    def kept(self, removed):
        nodes = [v for v in range(self.n) if v not in removed]
        return nodes, sum(1 << v for v in nodes)

    def has_core(self, removed, k):
        nodes, kept = self.kept(removed)
        while low := [v for v in nodes if (self.rows[v] & kept).bit_count() < k]:
            nodes, kept = [v for v in nodes if v not in low], kept - sum(1 << v for v in low)
        return bool(nodes)

    def largest(self, removed):
        nodes, kept = self.kept(removed)
        return max((self.weight(self.ball(v, kept)) for v in nodes), default=0)

    def pairs(self, removed, hops):
        nodes, kept = self.kept(removed)
        return sum(
            self.weights[v] * self.weight(self.ball(v, kept, hops) % (1 << v)) for v in nodes
        )

    def sets(self):
        free = [v for v in range(self.n) if v not in self.protected]
        return ({v for i, v in enumerate(free) if m >> i & 1} for m in range(1 << len(free)))

    def check_cheapest(self, solve, is_enough, must_prove):
        best = next(filter(is_enough, sorted(self.sets(), key=self.cost)), None)
        if best is None:
            with pytest.raises(ValueError, match="impossible"):
                solve(**self.given)
            return
        result = solve(**self.given)
        nodes = set(result.nodes.tolist())
        assert is_enough(nodes)
        assert not nodes & set(self.protected)
        check(result, self.cost(nodes), self.cost(best), must_prove)

    def check_pairs(self, must_prove, **more):
        hops = self.rng.choice([None, 1, 2, 3])
        budget = math.ceil(self.cost(self.rng.sample(range(self.n), self.rng.randint(1, 4))))
        if self.given["costs"] and budget < 2**53:
            budget = max(float(self.cost(self.rng.sample(range(self.n), 3))) * 1.01, 1e-12)
        asked = budget / math.fsum(self.costs) if budget < 1 else budget
        result = unknit.critical_nodes(self.graph, asked, hops, **self.given, **more)
        budget = Fraction(result.parameters["budget"])
        best = min(self.pairs(s, hops) for s in self.sets() if self.cost(s) <= budget)
        assert self.cost(result.nodes) <= budget * (1 + Fraction(1, 2**50))
        found = self.pairs(set(result.nodes.tolist()), hops)
        check(result, found, min(best, found), must_prove and budget < 2**53)


def check(result, found, best, must_prove):
    assert result.objective in (found, float(found))
    assert result.proven or not must_prove
    if result.proven:
        assert found == best
    else:
        assert Fraction(result.lower_bound or 0) <= best
