"""How an infection spreads: the argument that says so, and the chances that it comes to."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from unknit._base import check, core
from unknit._base.labels import Indices, frozen
from unknit._base.progress import ProgressArgument, watched
from unknit._model.elements import Chances, Edges, NodeValues, Values
from unknit._model.graph import Graph


@dataclass(frozen=True, eq=False)
class Transmission:
    """Chances from exposures: an edge with the exposure x infects by the chance 1 - exp(-rate x).

    Args:
        exposure: A number for each edge, given as its cost is: such as an edge column's name, or
            "count" for the rows that list the pair. Rows add up. By default each edge has 1.
        rate: For each unit of exposure.
        r0: In the place of `rate`: the reproduction number that it is to give, with no plan.

    Example:
        >>> log = unknit.Graph([("a", "b"), ("a", "b"), ("b", "c"), ("a", "c"), ("c", "d")])
        >>> spread = unknit.Transmission("count", rate=0.5)
        >>> unknit.critical_nodes(log, 1, transmission=spread).nodes.tolist()
        ['c']
    """

    exposure: NodeValues | str | None = None
    rate: float | None = None
    r0: float | None = None

    def __post_init__(self) -> None:
        if (self.rate is None) == (self.r0 is None):
            raise TypeError("Transmission needs either a rate or r0")
        name = "r0" if self.rate is None else "rate"
        check.number(name, getattr(self, name))


TransmissionLike: TypeAlias = float | NodeValues | str | Transmission


@dataclass(frozen=True, eq=False)
class Spread:
    chances: Values
    """One for all edges, or one for each."""
    sources: Indices | None = None
    rate: float | None = None


class Outbreak(NamedTuple):
    """As the core measures it."""

    curve: Values
    errors: Values
    risk: Values
    draws: int


def edge_values(given: Any) -> Any:
    """The part of a `transmission` that has a value for each edge, or None."""
    values = given.exposure if isinstance(given, Transmission) else given
    return (
        None if isinstance(values, Real | np.bool_) or getattr(values, "ndim", 1) == 0 else values
    )


def check_alone(given: Any) -> None:
    """Checks all that needs no graph."""
    if given is None or isinstance(given, Transmission) or edge_values(given) is not None:
        return
    if isinstance(given, bool | np.bool_) or not 0 <= float(given) <= 1:
        raise ValueError(
            f"transmission is a chance, from 0 to 1, not {given}; for a rate or a reproduction "
            "number, give Transmission(rate=...) or Transmission(r0=...)"
        )


def by_edge(given: Any, graph: Graph, source: Any) -> tuple[Any, tuple[str, ...]]:
    """The same `transmission` with any values in the order of the graph's edges, and notes."""
    if isinstance(given, Transmission):
        edges = Edges(graph, source)
        return replace(given, exposure=edges.amounts("exposure", given.exposure)), edges.notes
    if edge_values(given) is None:
        return given, ()
    return (chances := Chances(graph, source)).checked("transmission", given), chances.notes


def checked_spread(
    graph: Graph, given: Any, threads: int | None = None, progress: ProgressArgument = False
) -> Spread:
    """Of what `by_edge` returns."""
    check_alone(given)
    if not isinstance(given, Transmission):
        return Spread(_shortest(np.atleast_1d(np.asarray(given, np.float64))))
    exposures = np.asarray(() if given.exposure is None else given.exposure, np.float64)
    csr, rate = graph._csr, given.rate
    if rate is None:
        rate = watched(core.rate_for, csr, exposures, given.r0, threads=threads, progress=progress)
    return Spread(_shortest(core.chances(csr, exposures, rate)), rate=float(rate))


def _shortest(chances: Values) -> Values:
    if not len(chances):
        return frozen(np.zeros(1))
    return frozen(chances[:1].copy() if chances.min() == chances.max() else chances)
