"""A random graph, described so that a worker can make it."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from unknit import generate
from unknit._base import check
from unknit._base.progress import ProgressArgument
from unknit._model.graph import Graph

_COUNTS = ("num_nodes", "degree", "seed")
_EACH = "each"


def model_name(text: str) -> str:
    name = text.replace("-", "_")
    if name not in generate.__all__:
        raise ValueError(f"unknown model {text!r}; choose from {', '.join(generate.__all__)}")
    return name


@dataclass(frozen=True, init=False, repr=False)
class Recipe:
    """A random graph for `compare`, which each worker makes for itself.

    Args:
        model: A function of `unknit.generate`, or its name.
        *values: Its arguments by position.
        **named: Its arguments by name. With `seed="each"`, every run makes its own graph from its
            own seed.

    Example:
        >>> recipe = unknit.Recipe("erdos_renyi", 1000, mean_degree=3, seed="each")
        >>> len(unknit.compare(recipe, methods=["corehd"], seeds=5).trials)
        5
    """

    _model: str
    _given: tuple[tuple[str, Any], ...]

    def __init__(self, model: str | Callable[..., Graph], /, *values: Any, **named: Any) -> None:
        name = model_name(str(getattr(model, "__name__", model)))
        if clash := named.keys() & {"threads", "progress"}:
            raise TypeError(f"give {min(clash)} to compare, not to a recipe")
        signature = inspect.signature(getattr(generate, name))
        try:
            signature.bind_partial(
                *values, **named
            )  # names a misspelt argument before a missing one
            given = signature.bind(*values, **named).arguments
        except TypeError as error:
            raise TypeError(f"{name}: {error}") from None
        object.__setattr__(self, "_model", name)
        object.__setattr__(self, "_given", tuple((k, _checked(k, v)) for k, v in given.items()))

    @classmethod
    def _parse(cls, text: str) -> Recipe | None:
        """`model:value,name=value`, or None if the text does not start as a recipe."""
        model, colon, settings = text.partition(":")
        if not colon or model.replace("-", "_") not in generate.__all__:
            return None
        pairs = [setting.strip().rpartition("=") for setting in settings.split(",")]
        values = [_number(value) for name, _, value in pairs if not name]
        named = {name.replace("-", "_"): _number(value) for name, _, value in pairs if name}
        try:
            return cls(model, *values, **named)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{text}: {error}") from None

    @property
    def _varies(self) -> bool:
        return ("seed", _EACH) in self._given

    def _make(self, seed: int, threads: int | None, progress: ProgressArgument) -> Graph:
        given = dict(self._given) | ({"seed": seed} if self._varies else {})
        graph: Graph = getattr(generate, self._model)(**given, threads=threads, progress=progress)
        return graph

    def __str__(self) -> str:
        return f"{self._model}:{','.join(f'{name}={value}' for name, value in self._given)}"

    def __repr__(self) -> str:
        return f"Recipe({self._model!r}, {', '.join(f'{k}={v!r}' for k, v in self._given)})"


def _checked(name: str, value: object) -> object:
    if name == "seed" and value == _EACH:
        return value
    if name == "directed":
        return check.flag(name, value)
    if name in _COUNTS:
        return check.integer(name, value)
    return check.whole_if_possible(check.number(name, value))


def _number(text: str) -> object:
    try:
        return int(text) if text.isdecimal() else check.whole_if_possible(float(text))
    except ValueError:
        return {"true": True, "false": False}.get(text.lower(), text)
