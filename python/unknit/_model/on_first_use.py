"""A result's objective, where the call had no time to measure it."""

from __future__ import annotations

import math
from typing import Any, Generic, TypeVar, cast

_Value = TypeVar("_Value")


class OnFirstUse(Generic[_Value]):
    """A field in which NaN stands for the objective, which is measured when it is first read."""

    def __init__(self, *default: _Value) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, result: Any, value: _Value) -> None:
        vars(result)[self._name] = value

    def __get__(self, result: Any, owner: object = None) -> _Value:
        if result is None:  # the dataclass asks for the default
            if not self._default:
                raise AttributeError(self._name)
            return self._default[0]
        stored = vars(result)
        if isinstance(stored[self._name], float) and math.isnan(stored[self._name]):
            stored[self._name] = result._measured_objective()
        return cast("_Value", stored[self._name])
