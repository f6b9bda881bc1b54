"""Graphs and plans on their way in and out."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import igraph
import networkit
import networkx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import rustworkx
from scipy import io, sparse

import unknit
from bench.everyday.stock import Job, Stock

LABELS = ("numbers", "names")


def _factorize(frame: pd.DataFrame) -> object:
    return pd.factorize(pd.concat([frame["source"], frame["target"]]))


def _reading(
    name: str,
    write: Callable[[Stock], Callable[[str], object]],
    peer: str = "",
    read: Callable[[str], object] | None = None,
    most: float | None = None,
) -> Job:
    def work(call: Callable[[str], object]) -> Callable[[Stock], Callable[[], object]]:
        return lambda stock: partial(call, stock.file(name, write(stock)))

    return Job(f"read {name}", work(unknit.read), peer, read and work(read), most)


def _node_link(path: str) -> object:
    return networkx.node_link_graph(json.loads(Path(path).read_text()), edges="edges")


def _files_in(labels: str) -> Iterator[Job]:
    for ending in ("graphml", "gml", "net"):
        yield _reading(
            f"{labels}.{ending}", lambda s: s.igraph(labels).write, "igraph", igraph.read, 1
        )
    for ending in ("csv", "csv.gz"):
        yield _reading(
            f"{labels}.{ending}",
            lambda s: partial(s.frame(labels).to_csv, index=False),
            "read_csv and factorize",
            lambda path: _factorize(pd.read_csv(path)),
        )
    for kind in ("parquet", "feather"):
        yield _reading(
            f"{labels}.{kind}",
            lambda s, kind=kind: getattr(s.frame(labels), f"to_{kind}"),
            "pandas and factorize",
            lambda path, kind=kind: _factorize(getattr(pd, f"read_{kind}")(path)),
        )
    metis = networkit.graphio.METISGraphReader().read
    yield _reading(f"{labels}.graph", lambda s: s.labelled(labels).save, "NetworKit", metis)
    yield _reading(f"{labels}.mtx", lambda s: s.labelled(labels).save, "SciPy", _matrix_market)
    yield _reading(f"{labels}.unknit", lambda s: s.labelled(labels).save)


def _matrix_market(path: str) -> object:
    return io.mmread(path).tocsr()


def _graph_tool(stock: Stock) -> Callable[[str], object]:
    return partial(networkit.graphio.GraphToolBinaryWriter().write, stock.graph.to_networkit())


def _other_files_in() -> Iterator[Job]:
    yield _reading("names.gexf", lambda s: s.write_gexf, "networkx", networkx.read_gexf, 1 / 3)
    yield _reading("names.json", lambda s: s.write_json, "networkx", _node_link, 1 / 3)
    yield _reading("names.sif", lambda s: s.write_sif, "read_csv", partial(pd.read_csv, sep="\t"))
    yield _reading(
        "numbers.adjlist", lambda s: s.write_adjacency, "networkx", networkx.read_adjlist
    )
    yield _reading(
        "numbers.gt", _graph_tool, "NetworKit", networkit.graphio.GraphToolBinaryReader().read
    )
    yield _reading(
        "numbers.npz",
        lambda s: partial(sparse.save_npz, matrix=s.graph.to_scipy()),
        "SciPy",
        sparse.load_npz,
    )


def _files_out(labels: str) -> Iterator[Job]:
    def bare(stock: Stock) -> igraph.Graph:
        return stock.once(("bare", labels), stock.labelled(labels).to_igraph)

    peers: dict[str, tuple[Any, ...]] = {
        ".graphml": ("igraph", lambda s: partial(bare(s).write, s.out(".graphml")), 1),
        ".csv": ("pandas", lambda s: partial(s.frame(labels).to_csv, s.out(".csv"), index=False)),
        ".txt": ("igraph", lambda s: partial(bare(s).write_edgelist, s.out(".txt"))),
        ".mtx": ("SciPy", lambda s: partial(io.mmwrite, s.out(".mtx"), s.graph.to_scipy())),
        ".graph": (),
        ".unknit": (),
    }
    for ending, peer in peers.items():
        yield Job(
            f"write {labels}{ending}",
            lambda s, ending=ending: partial(s.labelled(labels).save, s.out(ending)),
            *peer,
        )


def _listed_by_igraph(graph: igraph.Graph) -> object:
    columns = [part[name] for part in (graph.vs, graph.es) for name in part.attributes()]
    return graph.get_edgelist(), columns


def _objects(labels: str) -> Iterator[Job]:
    def given(make: Callable[[Stock], object]) -> Callable[[Stock], Callable[[], object]]:
        return lambda stock: partial(unknit.Graph, make(stock))

    def pairs(stock: Stock) -> list[tuple[Any, Any]]:
        return list(map(tuple, stock.labelled(labels).edges().tolist()))

    factorize = "factorize", lambda s: partial(_factorize, s.frame(labels))
    most = 2 if labels == "names" else None
    yield Job(f"from pandas, {labels}", given(lambda s: s.frame(labels)), *factorize, most)
    for name, convert in {
        "pandas of objects": lambda frame: frame.astype(object),
        "pandas of categories": lambda frame: frame.astype("category"),
        "polars": pl.from_pandas,
        "Arrow": pa.table,
    }.items():
        yield Job(
            f"from {name}, {labels}",
            given(lambda s, convert=convert: convert(s.frame(labels))),
            *factorize,
            most,
        )
    yield Job(f"from pairs, {labels}", given(pairs), *factorize)
    yield Job(
        f"from networkx, {labels}",
        given(lambda s: s.networkx(labels)),
        "listing its edges",
        lambda s: partial(list, s.networkx(labels).edges(data=labels == "names")),
        1.2,
    )
    yield Job(
        f"from igraph, {labels}",
        given(lambda s: s.igraph(labels)),
        "listing its edges",
        lambda s: partial(_listed_by_igraph, s.igraph(labels)),
        1.2,
    )
    yield Job(
        f"to networkx, {labels}",
        lambda s: s.labelled(labels).to_networkx,
        "building from pairs",
        lambda s: partial(networkx.from_edgelist, pairs(s)),
        1.2,
    )
    yield Job(
        f"to igraph, {labels}",
        lambda s: s.labelled(labels).to_igraph,
        "building from pairs",
        lambda s: partial(igraph.Graph, s.n, s.graph.edges().tolist()),
        1.2,
    )
    yield Job(f"to pandas, {labels}", lambda s: s.labelled(labels).to_pandas, *factorize)


def _other_objects() -> Iterator[Job]:
    def by_rustworkx(pairs: list[tuple[int, int]]) -> None:
        rustworkx.PyGraph().extend_from_edge_list(pairs)

    yield Job("from an array", lambda s: partial(unknit.Graph, s.ends))
    yield Job("from SciPy", lambda s: partial(unknit.Graph, s.graph.to_scipy()))
    yield Job("to SciPy", lambda s: s.graph.to_scipy)
    yield Job(
        "from NetworKit",
        lambda s: partial(unknit.Graph, s.graph.to_networkit()),
        "listing its edges",
        lambda s: lambda graph=s.graph.to_networkit(): list(graph.iterEdges()),  # noqa: B008
    )
    yield Job(
        "to NetworKit",
        lambda s: s.graph.to_networkit,
        "building from arrays",
        lambda s: partial(
            networkit.GraphFromCoo, tuple(s.ends.T.astype(np.uint64, order="C")), s.n
        ),
    )
    yield Job(
        "from rustworkx",
        lambda s: partial(unknit.Graph, s.graph.to_rustworkx()),
        "listing its edges",
        lambda s: partial(list, s.graph.to_rustworkx().edge_list()),
    )
    yield Job(
        "to rustworkx",
        lambda s: s.graph.to_rustworkx,
        "building from pairs",
        lambda s: partial(by_rustworkx, list(map(tuple, s.ends.tolist()))),
    )


def _plans(labels: str, remove: str) -> Iterator[Job]:
    """Of 70% of the nodes or edges. Measuring a plan is a job of its own."""

    def plan(stock: Stock) -> unknit.Result:
        def make() -> unknit.Result:
            graph = stock.labelled(labels)
            order = np.random.default_rng(1).permutation(
                graph.edges() if remove == "edges" else graph.labels
            )
            result = unknit.evaluate(graph, **{remove: order[: len(order) * 7 // 10]})
            str(result), result.curve
            return result

        return stock.once(("plan", labels, remove), make)

    for kind in ("csv", "txt", "json"):
        name = f"{remove} by {labels}.{kind}"
        write, read = (
            (
                partial(pd.DataFrame.to_json, orient="split", index=False),
                partial(pd.read_json, orient="split"),
            )
            if kind == "json"
            else (partial(pd.DataFrame.to_csv, index=False), pd.read_csv)
        )

        def table(stock: Stock, kind: str = kind) -> pd.DataFrame:
            left_out = {"csv": [], "json": ["step"], "txt": ["step", "largest_component"]}[kind]
            return plan(stock).to_pandas().drop(columns=left_out)

        def ours(stock: Stock, name: str = name) -> Callable[[], object]:
            return partial(unknit.load, stock.file(name, plan(stock).save), stock.labelled(labels))

        def theirs(
            s: Stock, name: str = name, write: Any = write, read: Any = read, table: Any = table
        ) -> Any:
            return partial(read, s.file(f"pandas {name}", partial(write, table(s))))

        yield Job(f"load {name}", ours, "pandas", theirs, 1)
        yield Job(
            f"save {name}",
            lambda s, kind=kind: partial(plan(s).save, s.out(f".{kind}")),
            "pandas",
            lambda s, kind=kind, write=write, table=table: partial(
                write, table(s), s.out(f".{kind}")
            ),
            1,
        )
    yield Job(
        f"save {remove} by {labels}.graphml", lambda s: partial(plan(s).save, s.out(".graphml"))
    )
    yield Job(f"{remove} by {labels} to pandas", lambda s: plan(s).to_pandas)


def jobs() -> Iterator[Job]:
    for labels in LABELS:
        yield from _files_in(labels)
        yield from _files_out(labels)
        yield from _objects(labels)
        yield from _plans(labels, "nodes")
        yield from _plans(labels, "edges")
    yield from _other_files_in()
    yield from _other_objects()
