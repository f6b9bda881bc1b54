"""Default calls beside those of another installation, such as the last release."""

import json
import subprocess
from collections.abc import Iterator
from statistics import geometric_mean

import unknit
from bench.check import checked
from bench.harness import Context, NeedsDataError, Row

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


SUITES = (auto_release,)
