"""How an infection spreads: the argument that says so, and the chances that it comes to."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from unknit._base import check, core
from unknit._base.labels import Indices, frozen
from unknit._base.progress import ProgressArgument, watched
from unknit._model.elements import Edges, NodeValues, Values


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


def checked_spread(
    edges: Edges,
    given: Any,
    sources: Indices | None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Spread:
    check_alone(given)
    if not isinstance(given, Transmission):
        is_one = edge_values(given) is None
        chances = np.array([given], np.float64) if is_one else edges.chances("transmission", given)
        return Spread(_shortest(chances), sources)
    exposures, csr = edges.amounts("exposure", given.exposure), edges.graph._csr
    exposures, rate = np.zeros(0) if exposures is None else exposures, given.rate
    if rate is None:
        rate = watched(core.rate_for, csr, exposures, given.r0, threads=threads, progress=progress)
    return Spread(_shortest(core.chances(csr, exposures, rate)), sources, float(rate))


def _shortest(chances: Values) -> Values:
    if not len(chances):
        return frozen(np.zeros(1))
    return frozen(chances[:1].copy() if chances.min() == chances.max() else chances)
