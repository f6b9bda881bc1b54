"""`auto` against the published answers and its peers."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import partial
from statistics import geometric_mean, mean, median

import numpy as np

import unknit
from bench.check import checked
from bench.graphs import mesh, square_grid
from bench.harness import Context, Row, timed
from bench.suites.critical import hop_cases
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


def against_table_i(row: dict[str, str], ours: float) -> Row:
    """The target is mostly from prototypes of our own search, and below the paper's figure."""
    other, target = best_published(row), int(row["target"])
    source = "the best of Table I" if other else "our target"
    return Row(row["graph"], ours, other or target, source, target / (other or target))


def auto_dismantle(context: Context) -> Iterator[Row]:
    """the nodes removed to reach 1%, in 30 s"""
    for row in context.targets("dismantle"):
        result = unknit.dismantle(context.graph(row["graph"]), time_limit=context.seconds or 30)
        yield against_table_i(row, checked(result))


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
    """the nodes removed to decycle, in 10 s"""
    for row in context.targets("decycle"):
        graph = context.graph(row["graph"])
        yield against_table_i(row, checked(unknit.decycle(graph, time_limit=context.seconds or 10)))


def auto_others(context: Context) -> Iterator[Row]:
    """graphs that it was not tuned on, in 3 s, beside the better of CoreHD and BPD"""
    real = ["rg/pb", "rg/sex", "rg/router", "rg/email-univ"]
    real += ["dcnp/pgpgiantcompo", "dcnp/hep-th", "dcnp/harvard500"]
    generated = {
        "square grid": partial(square_grid, 200),
        "geometric": partial(generate.geometric, 30_000, 8),
        "3D mesh": partial(mesh, 10_000, 3),
        "scale-free": partial(generate.scale_free, 30_000, 4, 2.5),
        "random regular": partial(generate.random_regular, 20_000, 4),
    }
    ratios = []
    for name, graph in context.graphs(real, generated):
        solve = partial(unknit.dismantle, graph)
        rival = min(checked(solve(method=method)) for method in ("corehd", "bpd"))
        row = Row(
            name,
            checked(solve(time_limit=context.seconds or 3)),
            rival,
            "the better of CoreHD and BPD",
            1,
        )
        ratios.append(row.ratio)
        yield row
    yield Row("arithmetic mean of the ratios", mean(ratios), 1, "parity", 0.82)


def until_known(
    case: str, solve: Callable[..., unknit.Result], known: str, seconds: float, most: float = 1
) -> Row:
    result = until(int(known), solve, seconds)
    return Row(
        f"{case}, {result.seconds:.1f} s", checked(result), int(known), "the best known", most
    )


def with_tally(rows: Iterable[Row], needed: int) -> Iterator[Row]:
    misses = count = 0
    for row in rows:
        misses, count = misses + (row.ratio > 1), count + 1
        yield row
    yield Row(f"misses among {count}", misses, needed, "those allowed", 1)


def standard_instances(context: Context, seconds: float, most: float) -> Iterator[Row]:
    for row in context.targets("cnp"):
        solve = partial(unknit.critical_nodes, context.graph(row["graph"]), int(row["budget"]))
        yield until_known(row["graph"], solve, row["best_known"], context.seconds or seconds, most)


def auto_critical(context: Context) -> Iterator[Row]:
    """the pairs left in 30 s, or on reaching the best known"""
    yield from with_tally(standard_instances(context, 30, 1), 4)


def auto_critical_short(context: Context) -> Iterator[Row]:
    """the pairs left in 10 s, or on reaching the best known"""
    yield from standard_instances(context, 10, 1.02)


def auto_seeds(context: Context) -> Iterator[Row]:
    """the pairs left in three networks of authors, by five seeds with 10 s each"""
    medians = {"cnp/astroph": 45_000_000, "cnp/condmat": 1_740_000, "cnp/hepph": 4_750_000}
    for row in context.targets("cnp"):
        if (name := row["graph"]) not in medians:
            continue
        solve = partial(unknit.critical_nodes, context.graph(name), int(row["budget"]))
        pairs = [checked(solve(seed=seed, time_limit=context.seconds or 10)) for seed in range(5)]
        yield Row(f"{name}, the median", median(pairs), medians[name], "our target", 1)
        yield Row(f"{name}, the median", median(pairs), int(row["best_known"]), "the best known")
        yield Row(f"{name}, the worst", max(pairs), min(pairs), "the best seed", 1.05)
        yield Row(f"{name}, seed 0", pairs[0], checked(solve()), "the default call", 1.01)


def auto_costs(context: Context) -> Iterator[Row]:
    """the pairs left with costs in 10 s, or on reaching the best known"""
    for row in context.targets("cnp-costs"):
        costs = np.loadtxt(context.path(f"graphs/{row['graph'].replace('/', '-costs/')}.txt.gz"))
        graph = context.graph(row["graph"])
        solve = partial(unknit.critical_nodes, graph, int(row["budget"]), costs=costs)
        yield until_known(row["graph"], solve, row["best_known"], context.seconds or 10)


def auto_hops(context: Context) -> Iterator[Row]:
    """the pairs within 3 hops left in 1 s, or on reaching the optimum"""
    for case, solve, row in hop_cases(context):
        yield until_known(case, solve, row["optimum"], context.seconds or 1)


def auto_more_hops(context: Context) -> Iterator[Row]:
    """the pairs within 3, 4 and 5 hops left in 10 s, or on reaching the best known"""
    cases = hop_cases(context, "dcnp-more")
    seconds = context.seconds or 10
    rows = (until_known(case, solve, row["best_known"], seconds) for case, solve, row in cases)
    yield from with_tally(rows, 3)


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
    """the pairs left beside cndetector, each given 0.5 s; ours stops on matching the best known"""
    seconds = context.seconds or 0.5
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
    """R in 10 s"""
    ratios = []
    for target in context.targets("rank"):
        result = unknit.rank(context.graph(target["graph"]), time_limit=context.seconds or 10)
        row = Row(target["graph"], checked(result), float(target["rg_mean_r"]), "reverse greedy")
        ratios.append(row.ratio)
        yield row
    yield Row("geometric mean of the ratios", geometric_mean(ratios), 1, "parity", 0.74)


SUITES = (
    auto_dismantle,
    auto_default,
    auto_decycle,
    auto_others,
    auto_critical,
    auto_critical_short,
    auto_seeds,
    auto_costs,
    auto_hops,
    auto_more_hops,
    auto_peer,
    auto_rank,
)
