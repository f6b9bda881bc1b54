"""Whom to vaccinate. Every plan is scored on NumPy's draws, by SciPy."""

import gzip
import math
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import numpy as np

import unknit
from bench.check import require
from bench.graphs import gated
from bench.harness import Context, Row, in_new_process
from bench.small_outbreak import Epidemic, SmallEpidemic

_LARGE = {
    "corehd/friend": [(0.05, 2000), (0.5, 10_000)],
    "communities": [(0.12, 25_000), (0.6, 25_000)],
}


def _targets(context: Context) -> Iterator[tuple[str, Epidemic, partial, dict[str, str]]]:
    for row in context.targets("outbreak"):
        with gzip.open(context.path(f"graphs/{row['graph']}.txt.gz"), "rt") as file:
            size, lines = int(file.readline().split()[2]), np.loadtxt(file, int)
        lines[:, :2].sort(axis=1)
        lines = lines[np.lexsort(lines[:, 1::-1].T)]
        chances = (
            -np.expm1(-float(row["rate"]) * lines[:, 2]) if row["rate"] else float(row["chance"])
        )
        model = Epidemic(
            unknit.Graph(lines[:, :2], size), chances, map(int, row["sources"].split())
        )
        case = f"{row['graph']}, {row['chance'] or row['rate']}, {row['budget']} doses"
        call = partial(unknit.critical_nodes, model.graph, int(row["budget"]), **model.terms)
        yield case + ", known cases" * bool(model.sources), model, call, row


def _against_trial(context: Context, most: float, time_limit: float | None) -> Iterator[Row]:
    ratios, times = [], []
    for case, model, call, row in _targets(context):
        result = call(time_limit=time_limit)
        ours, best = (
            model.sampled(result)[0],
            min(float(row[k]) for k in ("today", "strength", "greedy")),
        )
        ratios.append(ours / float(row["trial"]))
        times.append(result.seconds)
        case += f", {result.seconds:.1f} s, {ratios[-1]:.3f} of the trial's"
        yield Row(case, ours, best, "the plain call, strength or greedy", 1.02)
    yield Row("the geometric mean", geometric_mean(ratios), 1, "a trial search", most)
    if time_limit is None:
        yield Row("the longest call, s", max(times), 3, "the most allowed", 1)


def outbreak(context: Context) -> Iterator[Row]:
    """the expected outbreak after default calls"""
    yield from _against_trial(context, 0.98, None)


def outbreak_long(context: Context) -> Iterator[Row]:
    """the same in 30 s"""
    yield from _against_trial(context, 0.95, context.seconds or 30)


def outbreak_greedy(context: Context) -> Iterator[Row]:
    """the seconds in which `auto` comes within 1% of greedy on draws"""
    ratios = []
    for case, model, call, _ in _targets(context):
        greedy = call(method="greedy")
        wanted, limit = 1.01 * model.sampled(greedy, 2e7)[0], greedy.seconds / 100
        while model.sampled(ours := call(time_limit=limit), 2e7)[0] > wanted and limit < 10:
            limit = 1.5 * max(limit, ours.seconds)
        ratios.append(ours.seconds / greedy.seconds)
        yield Row(case, ours.seconds, greedy.seconds, "greedy")
    yield Row("the geometric mean", geometric_mean(ratios), 1, "greedy", 0.2)


def _planned(path: str, budget: int, given: dict) -> tuple[np.ndarray, float]:
    result = unknit.critical_nodes(unknit.read(path), budget, **given)
    return result.nodes, result.seconds


def outbreak_large(context: Context) -> Iterator[Row]:
    """a default call on 10^6 and 10^7 edges, beside adaptive strength and the plain call"""
    made = {"communities": lambda: gated(2_500_000, 20_000, 500, spread=0.5, hubs=True).graph}
    for name, graph in context.graphs(["corehd/friend"], made):
        with TemporaryDirectory() as folder:
            graph.save(path := f"{folder}/graph.unknit")
            for chance, budget in _LARGE[name]:
                model, given = Epidemic(graph, chance), {"transmission": chance}
                ways = ({}, given, given | {"method": "strength:adaptive"})
                runs = [in_new_process(_planned, path, budget, way) for way in ways]
                plain, ours, strength = (
                    model.sampled(unknit.evaluate(graph, nodes), 2e8)[0] for (nodes, _), _ in runs
                )
                ((_, plain_seconds), plain_bytes), ((_, seconds), peak), _ = runs
                case = f"{name}, {chance}, {budget:,} doses"
                yield Row(case, ours, strength, "adaptive strength", 1)
                yield Row(case, ours, plain, "the plain call", 1)
                yield Row(f"{case}, s", seconds, plain_seconds, "the plain call", 3)
                yield Row(f"{case}, MB", peak / 1e6, plain_bytes / 1e6, "the plain call", 3)


def outbreak_small(context: Context) -> Iterator[Row]:
    """1,000 small graphs, beside the exact sum over all subsets of the edges"""
    for call in filter(context.wants, ("critical", "tradeoff")):
        above, off = np.array([SmallEpidemic(seed).verdict(call) for seed in range(1000)]).T
        yield Row(
            f"{call}, above the optimum by more than its error", (above > 1).sum(), 0, "none", 1
        )
        yield Row(f"{call}, off by over 3 errors", (off > 3).sum(), 10, "1% of the cases", 1)


def outbreak_certain(context: Context) -> Iterator[Row]:
    """the pairs that are left at a chance of 1"""
    for case, model, call, _ in _targets(context):
        if not model.sources:
            ours, plain = call(transmission=1), call(transmission=None)
            pairs = (ours.outbreak * model.graph.num_nodes - model.graph.num_nodes + ours.cost) / 2
            require(abs(pairs - ours.connected_pairs) < 1e-3 and not ours.outbreak_error, "inexact")
            yield Row(case, ours.connected_pairs, plain.connected_pairs, "the plain call", 1)


def outbreak_simulated(context: Context) -> Iterator[Row]:
    """the figure of a default call, beside 4,000 runs of an SIR simulation; within three errors"""
    for case, model, call, _ in _targets(context):
        mean, error = model.simulated(result := call(), 4000)
        allowed = 3 * math.hypot(error, result.outbreak_error)
        yield Row(case, result.outbreak, mean, "the simulation", within=float(f"{allowed:.3g}"))


SUITES = (
    outbreak,
    outbreak_long,
    outbreak_greedy,
    outbreak_large,
    outbreak_small,
    outbreak_certain,
    outbreak_simulated,
)
