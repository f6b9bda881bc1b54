"""The calls that solve a problem."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

from unknit._base.docstrings import with_arguments_of
from unknit._base.progress import ProgressArgument
from unknit._model import problems
from unknit._model.elements import NodeValues
from unknit._model.hardening import Hardening
from unknit._model.problems import Call
from unknit._model.read import GraphLike
from unknit._model.result import Result
from unknit._model.tradeoff import Tradeoff
from unknit._model.transmission import TransmissionLike
from unknit._solve.hardening import solve_hardening
from unknit._solve.method import MethodLike
from unknit._solve.request import Request
from unknit._solve.whole_curve import solve_tradeoff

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
    sources: Iterable[Any] | str | None = None,
    strong: bool = False,
    protected: Iterable[Any] | str | None = None,
    start: Iterable[Any] | Result | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Finds few nodes, or edges, whose removal leaves no component larger than `max_size`.

    Args:
        graph: A `Graph`, a file's path, a data frame, or another library's graph.
        max_size: A count (int), or a share of the nodes (float), rounded down to at least 1.
            With weights it is in their units, or below 1 a share of their total. With `sources`,
            it limits what they reach, and may be 0.
        remove: "nodes" or "edges". With "edges", `costs`, `protected` and `start` refer to edges.
        method: A name, or a method with its options.
        reinsert: Whether to put back the nodes that prove needless. By default, as in the
            method's paper.
        costs: A number for each node, by label or in the order of `graph.labels`; the name of a
            node column; or "degree". For edges: by pair; in the order of `graph.edges()`, or of the
            rows of a graph that is no `Graph`; an edge column's name; or "count", to count links.
        weights: A number for each node, given as its cost is. A component's size is their sum.
        sources: Nodes that feed the network and cannot be removed: labels, or a column that marks
            them. What counts is then the weight that has a path from one.
        strong: For a directed graph: whether a component is what has paths both ways. Otherwise
            direction counts only with sources or a transmission. Where it counts, edges are arcs.
        protected: What must not be removed; or yes and no for each, given as costs are.
        start: For `auto`: an answer to improve. The result is never worse.
        seed: Without `time_limit`, the same seed gives the same answer at any thread count.
        time_limit: Seconds. `auto` uses them all, unless it proves its answer sooner. A method
            that is cut short still gives a valid answer.
        threads: By default, the cores that the process may use.
        progress: True for a bar, or a function that takes a `Progress`.

    Raises:
        Interrupted: On Ctrl-C. It carries the best valid answer so far, if there is one.

    Example:
        >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
        >>> unknit.dismantle(g, max_size=2).nodes.tolist()
        ['c']
    """
    call = Call(
        graph=graph,
        limit=max_size,
        remove=remove,
        reinsert=reinsert,
        weights=weights,
        sources=sources,
        strong=strong,
        method=method,
        costs=costs,
        protected=protected,
        start=start,
        seed=seed,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
    )
    return Request(problems.DISMANTLE, call).solve()


@with_arguments_of(dismantle)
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

    With `remove="edges"`, what remains is a spanning forest of the greatest cost. On a directed
    graph, and for k = 2, it breaks all directed cycles, by nodes or by arcs.

    Args:
        k: The k-core is what is left when nodes of a degree below k are peeled away.

    Example:
        >>> g = unknit.Graph([(1, 2), (2, 3), (3, 1), (3, 4), (4, 5), (5, 3)])  # two triangles
        >>> unknit.decycle(g).nodes.tolist()
        [3]
    """
    call = Call(
        graph=graph,
        limit=k,
        remove=remove,
        method=method,
        costs=costs,
        protected=protected,
        start=start,
        seed=seed,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
    )
    return Request(problems.DECYCLE, call).solve()


@with_arguments_of(dismantle)
def critical_nodes(
    graph: GraphLike,
    budget: float,
    hops: int | None = None,
    *,
    method: MethodLike = "auto",
    costs: NodeValues | str | None = None,
    weights: NodeValues | str | None = None,
    sources: Iterable[Any] | str | None = None,
    supply: NodeValues | str | None = None,
    transmission: TransmissionLike | None = None,
    alternatives: int = 0,
    strong: bool = False,
    protected: Iterable[Any] | str | None = None,
    start: Iterable[Any] | Result | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Finds the nodes, within a budget, whose removal leaves the fewest pairs connected.

    With `sources` or `supply`, it cuts off the most weight instead. With `transmission`, it leaves
    the least expected outbreak.

    Args:
        budget: A number of nodes, or of cost units; or, below 1, a share of the total.
        hops: Count only the pairs joined by a path of at most this many edges; or with
            `sources`, only the nodes within so many of one.
        supply: A capacity for each node, given as weights are. A component is served up to the
            lesser of its weight and its supply. With this or `sources`, a node with no value has 0.
        transmission: The chance that an edge passes an infection on: one for all, one for each,
            given as an edge's cost is, or a `Transmission`. The outbreak starts from `sources`, or
            else from one random node.
        alternatives: How many of the next best sets to list as well.

    Example:
        >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
        >>> r = unknit.critical_nodes(g, budget=1)
        >>> r.nodes.tolist(), r.connected_pairs
        (['c'], 2)
    """
    call = Call(
        graph=graph,
        limit=budget,
        hops=hops,
        weights=weights,
        sources=sources,
        supply=supply,
        transmission=transmission,
        alternatives=alternatives,
        strong=strong,
        method=method,
        costs=costs,
        protected=protected,
        start=start,
        seed=seed,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
    )
    return Request(problems.CRITICAL_NODES, call).solve()


@with_arguments_of(dismantle, critical_nodes)
def critical_edges(
    graph: GraphLike,
    budget: float,
    hops: int | None = None,
    *,
    method: MethodLike = "auto",
    costs: NodeValues | str | None = None,
    weights: NodeValues | str | None = None,
    sources: Iterable[Any] | str | None = None,
    supply: NodeValues | str | None = None,
    transmission: TransmissionLike | None = None,
    alternatives: int = 0,
    strong: bool = False,
    protected: Iterable[Any] | str | None = None,
    start: Iterable[Any] | Result | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Finds the edges, within a budget, whose removal leaves the fewest pairs connected.

    With `sources` or `supply`, it cuts off the most weight instead. With `transmission`, it leaves
    the least expected outbreak.

    Args:
        budget: A number of edges, or of cost units; or, below 1, a share of the total.
        costs: A number for each edge, by pair; in the order of `graph.edges()`, or of the rows of a
            graph that is no `Graph`; an edge column's name; or "count", for parallel links.
        weights: A number for each node, or a node column's name. A pair counts their product.
        hops: Count only the pairs joined by a path of at most this many edges; or with
            `sources`, only the nodes within so many of one.

    Example:
        >>> g = unknit.Graph([(1, 2), (2, 3), (3, 4)])
        >>> unknit.critical_edges(g, budget=1).edges.tolist()
        [[2, 3]]
    """
    call = Call(
        graph=graph,
        limit=budget,
        hops=hops,
        weights=weights,
        sources=sources,
        supply=supply,
        transmission=transmission,
        alternatives=alternatives,
        strong=strong,
        method=method,
        costs=costs,
        protected=protected,
        start=start,
        seed=seed,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
    )
    return Request(problems.CRITICAL_EDGES, call).solve()


@with_arguments_of(dismantle, critical_nodes)
def tradeoff(
    graph: GraphLike,
    budget: float,
    hops: int | None = None,
    *,
    remove: Remove = "nodes",
    method: MethodLike = "auto",
    costs: NodeValues | str | None = None,
    weights: NodeValues | str | None = None,
    sources: Iterable[Any] | str | None = None,
    supply: NodeValues | str | None = None,
    transmission: TransmissionLike | None = None,
    strong: bool = False,
    protected: Iterable[Any] | str | None = None,
    start: Iterable[Any] | Result | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Tradeoff:
    """Finds, in one search, the answer of the critical calls for every budget up to a limit.

    Args:
        budget: The limit: a number of nodes or edges, or of cost units; or, below 1, a share.
        hops: Count only the pairs joined by a path of at most this many edges; or with
            `sources`, only the nodes within so many of one.

    Example:
        >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
        >>> t = unknit.tradeoff(g, budget=2)
        >>> t.at(1).nodes.tolist(), sorted(t.at(2).nodes.tolist())
        (['c'], ['b', 'd'])
    """
    call = Call(
        graph=graph,
        limit=budget,
        hops=hops,
        remove=remove,
        weights=weights,
        sources=sources,
        supply=supply,
        transmission=transmission,
        strong=strong,
        method=method,
        costs=costs,
        protected=protected,
        start=start,
        seed=seed,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
    )
    return solve_tradeoff(Request(problems.TRADEOFF, call))


@with_arguments_of(dismantle, critical_nodes)
def harden(
    graph: GraphLike,
    budget: int,
    against: float,
    hops: int | None = None,
    *,
    remove: Remove = "nodes",
    method: MethodLike = "auto",
    costs: NodeValues | str | None = None,
    weights: NodeValues | str | None = None,
    sources: Iterable[Any] | str | None = None,
    supply: NodeValues | str | None = None,
    strong: bool = False,
    protected: Iterable[Any] | str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Hardening:
    """Finds the nodes, or edges, to protect so that the worst removal does the least damage.

    The damage is that of the critical calls: the pairs parted, or the weight cut off.

    Args:
        budget: How many nodes or edges may be protected. Each counts 1.
        against: The removal's budget: a number, or cost units; or, below 1, a share of the total.
        hops: As for the critical calls.
        remove: "nodes" or "edges", which is also what is protected.
        method: That which finds each worst removal.
        protected: What is safe already.

    Example:
        >>> g = unknit.Graph([("tank", "a"), ("a", "b"), ("b", "c")])
        >>> h = unknit.harden(g, 1, against=1, sources=["tank"])
        >>> h.nodes.tolist(), h.before.cut_off, h.worst.cut_off
        (['a'], 3, 2)
    """
    if against is None:
        raise TypeError("against must be the budget of the removal, not None")
    call = Call(
        graph=graph,
        limit=budget,
        against=against,
        hops=hops,
        remove=remove,
        strong=strong,
        method=method,
        costs=costs,
        weights=weights,
        sources=sources,
        supply=supply,
        protected=protected,
        seed=seed,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
    )
    return solve_hardening(Request(problems.HARDEN, call))


@with_arguments_of(dismantle)
def rank(
    graph: GraphLike,
    *,
    remove: Remove = "nodes",
    method: MethodLike = "auto",
    reinsert: bool | None = None,
    costs: NodeValues | str | None = None,
    weights: NodeValues | str | None = None,
    sources: Iterable[Any] | str | None = None,
    strong: bool = False,
    protected: Iterable[Any] | str | None = None,
    start: Iterable[Any] | Result | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Orders all nodes, or edges, so that the largest component shrinks fastest.

    It minimises the robustness R: the mean, over the removals, of the largest component's share.
    What is protected is left out of the order, and with costs each step of R weighs its cost.
    With `sources`, the share is that which they reach.

    Args:
        reinsert: Whether to improve the order, down to components of 1%, by putting nodes back.

    Example:
        >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("b", "d")])
        >>> r = unknit.rank(g)
        >>> r.nodes[0], r.curve.tolist()
        ('b', [4, 1, 1, 1, 0])
    """
    call = Call(
        graph=graph,
        remove=remove,
        reinsert=reinsert,
        weights=weights,
        sources=sources,
        strong=strong,
        method=method,
        costs=costs,
        protected=protected,
        start=start,
        seed=seed,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
    )
    return Request(problems.RANK, call).solve()
