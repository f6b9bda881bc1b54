"""Graphs with a known structure, at any size."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from isal import igzip
from scipy.spatial import Delaunay

import unknit
from unknit._base.packed import integers
from unknit._io import spelling


def integer_rows(columns: Iterable[np.ndarray]) -> bytes:
    return spelling.rows(list(map(integers, columns)), b" ")


def write_random_edges(path: Path, count: int, degree: float) -> None:
    """In millions, and with a few loops and repeats."""
    random, piece = np.random.default_rng(1), 10**6
    with igzip.open(path, "wb", 1) if path.suffix == ".gz" else path.open("wb") as file:
        for _ in range(count // piece):
            file.write(integer_rows(random.integers(round(2 * count / degree), size=(2, piece))))
    os.sync()


def square_grid(side: int) -> unknit.Graph:
    return lattice(side, side)


def lattice(*sides: int, wrap: bool = False) -> unknit.Graph:
    """A ladder is (2, n), and a torus wraps."""
    ids = np.arange(np.prod(sides)).reshape(sides)
    pairs = [np.stack([ids, np.roll(ids, -1, axis)], -1) for axis in range(len(sides))]
    pairs = [each if wrap else np.delete(each, -1, axis) for axis, each in enumerate(pairs)]
    return unknit.Graph(np.vstack([each.reshape(-1, 2) for each in pairs]), nodes=ids.size)


def mesh(points: int, dimensions: int = 2) -> unknit.Graph:
    """The Delaunay triangulation of random points."""
    cells = Delaunay(np.random.default_rng(1).random((points, dimensions))).simplices
    corners = range(dimensions + 1)
    return unknit.Graph(np.vstack([cells[:, [a, b]] for a in corners for b in corners if a < b]))


@dataclass(frozen=True)
class Gated:
    """Random blocks that are joined only through gates, which are nodes of ordinary degree."""

    graph: unknit.Graph
    gates: np.ndarray
    largest: int


def gated(
    nodes: int,
    gates: int,
    blocks: int = 100,
    degree: int = 8,
    *,
    spread: float = 0,
    hubs: bool = False,
) -> Gated:
    """The blocks' sizes are log-normal with this `spread`. With `hubs`, degrees are skewed."""
    random = np.random.default_rng(1)
    shares = np.exp(spread * np.random.default_rng(2).standard_normal(blocks))
    sizes = np.maximum(np.round(shares / shares.sum() * nodes).astype(int), 20)
    n, starts = sizes.sum(), np.cumsum(sizes) - sizes
    block = random.choice(blocks, n * degree // 2, p=sizes / n)[:, None]
    places = random.random((len(block), 2)) ** (2.5 if hubs else 1)
    inside = starts[block] + (places * sizes[block]).astype(int)
    gate = np.repeat(np.arange(n, n + gates), degree)
    names = random.permutation(n + gates)
    edges = names[np.vstack([inside, np.column_stack([gate, random.integers(0, n, len(gate))])])]
    return Gated(unknit.Graph(edges, nodes=int(n + gates)), names[n:], int(sizes.max()))
