"""CoreHD against its paper: Zdeborová, Zhang and Zhou (2016)."""

from collections.abc import Iterator
from statistics import mean, median

import unknit
from bench.check import checked
from bench.harness import Context, Row
from unknit import generate

# Table II's CoreHD columns, by degree. The cell left out is illegible in the preprint's text.
TABLE_II = {
    generate.erdos_renyi: {
        3: 0.1413,
        4: 0.2226,
        5: 0.2908,
        6: 0.3476,
        7: 0.3954,
        8: 0.4361,
        9: 0.4712,
        10: 0.5018,
        11: 0.5288,
        12: 0.5527,
    },
    generate.random_regular: {
        3: 0.25043,
        4: 0.3464,
        5: 0.4110,
        6: 0.4605,
        7: 0.5004,
        8: 0.5335,
        9: 0.5617,
        10: 0.5861,
        12: 0.6264,
    },
    generate.scale_free: {
        3: 0.0886,
        4: 0.1373,
        5: 0.1820,
        6: 0.2222,
        7: 0.2582,
        9: 0.3196,
        10: 0.3460,
        11: 0.3699,
        12: 0.3918,
    },
}


def table_ii_rows(method: str, table: dict, within: float, graphs: int) -> Iterator[Row]:
    for model, column in table.items():
        for degree, published in column.items():
            results = (
                unknit.dismantle(model(10**5, degree, seed=s), method=method, seed=s)
                for s in range(graphs)
            )
            share = mean(map(checked, results)) / 10**5
            yield Row(
                f"{method}, {model.__name__}, degree {degree}",
                share,
                published,
                "Table II",
                within=within,
            )


def table_i_rows(context: Context, method: str, seeds: int) -> Iterator[Row]:
    for problem in (unknit.decycle, unknit.dismantle):
        for row in context.targets(problem.__name__):
            if published := row[f"paper_{method}"]:
                graph = context.graph(row["graph"])
                ours = median(checked(problem(graph, method=method, seed=s)) for s in range(seeds))
                yield Row(
                    f"{problem.__name__} {row['graph']}", ours, int(published), "Table I", 1.04
                )


def corehd_random(_: Context) -> Iterator[Row]:
    """the share of nodes that CoreHD removes from random graphs"""
    for name, graph, published in [
        ("erdos_renyi, degree 3.5", generate.erdos_renyi(10**6, 3.5, seed=1), 0.1830),
        ("random_regular, degree 3", generate.random_regular(10**6, 3, seed=1), 0.25),
    ]:
        share = checked(unknit.decycle(graph, method="corehd")) / graph.num_nodes
        yield Row(f"decycle {name}", share, published, "the paper", within=0.0005)
    yield from table_ii_rows("corehd", TABLE_II, within=0.001, graphs=10)


def corehd_real(context: Context) -> Iterator[Row]:
    """the nodes that CoreHD removes from real networks, median of 5 seeds"""
    return table_i_rows(context, "corehd", seeds=5)


SUITES = (corehd_random, corehd_real)
