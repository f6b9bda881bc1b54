"""Outbreaks by other means: the exact sum over all subsets of the edges, SciPy and a simulation."""

import heapq
import itertools
import math
import random
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

import unknit
from bench.check import require


class Epidemic:
    """A graph with a chance for each edge. Its labels are 0 to N - 1."""

    def __init__(
        self,
        graph: unknit.Graph,
        chances: ArrayLike,
        sources: Iterable[int] = (),
        weights: ArrayLike | None = None,
    ) -> None:
        self.graph, self.ends, self.sources = graph, graph.edges(), list(sources)
        self.chances = np.broadcast_to(np.asarray(chances, float), len(self.ends))
        self.weights = np.ones(graph.num_nodes) if weights is None else np.asarray(weights, float)
        self.terms = {"transmission": chances, "sources": self.sources or None, "weights": weights}

    def _left(self, nodes: ArrayLike, edges: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        n, is_kept = self.graph.num_nodes, np.ones(self.graph.num_nodes, bool)
        is_kept[np.asarray(nodes, int)] = False
        cut = np.sort(np.reshape(edges, (-1, 2)), axis=1) @ [n, 1]
        return is_kept, is_kept[self.ends].all(axis=1) & ~np.isin(self.ends @ [n, 1], cut)

    def _risks(self, is_kept: np.ndarray, ends: np.ndarray, is_open: np.ndarray) -> np.ndarray:
        """For each draw, which is a row of `is_open`, and each node."""
        n, (draw, edge) = self.graph.num_nodes, np.nonzero(is_open)
        u, v = (ends[edge] + n * draw[:, None]).T
        links = sparse.csr_array((np.ones(len(u), bool), (u, v)), shape=(n * len(is_open),) * 2)
        count, part = csgraph.connected_components(links, directed=False)
        part = part.reshape(-1, n)
        starts = np.bincount((part[:, self.sources] if self.sources else part).ravel(), None, count)
        return (starts[part] > 0 if self.sources else starts[part] / n) * is_kept

    def exact_risks(self, nodes: ArrayLike = (), edges: ArrayLike = ()) -> np.ndarray:
        is_kept, live = self._left(nodes, edges)
        is_open = np.arange(2 ** live.sum())[:, None] >> np.arange(live.sum()) & 1 > 0
        odds = np.where(is_open, self.chances[live], 1 - self.chances[live]).prod(axis=1)
        return odds @ self._risks(is_kept, self.ends[live], is_open)

    def exact(self, nodes: ArrayLike = (), edges: ArrayLike = ()) -> float:
        return float(self.exact_risks(nodes, edges) @ self.weights)

    def sampled(self, plan: unknit.Result, work: float = 1e8) -> tuple[float, float]:
        """The mean and its standard error, on NumPy's draws."""
        is_kept, live = self._left(plan.nodes, plan.edges)
        ends, chances, rng = self.ends[live], self.chances[live], np.random.default_rng(7)
        size = self.graph.num_nodes + len(ends) / 4
        batch = max(int(10**6 / size), 1)
        sizes = [
            self._risks(is_kept, ends, rng.random((batch, len(ends)), np.float32) < chances)
            @ self.weights
            for _ in range(math.ceil(work / size / batch))
        ]
        sizes = np.concatenate(sizes)
        return sizes.mean(), sizes.std(ddof=1) / math.sqrt(len(sizes))

    def simulated(self, plan: unknit.Result, runs: int) -> tuple[float, float]:
        """SIR in continuous time. A case is infectious for one unit of it."""
        is_kept, live = self._left(plan.nodes, plan.edges)
        contacts: list[list[tuple[int, float]]] = [[] for _ in is_kept]
        for (u, v), p in zip(self.ends[live].tolist(), self.chances[live], strict=True):
            contacts[u].append((v, -math.log1p(-p)))
            contacts[v].append((u, -math.log1p(-p)))
        draw, sizes = random.Random(7), np.zeros(runs)
        for run in range(runs):
            first = self.sources or [draw.randrange(len(is_kept))]
            events, had = [(0.0, v) for v in sorted(first) if is_kept[v]], set()
            while events:
                time, v = heapq.heappop(events)
                if v in had:
                    continue
                had.add(v)
                sizes[run] += self.weights[v]
                for w, rate in contacts[v]:
                    if w not in had and rate and (wait := draw.expovariate(rate)) < 1:
                        heapq.heappush(events, (time + wait, w))
        return sizes.mean(), sizes.std(ddof=1) / math.sqrt(runs)


class SmallEpidemic(Epidemic):
    def __init__(self, seed: int) -> None:
        draw = random.Random(seed)
        self.seed, self.by_edges, n = seed, draw.random() < 0.4, draw.randint(2, 10)
        pairs = list(itertools.combinations(range(n), 2))
        edges = sorted(draw.sample(pairs, min(draw.randint(n - 1, 2 * n), len(pairs), 11)))
        kinds = (draw.random, lambda: draw.choice([0, 0.02, 0.5, 1]), lambda: draw.random() ** 4)
        kind = draw.choice(kinds)
        super().__init__(
            unknit.Graph(edges, n),
            kind() if draw.random() < 0.4 else [kind() for _ in edges],
            draw.sample(range(n), draw.randint(1, min(2, n))) if draw.random() < 0.4 else (),
            [draw.choice([0, 1, 2.5, 10]) for _ in range(n)] if draw.random() < 0.4 else None,
        )
        count = len(edges) if self.by_edges else n
        has_costs = draw.random() < 0.4
        self.costs = [draw.choice([0, 1, 1, 1.5, 2, 3]) if has_costs else 1 for _ in range(count)]
        kept = [i for i in range(count) if draw.random() < 0.1]
        self.open = sorted(set(range(count)) - {*kept, *([] if self.by_edges else self.sources)})
        self.budget = draw.randint(0, 4 if has_costs else 3)
        self.given = self.terms | {
            "costs": self.costs if has_costs else None,
            "protected": [edges[i] for i in kept] if self.by_edges else kept,
            "seed": seed,
        }

    def _members(self, chosen: Iterable[int]) -> tuple[ArrayLike, ArrayLike]:
        return ((), self.ends[list(chosen)]) if self.by_edges else (list(chosen), ())

    @cached_property
    def optimum(self) -> float:
        def is_full(chosen: tuple[int, ...]) -> bool:
            left = self.budget - sum(self.costs[i] for i in chosen)
            return 0 <= left < min((self.costs[i] for i in {*self.open} - {*chosen}), default=9)

        sizes = range(len(self.open) + 1)
        sets = (each for size in sizes for each in itertools.combinations(self.open, size))
        return min(self.exact(*self._members(each)) for each in filter(is_full, sets))

    def verdict(self, call: str = "critical") -> tuple[float, float]:
        """By how many standard errors the answer is above the optimum, and its figure off."""
        remove = "edges" if self.by_edges else "nodes"
        if call == "tradeoff":
            curve = unknit.tradeoff(self.graph, self.budget + 1, remove=remove, **self.given)
            result = curve.at(self.budget)
        else:
            result = getattr(unknit, f"critical_{remove}")(self.graph, self.budget, **self.given)
        truth, error = self.exact(result.nodes, result.edges), result.outbreak_error + 1e-9
        barred = np.delete(self.ends if self.by_edges else self.graph.labels, self.open, axis=0)
        removed = (np.sort(result.edges) if self.by_edges else result.nodes).tolist()
        require(result.cost <= self.budget, "the budget is passed")
        require(all(each not in removed for each in barred.tolist()), "it is protected")
        require(not result.proven or truth <= self.optimum + 1e-9, "the proof is false")
        require(not result.proven or not result.outbreak_error, "a sampled answer is proven")
        return (truth - self.optimum) / error, abs(result.outbreak - truth) / error
