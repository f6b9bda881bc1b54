"""The calls that measure a graph, or a given plan, and search for nothing."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.docstrings import with_arguments_of
from unknit._base.progress import ProgressArgument, watched
from unknit._model.elements import Nodes, NodeValues, elements
from unknit._model.graph import Graph
from unknit._model.problems import checked_hops
from unknit._model.read import GraphLike, as_graph
from unknit._model.result import Result
from unknit._model.supply import NOT_WITH_TRANSMISSION, Supply, checked_loads, with_transmission
from unknit._model.transmission import TransmissionLike, edge_values
from unknit._solve.calls import Remove, critical_nodes, dismantle
from unknit._solve.method import MethodLike, resolve
from unknit._solve.request import able, check_strong, require_structure
from unknit._solve.values import (
    checked_choice,
    own_costs,
    own_spread,
    own_supply,
    own_weights,
    require_no_source,
)

_UNWEIGHTED = "the plan was found with weights that its file lacks, so nodes are counted; give them"


@with_arguments_of(dismantle, critical_nodes)
def centrality(
    graph: GraphLike,
    method: MethodLike,
    *,
    of: Remove = "nodes",
    weights: NodeValues | str | None = None,
    sources: Iterable[Any] | str | None = None,
    supply: NodeValues | str | None = None,
    transmission: TransmissionLike | None = None,
    strong: bool = False,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> NDArray[np.float64]:
    """Each node's score under a centrality, in the order of `graph.labels`.

    Only "impact" takes `of`, `weights`, `sources`, `supply` and `transmission`. It is what one
    removal alone does: the pairs that it parts, the weight that it cuts off, or by how much it
    lowers the outbreak, as estimated from draws.

    Args:
        method: A name such as "pagerank", or a method with its options.
        of: "nodes", or "edges" for each edge's score, in the order of `graph.edges()`.
        weights: A number for each node.
        strong: For a directed graph: whether the scores follow the arcs.

    Example:
        >>> g = unknit.Graph([("a", "b"), ("b", "c")])
        >>> unknit.centrality(g, "betweenness").tolist()
        [0.0, 1.0, 0.0]
    """
    chosen = resolve(method, "centrality")
    is_uneven = edge_values(transmission) is not None
    source, graph = graph, as_graph(graph, keeps_rows=is_uneven)
    flows = any(given is not None for given in (sources, supply, transmission))
    graph = graph._taken(check_strong(strong, graph) or flows)
    if strong and not chosen._serves("strong"):
        others = ", ".join(able("centrality", ["strong"]))
        raise ValueError(f"method {chosen.name!r} knows no direction; choose from {others}")
    if not is_uneven:
        require_structure(graph)
    if of not in ("nodes", "edges"):
        raise ValueError(f"of must be 'nodes' or 'edges', not {of!r}")
    asked = {"weights": weights, "sources": sources, "supply": supply, "transmission": transmission}
    if extra := [k for k, v in asked.items() if v is not None] + ["edges"] * (of == "edges"):
        if chosen.name != "impact":
            raise ValueError(f"method {chosen.name!r} does not serve {extra[0]}; 'impact' does")
        loads = checked_loads(graph, weights, sources, supply)
        loads = with_transmission(loads, transmission, graph, source, threads, progress)
        options = loads.put_in(core.Options())
        options.seed = check.integer("seed", seed)
        if of == "edges":
            options.remove_edges()
        return watched(core.impacts, graph._csr, options, threads=threads, progress=progress)
    given = graph._csr, chosen._compiled(graph), check.integer("seed", seed), bool(strong)
    return watched(core.centrality, *given, threads=threads, progress=progress)


def _may_be_edges(given: Any, graph: Graph) -> bool:
    if graph.num_nodes and isinstance(graph._labels.at(0), tuple):
        return False
    if isinstance(given, list | tuple):
        return all(isinstance(item, list | tuple) and len(item) == 2 for item in given)
    return getattr(given, "shape", ())[1:] == (2,)


@with_arguments_of(dismantle, critical_nodes)
def evaluate(
    graph: GraphLike,
    nodes: Iterable[Hashable] | Result = (),
    hops: int | None = None,
    *,
    edges: Iterable[Any] | Result | None = None,
    costs: NodeValues | str | None = None,
    weights: NodeValues | str | None = None,
    sources: Iterable[Any] | str | None = None,
    supply: NodeValues | str | None = None,
    transmission: TransmissionLike | None = None,
    strong: bool | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Result:
    """Measures what removing `nodes`, or else `edges`, in that order, does to the graph.

    A `Result` brings its own hops, costs, weights, supply and transmission, unless given others.

    Args:
        nodes: Labels, or a `Result`.
        hops: Count as connected only the pairs within this many edges; or as reached, only
            the nodes within so many of a source.
        edges: Pairs of labels, or a `Result`, in the place of `nodes`.
        seed: That of the draws that measure an outbreak. By default a `Result`'s own, or 0.

    Example:
        >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
        >>> unknit.evaluate(g, ["b"]).largest_component
        3
    """
    if edges is None and isinstance(nodes, Result) and nodes._removes_edges:
        nodes, edges = (), nodes
    needs_rows = edges is not None or edge_values(transmission) is not None
    source, given = graph, as_graph(graph, keeps_rows=needs_rows)
    own = nodes if edges is None else edges
    flows = {"sources": sources, "supply": supply, "transmission": transmission}
    has_flow = any(value is not None for value in flows.values())
    if strong is None:
        strong = isinstance(own, Result) and own._is_strong and not has_flow
    strong = check_strong(strong, given, hops=hops, **flows)
    follows_arcs = isinstance(own, Result) and own._follows_arcs
    if follows_arcs and not given.directed:
        raise ValueError("the result is about a directed graph; give read or Graph directed=True")
    graph = given._taken(strong or has_flow or follows_arcs)
    removable = elements(graph, edges is not None, source)
    try:
        indices = checked_choice("nodes", nodes, Nodes(graph))
    except (TypeError, ValueError) as error:
        if not _may_be_edges(nodes, graph):
            raise
        raise type(error)(f"{error}; give pairs of nodes as edges=") from None
    if edges is not None:
        if len(indices):
            raise ValueError("give nodes or edges, not both")
        indices = checked_choice("edges", edges, removable)
    is_given = sources is not None or supply is not None
    known: Supply | None = None
    spreading: Any = transmission
    if isinstance(own, Result):
        known = None if is_given or strong else own_supply(own, removable)
        seed = own.seed if seed is None else seed
        if own._spread is not None and supply is None and not strong:
            if transmission is None:
                spreading = own_spread(own, removable)
            if own._spread.sources is not None and not is_given:
                sources = own.graph._labels.take(own._spread.sources)
    terms = checked_loads(graph, weights, sources, supply, known)
    terms = with_transmission(terms, spreading, graph, source, threads, progress)
    loads, feed, notes, spread = terms
    require_no_source("nodes", indices, removable, terms)
    prices, total = removable.amounts("costs", costs), None
    notes += removable.notes
    if isinstance(own, Result):
        hops = own._measures.hops if hops is None and spread is None and not strong else hops
        if costs is None:
            prices, total = own_costs(own, indices, removable), own._saved_cost
        if weights is None:
            loads = own_weights(own, removable)
            notes += (_UNWEIGHTED,) * (own._lacks_its_weights and loads is None)
    if hops is not None and spread is not None:
        raise ValueError(NOT_WITH_TRANSMISSION.format("hops"))
    limit = checked_hops(hops)
    result = Result(
        given,
        indices,
        "evaluate",
        math.nan,  # the cost, worked out on first use
        () if limit is None else (("hops", limit),),
        _costs=prices,
        _threads=threads,
        _saved_cost=total,
        _is_a_ranking=isinstance(own, Result) and (own._is_a_ranking or own.problem == "rank"),
        _progress=progress,
        _removes_edges=edges is not None,
        _weights=loads,
        _notes=notes,
        _supply=feed,
        _spread=spread,
        _follows_arcs=graph.directed,
        _is_strong=strong,
        seed=None if spread is None else check.integer("seed", seed or 0),
    )
    if spread is not None:
        result._measures.outbreak(progress)
    elif feed is not None:
        result._measures.served(progress)
    else:
        result._measures.largest_component(progress)
        result._measures.connected_pairs(progress)
    return result
