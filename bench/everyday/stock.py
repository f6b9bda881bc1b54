"""A job, and the one network that all jobs of a size share, in the forms that people have it in."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import igraph
import networkx
import numpy as np
import pandas as pd

import unknit

Work = Callable[["Stock"], Callable[[], object]]
"""Prepares what it needs, and returns what is to be timed."""


@dataclass(frozen=True)
class Job:
    name: str
    ours: Work
    peer: str = ""
    theirs: Work | None = None
    most: float | None = None
    """Of the peer's time, on the largest graph."""
    is_linear: bool = True
    """False where the manual gives a higher cost. It then stops at a tenth of the largest size."""


class Stock:
    """A random network of mean degree 7, whose edges and nodes have a column of numbers each."""

    def __init__(self, num_edges: int, folder: Path) -> None:
        self.folder, self.n, self._made = folder, 2 * num_edges // 7, {}
        self.graph = unknit.generate.erdos_renyi(self.n, 7, seed=1)
        random = np.random.default_rng(1)
        self.ends = random.permuted(random.permutation(self.graph.edges()), axis=1)
        self.lengths = random.integers(1, 100, len(self.ends))
        self.loads = random.integers(1, 100, self.n)
        self.names = np.array([f"station {i}" for i in random.permutation(self.n)], object)

    def once(self, key: object, make: Callable[[], Any]) -> Any:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def file(self, name: str, write: Callable[[str], object]) -> str:
        path = str(self.folder / name)
        self.once(path, lambda: write(path))
        return path

    def out(self, ending: str) -> str:
        return str(self.folder / f"out{ending}")

    def frame(self, labels: str) -> pd.DataFrame:
        ends = self.names[self.ends] if labels == "names" else self.ends
        columns = {"source": ends[:, 0], "target": ends[:, 1], "weight": self.lengths}
        return self.once(("frame", labels), lambda: pd.DataFrame(columns))

    def labelled(self, labels: str) -> unknit.Graph:
        if labels != "names":
            return self.graph
        nodes = pd.DataFrame({"node": self.names, "load": self.loads})
        return self.once("named", lambda: unknit.Graph(self.frame(labels), nodes))

    @cached_property
    def arcs(self) -> unknit.Graph:
        return unknit.Graph(self.ends, self.n, directed=True)

    def igraph(self, labels: str) -> igraph.Graph:
        def make() -> igraph.Graph:
            graph = igraph.Graph(self.n, self.ends.tolist())
            if labels == "names":
                graph.vs["name"] = graph.vs["id"] = self.names.tolist()
                graph.vs["load"], graph.es["weight"] = self.loads.tolist(), self.lengths.tolist()
            return graph

        return self.once(("igraph", labels), make)

    def networkx(self, labels: str) -> networkx.Graph:
        columns = "weight" if labels == "names" else None
        return self.once(
            ("networkx", labels),
            lambda: networkx.from_pandas_edgelist(self.frame(labels), edge_attr=columns),
        )

    def _links(self) -> list[tuple[int, int, int]]:
        return list(zip(*self.ends.T.tolist(), self.lengths.tolist(), strict=True))

    def write_gexf(self, path: str) -> None:
        """As Gephi does. networkx's writer would take longer than the rest of the suite."""
        nodes = (f'<node id="{i}" label="{name}"/>\n' for i, name in enumerate(self.names))
        edges = (
            f'<edge id="{i}" source="{u}" target="{v}" weight="{weight}"/>\n'
            for i, (u, v, weight) in enumerate(self._links())
        )
        Path(path).write_text(
            '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
            f'<graph defaultedgetype="undirected"><nodes>\n{"".join(nodes)}</nodes>\n'
            f"<edges>\n{''.join(edges)}</edges></graph></gexf>\n"
        )

    def write_json(self, path: str) -> None:
        names = self.names.tolist()
        edges = [{"weight": w, "source": names[u], "target": names[v]} for u, v, w in self._links()]
        top = {"directed": False, "multigraph": False, "graph": {}}
        Path(path).write_text(
            json.dumps(top | {"nodes": [{"id": n} for n in names], "edges": edges})
        )

    def write_sif(self, path: str) -> None:
        self.frame("names").assign(weight="pp")[["source", "weight", "target"]].to_csv(
            path, sep="\t", header=False, index=False
        )

    def write_adjacency(self, path: str) -> None:
        rows = enumerate(self.igraph("numbers").get_adjlist())
        Path(path).write_text("".join(f"{v} {' '.join(map(str, row))}\n" for v, row in rows))
