"""The calls that users make."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.check import whole_if_possible
from unknit._base.progress import ProgressArgument, watched
from unknit._model.graph import Graph
from unknit._model.node_values import NodeValues, checked_weights
from unknit._model.read import GraphLike, as_graph
from unknit._model.result import Result
from unknit._solve.edge_values import checked_edges, cost_notes
from unknit._solve.method import MethodLike, resolve
from unknit._solve.problems import PROBLEMS
from unknit._solve.request import Request, costs_of
from unknit._solve.values import checked_hops, checked_nodes

Remove = Literal["nodes", "edges"]


def dismantle(
    graph: GraphLike,
    max_size: float = 0.01,
    *,
    remove: Remove = "nodes",
    method: MethodLike = "auto",
    reinsert: bool | None = None,
    costs: NodeValues | str | None = None,
    weights: NodeValues | str | None = None,
    protected: Iterable[Any] | str | None = None,
    start: Iterable[Any] | Result | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Finds few nodes, or edges, whose removal leaves no component larger than `max_size`.

    Args:
        max_size: A count (int), or a share of the nodes (float), rounded down to at least 1.
            With weights it is in their units, or below 1 a share of their total.
        remove: "nodes" or "edges". That is then what `costs`, `protected` and `start` are about.
        method: A name, or a method with its options.
        reinsert: Whether to put back the nodes that prove needless. By default, as published.
        costs: A number for each node, by label or in the order of `graph.labels`; the name of a
            node column; or "degree". For edges: by pair or in the order of `graph.edges()`; the
            name of an edge column; or "count", for the parallel links that each stands for.
        weights: A number for each node, given as its cost is. A component's size is their sum.
        protected: What must not be removed, or the name of a column that marks it.
        start: For `auto`: an answer to improve. The result is never worse.
        seed: Without `time_limit`, the same seed gives the same answer at any thread count.
        time_limit: Seconds. `auto` uses them all; a method cut short still gives a valid answer.
        threads: By default, the cores that the process may use.
        progress: True for a bar, or a function that takes a `Progress`.

    Raises:
        Interrupted: On Ctrl-C. It carries the best valid answer so far, if there is one.
    """
    return Request(PROBLEMS["dismantle"], locals()).solve()


def decycle(
    graph: GraphLike,
    k: int = 2,
    *,
    remove: Remove = "nodes",
    method: MethodLike = "auto",
    costs: NodeValues | str | None = None,
    protected: Iterable[Any] | str | None = None,
    start: Iterable[Any] | Result | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Finds few nodes whose removal empties the k-core. For k = 2 a forest remains.

    With `remove="edges"` that is a spanning forest of the greatest cost, which is proven.
    The other arguments are those of `dismantle`.
    """
    return Request(PROBLEMS["decycle"], locals()).solve()


def critical_nodes(
    graph: GraphLike,
    budget: float,
    hops: int | None = None,
    *,
    method: MethodLike = "auto",
    costs: NodeValues | str | None = None,
    weights: NodeValues | str | None = None,
    protected: Iterable[Any] | str | None = None,
    start: Iterable[Any] | Result | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Finds the nodes, within a budget, whose removal leaves the fewest pairs connected.

    Args:
        budget: A number of nodes, or of cost units; or, below 1, a share of the total.
        hops: Count only the pairs joined by a path of at most this many edges.

    The other arguments are those of `dismantle`.
    """
    return Request(PROBLEMS["critical_nodes"], locals()).solve()


def critical_edges(
    graph: GraphLike,
    budget: float,
    hops: int | None = None,
    *,
    method: MethodLike = "auto",
    costs: NodeValues | str | None = None,
    weights: NodeValues | str | None = None,
    protected: Iterable[Any] | str | None = None,
    start: Iterable[Any] | Result | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Finds the edges, within a budget, whose removal leaves the fewest pairs connected.

    Args:
        budget: A number of edges, or of cost units; or, below 1, a share of the total.
        hops: Count only the pairs joined by a path of at most this many edges.

    The other arguments are those of `dismantle` with `remove="edges"`.
    """
    return Request(PROBLEMS["critical_edges"], locals()).solve()


def rank(
    graph: GraphLike,
    *,
    remove: Remove = "nodes",
    method: MethodLike = "auto",
    reinsert: bool | None = None,
    costs: NodeValues | str | None = None,
    weights: NodeValues | str | None = None,
    protected: Iterable[Any] | str | None = None,
    start: Iterable[Any] | Result | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Orders all nodes, or edges, so that the largest component shrinks fastest: by least R.

    The arguments are those of `dismantle`. Reinsertion applies to the order's prefix down to 1%.
    What is protected is left out of the order, and with costs each step of R weighs its cost.
    """
    return Request(PROBLEMS["rank"], locals()).solve()


def centrality(
    graph: GraphLike,
    method: MethodLike,
    *,
    weights: NodeValues | str | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> NDArray[np.float64]:
    """Each node's score under a centrality, in the order of `graph.labels`.

    Only "impact" takes `weights`.
    """
    chosen = resolve(method, "centrality")
    graph = as_graph(graph)
    if weights is not None:
        weighted = graph._csr, chosen._compiled(graph), checked_weights(weights, graph)
        return watched(core.weighted_centrality, *weighted, threads=threads, progress=progress)
    given = graph._csr, chosen._compiled(graph), check.integer("seed", seed)
    return watched(core.centrality, *given, threads=threads, progress=progress)


def _may_be_edges(given: Any, graph: Graph) -> bool:
    if graph.num_nodes and isinstance(graph._labels.at(0), tuple):
        return False
    if isinstance(given, list | tuple):
        return all(isinstance(item, list | tuple) and len(item) == 2 for item in given)
    return getattr(given, "shape", ())[1:] == (2,)


def evaluate(
    graph: GraphLike,
    nodes: Iterable[Hashable] | Result = (),
    hops: int | None = None,
    *,
    edges: Iterable[Any] | Result | None = None,
    costs: NodeValues | str | None = None,
    weights: NodeValues | str | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Measures what removing `nodes`, or else `edges`, in that order, does to the graph.

    With `hops`, `connected_pairs` counts only pairs within that many edges.
    """
    graph = as_graph(graph)
    if edges is None and isinstance(nodes, Result) and nodes._removes_edges:
        nodes, edges = (), nodes
    try:
        indices = checked_nodes("nodes", nodes, graph)
    except (TypeError, ValueError) as error:
        if not _may_be_edges(nodes, graph):
            raise
        raise type(error)(f"{error}; give pairs of nodes as edges=") from None
    if edges is not None:
        if len(indices):
            raise ValueError("give nodes or edges, not both")
        indices = checked_edges("edges", edges, graph)
    limit = checked_hops(hops)
    prices = costs_of(costs, graph, edges is not None)
    cost = len(indices) if prices is None else whole_if_possible(math.fsum(prices[indices]))
    parameters = () if limit is None else (("hops", limit),)
    result = Result(
        graph,
        indices,
        "evaluate",
        cost,
        parameters,
        _costs=prices,
        _threads=threads,
        _progress=progress,
        _removes_edges=edges is not None,
        _weights=checked_weights(weights, graph),
        _notes=() if edges is None else cost_notes(costs, graph),
    )
    result._measures.largest_component(progress)
    result._measures.connected_pairs(progress)
    return result
