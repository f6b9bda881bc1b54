"""A call of `tradeoff`. For `exact`, each step of the core's curve is then solved in turn."""

from __future__ import annotations

import dataclasses
import math
import time

import numpy as np

from unknit._base.errors import Interrupted
from unknit._base.labels import frozen
from unknit._base.progress import reporter
from unknit._model.result import Result
from unknit._model.tradeoff import Tradeoff, checked_steps
from unknit._solve import exact
from unknit._solve.request import Request, unless_interrupted


def solve_tradeoff(request: Request) -> Tradeoff:
    costs, time_limit = request.costs, request.options.time_limit
    if costs is not None and min(request.parameters["budget"], math.fsum(costs)) >= 2**53:
        raise ValueError("a trade-off rounds costs past 2^53; give them in a larger unit")
    is_exact = request.needs_highs
    if is_exact and time_limit is not None:
        request.options.time_limit = time_limit / 4
    removed, ends, steps, proven_up_to, seconds, stop, interruption = request.in_core()
    indices = frozen(request.indices(removed))
    curve = Tradeoff(
        request.result(indices[:0], math.nan, seconds, stop, None),
        np.split(indices, ends[:-1]),
        checked_steps(steps.reshape(-1, 6).tolist()),
        proven_up_to,
    )
    unless_interrupted(curve, interruption)
    return _proven(curve, request, time_limit) if is_exact else curve


def _proven(curve: Tradeoff, request: Request, time_limit: float | None) -> Tradeoff:
    """From the limit down. An answer is the best for every budget from its own cost up."""
    began, budget, prices = time.perf_counter() - curve.seconds, curve.budget, request.prices()
    found: list[Result] = []

    def finished(stopped_by: str, proven_up_to: float = curve._proven_up_to) -> Tradeoff:
        facts = {"seconds": time.perf_counter() - began, "stopped_by": stopped_by}
        terms = dataclasses.replace(curve._terms, **facts)  # type: ignore[arg-type]
        return dataclasses.replace(curve._with(found), _terms=terms, _proven_up_to=proven_up_to)

    with reporter(request.progress) as report:
        while budget > curve._proven_up_to:
            left = None if time_limit is None else time_limit - (time.perf_counter() - began)
            start = dataclasses.replace(curve._within(budget), seconds=0, stopped_by="completion")
            try:
                found.append(exact.ExactSearch(start, prices, left, report).solve())
            except Interrupted:
                raise Interrupted(finished("interrupt")) from None
            if not found[-1].proven:
                return finished(found[-1].stopped_by)
            cost = found[-1].cost
            budget = cost - 1 if request.costs is None or not cost else cost * (1 - 2**-46)
    return finished("completion", curve.budget)
