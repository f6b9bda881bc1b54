"""Regular shapes, relabelled at random, whose good answers are known by construction."""

from collections.abc import Iterator

import numpy as np

import unknit
from bench.check import checked
from bench.graphs import lattice
from bench.harness import Context, Row

Shape = tuple[str, unknit.Graph, np.ndarray]
"""A name, a graph of the labels 0 to N - 1, and the nodes or edges to remove."""


def cliques(count: int, size: int, *, caves: bool) -> unknit.Graph:
    """Each clique's second node is joined to the next one's first; in a cave, not to its own."""
    first = np.arange(count) * size
    inside = first[:, None, None] + np.transpose(np.triu_indices(size, 1))[int(caves) :]
    ring = np.c_[first + 1, np.roll(first, -1)]
    return unknit.Graph(np.r_[inside.reshape(-1, 2), ring], nodes=count * size)


def between(graph: unknit.Graph, parts: np.ndarray) -> np.ndarray:
    edges = graph.edges()
    return edges[np.not_equal(*parts[edges].T)]


def chains() -> Iterator[Shape]:
    for count, size, run in [(200, 10, 10), (60, 6, 3), (1000, 5, 25)]:
        for name, caves in (("ring of cliques", False), ("caveman", True)):
            graph, place = cliques(count, size, caves=caves), np.arange(count * size)
            yield f"{name}, {count} of {size}", graph, place[:: run * size]
            yield f"{name}, {count} of {size}", graph, between(graph, place // (run * size))
    for length, run in [(3000, 100), (500, 50)]:
        graph, along = lattice(2, length), np.arange(2 * length) % length
        yield f"ladder, {length}", graph, np.flatnonzero((along % run == 0) & (along > 0))
        yield f"ladder, {length}", graph, between(graph, along // run)
    for n, reach, run in [(2000, 2, 100), (6000, 4, 300)]:
        place = np.arange(n)
        graph = unknit.Graph(
            [(v, (v + d + 1) % n) for v in range(n) for d in range(reach)], nodes=n
        )
        yield f"ring lattice, {n}", graph, place[place % run < reach]
        yield f"ring lattice, {n}", graph, between(graph, place // run)


def lattices() -> Iterator[Shape]:
    for side, period in [(60, 20), (60, 60), (120, 30), (120, 60)]:
        graph, (x, y) = lattice(side, side, wrap=True), np.indices((side, side)).reshape(2, -1)
        name = f"torus, {side}, walls {period} apart"
        yield name, graph, np.flatnonzero(((x + y) % period == 0) | ((x - y) % period == 0))
        if period < side:
            yield name, graph, between(graph, x // period * side + y // period)
    for side in (15, 23):
        graph, places = lattice(side, side, side), np.indices((side,) * 3).reshape(3, -1)
        yield f"cube, {side}, halved", graph, np.flatnonzero(places.sum(0) == 3 * (side // 2))
        yield f"cube, {side}, eighths", graph, np.flatnonzero((places == side // 2).any(0))
        yield f"cube, {side}, eighths", graph, between(graph, [4, 2, 1] @ (places > side // 2))


def auto_shapes(context: Context) -> Iterator[Row]:
    """what `dismantle` removes, and the pairs that the critical calls leave, on regular shapes"""
    for name, shape, removed in (*chains(), *lattices()):
        if not context.wants(name):
            continue
        names = np.random.default_rng(1).permutation(shape.num_nodes)
        graph = unknit.Graph(names[shape.edges()], nodes=shape.num_nodes)
        kind = "edges" if removed.ndim == 2 else "nodes"
        known = unknit.evaluate(graph, **{kind: names[removed]})
        plan = unknit.dismantle(graph, known.largest_component, remove=kind)
        yield Row(f"{name}, {kind}", checked(plan), len(removed), "the construction", 1.03)
        pairs = checked(getattr(unknit, f"critical_{kind}")(graph, len(removed)))
        yield Row(f"{name}, {kind}, pairs", pairs, known.connected_pairs, "the construction", 1.03)


SUITES = (auto_shapes,)
