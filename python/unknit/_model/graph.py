"""The graph, as users build and see it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import collector, core
from unknit._base.extras import require
from unknit._base.files import FilePath
from unknit._base.labels import Labels, as_label_array
from unknit._base.progress import ProgressArgument
from unknit._io import libraries, node_tables, write
from unknit._io.network import Network, given_labels
from unknit._io.options import BothWays, Missing, Options


class Graph:
    """An immutable, simple graph, which may be directed.

    Args:
        edges: An array with two columns, or any iterable of pairs. Labels may be any hashable
            values. Repeated edges are dropped, and counted, as are self-loops unless it is
            directed. Or a graph of networkx, igraph,
            NetworKit or rustworkx, a SciPy sparse matrix, or a pandas, polars or Arrow
            table. Or a pandapower net, a WNTR model or a MATPOWER case.
        nodes: A count N, if the nodes are 0..N-1, or all the labels. Without it the nodes are
            those that the edges name: integers in rising order, others in order of appearance.
            Or a node table, as a frame or a path, whose columns `costs` and `protected` can name.
        columns: For a frame: the two columns that hold the nodes, by name or position.
        where: A comparison that an edge's row must pass, such as "score >= 700", or a list.
        bipartite: Whether the two ends, or a matrix's rows and columns, are different nodes.
        missing: For ends that are empty, NA or the like: "drop" their rows, or "keep" them.
        both_ways: If a-b and b-a have values: "add" them, or take their "mean", "min" or "max".
        directed: Whether each row is an arc, from its first node to its second. By default, as the
            source declares; a table or a matrix declares nothing.

    Example:
        >>> unknit.Graph([("a", "b"), ("b", "c")], nodes=["a", "b", "c", "alone"])
        <Graph: 4 nodes, 2 edges>
    """

    __slots__ = ("_network", "_plain")
    _plain: Graph

    def __init__(
        self,
        edges: Any = (),
        nodes: int | Iterable[Hashable] | FilePath | None = None,
        *,
        columns: Sequence[int | str] | None = None,
        where: str | Iterable[str] | None = None,
        bipartite: bool | None = None,
        missing: Missing | None = None,
        both_ways: BothWays | None = None,
        directed: bool | None = None,
    ) -> None:
        options = Options(
            columns=columns,
            where=where,
            bipartite=bipartite,
            missing=missing,
            both_ways=both_ways,
            directed=directed,
        )
        has_table = node_tables.is_table(nodes)
        network = libraries.network_of(edges, options, None if has_table else given_labels(nodes))  # type: ignore[arg-type]
        self._network = node_tables.with_nodes(network, nodes) if has_table else network

    @classmethod
    def from_adjacency(
        cls,
        matrix: Any,
        labels: Iterable[Hashable] | None = None,
        *,
        where: str | Iterable[str] | None = None,
        bipartite: bool | None = None,
        both_ways: BothWays | None = None,
        directed: bool | None = None,
    ) -> Graph:
        """From a matrix, dense or sparse, or a frame. Zero, infinity and a gap are no edges.

        Args:
            matrix: A NumPy array, nested lists, a SciPy sparse matrix or a data frame.
            labels: One for each row. By default 0 to N - 1, or a frame's own.
            where: A comparison that an entry must pass, such as "weight > 0.5", or a list.
            bipartite: Whether the rows and the columns are different nodes.
            both_ways: If an entry and its mirror differ: "add", "mean", "min" or "max".
            directed: Whether an entry is an arc, from its row to its column.

        Example:
            >>> unknit.Graph.from_adjacency([[0, 1], [1, 0]], ["a", "b"]).edges().tolist()
            [['a', 'b']]
        """
        names = None if labels is None else as_label_array("labels", labels)
        options = Options(where=where, bipartite=bipartite, both_ways=both_ways, directed=directed)
        return cls._of(libraries.from_adjacency(matrix, options, names))

    @classmethod
    def _of(cls, network: Network) -> Graph:
        graph = cls.__new__(cls)
        graph._network = network
        return graph

    def _taken(self, follows_arcs: bool) -> Graph:
        """Itself, or else the same without directions, whose links are its edges."""
        if follows_arcs or not self.directed:
            return self
        if not hasattr(self, "_plain"):
            self._plain = Graph._of(self._network.undirected())
        return self._plain

    @property
    def _csr(self) -> core.Graph:
        return self._network.csr

    @property
    def _labels(self) -> Labels:
        return self._network.labels

    @property
    def num_nodes(self) -> int:
        """N, isolated nodes included."""
        return self._csr.num_nodes

    @property
    def num_edges(self) -> int:
        """M, with each edge counted once. Two opposite arcs are one edge."""
        return self._csr.num_edges

    @property
    def directed(self) -> bool:
        """Whether its edges have directions."""
        return self._csr.directed

    @property
    def num_arcs(self) -> int:
        """Loops included. An edge without direction is two."""
        return self._csr.num_arcs

    @property
    def labels(self) -> NDArray[Any]:
        """Each node's label, read-only: int64 if all are integers, and otherwise objects."""
        return self._labels.array

    @property
    def self_loops(self) -> int:
        """How many self-loops the input had. They are no edges, but a directed graph's arcs."""
        return self._network.self_loops

    @property
    def repeated_edges(self) -> int:
        """How many edges were dropped as repeats, in either direction."""
        return self._network.repeated_edges

    @property
    def notes(self) -> tuple[str, ...]:
        """Choices made in reading the graph that a person should know of."""
        return self._network.notes

    @property
    def format(self) -> str | None:
        """The format of the file that the graph was read from."""
        return self._network.format

    @property
    def dropped(self) -> tuple[str, ...]:
        """What else the input had that a simple graph has not, such as weights."""
        return self._network.dropped

    def degrees(self) -> NDArray[np.int64]:
        """Each node's degree, in the order of `labels`.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c")])
            >>> g.degrees().tolist()
            [1, 2, 1]
        """
        return np.diff(self._csr.offsets).view(np.int64)

    def edges(self) -> NDArray[Any]:
        """Each edge once, as a row of two labels.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c")])
            >>> g.edges().tolist()
            [['a', 'b'], ['b', 'c']]
        """
        return self._labels.take(self._network.undirected().links())

    def arcs(self) -> NDArray[Any]:
        """Each arc once, as a row of its tail and its head. An edge without direction is two.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("c", "b")], directed=True)
            >>> g.arcs().tolist()
            [['a', 'b'], ['c', 'b']]
        """
        if self.directed:
            return self._links()
        tails = np.repeat(np.arange(self.num_nodes, dtype=np.uint32), self.degrees())
        return self._labels.take(np.column_stack([tails, self._csr.targets]))

    def _links(self) -> NDArray[Any]:
        return self._labels.take(self._network.links())

    def _index_pairs(self) -> Iterable[tuple[int, int]]:
        """One at a time, as a list of them would keep the garbage collector busy."""
        u, v = self._network.links().T
        return zip(u.data, v.data, strict=True)

    def save(
        self, path: FilePath, format: str | None = None, *, progress: ProgressArgument = False
    ) -> None:
        """Writes a `.unknit` (binary), `.txt`, `.csv`, `.mtx`, `.graph` or `.graphml` file.

        Args:
            path: Its ending chooses the format. `.gz` may follow.
            format: In the place of the ending: binary, edgelist, csv, mtx, metis or graphml.
            progress: True for a bar, or a function that takes a `Progress`.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c")])
            >>> g.save("graph.unknit")
            >>> unknit.read("graph.unknit")
            <Graph: 3 nodes, 2 edges>
        """
        write.write(self._network, path, format, progress)

    def to_networkx(self) -> Any:
        """A networkx graph with the same labels.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c")])
            >>> list(g.to_networkx()["b"])
            ['a', 'c']
        """
        networkx = require("networkx", "to_networkx")
        g = networkx.DiGraph() if self.directed else networkx.Graph()
        labels = self.labels.astype(object)  # one object a node, however many edges it has
        with collector.paused():
            g.add_nodes_from(labels)
            g.add_edges_from(zip(*labels[self._network.links().T], strict=True))
        return g

    def to_igraph(self) -> Any:
        """An igraph graph. Labels other than 0..N-1 become the attribute `name`.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c")])
            >>> g.to_igraph().vs["name"]
            ['a', 'b', 'c']
        """
        names = {} if self._labels.are_indices else {"name": self.labels.tolist()}
        edges = self._index_pairs()
        return require("igraph", "to_igraph").Graph(
            self.num_nodes, edges, self.directed, vertex_attrs=names
        )

    def to_networkit(self) -> Any:
        """A NetworKit graph, whose node i is `labels[i]`.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c")])
            >>> g.to_networkit().degree(1)
            2
        """
        g = require("networkit", "to_networkit").Graph(self.num_nodes, directed=self.directed)
        g.addEdges(tuple(self._network.links().T.astype(np.uint64, order="C")))
        return g

    def to_rustworkx(self) -> Any:
        """A rustworkx graph, whose payloads are the labels.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c")])
            >>> g.to_rustworkx().nodes()
            ['a', 'b', 'c']
        """
        rustworkx = require("rustworkx", "to_rustworkx")
        g = rustworkx.PyDiGraph() if self.directed else rustworkx.PyGraph()
        g.add_nodes_from(self.labels.tolist())
        with collector.paused():
            g.add_edges_from_no_data(list(self._index_pairs()))
        return g

    def to_scipy(self) -> Any:
        """The adjacency matrix, in the order of `labels`. Without direction it is symmetric.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c")])
            >>> g.to_scipy().toarray()[1].tolist()
            [1.0, 0.0, 1.0]
        """
        kind = np.int32 if 2 * self.num_edges < 2**31 else np.int64
        targets, offsets = self._csr.targets.astype(kind), self._csr.offsets.astype(kind)
        if self.directed:
            tails, targets = self._network.links().T.astype(kind, order="C")
            offsets = np.searchsorted(tails, np.arange(self.num_nodes + 1)).astype(kind)
        matrix = require("scipy.sparse", "to_scipy").csr_array
        return matrix((np.ones(len(targets)), targets, offsets), shape=(self.num_nodes,) * 2)

    def to_pandas(self) -> Any:
        """The edges, or the arcs, in the columns `source` and `target`.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c")])
            >>> g.to_pandas()["source"].tolist()
            ['a', 'b']
        """
        return require("pandas", "to_pandas").DataFrame(self._links(), columns=["source", "target"])

    def __repr__(self) -> str:
        links = f"{self._network.num_links:,} {'arcs' if self.directed else 'edges'}"
        return f"<Graph: {self.num_nodes:,} nodes, {links}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph._of, (self._network,)
