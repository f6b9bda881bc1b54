"""Re-checks answers with SciPy, so that no figure rests on unknit's own evaluator."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import csgraph

import unknit


def matrix(graph: unknit.Graph) -> sparse.csr_array:
    """The symmetric adjacency matrix, in the order of the graph's labels."""
    offsets, targets = graph._csr.offsets, graph._csr.targets.view(np.int32)
    offsets = offsets.astype(np.int32 if len(targets) < 2**31 else np.int64)
    return sparse.csr_array((np.ones(len(targets)), targets, offsets), (graph.num_nodes,) * 2)


def remainder(graph: unknit.Graph, nodes: np.ndarray) -> sparse.csr_array:
    kept = ~np.isin(graph.labels, nodes)
    require(kept.sum() == graph.num_nodes - len(nodes), "the nodes are not distinct nodes")
    return matrix(graph)[kept][:, kept]


def without_edges(graph: unknit.Graph, edges: np.ndarray) -> sparse.csr_array:
    """For a graph whose labels are 0 to N - 1."""
    cut = sparse.csr_array((np.ones(len(edges)), tuple(edges.T)), (graph.num_nodes,) * 2)
    rest = matrix(graph) - cut - cut.T
    rest.eliminate_zeros()
    require(rest.nnz == 2 * (graph.num_edges - len(edges)), "they are not distinct edges")
    return rest


def component_sizes(adjacency: sparse.csr_array, weights: np.ndarray | None = None) -> np.ndarray:
    # Strong components need no transpose, and in a symmetric matrix they are the components.
    return np.bincount(csgraph.connected_components(adjacency, connection="strong")[1], weights)


def pairs_within(adjacency: sparse.csr_array, hops: int) -> int:
    size, rows, reached = adjacency.shape[0], 4096, 0  # all rows at once may not fit in memory
    step = adjacency + sparse.eye_array(size, format="csr")
    for first in range(0, size, rows):
        reach = step[first : first + rows]
        for _ in range(hops - 1):
            reach = reach @ step
        reached += reach.nnz
    return (reached - size) // 2


def require(holds: bool, fault: str) -> None:
    if not holds:
        raise AssertionError(f"the check failed: {fault}")


def checked(result: unknit.Result) -> float:
    """The result's objective, once it is confirmed."""
    require((result.lower_bound or 0) <= result.objective, "the bound is above the answer")
    graph, by_edges = result.graph, len(result.edges) > 0
    if result.problem == "rank":
        return checked_edge_order(result) if by_edges else checked_order(result)
    rest = without_edges(graph, result.edges) if by_edges else remainder(graph, result.nodes)
    if (weights := result._weights) is not None:
        weights = weights[~np.isin(graph.labels, result.nodes)]
    sizes = component_sizes(rest, weights)
    if result.problem.startswith("critical"):
        require(result.cost <= result.parameters["budget"] * (1 + 2**-51), "the budget is passed")
        hops = result.parameters.get("hops")
        own = rest.shape[0] if weights is None else weights @ weights
        pairs = pairs_within(rest, hops) if hops else (sizes @ sizes - own) // 2
        require(result.objective == pairs, "the count of pairs is wrong")
        return result.objective
    if result.problem == "dismantle":
        require(sizes.max(initial=0) <= result.parameters["max_size"], "a component is too large")
    else:
        require(rest.nnz // 2 == rest.shape[0] - len(sizes), "a cycle is left")
    require(result.objective == result.cost, "the objective is wrong")
    return result.objective


def checked_order(result: unknit.Result) -> float:
    """R, from a union-find over the edges, in the order that restoring brings them back."""
    n = result.graph.num_nodes
    require(np.array_equal(np.sort(result.nodes), result.graph.labels), "it is no order")
    backwards = np.searchsorted(result.graph.labels, result.nodes[::-1])
    earlier = sparse.tril(matrix(result.graph)[backwards][:, backwards]).tocoo()
    earlier.data = earlier.row + 1.0
    forest = csgraph.minimum_spanning_tree(earlier).tocoo()
    sets, largest = DisjointSet(range(n)), np.ones(n, dtype=np.int64)
    for step, u, v in sorted(
        zip(forest.data.tolist(), forest.row.tolist(), forest.col.tolist(), strict=True)
    ):
        sets.merge(u, v)
        largest[int(step) - 1] = sets.subset_size(u)
    robustness = np.maximum.accumulate(largest)[:-1].sum() / n**2
    require(abs(robustness - result.objective) < 1e-12, "R is wrong")
    return result.objective


def checked_edge_order(result: unknit.Result) -> float:
    graph = result.graph
    require(without_edges(graph, result.edges).nnz == 0, "it is no order")
    sets, largest, area = DisjointSet(range(graph.num_nodes)), 1, 0
    for u, v in result.edges[::-1].tolist():
        area += largest
        sets.merge(u, v)
        largest = max(largest, sets.subset_size(u))
    require(abs(area / graph.num_nodes / graph.num_edges - result.objective) < 1e-12, "R is wrong")
    return result.objective


class SeededCase:
    """A small case made from a seed, with a method `check_<call>` for each call that it checks."""

    @classmethod
    def calls(cls) -> list[str]:
        return [name[6:] for name in vars(cls) if name.startswith("check_")]

    @classmethod
    def verdicts(cls, call: str, seeds: range) -> Iterator[bool | None]:
        """Whether each is proven, where that applies. A wrong answer raises an error."""
        for seed in seeds:
            try:
                yield getattr(cls(seed), f"check_{call}")()
            except AssertionError as error:
                raise AssertionError(f"{call}, seed {seed}: {error}") from None
