"""Lower bounds and proofs. A bound is checked against our answer, and any other that is known."""

from collections.abc import Iterable, Iterator
from statistics import median

import unknit
from bench.check import checked, require
from bench.graphs import square_grid
from bench.harness import Context, Row


def bounded(name: str, result: unknit.Result, known: float, whose: str = "best known") -> Row:
    bound = result.lower_bound or 0
    require(bound <= known, f"the bound on {name} is false")
    return Row(
        f"{name}, {result.seconds:.1f} s, {whose} {known:,}",
        checked(result),
        bound,
        "its bound",
    )


def tallied(rows: Iterable[Row], wanted: int) -> Iterator[Row]:
    ratios = []
    for row in rows:
        ratios.append(row.ratio)
        yield row
    yield Row("median of the ratios", median(ratios), 1, "a proof")
    yield Row(
        f"not proven, of {len(ratios)}",
        sum(r > 1 for r in ratios),
        len(ratios) - wanted,
        "allowed",
        1,
    )


def pace(context: Context, wanted: int, **given: object) -> Iterator[Row]:
    above = []

    def rows() -> Iterator[Row]:
        for row in context.targets("decycle-pace"):
            result = unknit.decycle(context.graph(row["graph"]), **given)
            above.append(result.objective > int(row["best_known"]))
            yield bounded(row["graph"], result, int(row["best_known"]))

    yield from tallied(rows(), wanted)
    yield Row("above the best known", sum(above), 2, "allowed", 1)


def pace_default(context: Context) -> Iterator[Row]:
    """default decycling on 50 instances of PACE 2016"""
    return pace(context, 25)


def pace_exact(context: Context) -> Iterator[Row]:
    """the same by `exact`, in 60 s"""
    return pace(context, 38, method="exact", time_limit=context.seconds or 60)


def decycle_proofs(context: Context) -> Iterator[Row]:
    """decycling the CoreHD paper's networks in 60 s, by `auto` and by `exact`"""
    for method in ("auto", "exact"):
        for row in context.targets("decycle"):
            graph, seconds = context.graph(row["graph"]), context.seconds or 60
            result = unknit.decycle(graph, method=method, time_limit=seconds)
            yield bounded(f"{row['graph']}, {method}", result, int(row["target"]), "our target")


def decycle_grid(context: Context) -> Iterator[Row]:
    """a square grid of side 300, decycled in 10 s"""
    result = unknit.decycle(square_grid(300), time_limit=context.seconds or 10)
    yield Row("nodes", checked(result), result.lower_bound, "its bound", 1.01)


def within_hops(context: Context, table: str, column: str, seconds: float) -> Iterator[Row]:
    for row in context.targets(table):
        if row["hops"] == "3":
            graph, budget = context.graph(row["graph"]), int(row["budget"])
            limit = 3 if graph.num_nodes <= 80 else context.seconds or seconds
            result = unknit.critical_nodes(graph, budget, 3, method="exact", time_limit=limit)
            yield bounded(f"{row['graph']}, budget {budget}", result, int(row[column]))


def exact(context: Context) -> Iterator[Row]:
    """`exact` on 72 instances within 3 hops, in 60 s, or 3 s up to 80 nodes"""
    return tallied(within_hops(context, "dcnp", "optimum", 60), 56)


def exact_more(context: Context) -> Iterator[Row]:
    """the same on 63 instances of Salemi and Buchanan's, in 120 s"""
    return tallied(within_hops(context, "dcnp-more", "best_known", 120), 40)


def default_bounds(context: Context) -> Iterator[Row]:
    """the bounds of default calls, as a share of the best known answer; higher is better"""
    calls = {
        "dismantle": lambda g, row: (unknit.dismantle(g), row["target"]),
        "cnp": lambda g, row: (unknit.critical_nodes(g, int(row["budget"])), row["best_known"]),
        "dcnp": lambda g, row: (unknit.critical_nodes(g, int(row["budget"]), 3), row["optimum"]),
        "dcnp-more": lambda g, row: (
            unknit.critical_nodes(g, int(row["budget"]), int(row["hops"])),
            row["best_known"],
        ),
    }
    for table, call in calls.items():
        ratios = []
        for row in context.targets(table):
            result, known = call(context.graph(row["graph"]), row)
            bound = bounded(row["graph"], result, int(known)).other
            ratios.append(bound / int(known) if int(known) else 1)
        for name, pick in (("least", min), ("median", median), ("most", max)):
            yield Row(f"{table}, {name} of {len(ratios)}", pick(ratios or [0]), 1, "a proof")


SUITES = (pace_default, pace_exact, decycle_proofs, decycle_grid, exact, exact_more, default_bounds)
