"""Checks of users' arguments, which name the argument at fault."""

from __future__ import annotations

import math
from numbers import Integral, Real
from typing import TypeGuard

import numpy as np

MAX_UINT64 = 2**64 - 1


def is_integer(value: object) -> TypeGuard[Integral]:
    return isinstance(value, Integral) and not isinstance(value, bool)


def whole_if_possible(value: float) -> float:
    return int(value) if float(value).is_integer() else value


def integer(name: str, value: object, least: int = 0, most: int = MAX_UINT64) -> int:
    if not is_integer(value):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    whole = int(value)
    if whole < least:
        raise ValueError(f"{name} must be at least {least}, not {whole}")
    if whole > most:
        raise ValueError(f"{name} must be at most {most}, not {whole}")
    return whole


def number(name: str, value: object, least: float = 0, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    try:
        # A float32 0.29 means 0.29, not the double nearest to its bits.
        real = float(str(value)) if isinstance(value, np.floating) else float(value)
    except OverflowError:
        real = math.inf
    if not (least <= real <= most and math.isfinite(real)):
        bounds = f"at least {least:g}" if math.isinf(most) else f"from {least:g} to {most:g}"
        raise ValueError(f"{name} must be a finite number, {bounds}, not {value}")
    return real


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def amount(name: str, value: object, least: int) -> int | float:
    """A count, as an int, or a share of the whole, as a float between 0 and 1."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a count (int) or a share (float), not {value!r}")
    if isinstance(value, Integral):
        return integer(name, min(int(value), MAX_UINT64), least)
    if not 0 < float(value) < 1:
        raise ValueError(
            f"{name} must be a whole count of at least {least}, or a share between 0 and 1, "
            f"not {value}"
        )
    return number(name, value)


def flag_or_none(name: str, value: object) -> bool | None:
    return None if value is None else flag(name, value)
