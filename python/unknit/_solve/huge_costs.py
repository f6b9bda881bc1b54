"""Past 2^53 the search has only the nearest floats of whole costs, so its claims are checked."""

from __future__ import annotations

import dataclasses
import math
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from unknit._base import check
from unknit._model.elements import elements
from unknit._model.problems import Call
from unknit._model.result import Result

_HUGE = 2**53
_NOTE = "past 2^53 the search rounds whole numbers, so it proves nothing; use a larger unit of cost"


def held_to_integers(result: Result, call: Call) -> Result:
    if result._costs is None:
        return result
    costs, budget = call.costs, call.limit
    is_rounded = result._costs.max(initial=0) >= _HUGE and _may_be_rounded(costs)
    if "budget" in result.parameters:
        is_doubtful = budget >= _HUGE and (is_rounded or check.is_integer(budget))
        return _within(result, costs, _exactly(budget)) if is_doubtful else result
    if is_rounded and result.cost >= _HUGE and result.lower_bound:
        return _unproven(result, lower_bound=result.lower_bound * (1 - 2**-50))
    return result


def _exactly(number: Any) -> Fraction:
    """Of whatever NumPy takes for a number."""
    if float(number) < _HUGE:
        return Fraction(float(number))
    if hasattr(number, "as_integer_ratio"):
        return Fraction(*number.as_integer_ratio())
    return Fraction(Decimal(np.asarray(number).astype(str).item()))


def _may_be_rounded(costs: Any) -> bool:
    if isinstance(costs, str):  # a column, which was read as floats
        return True
    values = (cost for _, cost in costs.items()) if hasattr(costs, "items") else costs
    return any(float(cost) >= _HUGE and _exactly(cost) != float(cost) for cost in values)


def _given_costs(result: Result, given: Any) -> list[Any]:
    """Of what is removed, in order."""
    if not hasattr(given, "items"):
        values = result._costs if isinstance(given, str) else given
        return list(np.asarray(values, object)[result._indices])
    by_name = dict(given.items())
    indices = elements(result._graph, result._removes_edges).indices(
        "costs", list(by_name), distinct=False
    )
    by_index = dict(zip(indices.tolist(), by_name.values(), strict=True))
    return [by_index[index] for index in result._indices.tolist()]


def _within(result: Result, given: Any, budget: Fraction) -> Result:
    costs = _given_costs(result, given)
    count = sum(spent <= budget for spent in accumulate(map(_exactly, costs)))
    if count == len(costs) and result.proven and result.objective == 0:
        return result
    kept = result._indices[:count]
    return _unproven(result, _indices=kept, objective=math.nan, lower_bound=None)


def _unproven(result: Result, **changes: Any) -> Result:
    notes = tuple(dict.fromkeys((*result._notes, _NOTE)))
    return dataclasses.replace(result, _notes=notes, **changes)
