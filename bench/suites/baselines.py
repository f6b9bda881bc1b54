"""The other published methods: their quality and their speed."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import geometric_mean, mean

import numpy as np

import unknit
from bench.check import checked
from bench.harness import Context, Row, timed
from bench.suites.corehd import table_i_rows, table_ii_rows
from unknit import generate

CORECI_TABLE_II = {
    generate.erdos_renyi: {3: 0.1427, 4: 0.2249, 5: 0.2937},
    generate.random_regular: {3: 0.2539, 4: 0.3564, 5: 0.4239},
}
REVERSE_GREEDY_RIVALS = (
    *("random", "betweenness", "closeness", "degree", "h_index", "kshell", "pagerank", "ci", "ci+"),
    *("bpd", "corehd", "ei", "reverse_greedy"),
)


def baselines_random(_: Context) -> Iterator[Row]:
    """the share removed from Erdős–Rényi with 50,000 nodes and mean degree 3.5, mean of 10"""
    graphs = [generate.erdos_renyi(50_000, 3.5, seed=seed) for seed in range(10)]

    def share(method: str, problem: object = unknit.dismantle) -> float:
        return mean(checked(problem(graph, method=method)) / graph.num_nodes for graph in graphs)

    for method, published in [("hd", 0.2225), ("ci:radius=4", 0.2014), ("bpd", 0.1780)]:
        yield Row(method, share(method), published, "the CoreHD paper", within=0.002)
    yield Row("degree:adaptive, a plain prefix", share("degree:adaptive"), share("hd"), "hd")
    yield Row("minsum", share("minsum"), 0.180, "the target", 1)
    yield Row(
        "decycle by weak_neighbor",
        share("weak_neighbor", unknit.decycle),
        share("corehd", unknit.decycle),
        "corehd",
        1,
    )


def coreci_random(_: Context) -> Iterator[Row]:
    """the share that CoreCI removes from random graphs"""
    return table_ii_rows("coreci", CORECI_TABLE_II, within=0.002, graphs=1)


def bpd_real(context: Context) -> Iterator[Row]:
    """the nodes that BPD removes from real networks"""
    return table_i_rows(context, "bpd", seeds=1)


def reverse_greedy(context: Context) -> Iterator[Row]:
    """reverse greedy's R, mean of 5 seeds"""
    ratios = []
    for target in context.targets("rank"):
        graph = context.graph(target["graph"])
        ours = mean(checked(unknit.rank(graph, method="reverse_greedy", seed=s)) for s in range(5))
        row = Row(target["graph"], ours, float(target["rg_mean_r"]), "a naive reverse greedy")
        ratios.append(row.ratio)
        yield row
    yield Row("geometric mean of the ratios", geometric_mean(ratios), 1, "parity", within=0.05)


def rg_comparison(context: Context) -> Iterator[Row]:
    """reverse greedy beside its paper's rivals: R, and the nodes removed to reach 1%"""
    for path in sorted(context.path("graphs/rg").glob("*.txt.gz")):
        name = path.name.removesuffix(".txt.gz")
        if not context.wants(name):
            continue
        graph = unknit.read(path)
        robustness, removed = {}, {}
        for method in REVERSE_GREEDY_RIVALS:
            if method in ("bpd", "corehd"):
                removed[method] = checked(unknit.dismantle(graph, method=method))
                continue
            order = unknit.rank(graph, method=method)
            robustness[method] = checked(order)
            removed[method] = checked(unknit.dismantle(graph, method=unknit.Order(order.nodes)))
        for what, figures in (("R", robustness), ("the nodes", removed)):
            ours = figures.pop("reverse_greedy")
            for method, figure in figures.items():
                yield Row(name, ours, figure, f"{what} of {method}")


def baselines_speed(context: Context) -> Iterator[Row]:
    """the time of the slower methods on social graphs"""
    friend = context.graph("corehd/friend")
    for case, graph, problem, method, most in [
        ("friend", friend, unknit.dismantle, "bpd", 2),
        ("friend", friend, unknit.rank, "reverse_greedy", 0.3),
        ("facebook", context.graph("rg/facebook"), unknit.rank, "reverse_greedy", 0.3),
        ("friend", friend, unknit.rank, "ci:radius=2", 3),
        ("friend", friend, unknit.rank, "ei", 3),
    ]:
        seconds, result = timed(partial(problem, graph, method=method))
        checked(result)
        yield context.against_b(f"{problem.__name__} {case} by {method}", seconds, most)


def methods_speed(context: Context) -> Iterator[Row]:
    """each method's time on Erdős–Rényi of mean degree 3.5, and on other graphs; best of 2"""
    seen = set()
    for method, power, most in [
        ("corehd", 7, 0.1),
        ("hd", 7, 0.2),
        ("reverse_greedy", 6, 0.15),
        ("reverse_greedy", 7, 2),
        ("bpd", 5, 0.3),
        ("bpd", 6, 0.35),
        ("minsum", 5, 0.6),
        ("ci", 6, 0.7),
        ("greedy", 5, 0.4),
    ]:
        if not context.wants(method):
            continue
        problem = unknit.dismantle
        if method == "greedy":
            problem = partial(unknit.critical_nodes, budget=1000)
        generated = {
            f"Erdős–Rényi 10^{power}": partial(generate.erdos_renyi, 10**power, 3.5, seed=1),
            f"scale-free 10^{power}": partial(generate.scale_free, 10**power, 4, seed=1),
        }
        real = [] if method in seen else ["more/roads-ny", "corehd/authors"]
        seen.add(method)
        for name, graph in replace(context, only="").graphs(real, generated):
            target = most if name.startswith("Erdős") else None
            seconds, result = timed(partial(problem, graph, method=method), 2)
            checked(result)
            yield context.against_b(f"{method} on {name}", seconds, target)


def centralities(context: Context) -> Iterator[Row]:
    """the time of centrality scores, which are checked against igraph's"""
    import igraph
    import networkit as nk

    nk.setNumberOfThreads(len(os.sched_getaffinity(0)))
    peers = {
        "pagerank": (igraph.Graph.pagerank, partial(nk.centrality.PageRank, tol=1e-9)),
        "kshell": (igraph.Graph.coreness, nk.centrality.CoreDecomposition),
        "closeness": (igraph.Graph.closeness, lambda g: nk.centrality.Closeness(g, True, 1)),
        "betweenness": (igraph.Graph.betweenness, nk.centrality.Betweenness),
    }
    cases = [
        (m, name) for m in ("pagerank", "kshell") for name in ("corehd/friend", "more/roads-ny")
    ]
    cases += [(m, name) for m in ("closeness", "betweenness") for name in ("rg/power", "rg/as-733")]
    for method, name in cases:
        graph = context.graph(name)
        edges = graph.edges()
        theirs = nk.Graph(graph.num_nodes)
        theirs.addEdges(tuple(np.ascontiguousarray(edges.T, dtype=np.uint64)))
        by_igraph, by_networkit = peers[method]
        ours, scores = timed(partial(unknit.centrality, graph, method), 2)
        first, expected = timed(
            partial(by_igraph, igraph.Graph(graph.num_nodes, edges.tolist())), 2
        )
        second = timed(lambda make=by_networkit, g=theirs: make(g).run(), 2)[0]
        np.testing.assert_allclose(scores, expected, rtol=1e-6)
        yield Row(f"{method} on {name}, s", ours, *min((first, "igraph"), (second, "NetworKit")), 1)


SUITES = (
    baselines_random,
    coreci_random,
    bpd_real,
    reverse_greedy,
    rg_comparison,
    baselines_speed,
    methods_speed,
    centralities,
)
