"""A call of `harden`."""

from __future__ import annotations

import dataclasses
import math

from unknit._base.labels import frozen
from unknit._model.hardening import Hardening, attack_on
from unknit._solve.request import Request, unless_interrupted


def solve_hardening(request: Request) -> Hardening:
    if request.costs is not None and math.fsum(request.costs) >= 2**53:
        raise ValueError("harden rounds costs past 2^53; give them in a larger unit")
    protected, *attacks, is_proven, stop = request.in_core()
    plan = request.result(frozen(request.indices(protected)), math.nan, attacks[0][2], stop, None)
    before, worst = (
        attack_on(
            plan, **{name: vars(found)[name] for name in ("_indices", "objective", "lower_bound")}
        )
        for found in map(request.answer, attacks)
    )
    plan = dataclasses.replace(plan, objective=worst.objective)
    return unless_interrupted(Hardening(plan, before, worst, is_proven), attacks[0][-1])
