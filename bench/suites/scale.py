"""Graphs of up to billions of edges. They need 20 GB of memory, and as much in TMPDIR."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import unknit
from bench.check import require
from bench.graphs import write_random_edges
from bench.harness import Context, Row, in_new_process, timed


def generate(n: int, degree: float, path: Path) -> tuple[float, float]:
    seconds, graph = timed(lambda: unknit.generate.erdos_renyi(n, degree, seed=1))
    return seconds, timed(lambda: graph.save(path))[0]


def solve(path: Path, plan: Path) -> tuple[float, float, float]:
    opening, graph = timed(lambda: unknit.read(path))
    seconds, result = timed(lambda: unknit.dismantle(graph, method="corehd"))
    result.save(plan)
    return opening, seconds, result.objective


def confirm(path: Path, plan: Path) -> tuple[float, int, int, int]:
    graph = unknit.read(path)
    seconds, result = timed(lambda: unknit.evaluate(graph, unknit.load(plan, graph)))
    return seconds, result.objective, result.largest_component, graph.num_edges


def whole_path(
    context: Context, folder: Path, n: int, degree: float, goal: tuple[float, float] | None = None
) -> Iterator[Row]:
    """Each step in a process of its own. `goal` is the share removed, and the time in B."""
    m = round(n * degree / 2)
    name = f"{m:,} edges"
    path, plan = folder / "graph.unknit", folder / "plan.txt"
    path.unlink(missing_ok=True)
    (making, writing), peak = in_new_process(generate, n, degree, path)
    yield context.against_b(f"{name}: generate", making, 4 if m == 10**9 else None)
    yield context.against_b(f"{name}: write", writing)
    megabytes = path.stat().st_size / 1e6
    yield Row(f"{name}: peak while generating, MB", peak / 1e6, megabytes, "the file")
    (opening, seconds, removed), peak = in_new_process(solve, path, plan)
    yield context.against_b(f"{name}: open and check", opening)
    yield context.against_b(f"{name}: dismantle by CoreHD", seconds, goal and goal[1])
    yield Row(f"{name}: peak while solving, MB", peak / 1e6, megabytes, "the file")
    if goal:
        yield Row(f"{name}: peak while solving, MB", peak / 1e6, 12_500, "the target", 1)
    (checking, count, largest, edges), _ = in_new_process(confirm, path, plan)
    require((count, edges) == (removed, m) and largest <= n // 100, "evaluate finds otherwise")
    yield context.against_b(
        f"{name}: read the plan and evaluate it", checking, 2 if m == 10**9 else None
    )
    if goal:
        yield Row(f"{name}: nodes removed", removed, goal[0] * n, "the target", within=0.001 * n)
    if (folder / "bfs").exists():
        searching = float(subprocess.check_output([folder / "bfs", path]))
        yield Row(f"{name}: dismantle, s", seconds, searching, "one breadth-first search")


def billion(context: Context) -> Iterator[Row]:
    """Erdős–Rényi of mean degree 10, from 10^6 edges to 10^9"""
    with tempfile.TemporaryDirectory() as name:
        folder, source = Path(name), Path(__file__).parents[1] / "bfs.cpp"
        flags = ["-std=c++20", "-O3", "-pthread", f"-I{unknit.get_include()}"]
        subprocess.run(
            [os.environ.get("CXX", "c++"), *flags, source, "-o", folder / "bfs"], check=True
        )
        for power in range(6, 10):
            if context.wants(f"1e{power}"):
                goal = (0.5015, 8) if power == 9 else None
                yield from whole_path(context, folder, 10**power // 5, 10, goal)


def sparse_giant(context: Context) -> Iterator[Row]:
    """the CoreHD paper's largest graph: 2×10^8 nodes of mean degree 3"""
    with tempfile.TemporaryDirectory() as folder:
        yield from whole_path(context, Path(folder), 2 * 10**8, 3, (0.1407, 3))


def wide(context: Context) -> Iterator[Row]:
    """more than 2^32 adjacency entries: 2×10^7 nodes of mean degree 216"""
    with tempfile.TemporaryDirectory() as folder:
        yield from whole_path(context, Path(folder), 2 * 10**7, 216)


def convert_file(source: Path, target: Path) -> tuple[float, int, int]:
    def work() -> unknit.Graph:
        graph = unknit.read(source)
        graph.save(target)
        return graph

    seconds, graph = timed(work)
    listed = graph.num_edges + graph.self_loops + graph.repeated_edges
    return seconds, 8 * (graph.num_nodes + graph.num_edges), listed


def convert(context: Context) -> Iterator[Row]:
    """10^8 edges in random order, from text to the binary format"""
    for name, degree in (("graph.txt", 10), ("graph.txt.gz", 3.5)):
        with tempfile.TemporaryDirectory() as folder:
            write_random_edges(source := Path(folder) / name, 10**8, degree)
            (seconds, csr, listed), peak = in_new_process(
                convert_file, source, Path(folder) / "g.unknit"
            )
        require(listed == 10**8, "edges were lost")
        yield context.against_b(f"{name}, degree {degree}", seconds, 1.8)
        yield Row(f"{name}: peak, MB", peak / 1e6, csr / 1e6, "the CSR", 1.5)


SUITES = (billion, sparse_giant, wide, convert)
