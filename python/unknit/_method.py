"""What a method is, the table of methods, and how a user's choice is looked up in it."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from unknit import _arguments, _core

if TYPE_CHECKING:
    from unknit._graph import Graph

METHODS: dict[str, type[Method]] = {}

Amount: TypeAlias = int | float
"""A count, or a share of the nodes."""


@dataclass(frozen=True)
class Method:
    """The base of every method. A method's fields are its options."""

    name: ClassVar[str]

    def __init_subclass__(cls, name: str | None = None) -> None:
        if name is not None:
            cls.name = name
            METHODS[name] = cls

    def __post_init__(self) -> None:
        self._compiled()  # the core checks the ranges

    def _compiled(self, graph: Graph | None = None) -> _core.Method:
        """Without a graph, the result is good only for asking what the method serves."""
        options = (
            _option(f.name, str(f.type), getattr(self, f.name), graph)
            for f in dataclasses.fields(self)
        )
        return getattr(_core.methods, self.name)(*options)  # type: ignore[no-any-return]

    def _serves(self, problem: str) -> bool:
        return bool(getattr(_core, f"serves_{problem}")(self._compiled()))

    def _label(self) -> str:
        """The name, with the options that are not the defaults."""
        values = ((f.name, getattr(self, f.name), f.default) for f in dataclasses.fields(self))
        changed = [
            name
            if value is True
            else f"{name}={value._label() if isinstance(value, Method) else value}"
            for name, value, default in values
            if value != default
        ]
        return ":".join([self.name, ",".join(changed)]) if changed else self.name


MethodLike: TypeAlias = str | Method | Mapping[Any, float]


def _option(name: str, kind: str, value: Any, graph: Graph | None) -> object:
    """A field's value as the core takes it. The field's annotation says what to check."""
    if value is None and kind.endswith("| None"):
        return None
    if kind.startswith("int"):
        return min(_arguments.integer(name, value), _core.MAX_NODES)
    if kind == "Amount":
        return _core.Amount(_arguments.amount(name, value, least=1))
    if kind == "bool":
        return _arguments.flag(name, value)
    if kind == "float":
        return _arguments.number(name, value)
    return resolve(value, "centrality")._compiled(graph)


def serving(problem: str) -> list[str]:
    return [name for name, method in METHODS.items() if method()._serves(problem)]


def wants_reinsertion(method: MethodLike) -> bool:
    """Whether a name ends in a plus, as `ci+` does."""
    return isinstance(method, str) and method.partition(":")[0].endswith("+")


def resolve(method: MethodLike, problem: str) -> Method:
    """The method that the user means, which must serve the problem."""
    from unknit._given import Scores

    if isinstance(method, type) and method in METHODS.values():
        method = method()
    elif isinstance(method, str):
        method = _parse(method, problem)
    elif isinstance(method, Mapping):
        method = Scores(method)
    if not isinstance(method, Method) or not hasattr(method, "name"):
        raise TypeError(
            "method must be a name, a method such as CI(radius=3), Scores(values) or "
            f"Order(nodes), not {type(method).__name__}"
        )
    if not method._serves(problem):
        what = "is no centrality" if problem == "centrality" else f"does not serve {problem}"
        raise ValueError(
            f"method {method.name!r} {what}; choose from {', '.join(serving(problem))}"
        )
    return method


def _parse(text: str, problem: str) -> Method:
    """`name`, or `name:option=value,flag`."""
    head, _, settings = text.partition(":")
    name = head.removesuffix("+").replace("-", "_")
    if name not in METHODS:
        raise ValueError(f"unknown method {head!r}; choose from {', '.join(serving(problem))}")
    known = [field.name for field in dataclasses.fields(METHODS[name])]
    options = {}
    for setting in filter(None, settings.split(",")):
        key, equals, value = (part.strip() for part in setting.partition("="))
        if (key := key.replace("-", "_")) not in known:
            raise ValueError(f"{name} has no option {key!r}; it has {', '.join(known) or 'none'}")
        options[key] = _value(value) if equals else True
    try:
        return METHODS[name](**options)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name}: {error}") from None


def _value(text: str) -> object:
    for convert in (int, float, lambda t: float(t.replace("%", "e-2"))):
        try:
            return convert(text)
        except ValueError:
            pass
    return {"true": True, "false": False, "none": None}.get(text.lower(), text)
