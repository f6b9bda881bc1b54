"""The time and the memory that `auto` takes, and how well it keeps to a time limit."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import unknit
from bench.check import require
from bench.graphs import gated, mesh, square_grid
from bench.harness import Context, Row, in_new_process, timed
from unknit import generate

PROBLEMS = {
    "dismantle": unknit.dismantle,
    "critical_nodes": partial(unknit.critical_nodes, budget=0.01),
    "rank": unknit.rank,
}
OTHERS = {
    "decycle": unknit.decycle,
    "critical_nodes, 3 hops": partial(unknit.critical_nodes, budget=20, hops=3),
}


def auto_effort(context: Context) -> Iterator[Row]:
    """the time that a default call takes"""
    for _, graph in context.graphs(["corehd/grid"], {}):
        for name, problem in (PROBLEMS | OTHERS).items():
            seconds = problem(graph).seconds
            yield Row(f"{name}, 4,941 nodes, s", seconds, 1, "a second", 1.25)
    generated = {
        "mesh, 10^6 edges": partial(mesh, 333_333),
        "gated, 10^6 edges": lambda: gated(245_000, 2450).graph,
        "square grid, 2×10^7 edges": partial(square_grid, 3163),
        "gated, 2×10^7 edges": lambda: gated(4_900_000, 49_000).graph,
        "Erdős–Rényi, 10^7 nodes": lambda: context.yardstick_graph,
    }
    for graph_name, graph in context.graphs(["corehd/friend"], generated):
        most = 6 if graph.num_edges > 10**7 else 1.5
        for name, problem in PROBLEMS.items():
            limit = 0.8 if graph_name.startswith("Erdős") and name == "dismantle" else most
            yield context.against_b(f"{name}, {graph_name}", problem(graph).seconds, limit)


def seconds_for(path: Path, problem: str, method: str) -> float:
    return PROBLEMS[problem](unknit.read(path), method=method).seconds


def auto_growth(context: Context) -> Iterator[Row]:
    """the time and the peak memory at ten times the size, and beside CoreHD's at 10^8 edges"""
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.unknit"), Path(folder, "large.unknit")
        for name, make in [("mesh", mesh), ("gated", lambda n: gated(n, n // 100).graph)]:
            if not context.wants(name):
                continue
            make(200_000).save(small)
            make(2_000_000).save(large)
            for problem in PROBLEMS:
                before, after = (
                    in_new_process(seconds_for, path, problem, "auto") for path in (small, large)
                )
                case = f"{name}, {problem}, 2×10^6 nodes"
                yield Row(f"{case}, s", after[0], before[0], "the time at a tenth", 15)
                yield Row(
                    f"{case}, MB", after[1] / 1e6, before[1] / 1e6, "the memory at a tenth", 11
                )
        if context.wants("random"):
            generate.erdos_renyi(2 * 10**7, 10, seed=1).save(large)
            ours, plain = (
                in_new_process(seconds_for, large, "dismantle", method)[1] / 1e6
                for method in ("auto", "corehd")
            )
            yield Row("Erdős–Rényi, 10^8 edges, MB", ours, plain, "CoreHD", 2)


def auto_limits(context: Context) -> Iterator[Row]:
    """the seconds past a time limit, or past the first answer if that comes later"""
    generated = {
        "scale-free, 1.2×10^6 edges": partial(generate.scale_free, 300_000, 8, 2.2),
        "mesh, 3×10^6 edges": partial(mesh, 10**6),
    }
    for graph_name, graph in context.graphs(["corehd/grid"], generated):
        for name, problem in (PROBLEMS | OTHERS).items():
            first = timed(partial(problem, graph, time_limit=0))[0]
            for limit in (0.1, 0.5, 2, 10):
                late = timed(partial(problem, graph, time_limit=limit))[0] - max(limit, first)
                case = f"{graph_name}, {name}, {limit} s"
                yield Row(case, max(late, 0), max(0.2, limit / 10), "what is allowed", 1)


def auto_threads(context: Context) -> Iterator[Row]:
    """the time of a default call on two threads, on graphs of 10^6 edges"""
    generated = {
        "mesh": partial(mesh, 333_333),
        "gated": lambda: gated(245_000, 2450).graph,
        "Erdős–Rényi": partial(generate.erdos_renyi, 570_000, 3.5),
    }
    for graph_name, graph in context.graphs(["corehd/friend"], generated):
        for name, problem in PROBLEMS.items():
            one, two = (problem(graph, threads=threads) for threads in (1, 2))
            require(np.array_equal(one.nodes, two.nodes), "the threads have changed the answer")
            yield Row(f"{name}, {graph_name}, s", two.seconds, one.seconds, "one thread", 1 / 1.7)


SUITES = (auto_effort, auto_threads, auto_growth, auto_limits)
