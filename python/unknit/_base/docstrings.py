"""Arguments that several calls share are described once, and shown by `help()` on each."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SECTION = re.compile(r"(?<=^Args:\n)(?:    .*\n)+", re.MULTILINE)
_ENTRY = re.compile(r"^(    (\w+): .*\n(?:        .*\n)*)", re.MULTILINE)


def _entries(text: str) -> dict[str, str]:
    return {name: entry for entry, name in _ENTRY.findall("".join(_SECTION.findall(text)))}


def with_arguments_of(*models: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Completes a function's `Args` from the models'."""

    def complete(function: _Function) -> _Function:
        if text := inspect.getdoc(function):  # python -OO keeps none
            known = _entries("".join(f"{inspect.getdoc(model)}\n" for model in models) + text)
            listed = "".join(known[name] for name in inspect.signature(function).parameters)
            function.__doc__ = _SECTION.sub(lambda _: listed, text)
        return function

    return complete
