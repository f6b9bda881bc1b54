"""Budgets side by side: separate calls, the whole curve, and the small cases that are solved."""

from collections.abc import Iterator
from functools import partial
from statistics import mean

import numpy as np

import unknit
from bench.check import checked
from bench.graphs import lattice, mesh
from bench.harness import Context, Row
from unknit import generate

SEVEN = ["corehd/roadeu", "corehd/ppi", "corehd/grid", "corehd/intnet1", "more/water-exnet"]
SEVEN += ["dcnp/football", "dcnp/netscience"]


def beside_the_curve(name: str, results: dict[int, unknit.Result]) -> Iterator[Row]:
    curve = unknit.tradeoff(results[max(results)].graph, max(results))
    ratios = [(checked(curve.at(b)) + 1) / (alone.objective + 1) for b, alone in results.items()]
    within = sum(ratio <= 1.02 for ratio in ratios)
    case = f"{name}, tradeoff's worst point; {within} of {len(ratios)} are within 2%"
    yield Row(case, max(ratios), 1, "its separate call", 1.02)
    seconds = mean(alone.seconds for alone in results.values())
    yield Row(f"{name}, tradeoff, s", curve.seconds, seconds, "a separate call", 5)


def auto_budgets(context: Context) -> Iterator[Row]:
    """the pairs left by a call for each budget from 1 to 60, and by `tradeoff`"""
    for name, graph in context.graphs(SEVEN, {}):
        results = {budget: unknit.critical_nodes(graph, budget) for budget in range(1, 61)}
        pairs = np.array([checked(result) + 1 for result in results.values()], float)
        rises = pairs[1:] / np.minimum.accumulate(pairs)[:-1]
        case = f"{name}, the worst budget; {(rises > 1.01).sum()} are over 1% worse"
        yield Row(case, rises.max(), 1, "the best smaller one", 1.01)
        yield from beside_the_curve(name, results)


def tradeoff_large(context: Context) -> Iterator[Row]:
    """the pairs left by `tradeoff` to 5% of the nodes, at eight budgets"""
    for name, graph in context.graphs(["corehd/authors", "corehd/p2p", "more/roads-ny"], {}):
        budgets = (int(graph.num_nodes * 0.05 * i / 8) for i in range(1, 9))
        yield from beside_the_curve(name, {b: unknit.critical_nodes(graph, b) for b in budgets})


def small_budgets(context: Context) -> Iterator[Row]:
    """whether budgets of 2 on up to 10,000 nodes, and of 3 on up to 500, are proven; 1 if not"""
    for budget, n, real in [
        (2, 10_000, ["corehd/grid", "corehd/intnet1", "more/ppi-fly"]),
        (3, 500, ["dcnp/karate", "dcnp/football", "dcnp/jazz", "cnp/ws500", "cnp/er466"]),
    ]:
        generated = {
            f"3-regular, {n} nodes": partial(generate.random_regular, n, 3),
            f"random, {n} nodes": partial(generate.erdos_renyi, n, 6),
            f"dense, {n} nodes": partial(generate.erdos_renyi, n, 100),
            f"mesh, {n} nodes": partial(mesh, n),
            f"torus, {n} nodes": partial(lattice, 20, n // 20, wrap=True),
            f"ring, {n} nodes": partial(lattice, n, wrap=True),
        }
        for name, graph in context.graphs(real, generated):
            for solve in (unknit.critical_nodes, unknit.critical_edges):
                checked(result := solve(graph, budget))
                case = f"{name}, {result.problem}, budget {budget}, {result.seconds:.2f} s"
                yield Row(case, int(not result.proven), 0, "a proof", within=0)


def auto_small(context: Context) -> Iterator[Row]:
    """misses on 1,000 random graphs of 17 to 40 nodes, with costs, and half with weights"""
    misses = {"dismantle": 0, "critical_nodes": 0}
    for seed in range(1000):
        random = np.random.default_rng(seed)
        n = int(random.integers(17, 41))
        graph = generate.erdos_renyi(n, random.uniform(2, 6), seed=seed)
        terms = {"costs": random.integers(1, 10, n)}
        terms |= {"weights": random.integers(1, 6, n)} if seed % 4 > 1 else {}
        problem = (unknit.dismantle, unknit.critical_nodes)[seed % 2]
        solve = partial(problem, graph, random.uniform(0.1, 0.3), **terms)
        ours = solve()
        if "weights" in terms:  # which `exact` does not take
            rivals = [solve(seed=other) for other in (1, 2, 3)]
        else:
            rivals = [solve(method="exact", time_limit=context.seconds or 0.5, seed=1)]
        misses[ours.problem] += checked(ours) > min(map(checked, rivals))
    for name, count in misses.items():
        yield Row(name, count, 500, "the cases, beside `exact` or three more seeds", 0.001)


SUITES = (auto_budgets, tradeoff_large, small_budgets, auto_small)
