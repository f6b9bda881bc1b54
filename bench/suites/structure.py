"""`auto` on graphs with separators: planted ones, roads, grids and meshes."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

import unknit
from bench.check import checked, component_sizes, matrix, remainder
from bench.graphs import Gated, gated, mesh, square_grid
from bench.harness import Context, Row, timed

PLANTED = {
    "gated 10^5": partial(gated, 10**5, 3000),
    "gated 10^6": partial(gated, 10**6, 10**4),
    "gated 10^7": partial(gated, 10**7, 10**5),
    "uneven": partial(gated, 300_000, 3000, 60, spread=1),
    "uneven with hubs": partial(gated, 300_000, 3000, 60, spread=1, hubs=True),
    "sparse blocks": partial(gated, 200_000, 4000, 20, 4),
    "many gates": partial(gated, 150_000, 15_000, 30),
}
GEOMETRIC = {"mesh": partial(mesh, 10**6), "square grid": partial(square_grid, 1000)}


def pairs_left(graph: unknit.Graph, nodes: np.ndarray) -> int:
    sizes = component_sizes(remainder(graph, nodes))
    return int((sizes * (sizes - 1) // 2).sum())


def planted_robustness(planted: Gated) -> float:
    """The gates first, then each block as reverse greedy orders the largest."""
    cut = unknit.evaluate(planted.graph, planted.gates)
    inside = cut.components == 0
    block = unknit.Graph(matrix(planted.graph)[inside][:, inside])
    within = unknit.rank(block, method="reverse_greedy").objective
    squares = (np.bincount(cut.components + 1)[1:].astype(float) ** 2).sum()
    return (cut.curve[1:].sum() + within * squares) / planted.graph.num_nodes**2


def auto_planted(context: Context) -> Iterator[Row]:
    """the three default calls on blocks that are joined through gates"""
    for name in filter(context.wants, PLANTED):
        planted = PLANTED[name]()
        graph, count = planted.graph, len(planted.gates)
        for result, known in [
            (unknit.dismantle(graph, planted.largest), count),
            (unknit.critical_nodes(graph, count), pairs_left(graph, planted.gates)),
            (unknit.rank(graph), planted_robustness(planted)),
        ]:
            case = f"{name}, {result.problem}, {result.seconds:.0f} s"
            yield Row(case, checked(result), known, "the planted answer", 1.05)


def auto_front(context: Context) -> Iterator[Row]:
    """the pairs that `critical_nodes` leaves with as many nodes as `dismantle` removes"""
    ratios = []
    real = ["the real networks"]
    if context.data:
        real = [row["graph"] for row in context.targets("dismantle")]
    for name, graph in context.graphs(real, GEOMETRIC):
        for share in (0.5, 0.25, 0.1, 0.01):
            plan = unknit.dismantle(graph, share)
            result = unknit.critical_nodes(graph, int(checked(plan)))
            case = f"{name}, {share:.0%}: {plan.objective} nodes, {plan.seconds:.1f} s"
            row = Row(
                f"{case} and {result.seconds:.1f} s",
                checked(result),
                pairs_left(graph, plan.nodes),
                "dismantle's",
                1.02,
            )
            ratios.append(row.ratio)
            yield row
    yield Row("geometric mean of the ratios", geometric_mean(ratios), 1, "parity", 0.9999)


def covered(graph: unknit.Graph, parts: np.ndarray, share: float) -> float:
    """The cut edges' ends in the lower part or, for two parts, a least cover; then reinsertion."""
    ends = graph.edges()
    ends = ends[parts[ends[:, 0]] != parts[ends[:, 1]]]
    ends = np.take_along_axis(ends, np.argsort(parts[ends], axis=1), axis=1)
    cover = least_cover(ends, graph.num_nodes) if parts.max() == 1 else np.unique(ends[:, 0])
    return checked(unknit.dismantle(graph, share, method=unknit.Order(cover), reinsert=True))


def least_cover(ends: np.ndarray, n: int) -> np.ndarray:
    """Of a bipartite graph, by König's theorem."""
    edges = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), (n, n))
    mates = csgraph.maximum_bipartite_matching(edges, perm_type="row")
    left, right = np.unique(ends[:, 0]), np.flatnonzero(mates >= 0)
    free = np.setdiff1d(left, mates[right])
    arcs = np.vstack([ends, np.c_[right, mates[right]], np.c_[np.full(len(free), n), free]])
    alternating = sparse.csr_array((np.ones(len(arcs)), tuple(arcs.T)), (n + 1, n + 1))
    reached = csgraph.breadth_first_order(alternating, n, return_predecessors=False)
    return np.union1d(np.setdiff1d(left, reached), np.intersect1d(right, reached))


def partitioners(graph: unknit.Graph) -> dict[str, Callable[[int, int, int], list[int]]]:
    """Each takes a number of parts, the least number that would do, and a seed."""
    import kahip
    import pymetis

    adjacency = matrix(graph)
    offsets, targets = adjacency.indptr.tolist(), adjacency.indices.tolist()
    rows = pymetis.CSRAdjacency(adjacency.indptr, adjacency.indices)
    arrays = [1] * graph.num_nodes, offsets, [1] * len(targets), targets

    def room(parts: int, least: int) -> float:
        return parts / least - 1 + 0.001

    def by_metis(parts: int, least: int, seed: int) -> list[int]:
        options = pymetis.Options(seed=seed, ufactor=round(1000 * room(parts, least)))
        return pymetis.part_graph(parts, rows, options=options)[1]

    def by_kahip(parts: int, least: int, seed: int) -> list[int]:
        return kahip.kaffpa(*arrays, parts, room(parts, least), True, seed, kahip.ECO)[1]

    return {"pymetis": by_metis, "KaHIP eco": by_kahip}


def auto_partitioners(context: Context) -> Iterator[Row]:
    """the nodes removed beside the best of as many partitions as take the same time"""
    for name, graph in context.graphs(["more/roads-ny", "corehd/roadeu"], GEOMETRIC):
        peers = partitioners(graph)
        for share in (0.5, 0.1, 0.01):
            result, least = unknit.dismantle(graph, share), round(1 / share)
            for peer, partition in peers.items():
                covers, spent = [], 0.0
                while spent < result.seconds:
                    parts = least + len(covers) % 2 * (least // 50 + 1)
                    seconds, labels = timed(partial(partition, parts, least, len(covers)))
                    more, cover = timed(partial(covered, graph, np.array(labels), share))
                    covers.append(cover)
                    spent += seconds + more
                case = f"{name}, {share:.0%}, {result.seconds:.1f} s"
                yield Row(case, checked(result), min(covers), f"{peer}, {len(covers)} runs", 1)


def quality_time(context: Context) -> Iterator[Row]:
    """the nodes removed to reach 1%, and the time, of each method and peer"""
    real = ["more/roads-ny", "corehd/authors"]
    random = {"Erdős–Rényi": partial(unknit.generate.erdos_renyi, 10**5, 3.5)}
    for name, graph in context.graphs(real, random):
        calls = {
            method: {"method": method} for method in ("corehd", "reverse_greedy", "bpd", "minsum")
        }
        calls |= {"ci+": {"method": "ci+"}, "auto": {}}
        calls |= {f"auto in {limit} s": {"time_limit": limit} for limit in (0.1, 0.3, 1, 3, 10)}
        results = {case: unknit.dismantle(graph, **given) for case, given in calls.items()}
        found = {case: (result.seconds, checked(result)) for case, result in results.items()}
        for peer, partition in partitioners(graph).items():
            seconds, labels = timed(partial(partition, 103, 100, 0))
            found[peer] = seconds, covered(graph, np.array(labels), 0.01)
        for case, (seconds, nodes) in found.items():
            yield Row(
                f"{name}: {case}", nodes, found["auto"][1], "the default call", seconds=seconds
            )


SUITES = (auto_planted, auto_front, auto_partitioners, quality_time)
