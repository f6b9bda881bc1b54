"""The calls, the measures of their results, and the commands."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import unknit
from bench.everyday.stock import Job, Stock

SOURCES = list(range(20))
CALLS: dict[str, Callable[[Stock], object]] = {
    "dismantle": lambda s: unknit.dismantle(s.graph),
    "dismantle, edges": lambda s: unknit.dismantle(s.graph, remove="edges"),
    "dismantle, costs": lambda s: unknit.dismantle(s.graph, costs=s.loads),
    "dismantle, sources": lambda s: unknit.dismantle(s.graph, 0.5, sources=SOURCES),
    "dismantle, strong": lambda s: unknit.dismantle(s.arcs, strong=True),
    "decycle": lambda s: unknit.decycle(s.graph),
    "decycle, edges": lambda s: unknit.decycle(s.graph, remove="edges"),
    "decycle, directed": lambda s: unknit.decycle(s.arcs),
    "decycle, arcs": lambda s: unknit.decycle(s.arcs, remove="edges"),
    "critical_nodes": lambda s: unknit.critical_nodes(s.graph, 20),
    "critical_nodes, hops": lambda s: unknit.critical_nodes(s.graph, 20, hops=3),
    "critical_nodes, weights": lambda s: unknit.critical_nodes(s.graph, 20, weights=s.loads),
    "critical_nodes, sources": lambda s: unknit.critical_nodes(s.graph, 20, sources=SOURCES),
    "critical_nodes, supply": lambda s: unknit.critical_nodes(
        s.graph, 10, supply=dict.fromkeys(SOURCES, s.n / 15)
    ),
    "critical_nodes, transmission": lambda s: unknit.critical_nodes(s.graph, 20, transmission=0.2),
    "critical_nodes, strong": lambda s: unknit.critical_nodes(s.arcs, 20, strong=True),
    "critical_edges": lambda s: unknit.critical_edges(s.graph, 20),
    "tradeoff": lambda s: unknit.tradeoff(s.graph, 20),
    "harden": lambda s: unknit.harden(s.graph, 1, against=1),
    "rank": lambda s: unknit.rank(s.graph),
    "rank, edges": lambda s: unknit.rank(s.graph, remove="edges"),
    "rank, strong": lambda s: unknit.rank(s.arcs, strong=True),
    "compare": lambda s: unknit.compare(s.graph, methods=["degree", "hd", "corehd"], seeds=2),
}
"""The default method's effort is a matter of the other suites. These show how it grows."""


def _order(stock: Stock) -> np.ndarray:
    return np.arange(0, stock.n, 10)


def _measures() -> Iterator[Job]:
    def without(stock: Stock) -> Any:
        return stock.once(
            "rest", lambda: unknit.evaluate(stock.graph, _order(stock)).remaining().to_igraph()
        )

    def measured(stock: Stock, name: str, graph: str = "graph", **terms: Any) -> object:
        value = getattr(unknit.evaluate(getattr(stock, graph), _order(stock), **terms), name)
        return value() if callable(value) else value

    for name, peer in {
        "largest_component": "connected_components",
        "components": "connected_components",
        "curve": "connected_components",
        "two_core_size": "coreness",
        "remaining": "copy",
        "__str__": "connected_components",
    }.items():
        yield Job(
            f"a result's {name.strip('_')}",
            lambda s, name=name: partial(measured, s, name),
            f"igraph's {peer}",
            lambda s, peer=peer: getattr(without(s), peer),
        )
    for name, terms in {
        "connected_pairs": {"hops": 3},
        "cut_off": {"sources": [1, 2, 3]},
        "outbreak": {"transmission": 0.2},
        "reproduction_number": {"transmission": 0.2},
        "order": {"graph": "arcs"},
    }.items():
        yield Job(f"a result's {name}", lambda s, n=name, t=terms: partial(measured, s, n, **t))
    yield Job(
        "a result's efficiency", lambda s: partial(measured, s, "efficiency"), is_linear=False
    )
    yield Job(
        "a result's plot",
        lambda s: partial(unknit.evaluate(s.graph, _order(s)).plot, s.out(".png")),
    )
    yield Job(
        "a result's map",
        lambda s: partial(
            unknit.evaluate(s.graph, _order(s)).draw,
            s.out(".png"),
            positions=np.column_stack(np.divmod(np.arange(s.n), 100)),
        ),
        is_linear=False,
    )
    for method, peer in {"degree": "degree", "pagerank": "pagerank", "kshell": "coreness"}.items():
        yield Job(
            f"centrality, {method}",
            lambda s, method=method: partial(unknit.centrality, s.graph, method),
            "igraph",
            lambda s, peer=peer: getattr(s.igraph("numbers"), peer),
        )
    yield Job("centrality, impact", lambda s: partial(unknit.centrality, s.graph, "impact"))
    for model in ("erdos_renyi", "random_regular", "scale_free", "geometric"):
        yield Job(
            f"generate, {model}", lambda s, m=model: partial(getattr(unknit.generate, m), s.n, 6)
        )


def _pickled(graph: unknit.Graph) -> object:
    return pickle.loads(pickle.dumps(graph))


def _arguments() -> Iterator[Job]:
    """Each way to give values, beside the same call with an array."""

    def evaluate(stock: Stock, remove: str, costs: Any) -> Callable[[], object]:
        return partial(unknit.evaluate, stock.labelled("names"), **{remove: []}, costs=costs)

    def by_pair(stock: Stock) -> pd.Series:
        return stock.frame("names").set_index(["source", "target"])["weight"]

    for name, (remove, make) in {
        "a mapping": ("nodes", lambda s: dict(zip(s.names, s.loads.tolist(), strict=True))),
        "a Series": ("nodes", lambda s: pd.Series(s.loads, s.names)),
        "a mapping by pair": ("edges", lambda s: by_pair(s).to_dict()),
        "a Series by pair": ("edges", by_pair),
    }.items():
        yield Job(
            f"costs as {name}",
            lambda s, remove=remove, make=make: evaluate(s, remove, make(s)),
            "a Series of that mapping",
            lambda s, make=make: partial(pd.Series, dict(make(s).items())),
        )
    for name, write in {
        "csv": lambda s: partial(s.frame("names").to_csv, index=False),
        "graphml": lambda s: s.igraph("names").write,
    }.items():

        def from_file(stock: Stock, name: str = name, write: Any = write) -> Callable[[], object]:
            path = stock.file(f"names.{name}", write(stock))
            return lambda: unknit.evaluate(path, edges=[], costs="weight")

        yield Job(f"costs as a column of a .{name}", from_file)
    yield Job(
        "a plan as names", lambda s: partial(unknit.evaluate, s.labelled("names"), s.names.tolist())
    )
    yield Job(
        "a plan as pairs",
        lambda s: partial(unknit.evaluate, s.labelled("names"), edges=s.names[s.ends].tolist()),
    )
    yield Job(
        "a node table",
        lambda s: partial(
            unknit.Graph, s.frame("names"), pd.DataFrame({"node": s.names, "load": s.loads})
        ),
    )
    yield Job("where", lambda s: partial(unknit.Graph, s.frame("names"), where="weight > 50"))
    yield Job("pickling", lambda s: partial(_pickled, s.labelled("names")))


COMMANDS = (
    "info {}",
    "convert {} out.unknit",
    "generate erdos-renyi {n} --mean-degree 7 -o out.txt",
    "dismantle {} --method corehd -o out.csv",
    "dismantle {} --method corehd --json",
    "decycle {} --remove edges --costs weight -o out.csv",
    "decycle {} --directed --method corehd --order out.csv",
    "critical-nodes {} --budget 20 --method degree --remaining out.csv",
    "critical-edges {} --budget 20 --method degree",
    "tradeoff {} --budget 20 --method degree -o out.csv",
    "harden {} --budget 1 --against 1",
    "rank {} --method degree -o out.json",
    "compare {} --methods degree,corehd",
    "evaluate {} plan.txt",
)


def _commands() -> Iterator[Job]:
    def run(stock: Stock, words: str) -> Callable[[], object]:
        path = stock.file("names.csv", partial(stock.frame("names").to_csv, index=False))
        stock.file(
            "plan.txt",
            unknit.evaluate(stock.labelled("names"), stock.names[np.unique(stock.ends)[::10]]).save,
        )
        command = [sys.executable, *(word.format(path, n=stock.n) for word in words.split())]
        return partial(subprocess.run, command, cwd=stock.folder, check=True, capture_output=True)

    reading = "-c __import__('pandas').read_csv({!r})"
    for words in COMMANDS:
        yield Job(
            f"unknit {words.format('names.csv', n='N')}",
            partial(run, words=f"-m unknit {words}"),
            "a script that only runs read_csv",
            partial(run, words=reading),
        )


def jobs() -> Iterator[Job]:
    yield from _measures()
    yield from _arguments()
    yield from _commands()
    for name, call in CALLS.items():
        yield Job(f"default {name}", lambda stock, call=call: partial(call, stock))
