"""Calls beside those of another installation, such as the last release."""

import functools
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import unknit
from bench.check import checked
from bench.graphs import square_grid, write_random_edges
from bench.harness import Context, NeedsDataError, Row, timed

CALLS = {
    "dismantle": ("dismantle", {}),
    "decycle": ("decycle", {}),
    "critical nodes": ("critical_nodes", {"budget": 0.02}),
    "within 3 hops": ("critical_nodes", {"budget": 20, "hops": 3}),
    "rank": ("rank", {}),
    "dismantle by edges": ("dismantle", {"remove": "edges"}),
    "critical edges": ("critical_edges", {"budget": 0.02}),
    "rank by edges": ("rank", {"remove": "edges"}),
}
SEEDS = 3
SERVER = """
import functools, json, sys, unknit
read = functools.lru_cache(1)(unknit.read)
for line in sys.stdin:
    path, call, arguments = json.loads(line)
    result = getattr(unknit, call)(read(path), **arguments)
    print(json.dumps([result.objective, result.seconds]), flush=True)
"""


def auto_release(context: Context) -> Iterator[Row]:
    """default calls on twelve networks, in turns with the release's; means over three seeds"""
    if context.release is None:
        raise NeedsDataError("--release")
    names = [row["graph"] for row in Context(context.data).targets("dismantle")]
    command = [context.release, "-I", "-c", SERVER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as old:

        def ratios(name: str, call: str, arguments: dict) -> tuple[float, float]:
            graph, path, found = context.graph(name), context.path(f"graphs/{name}.txt.gz"), []
            for seed in range(SEEDS):
                print(json.dumps([str(path), call, arguments | {"seed": seed}]), file=old.stdin)
                old.stdin.flush()
                objective, seconds = json.loads(old.stdout.readline())
                ours = getattr(unknit, call)(graph, seed=seed, **arguments)
                found.append((checked(ours) / objective, ours.seconds / seconds))
            return tuple(map(geometric_mean, zip(*found, strict=True)))

        for problem, call in CALLS.items():
            cases = {n: ratios(n, *call) for n in names if context.wants(f"{problem}, {n}")}
            if not cases:
                continue
            objectives, times = zip(*cases.values(), strict=True)
            yield Row(f"{problem}, the time", geometric_mean(times), 1, "the release's", 0.5)
            yield Row(f"{problem}, the answer", geometric_mean(objectives), 1, "the release's", 1)
            worst = max(cases, key=cases.get)
            yield Row(f"{problem}, the worst: {worst}", cases[worst][0], 1, "the release's", 1.02)
            if "hops" in call[1] and "more/roads-ny" in cases:
                roads = cases["more/roads-ny"][1]
                yield Row(f"{problem}, the time on roads", roads, 1, "the release's", 0.1)


JOB = """
import json, sys, time, unknit
path, call, arguments, seeds = json.loads(sys.argv[1])
graph, times = unknit.read(path), []
for seed in range(seeds):
    start = time.perf_counter()
    objective = getattr(unknit, call)(graph, seed=seed, **arguments).objective
    times.append(time.perf_counter() - start)
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
print(json.dumps([sum(times) / seeds, peak, objective]))
"""
PAIRS = 3


def in_turns(context: Context, measure: Callable[[list], Sequence[float]]) -> np.ndarray:
    """For each figure that `measure` gives: ours and the release's, as medians of the pairs."""
    if context.release is None:
        raise NeedsDataError("--release")
    pythons = [sys.executable], [context.release, "-I"]
    return np.median([list(map(measure, pythons)) for _ in range(PAIRS)], axis=0).T


def solved(context: Context, *job: object) -> np.ndarray:
    """The seconds, the peak memory in MB and the objective, each run in a process of its own."""
    words = ["-c", JOB, json.dumps(job, default=str)]
    return in_turns(context, lambda python: json.loads(subprocess.check_output([*python, *words])))


def speed_release(context: Context) -> Iterator[Row]:
    """CoreHD and BPD on large graphs, in turns with the release's; medians of three pairs"""
    random = functools.partial(unknit.generate.erdos_renyi, seed=1)
    cases = {
        "CoreHD, 10^8 edges": (lambda: random(2 * 10**7, 10), "corehd", 0.6),
        "CoreHD, a grid of 10^7 nodes": (lambda: square_grid(3162), "corehd", 1 / 3),
        "BPD, 10^6 nodes": (lambda: random(10**6, 3.5), "bpd", 0.75),
        "CoreHD, 2×10^8 nodes of mean degree 3": (lambda: random(2 * 10**8, 3), "corehd", 0.6),
        "CoreHD, 10^9 edges": (lambda: random(2 * 10**8, 10), "corehd", 0.6),
    }
    for name, (make, method, most) in cases.items():
        if context.wants(name):
            with tempfile.TemporaryDirectory() as folder:
                make().save(path := Path(folder) / "graph.unknit")
                seconds, peaks, answers = solved(context, path, "dismantle", {"method": method}, 1)
            yield Row(f"{name}, s", *seconds, "the release's", most)
            yield Row(f"{name}, MB", *peaks, "the release's", 1 if most == 0.6 else None)
            yield Row(f"{name}, nodes removed", *answers, "the release's")
    if context.wants(name := "10^8 gzipped edges to a saved plan, by the command line, s"):
        with tempfile.TemporaryDirectory() as folder:
            write_random_edges(path := Path(folder) / "graph.txt.gz", 10**8, 10)
            words = ["-m", "unknit", "dismantle", path, "--method", "corehd", "-o", "plan.csv"]
            run = functools.partial(subprocess.run, cwd=folder, check=True, capture_output=True)
            (seconds,) = in_turns(context, lambda python: timed(lambda: run([*python, *words]))[:1])
        yield Row(name, *seconds, "the release's", 0.7)


METHODS = {
    10**6: "degree kshell pagerank hd reverse_greedy weak_neighbor",
    3 * 10**4: "ci coreci ei minsum",
    3000: "betweenness closeness gnd",
}


def methods_release(context: Context) -> Iterator[Row]:
    """dismantling by the other published methods, in turns with the release's; three seeds"""
    with tempfile.TemporaryDirectory() as folder:
        for size, methods in METHODS.items():
            unknit.generate.scale_free(size, 4, seed=1).save(path := Path(folder) / "graph.unknit")
            for method in filter(context.wants, methods.split()):
                seconds, _, _ = solved(context, path, "dismantle", {"method": method}, SEEDS)
                yield Row(f"{method}, {size:,} nodes, s", *seconds, "the release's", 1)


SUITES = (auto_release, speed_release, methods_release)
