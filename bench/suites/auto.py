"""`auto` against the published answers and its peers."""

from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import partial
from statistics import geometric_mean, mean

import numpy as np
from scipy.spatial import Delaunay

import unknit
from bench.check import checked, matrix
from bench.harness import Context, Row, timed
from bench.suites.critical import hop_cases
from bench.suites.speed import square_grid
from unknit import generate


def until(target: float, solve: Callable[..., unknit.Result], seconds: float) -> unknit.Result:
    """The answer at the time limit, or as soon as it reaches the target."""

    def watch(progress: unknit.Progress) -> None:
        if progress.best is not None and progress.best <= target:
            raise KeyboardInterrupt

    try:
        return solve(time_limit=seconds, progress=watch)
    except unknit.Interrupted as stop:
        if stop.result is None or stop.result.objective > target:
            raise
        return stop.result


def best_published(row: dict[str, str]) -> int | None:
    return min((int(v) for k, v in row.items() if k.startswith("paper_") and v), default=None)


def auto_dismantle(context: Context) -> Iterator[Row]:
    """the nodes removed in 30 s"""
    for row in context.targets("dismantle"):
        ours = checked(
            unknit.dismantle(context.graph(row["graph"]), time_limit=context.seconds or 30)
        )
        yield Row(row["graph"], ours, int(row["target"]), "the target", 1)
        if published := best_published(row):
            yield Row(row["graph"], ours, published, "the best of Table I", 0.9999)


def auto_default(context: Context) -> Iterator[Row]:
    """the nodes removed with no time limit, and with degree costs"""
    for row in context.targets("dismantle"):
        graph = context.graph(row["graph"])
        result = unknit.dismantle(graph)
        if published := best_published(row):
            yield Row(
                f"{row['graph']}, {result.seconds:.1f} s",
                checked(result),
                published,
                "the best of Table I",
                0.9999,
            )
        priced = unknit.evaluate(graph, result, costs="degree").cost
        yield Row(
            f"{row['graph']}, degree costs",
            checked(unknit.dismantle(graph, costs="degree")),
            priced,
            "the unit-cost answer",
            0.9999,
        )


def auto_decycle(context: Context) -> Iterator[Row]:
    """the nodes removed in 30 s"""
    for row in context.targets("decycle"):
        ours = checked(
            unknit.decycle(context.graph(row["graph"]), time_limit=context.seconds or 30)
        )
        yield Row(row["graph"], ours, int(row["target"]), "the target", 1)


def delaunay(points: int, dimensions: int = 2) -> unknit.Graph:
    cells = Delaunay(np.random.default_rng(1).random((points, dimensions))).simplices
    corners = range(dimensions + 1)
    return unknit.Graph(np.vstack([cells[:, [a, b]] for a in corners for b in corners if a < b]))


def auto_large(context: Context) -> Iterator[Row]:
    """a random graph in 60 s, and a mesh in 30 s"""
    import pymetis

    result = unknit.dismantle(
        generate.erdos_renyi(10**5, 3.5, seed=1), time_limit=context.seconds or 60
    )
    yield Row("Erdős–Rényi 10^5, share", checked(result) / 10**5, 0.1768, "the target", 1)
    mesh = delaunay(10**6)
    adjacency, edges = matrix(mesh), mesh.edges()
    covers = []
    for parts in (100, 102):
        part = np.array(
            pymetis.part_graph(parts, pymetis.CSRAdjacency(adjacency.indptr, adjacency.indices))[1]
        )[edges]
        cover = np.unique(np.where(part[:, 0] < part[:, 1], *edges.T)[part[:, 0] != part[:, 1]])
        covers.append(checked(unknit.dismantle(mesh, method=unknit.Order(cover), reinsert=True)))
    result = unknit.dismantle(mesh, time_limit=context.seconds or 30)
    yield Row(
        f"Delaunay 10^6, {result.seconds:.1f} s", checked(result), min(covers), "pymetis", 0.9999
    )


def auto_others(context: Context) -> Iterator[Row]:
    """graphs that it was not tuned on, in 3 s, beside the better of CoreHD and BPD"""
    graphs = {
        name: partial(context.graph, name)
        for name in (
            "rg/pb",
            "rg/sex",
            "rg/router",
            "rg/email-univ",
            "dcnp/pgpgiantcompo",
            "dcnp/hep-th",
            "dcnp/harvard500",
        )
    }
    graphs |= {
        "square grid": partial(square_grid, 200),
        "geometric": partial(generate.geometric, 30_000, 8),
        "3D mesh": partial(delaunay, 10_000, 3),
        "scale-free": partial(generate.scale_free, 30_000, 4, 2.5),
        "random regular": partial(generate.random_regular, 20_000, 4),
    }
    ratios = []
    for name, make in graphs.items():
        solve = partial(unknit.dismantle, make())
        rival = min((checked(solve(method=method)), method) for method in ("corehd", "bpd"))
        row = Row(name, checked(solve(time_limit=context.seconds or 3)), *rival, 1)
        ratios.append(row.ratio)
        yield row
    yield Row("mean of the ratios", mean(ratios), 1, "parity", 0.82)


def auto_critical(context: Context) -> Iterator[Row]:
    """the pairs left in 30 s, or on reaching the best known"""
    for row in context.targets("cnp"):
        solve = partial(unknit.critical_nodes, context.graph(row["graph"]), int(row["budget"]))
        result = until(int(row["best_known"]), solve, context.seconds or 30)
        yield Row(
            f"{row['graph']}, {result.seconds:.1f} s",
            checked(result),
            int(row["best_known"]),
            "the best known",
            1,
        )


def auto_hops(context: Context) -> Iterator[Row]:
    """the pairs within 3 hops left in 10 s, or on reaching the optimum"""
    for case, solve, row in hop_cases(context):
        result = until(int(row["optimum"]), solve, context.seconds or 10)
        yield Row(
            f"{case}, {result.seconds:.1f} s",
            checked(result),
            int(row["optimum"]),
            "the optimum",
            1,
        )


def by_cndetector(edges: list, budget: int, hops: int | None, seconds: float) -> tuple[float, list]:
    import cndetector

    model = cndetector.Model()
    for u, v in edges:
        model.add_edge(u, v)
    options = {"stopping_criterion": cndetector.MaxRuntime(seconds), "seed": 1, "display": False}
    options |= {"problem": "DCNP", "distance": hops} if hops else {}
    took, found = timed(partial(model.solve, budget=budget, **options))
    return took, list(found.best_solution)


def auto_peer(context: Context) -> Iterator[Row]:
    """the pairs left beside cndetector, each given 10 s; ours stops on matching the best known"""
    seconds = context.seconds or 10
    for row in context.targets("cnp") + context.targets("dcnp"):
        graph, budget = context.graph(row["graph"]), int(row["budget"])
        hops = int(row["hops"]) if "hops" in row else None
        # Isolated nodes are in no pair, and the gaps that they leave in the ids crash the peer.
        graph = unknit.Graph(
            np.unique(graph.edges().ravel(), return_inverse=True)[1].reshape(-1, 2)
        )
        try:
            with ProcessPoolExecutor(1) as pool:
                job = pool.submit(by_cndetector, graph.edges().tolist(), budget, hops, seconds)
                took, nodes = job.result()
        except BrokenExecutor:
            yield Row(f"{row['graph']}, budget {budget}", 0, 0, "cndetector crashed")
            continue
        theirs = unknit.evaluate(graph, nodes, hops).connected_pairs
        enough = min(theirs, int(row.get("optimum") or row["best_known"]))
        ours = checked(until(enough, partial(unknit.critical_nodes, graph, budget, hops), seconds))
        yield Row(f"{row['graph']}, budget {budget}", ours, theirs, f"cndetector, {took:.1f} s", 1)


def auto_rank(context: Context) -> Iterator[Row]:
    """R in 30 s"""
    ratios = []
    for target in context.targets("rank"):
        result = unknit.rank(context.graph(target["graph"]), time_limit=context.seconds or 30)
        row = Row(target["graph"], checked(result), float(target["rg_mean_r"]), "reverse greedy")
        ratios.append(row.ratio)
        yield row
    yield Row("geometric mean of the ratios", geometric_mean(ratios), 1, "parity", 0.78)


def auto_effort(context: Context) -> Iterator[Row]:
    """the time that the default effort takes"""
    problems = {
        "dismantle": unknit.dismantle,
        "decycle": unknit.decycle,
        "critical_nodes": partial(unknit.critical_nodes, budget=0.05),
        "critical_nodes, 2 hops": partial(unknit.critical_nodes, budget=20, hops=2),
        "rank": unknit.rank,
    }
    small, large = context.graph("corehd/grid"), generate.scale_free(250_000, 8)
    for name, problem in problems.items():
        yield Row(f"{name}, 4,941 nodes, s", problem(small).seconds, 1, "a second", 1.25)
        yield context.against_b(f"{name}, 10^6 edges", problem(large).seconds, 2)
    for name, graph in [
        ("Erdős–Rényi", context.yardstick_graph),
        ("square grid", square_grid(3163)),
    ]:
        plain = timed(partial(unknit.dismantle, graph, method="corehd"))[0]
        for problem, call in problems.items():
            yield Row(f"{problem}: {name}, 10^7 nodes, s", call(graph).seconds, plain, "corehd", 5)


SUITES = (
    auto_dismantle,
    auto_default,
    auto_decycle,
    auto_large,
    auto_others,
    auto_critical,
    auto_hops,
    auto_peer,
    auto_rank,
    auto_effort,
)
