"""The methods and their options. Defining one here enters it in the table of methods, from which
the command line and the help text follow.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import ClassVar

from unknit import _core

METHODS: dict[str, type[Method]] = {}


@dataclass(frozen=True)
class Method:
    """The base of every method. A method's fields are its options."""

    name: ClassVar[str]

    def __init_subclass__(cls, name: str | None = None) -> None:
        if name is not None:
            cls.name = name
            METHODS[name] = cls

    def _compiled(self) -> _core.Method:
        options = (getattr(self, field.name) for field in dataclasses.fields(self))
        return getattr(_core.methods, self.name)(*options)  # type: ignore[no-any-return]

    def _serves(self, problem: str) -> bool:
        return bool(getattr(_core, f"serves_{problem}")(self._compiled()))


@dataclass(frozen=True)
class Auto(Method, name="auto"):
    """The library's choice, never worse than CoreHD."""


@dataclass(frozen=True)
class CoreHD(Method, name="corehd"):
    """Highest degree in the k-core, recomputed after each removal."""


@dataclass(frozen=True)
class HD(Method, name="hd"):
    """Highest degree, recomputed after each removal."""


def serving(problem: str) -> list[str]:
    return [name for name, method in METHODS.items() if method()._serves(problem)]


def resolve(method: str | Method, problem: str) -> Method:
    """The method that the user means, which must serve the problem."""
    if isinstance(method, type) and method in METHODS.values():
        method = method()
    if isinstance(method, str):
        if method not in METHODS:
            raise ValueError(
                f"unknown method {method!r}; choose from {', '.join(serving(problem))}"
            )
        method = METHODS[method]()
    if not isinstance(method, Method) or not hasattr(method, "name"):
        raise TypeError(f"method must be a name or a method such as CoreHD(), not {method!r}")
    if not method._serves(problem):
        raise ValueError(
            f"method {method.name!r} does not serve {problem}; "
            f"choose from {', '.join(serving(problem))}"
        )
    return method
