"""Past 2^53 the search has only the nearest floats of whole costs, so its claims are checked."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from unknit._base import check
from unknit._model.result import Result

_HUGE = 2**53
_NOTE = "past 2^53 the search rounds whole numbers, so it proves nothing; use a larger unit of cost"


def held_to_integers(result: Result, given: Mapping[str, Any]) -> Result:
    if result._costs is None:
        return result
    if check.is_integer(budget := given.get("budget")) and int(budget or 0) >= _HUGE:
        return _within(result, given["costs"], int(budget or 0))
    is_a_cost = result.problem in ("dismantle", "decycle")
    if not (is_a_cost and result.cost >= _HUGE and result.lower_bound):
        return result
    if result._costs.max() < _HUGE or not _may_be_rounded(given["costs"]):
        return result
    return _unproven(result, lower_bound=result.lower_bound * (1 - 2**-50))


def _may_be_rounded(costs: Any) -> bool:
    if isinstance(costs, str):  # a column, which was read as floats
        return True
    values = (cost for _, cost in costs.items()) if hasattr(costs, "items") else costs
    return any(check.is_integer(cost) and float(cost) != int(cost) for cost in values)


def _within(result: Result, given: Any, budget: int) -> Result:
    is_mapping = hasattr(given, "items")
    if is_mapping and not result._removes_edges:
        by_label = dict(given.items())
        costs = [by_label[label] for label in result.nodes.tolist()]
    else:
        values = result._costs if isinstance(given, str) or is_mapping else given
        costs = np.asarray(values, object)[result._indices].tolist()
    true = (int(c) if check.is_integer(c) else Fraction(float(c)) for c in costs)
    count = sum(spent <= budget for spent in accumulate(true))
    if count == len(costs) and result.proven and result.objective == 0:
        return result
    kept = result._indices[:count]
    return _unproven(result, _indices=kept, objective=math.nan, lower_bound=None)


def _unproven(result: Result, **changes: Any) -> Result:
    notes = tuple(dict.fromkeys((*result._notes, _NOTE)))
    return dataclasses.replace(result, _notes=notes, **changes)
