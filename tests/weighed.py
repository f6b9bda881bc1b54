"""The measures with weights and for edges, by networkx."""

import networkx as nx


def left(g, removed, by_edges):
    rest = g.copy()
    (rest.remove_edges_from if by_edges else rest.remove_nodes_from)(removed)
    return rest


def largest(g, weights):
    return max((sum(weights[v] for v in part) for part in nx.connected_components(g)), default=0)


def pairs(g, weights, hops=None):
    near = nx.all_pairs_shortest_path_length(g, hops)
    return sum(weights[u] * weights[v] for u, reached in near for v in reached if u < v)


def robustness(g, order, by_edges, costs, weights):
    sizes = (largest(left(g, order[: i + 1], by_edges), weights) for i in range(len(order)))
    area = sum(costs[x] * size for x, size in zip(order, sizes, strict=True))
    return area / (sum(costs[x] for x in order) * sum(weights.values()) or 1)


def removed(result, by_edges):
    return list(map(tuple, result.edges.tolist())) if by_edges else result.nodes.tolist()
