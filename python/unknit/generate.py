"""Seeded random graphs on the nodes 0..N-1, made in time linear in their size.

The same arguments give the same graph at any thread count.
"""

from __future__ import annotations

import typing as _typing

from unknit._base import check as _check
from unknit._base import core as _core
from unknit._base import docstrings as _docstrings
from unknit._base import progress as _progress
from unknit._base.labels import Labels as _Labels
from unknit._io.network import Network as _Network
from unknit._model import graph as _graph

__all__ = ["erdos_renyi", "geometric", "random_regular", "scale_free"]


def erdos_renyi(
    num_nodes: int,
    mean_degree: float,
    *,
    directed: bool = False,
    seed: int = 0,
    threads: int | None = None,
    progress: _progress.ProgressArgument = False,
) -> _graph.Graph:
    """Uniform among the graphs with exactly round(num_nodes * mean_degree / 2) edges.

    Args:
        num_nodes: The nodes are 0 to num_nodes - 1.
        mean_degree: Twice the edges, over the nodes.
        directed: Whether to draw arcs, twice as many: `mean_degree` is then the mean out-degree.
        seed: The same seed gives the same graph.
        threads: By default, the cores that the process may use.
        progress: True for a bar, or a function that takes a `Progress`.

    Example:
        >>> unknit.generate.erdos_renyi(1000, mean_degree=3)
        <Graph: 1,000 nodes, 1,500 edges>
    """
    shape = [_check.number("mean_degree", mean_degree)]
    model = _core.directed_erdos_renyi if _check.flag("directed", directed) else _core.erdos_renyi
    return _generate(model, num_nodes, shape, seed, threads, progress)


@_docstrings.with_arguments_of(erdos_renyi)
def random_regular(
    num_nodes: int,
    degree: int,
    *,
    seed: int = 0,
    threads: int | None = None,
    progress: _progress.ProgressArgument = False,
) -> _graph.Graph:
    """Every node has exactly `degree` neighbours.

    Args:
        degree: Below `num_nodes`. Their product must be even.

    Example:
        >>> unknit.generate.random_regular(1000, degree=3)
        <Graph: 1,000 nodes, 1,500 edges>
    """
    shape = [_check.integer("degree", degree)]
    return _generate(_core.random_regular, num_nodes, shape, seed, threads, progress)


@_docstrings.with_arguments_of(erdos_renyi)
def scale_free(
    num_nodes: int,
    mean_degree: float,
    exponent: float = 3.0,
    *,
    seed: int = 0,
    threads: int | None = None,
    progress: _progress.ProgressArgument = False,
) -> _graph.Graph:
    """The static model of Goh, Kahng and Kim (2001): degrees fall off as degree^-exponent.

    Args:
        exponent: Above 2. The nearer to 2, the larger the hubs.

    Example:
        >>> unknit.generate.scale_free(1000, mean_degree=4, exponent=2.5)
        <Graph: 1,000 nodes, 2,000 edges>
    """
    shape = [_check.number("mean_degree", mean_degree), _check.number("exponent", exponent)]
    return _generate(_core.scale_free, num_nodes, shape, seed, threads, progress)


@_docstrings.with_arguments_of(erdos_renyi)
def geometric(
    num_nodes: int,
    mean_degree: float,
    *,
    seed: int = 0,
    threads: int | None = None,
    progress: _progress.ProgressArgument = False,
) -> _graph.Graph:
    """Random points of the unit square, joined within the distance that gives `mean_degree`.

    Args:
        mean_degree: On average: the number of edges varies with the seed.

    Example:
        >>> unknit.generate.geometric(1000, mean_degree=8).num_nodes
        1000
    """
    shape = [_check.number("mean_degree", mean_degree)]
    return _generate(_core.geometric, num_nodes, shape, seed, threads, progress)


def _generate(
    model: _typing.Callable[..., _core.Graph],
    num_nodes: int,
    shape: _typing.Sequence[float],
    seed: int,
    threads: int | None,
    progress: _progress.ProgressArgument,
) -> _graph.Graph:
    count = _check.integer("num_nodes", num_nodes, most=_core.MAX_NODES)
    given = count, *shape, _check.integer("seed", seed)
    csr = _progress.watched(model, *given, threads=threads, progress=progress)
    return _graph.Graph._of(_Network(csr, _Labels(count)))
