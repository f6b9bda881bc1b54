"""Removing edges, weighing nodes, GND, and the measures that people report."""

import itertools
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import csgraph

import unknit
from bench.check import checked, component_sizes, matrix, require, without_edges
from bench.graphs import mesh, square_grid
from bench.harness import Context, Row, timed

SHARES = (0.5, 0.05, 0.01)
MORE = ["more/roads-ny", "more/water-exnet", "more/ppi-fly"]


def real_graphs(context: Context) -> Iterator[tuple[str, unknit.Graph]]:
    names = [row["graph"] for row in context.targets("dismantle") if "corehd" in row["graph"]]
    return ((name, context.graph(name)) for name in [*names, *filter(context.wants, MORE)])


def sizes_left(
    graph: unknit.Graph, edges: np.ndarray, weights: np.ndarray | None = None
) -> np.ndarray:
    return component_sizes(without_edges(graph, edges), weights)


def checked_cut(result: unknit.Result) -> int:
    require(
        sizes_left(result.graph, result.edges).max() <= result.parameters["max_size"], "too large"
    )
    return len(result.edges)


def pairs_left(graph: unknit.Graph, edges: np.ndarray) -> int:
    sizes = sizes_left(graph, edges)
    return int((sizes * (sizes - 1) // 2).sum())


def valid_cut(graph: unknit.Graph, parts: list[int], size: float) -> float:
    edges = graph.edges()
    cut = edges[np.not_equal(*np.array(parts)[edges].T)]
    return len(cut) if sizes_left(graph, cut).max() <= size else np.inf


def best_of_metis(graph: unknit.Graph, size: int) -> float:
    import pymetis

    adjacency = matrix(graph)
    rows = pymetis.CSRAdjacency(adjacency.indptr, adjacency.indices)
    least, cuts = -(-graph.num_nodes // size), []
    for parts in sorted({least, least + 1, round(1.1 * least), round(1.3 * least), 2 * least}):
        for margin in (0, 0.02):
            room = max(1, int(1000 * (parts * size / graph.num_nodes - 1 - margin)))
            labels = pymetis.part_graph(parts, rows, options=pymetis.Options(seed=0, ufactor=room))[
                1
            ]
            cuts.append(valid_cut(graph, labels, size))
    return min(cuts)


def edges_metis(context: Context) -> Iterator[Row]:
    """the edges removed in 3 s, beside pymetis's best valid partition of ten"""
    ratios = []
    for name, graph in real_graphs(context):
        for share in SHARES:
            result = unknit.dismantle(graph, share, remove="edges", time_limit=context.seconds or 3)
            other = best_of_metis(graph, result.parameters["max_size"])
            yield (row := Row(f"{name}, {share:.0%}", checked_cut(result), other, "pymetis", 1))
            ratios += [row.ratio] if other < np.inf else []
    yield Row("geometric mean of the ratios", geometric_mean(ratios), 1, "parity", 0.9)


def edges_kahip(context: Context) -> Iterator[Row]:
    """the edges removed beside KaHIP's strong preset, with 3 s or two of its runs' time"""
    import kahip

    names = ["corehd/roadeu", "corehd/grid", "more/roads-ny"]
    generated = {"mesh": partial(mesh, 30_000), "square grid": partial(square_grid, 173)}
    ratios = []
    for name, graph in context.graphs(names, generated):
        n, adjacency = graph.num_nodes, matrix(graph)
        arrays = [1] * n, adjacency.indptr.tolist(), [1] * adjacency.nnz, adjacency.indices.tolist()
        for share in SHARES:
            size, cuts, spent = int(share * n), [], 0.0
            while spent < 3 or len(cuts) < 2:
                least = -(-n // size)
                parts = least + len(cuts) % 3 * (least // 20 + 1)
                room = size / -(-n // parts) - 1 + 1e-9
                call = partial(kahip.kaffpa, *arrays, parts, room, True, len(cuts), kahip.STRONG)
                seconds, (_, labels) = timed(call)
                cuts.append(valid_cut(graph, labels, size))
                spent += seconds
            result = unknit.dismantle(graph, size, remove="edges", time_limit=spent)
            yield (
                row := Row(
                    f"{name}, {share:.0%}, {spent:.0f} s", checked_cut(result), min(cuts), "KaHIP"
                )
            )
            ratios += [row.ratio] if min(cuts) < np.inf else []
    yield Row("geometric mean of the ratios", geometric_mean(ratios), 1, "parity", 1)


def edges_mtkahypar(context: Context) -> Iterator[Row]:
    """the edges removed beside Mt-KaHyPar, in the time of its default and of its best preset"""
    import mtkahypar

    peer = mtkahypar.initialize(2, False)
    roads = ["corehd/roadeu", "more/roads-ny"]
    for name, graph in context.graphs([*roads, "corehd/authors", "corehd/citation"], {}):
        n, edges = graph.num_nodes, graph.edges().tolist()
        for parts, preset in itertools.product((2, 16, 100), ("DEFAULT", "HIGHEST_QUALITY")):
            settings = peer.context_from_preset(getattr(mtkahypar.PresetType, preset))
            settings.set_partitioning_parameters(parts, 0.03, mtkahypar.Objective.CUT)
            settings.logging = False
            made = peer.create_graph(settings, n, len(edges), edges)
            seconds, found = timed(partial(made.partition, settings))
            size = int(1.03 * -(-n // parts))
            ours = unknit.dismantle(graph, size, remove="edges", time_limit=seconds)
            yield Row(
                f"{name}, {parts} parts, {preset.lower().replace('_', ' ')}, {seconds:.2f} s",
                checked(ours),
                valid_cut(graph, found.get_partition(), size),
                "Mt-KaHyPar",
                1 if name in roads else 1.01,
            )


def edges_rank(context: Context) -> Iterator[Row]:
    """R of the default order of edges"""
    for row in context.targets("edges"):
        rank = partial(unknit.rank, context.graph(row["graph"]), remove="edges")
        ours = checked(rank())
        yield Row(row["graph"], ours, float(row["hpi_ncut_area"]), "HPI-Ncut, published", 0.9999)
        other = checked(rank(method="betweenness:adaptive,batch=0.002"))
        yield Row(row["graph"], ours, other, "betweenness, anew every 0.2%", 0.9999)


def edges_front(context: Context) -> Iterator[Row]:
    """the pairs that `critical_edges` leaves with as many edges as `dismantle` removes"""
    ratios = []
    for name, graph in real_graphs(context):
        for share in SHARES:
            plan = unknit.dismantle(graph, share, remove="edges")
            result = unknit.critical_edges(graph, checked_cut(plan))
            require(len(result.edges) <= len(plan.edges), "the budget is passed")
            case = f"{name}, {share:.0%}, {plan.seconds:.1f} and {result.seconds:.1f} s"
            yield (
                row := Row(
                    case,
                    pairs_left(graph, result.edges),
                    pairs_left(graph, plan.edges),
                    "dismantle's",
                    1.02,
                )
            )
            ratios.append(row.ratio)
    yield Row("geometric mean of the ratios", geometric_mean(ratios), 1, "parity")


def edges_planted(context: Context) -> Iterator[Row]:
    """the default call on 100 random blocks, of 10^6 nodes in all, joined by a few edges"""
    random, n, size = np.random.default_rng(1), 10**6, 10**4
    inside = random.integers(0, size, (4 * n, 2)) + size * random.integers(0, 100, (4 * n, 1))
    names = random.permutation(n)
    graph = unknit.Graph(names[np.vstack([inside, random.integers(0, n, (2000, 2))])], nodes=n)
    planted = np.not_equal(*(np.argsort(names) // size)[graph.edges()].T).sum()
    result = unknit.dismantle(graph, size, remove="edges")
    yield Row("edges", checked_cut(result), planted, "the planted cut", 1.05)
    yield context.against_b("time", result.seconds, 2)


def repaired(graph: unknit.Graph, nodes: np.ndarray, weights: np.ndarray, size: float) -> int:
    """Each component that is too heavy loses its heaviest node until none is; then all that can
    return do, lightest first."""
    adjacency, kept = matrix(graph), ~np.isin(graph.labels, nodes)
    while True:
        places = np.flatnonzero(kept)
        labels = csgraph.connected_components(adjacency[kept][:, kept], connection="strong")[1]
        if not len(heavy := np.flatnonzero(np.bincount(labels, weights[kept]) > size)):
            break
        for label in heavy:
            members = places[labels == label]
            members = members[np.argsort(-weights[members])]
            excess = weights[members].sum() - size
            kept[members[: 1 + np.searchsorted(np.cumsum(weights[members]), excess / 4)]] = False
    sets, loads = DisjointSet(range(graph.num_nodes)), weights.astype(float)

    def join(u: int, v: int) -> None:
        total = loads[sets[u]] + loads[sets[v]]
        if sets.merge(u, v):
            loads[sets[u]] = total

    for u, v in graph.edges()[kept[graph.edges()].all(axis=1)].tolist():
        join(u, v)
    for v in sorted(np.flatnonzero(~kept).tolist(), key=weights.item):
        row = adjacency.indices[adjacency.indptr[v] : adjacency.indptr[v + 1]]
        roots = {sets[w] for w in row[kept[row]].tolist()}
        if weights[v] + sum(loads[root] for root in roots) <= size:
            kept[v] = True
            for root in roots:
                join(v, root)
    return int((~kept).sum())


def weighted_sizes(result: unknit.Result, weights: np.ndarray) -> tuple[float, float]:
    """The largest component and the pairs."""
    kept = ~np.isin(result.graph.labels, result.nodes)
    labels = csgraph.connected_components(matrix(result.graph)[kept][:, kept], connection="strong")[
        1
    ]
    sizes = np.bincount(labels, weights[kept])
    return sizes.max(), (np.square(sizes).sum() - np.square(weights[kept]).sum()) / 2


def weights(context: Context) -> Iterator[Row]:
    """with weights from a Pareto law of exponent 1.2, beside the answers that ignore them"""
    for name in filter(context.wants, ["corehd/grid", "corehd/roadeu", "more/roads-ny"]):
        graph = context.graph(name)
        values = 1 + np.random.default_rng(1).pareto(1.2, graph.num_nodes)
        for share in (0.1, 0.01):
            result, plain = (
                unknit.dismantle(graph, share, weights=values),
                unknit.dismantle(graph, share),
            )
            size = share * values.sum()
            require(weighted_sizes(result, values)[0] <= size, "a component is too heavy")
            other = repaired(graph, plain.nodes, values, size)
            yield Row(
                f"{name}, dismantle to {share:.0%}",
                result.objective,
                other,
                "unweighted, repaired",
                0.9999,
            )
        find = partial(unknit.critical_nodes, graph, int(plain.objective) // 3)
        ours, other = (weighted_sizes(r, values)[1] for r in (find(weights=values), find()))
        yield Row(f"{name}, critical nodes", ours, other, "the unweighted answer's pairs", 0.9999)
        other = unknit.evaluate(graph, unknit.rank(graph), weights=values).robustness
        yield Row(
            f"{name}, rank",
            unknit.rank(graph, weights=values).objective,
            other,
            "the unweighted order's R",
            0.9999,
        )


def gnd(context: Context) -> Iterator[Row]:
    """the cost of dismantling to 1%, where a node costs its degree"""
    for name, graph in real_graphs(context):
        if "corehd" in name:
            solve = partial(unknit.dismantle, graph, costs="degree")
            ours = checked(solve())
            rough = ":steps=20" * (graph.num_nodes > 10**5)  # or it would take hours
            for method in ("gnd" + rough, "gndr" + rough):
                other = solve(method=method)
                yield Row(name, ours, checked(other), f"{method}, {other.seconds:.1f} s", 0.9999)


def reported(context: Context) -> Iterator[Row]:
    """the time of `impact` and of `efficiency`"""
    for _, graph in context.graphs(["dcnp/cond-mat"], {}):
        seconds, ours = timed(lambda graph=graph: unknit.evaluate(graph).efficiency, 3)
        other, scores = timed(graph.to_igraph().harmonic_centrality)
        require(abs(ours / np.mean(scores) - 1) < 1e-10, "the efficiency is not igraph's")
        yield Row("efficiency on cond-mat, s", seconds, other, "igraph", 0.2)
    graph = context.yardstick_graph
    yield context.against_b(
        "impact on 10^7 nodes", timed(lambda: unknit.centrality(graph, "impact"))[0], 0.7
    )


SUITES = (
    edges_metis,
    edges_kahip,
    edges_mtkahypar,
    edges_rank,
    edges_front,
    edges_planted,
    weights,
    gnd,
    reported,
)
