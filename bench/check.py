"""Re-checks answers with SciPy, so that no figure rests on unknit's own evaluator."""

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


def component_sizes(adjacency: sparse.csr_array) -> np.ndarray:
    # Strong components need no transpose, and in a symmetric matrix they are the components.
    return np.bincount(csgraph.connected_components(adjacency, connection="strong")[1])


def pairs_within(adjacency: sparse.csr_array, hops: int) -> int:
    reach = step = adjacency + sparse.eye_array(adjacency.shape[0], format="csr")
    for _ in range(hops - 1):
        reach = reach @ step
    return (reach.nnz - adjacency.shape[0]) // 2


def require(holds: bool, fault: str) -> None:
    if not holds:
        raise AssertionError(f"the check failed: {fault}")


def checked(result: unknit.Result) -> float:
    """The result's objective, once it is confirmed."""
    require((result.lower_bound or 0) <= result.objective, "the bound is above the answer")
    if result.problem == "rank":
        return checked_order(result)
    rest = remainder(result.graph, result.nodes)
    sizes = component_sizes(rest)
    if result.problem == "critical_nodes":
        require(result.cost <= result.parameters["budget"] * (1 + 2**-51), "the budget is passed")
        hops = result.parameters.get("hops")
        pairs = pairs_within(rest, hops) if hops else (sizes * (sizes - 1) // 2).sum()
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
