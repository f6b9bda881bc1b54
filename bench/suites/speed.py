"""The speed and memory of the path from a file to CoreHD's answer, and a second thread's gain."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from scipy.sparse import csgraph

import unknit
from bench.check import checked, matrix
from bench.graphs import square_grid
from bench.harness import Context, Row, peak_bytes, timed

N = 10**7


def corehd_seconds(problem: object, graph: unknit.Graph, repeats: int = 1) -> float:
    seconds, result = timed(partial(problem, graph, method="corehd"), repeats)
    checked(result)
    return seconds


def speed(context: Context) -> Iterator[Row]:
    """CoreHD on Erdős–Rényi with 10^7 nodes and mean degree 3.5, best of 3"""
    graph = context.yardstick_graph
    yield context.against_b("decycle", corehd_seconds(unknit.decycle, graph, 3), 0.2)
    yield context.against_b("dismantle", corehd_seconds(unknit.dismantle, graph, 3), 0.1)


def dense(_: Context) -> Iterator[Row]:
    """dismantling by CoreHD with 10^8 edges, at mean degree 200 and at 10"""
    seconds = [
        corehd_seconds(unknit.dismantle, unknit.generate.erdos_renyi(2 * 10**8 // degree, degree))
        for degree in (200, 10)
    ]
    yield Row("mean degree 200, s", *seconds, "mean degree 10", 1)


@contextmanager
def as_text(graph: unknit.Graph) -> Iterator[str]:
    """The path of a file that lists the edges in random order."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph.txt"
        with path.open("w") as file:
            for part in np.array_split(np.random.default_rng(1).permutation(graph.edges()), 100):
                file.write(("%d %d\n" * len(part)) % tuple(part.ravel().tolist()))
        yield str(path)


def reading(context: Context) -> Iterator[Row]:
    """the time to read 17.5 million edges from text"""
    import igraph
    import networkit

    with as_text(context.yardstick_graph) as path:
        ours, graph = timed(lambda: unknit.read(path), 3)
        yield context.against_b("read", ours, 0.17)
        peers = {
            "igraph": lambda: igraph.Graph.Read_Edgelist(path, directed=False).ecount(),
            "NetworKit": lambda: (
                networkit.graphio.EdgeListReader(" ", 0).read(path).numberOfEdges()
            ),
        }
        for name, read in peers.items():
            seconds, count = timed(read)
            assert count == graph.num_edges
            yield Row("read, s", ours, seconds, name, 1 / 8)
        peak = peak_bytes(f"unknit.dismantle(unknit.read({path!r}), method='corehd').curve")
        yield Row("file to answer, MB", peak / 1e6, 1000, "the target", 1)


def generating(_: Context) -> Iterator[Row]:
    """the time to draw Erdős–Rényi with 10^7 nodes and mean degree 3.5"""
    import igraph
    import networkit

    ours, graph = timed(partial(unknit.generate.erdos_renyi, N, 3.5), 3)
    for name, draw in {
        "igraph": partial(igraph.Graph.Erdos_Renyi, N, m=graph.num_edges),
        "NetworKit": networkit.generators.ErdosRenyiGenerator(N, 3.5 / N).generate,
    }.items():
        yield Row("generate, s", ours, timed(draw)[0], name, 1)


def shapes(context: Context) -> Iterator[Row]:
    """dismantling other shapes of 10^7 nodes by CoreHD"""
    ids = np.arange(N)
    for name, make in {
        "path": lambda: unknit.Graph(np.column_stack([ids[:-1], ids[1:]])),
        "cycle": lambda: unknit.Graph(np.column_stack([ids, np.roll(ids, 1)])),
        "star": lambda: unknit.Graph(np.column_stack([ids[1:], np.zeros(N - 1, int)])),
        "square grid": lambda: square_grid(round(N**0.5)),
        "scale-free, mean degree 4": lambda: unknit.generate.scale_free(N, 4),
    }.items():
        yield context.against_b(name, corehd_seconds(unknit.dismantle, make()), 1)


def growth(context: Context) -> Iterator[Row]:
    """how much dismantling by CoreHD grows from 10^6 nodes to 10^7"""
    ours, search, memory = [], [], []
    for graph in (unknit.generate.erdos_renyi(N // 10, 3.5, seed=1), context.yardstick_graph):
        start = int(graph.degrees().argmax())
        ours.append(corehd_seconds(unknit.dismantle, graph, 3))
        search.append(timed(partial(csgraph.breadth_first_order, matrix(graph), start), 3)[0])
        model = f"unknit.generate.erdos_renyi({graph.num_nodes}, 3.5)"
        job = f"unknit.dismantle({model}, method='corehd')"
        memory.append(peak_bytes(job) - peak_bytes(""))
    yield Row(
        "time at ten times the size, as a factor",
        ours[1] / ours[0],
        search[1] / search[0],
        "SciPy's breadth-first search",
        1,
    )
    most = 1.05  # whole huge pages
    yield Row("memory, as a factor", memory[1] / memory[0], 10, "linear growth", most)


def threads(context: Context) -> Iterator[Row]:
    """two threads against one, in turns, best of 3; 1.7 times as fast is a ratio of 0.588"""
    random = partial(unknit.generate.erdos_renyi, mean_degree=3.5, seed=1)
    with as_text(context.yardstick_graph) as path:
        for name, call in {
            "generate 10^8 edges": partial(random, 2 * N, mean_degree=10),
            "read 17.5 million edges": partial(unknit.read, path),
            "BPD, 10^6 nodes": partial(unknit.dismantle, random(10**6), method="bpd"),
            "Min-Sum, 10^5 nodes": partial(unknit.dismantle, random(10**5), method="minsum"),
            "betweenness, 10^4 nodes": partial(unknit.centrality, random(10**4), "betweenness"),
        }.items():
            if context.wants(name):
                turns = [[timed(partial(call, threads=n))[0] for n in (2, 1)] for _ in range(3)]
                yield Row(f"{name}, s", *np.min(turns, axis=0), "one thread", 1 / 1.7)


SUITES = (speed, dense, reading, generating, shapes, growth, threads)
