"""Slow, plain versions of the measures on networkx, and graphs to try them on."""

import itertools

import networkx as nx
from hypothesis import strategies as st

import unknit


def to_unknit(g):
    return unknit.Graph(g.edges, nodes=list(g))


def to_networkx(graph):
    g = nx.Graph()
    g.add_nodes_from(graph.labels.tolist())
    g.add_edges_from(graph.edges().tolist())
    return g


def edge_set(graph):
    return {frozenset(edge) for edge in graph.edges().tolist()}


def without(g, nodes):
    rest = g.copy()
    rest.remove_nodes_from(list(nodes))
    return rest


def largest(g, removed=()):
    return max(map(len, nx.connected_components(without(g, removed))), default=0)


def robustness(g, order):
    return sum(largest(g, order[: i + 1]) for i in range(len(order))) / (len(g) ** 2 or 1)


def pairs(g, removed=()):
    return sum(len(c) * (len(c) - 1) // 2 for c in nx.connected_components(without(g, removed)))


def subsets(nodes):
    """Smallest first."""
    for size in range(len(nodes) + 1):
        yield from itertools.combinations(nodes, size)


@st.composite
def graphs(draw, max_nodes=30):
    n = draw(st.integers(0, max_nodes))
    mean_degree = draw(st.sampled_from([0.5, 1.5, 2.5, 4, 8]))
    return nx.gnm_random_graph(n, round(n * mean_degree / 2), seed=draw(st.integers(0, 10**6)))


seeds = st.integers(0, 2**64 - 1)


def pairs_within(g, removed, hops):
    if hops is None:
        return pairs(g, removed)
    balls = nx.all_pairs_shortest_path_length(without(g, removed), cutoff=hops)
    return sum(len(ball) - 1 for _, ball in balls) // 2


@st.composite
def priced(draw, max_nodes):
    """A graph, and perhaps costs and protected nodes for it."""
    g = draw(graphs(max_nodes))
    prices = st.lists(st.sampled_from([0, 0.5, 1, 2, 3, 7]), min_size=len(g), max_size=len(g))
    protected = st.sets(st.sampled_from(list(g)), max_size=3) if g else st.none()
    return g, draw(st.none() | prices), draw(st.none() | protected)


def cost_of(nodes, costs):
    return len(nodes) if costs is None else sum(costs[v] for v in nodes)


def fewest_pairs(g, budget, hops, costs, protected):
    allowed = subsets([v for v in g if v not in (protected or ())])
    return min(pairs_within(g, nodes, hops) for nodes in allowed if cost_of(nodes, costs) <= budget)
