"""Places for a network's nodes that show an answer: each component that remains has a disc of its
own, near those that it was joined to, and the removed nodes lie between the discs.
"""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base.extras import require

Points: TypeAlias = NDArray[np.float64]

_MOST_BY_DISTANCES = 300  # Kamada and Kawai's layout is the clearer, but its cost is quadratic
_PIVOTS = 30
_PUSHES = 300


def _library(name: str) -> Any:
    return require(name, "laying out a network", "plot")


def _by_pivots(g: Any) -> Points:
    """Classical scaling of the distances to a few far-flung nodes (Brandes and Pich, 2006)."""
    adjacency = _library("networkx").to_scipy_sparse_array(g, nodelist=range(len(g)))
    search = _library("scipy.sparse.csgraph").dijkstra
    rows = [search(adjacency, indices=0)]
    for _ in range(min(_PIVOTS, len(g)) - 1):
        rows.append(search(adjacency, indices=int(np.min(rows, axis=0).argmax())))
    squares = np.square(rows).T
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    return np.asarray(vectors[:, :2] * np.sqrt(values[:2]))


def _in_unit_disc(count: int, edges: NDArray[Any], lengths: Any = 1.0) -> Points:
    """Of a connected graph."""
    if count < 3:
        return np.array([[0.0, 0.0]] if count == 1 else [[-0.6, 0.0], [0.6, 0.0]])
    nx = _library("networkx")
    g = nx.empty_graph(count)
    g.add_weighted_edges_from(
        zip(*edges.T.tolist(), np.broadcast_to(lengths, len(edges)), strict=True)
    )
    rough = _by_pivots(g)
    rough /= np.abs(rough).max()
    rough += np.random.default_rng(0).normal(0, 0.01, rough.shape)  # no two may coincide
    start = dict(enumerate(rough))
    if count <= _MOST_BY_DISTANCES:
        places = nx.kamada_kawai_layout(g, pos=start)
    else:
        places = nx.spring_layout(g, pos=start, iterations=40, weight=None, seed=0)
    points = np.array([places[v] for v in range(count)])
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    return np.asarray(points / np.linalg.norm(points, axis=1).max())


def _groups(labels: NDArray[Any], count: int) -> list[NDArray[np.intp]]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.cumsum(np.bincount(labels, minlength=count))[:-1])


def _each_in_unit_disc(labels: NDArray[Any], edges: NDArray[Any], lengths: NDArray[Any]) -> Points:
    """The nodes of each label are connected."""
    count = int(labels.max()) + 1
    points, places = np.zeros((len(labels), 2)), np.zeros(len(labels), np.intp)
    inside = np.flatnonzero(labels[edges[:, 0]] == labels[edges[:, 1]])
    for nodes, own in zip(
        _groups(labels, count), _groups(labels[edges[inside, 0]], count), strict=True
    ):
        places[nodes] = np.arange(len(nodes))
        points[nodes] = _in_unit_disc(len(nodes), places[edges[inside[own]]], lengths[inside[own]])
    return points


def _pushed_apart(centres: Points, radii: NDArray[np.float64]) -> Points:
    """Discs that overlap give way, the smaller the more."""
    tree = _library("scipy.spatial").KDTree
    centres = centres + np.random.default_rng(0).normal(0, 1e-2, centres.shape)
    large = np.flatnonzero(radii > 3 * np.median(radii))
    for _ in range(_PUSHES):
        index = tree(centres)
        near = index.query_ball_point(centres[large], 2 * radii[large])
        around = [
            (a, b)
            for a, others in zip(large, near, strict=True)
            for b in others
            if radii[b] < radii[a] or (radii[b] == radii[a] and b < a)
        ]
        small = index.query_pairs(6 * np.median(radii), output_type="ndarray")
        pairs = np.vstack(
            [small[~np.isin(small, large).any(axis=1)], np.array(around, np.intp).reshape(-1, 2)]
        )
        a, b = pairs.T
        between = centres[a] - centres[b]
        distances = np.linalg.norm(between, axis=1) + 1e-9
        overlaps = np.maximum(radii[a] + radii[b] - distances, 0)
        if overlaps.max(initial=0) < 0.1:
            break
        push = between * (overlaps / distances)[:, None]
        share = (radii[b] ** 2 / (radii[a] ** 2 + radii[b] ** 2))[:, None]
        np.add.at(centres, a, push * share)
        np.add.at(centres, b, push * (share - 1))
    return centres


def _disc_centres(radii: NDArray[np.float64], ties: NDArray[Any]) -> Points:
    """Each connected group of discs is laid out by itself, and they wind round the largest."""
    sparse = _library("scipy.sparse")
    matrix = sparse.coo_array((np.ones(len(ties)), tuple(ties.T)), (len(radii),) * 2)
    count, group = _library("scipy.sparse.csgraph").connected_components(matrix, directed=False)
    areas = np.bincount(group, radii**2)
    order = np.argsort(-areas, kind="stable")
    before = np.empty(count)
    before[order] = np.cumsum(areas[order]) - areas[order] / 2
    before[order[0]] = 0
    turn = np.argsort(order) * math.pi * (3 - math.sqrt(5))
    middles = 1.35 * np.sqrt(before)[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    within = _each_in_unit_disc(group, ties, radii[ties].sum(axis=1))
    return _pushed_apart(middles[group] + within * (1.15 * np.sqrt(areas))[group, None], radii)


def layout(
    edges: NDArray[Any], is_cut: NDArray[np.bool_], piece: NDArray[Any], room: float
) -> Points:
    """`piece` has each node's component, or -1. `room` is the radius left for a removed node."""
    if len(piece) == 0:
        return np.zeros((0, 2))
    disc = piece.copy()
    disc[piece < 0] = piece.max() + 1 + np.arange(np.count_nonzero(piece < 0))
    sizes = np.bincount(disc)
    radii = np.sqrt(sizes) * (sizes > 1)
    outer = 1.1 * radii + 0.7
    outer[piece.max() + 1 :] = room
    crossing = edges[disc[edges[:, 0]] != disc[edges[:, 1]]]
    centres = _disc_centres(outer, np.unique(np.sort(disc[crossing], axis=1), axis=0))
    kept = edges[~is_cut]
    points = _each_in_unit_disc(disc, kept, np.ones(len(kept)))
    # Each disc turns, or is flipped, so that its cut edges point at their other ends.
    u, v = np.vstack([crossing, crossing[:, ::-1]]).T
    towards = centres[disc[v]] - centres[disc[u]]
    towards /= np.linalg.norm(towards, axis=1)[:, None] + 1e-9
    pulls = np.tile(1e-6 * np.eye(2), (len(sizes), 1, 1))
    np.add.at(pulls, disc[u], points[u][:, :, None] * towards[:, None, :])
    left, _, right = np.linalg.svd(pulls)
    turned = np.einsum("ni,nij->nj", points, (left @ right)[disc])
    return np.asarray(centres[disc] + turned * radii[disc, None])
