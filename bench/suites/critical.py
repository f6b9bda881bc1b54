"""The published methods for critical nodes."""

from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean

import numpy as np

import unknit
from bench.check import checked, require
from bench.harness import Context, Row, timed

# Tables 1 and 2 of Purevsuren, Gombojav and Cui (2022).
PAIRS_WITHIN_3 = {
    "hi-tech": 466, "karate": 480, "mexican": 583, "sawmill": 397, "chesapeake": 741,
    "dolphins": 1107, "lesmis": 2500, "santafe": 2273, "sanjuansur": 1352, "attiro": 1164,
    "lindenstrasse": 3251, "smallworld": 25721, "netscience-lcc": 9523, "usair97": 46573,
    "polbooks": 3510, "adjnoun": 5634, "football": 6247, "netscience": 13087, "jazz": 18461,
    "erdos971": 34086, "s-cerevisae": 39091, "power": 53125, "h-pylori": 62028,
    "harvard500": 83993, "homer": 91537, "celegans-metabolic": 91531, "email": 289259,
    "hep-th": 376431, "pgpgiantcompo": 1145492, "cond-mat": 1761969,
}  # fmt: skip


def as_igraph(graph: unknit.Graph) -> object:
    import igraph

    return igraph.Graph(graph.num_nodes, graph.edges().tolist())


def hop_cases(
    context: Context, table: str = "dcnp"
) -> Iterator[tuple[str, partial, dict[str, str]]]:
    for row in context.targets(table):
        solve = partial(
            unknit.critical_nodes, context.graph(row["graph"]), int(row["budget"]), int(row["hops"])
        )
        yield f"{row['graph']}, budget {row['budget']}, {row['hops']} hops", solve, row


def hop_pairs(context: Context) -> Iterator[Row]:
    """the pairs within 3 hops, confirmed by igraph"""
    for name, published in PAIRS_WITHIN_3.items():
        graph = context.graph(f"dcnp/{name}")
        ours = unknit.evaluate(graph, hops=3).connected_pairs
        require(2 * ours == sum(as_igraph(graph).neighborhood_size(order=3, mindist=1)), name)
        yield Row(name, ours, published, "the paper", within=0)


def ca_greedy(context: Context) -> Iterator[Row]:
    """the pairs that CA-greedy leaves"""
    ratios = []
    for case, solve, target in hop_cases(context):
        row = Row(
            case,
            checked(solve(method="ca_greedy")),
            int(target["paper_ca_greedy_best"]),
            "the paper",
        )
        ratios.append(row.ratio)
        yield row
    yield Row("geometric mean of the ratios", geometric_mean(ratios), 1, "parity", 1.01)


def ca_evo(context: Context) -> Iterator[Row]:
    """the pairs that CA-evo leaves, best of 10 seeds"""
    misses = 0
    for case, solve, target in hop_cases(context):
        best = np.inf
        for seed in range(10):
            if best > int(target["optimum"]):
                best = min(best, checked(solve(method="ca_evo", seed=seed)))
        misses += best > int(target["optimum"])
        yield Row(case, best, int(target["optimum"]), "the optimum")
    yield Row("rows that miss the optimum", misses, 72 - 55, "the target", 1)


def gr3(context: Context) -> Iterator[Row]:
    """the pairs that GR3 leaves"""
    misses = 0
    for case, solve, target in hop_cases(context):
        if target["paper_gr3"]:
            row = Row(case, checked(solve(method="gr3")), int(target["paper_gr3"]), "the paper")
            misses += row.ratio != 1
            yield row
    yield Row("rows that differ", misses, 44 - 38, "the target", 1)


def greedy(context: Context) -> Iterator[Row]:
    """the pairs that greedy leaves, beside its paper's rivals (adaptive, in batches of 0.1%)"""
    rivals = (
        "greedy:tie_break=false",
        "degree:adaptive",
        "pagerank:adaptive,batch=0.1%",
        "authority:adaptive,batch=0.1%",
        "mis:restarts=1",
    )
    for name in filter(context.wants, ("condmat", "grqc", "hepth", "powergrid")):
        for share in (0.1, 0.2):
            solve = partial(unknit.critical_nodes, context.graph(f"cnp/{name}"), share)
            ours = checked(solve(method="greedy"))
            for rival in rivals:
                yield Row(f"{name}, {share:.0%}", ours, checked(solve(method=rival)), rival)


def critical_speed(context: Context) -> Iterator[Row]:
    """the time of the methods for critical nodes"""
    graph = context.graph("dcnp/cond-mat")
    ours, scores = timed(partial(unknit.centrality, graph, unknit.Betweenness(hops=3)), 5)
    theirs, expected = timed(partial(as_igraph(graph).betweenness, cutoff=3), 2)
    np.testing.assert_allclose(scores, expected, rtol=1e-9, atol=1e-9)
    yield Row("betweenness within 3 hops on cond-mat, s", ours, theirs, "igraph", 1 / 6)
    for case, on, budget, hops, method, most in [
        ("cond-mat", graph, 10, 3, "ca_greedy", 0.1),
        ("cond-mat", graph, 10, 3, "ca_evo", 10),
        ("condmat", context.graph("cnp/condmat"), 2313, None, "greedy", 0.5),
    ]:
        seconds, result = timed(partial(unknit.critical_nodes, on, budget, hops, method=method))
        checked(result)
        yield context.against_b(f"{method} on {case}, budget {budget}", seconds, most)


def greedy_path(context: Context) -> Iterator[Row]:
    """the time of greedy on a path of 10^7 nodes"""
    ids = np.arange(10**7)
    result = unknit.critical_nodes(unknit.Graph(np.c_[ids[1:], ids[:-1]]), 100, method="greedy")
    checked(result)
    yield context.against_b("budget 100", result.seconds)


def hops_speed(context: Context) -> Iterator[Row]:
    """the time of betweenness within 3 hops, and of counting those pairs"""
    for name in filter(context.wants, ("corehd/friend", "corehd/email", "more/roads-ny")):
        graph = context.graph(name)
        seconds = timed(partial(unknit.centrality, graph, unknit.Betweenness(hops=3)))[0]
        yield context.against_b(f"betweenness on {name}", seconds)
        seconds = timed(partial(unknit.evaluate, graph, hops=3))[0]
        yield context.against_b(f"pairs on {name}", seconds)


SUITES = (hop_pairs, ca_greedy, ca_evo, gr3, greedy, critical_speed, greedy_path, hops_speed)
