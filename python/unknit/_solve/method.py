"""What a method is, the table of methods, and how a user's choice is looked up in it."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np

from unknit._base import check, core
from unknit._base.labels import as_label_array, frozen
from unknit._model.elements import Nodes, NodeValues
from unknit._model.graph import Graph

METHODS: dict[str, type[Method]] = {}

Amount: TypeAlias = int | float
"""A count, or a share of the nodes."""


@dataclass(frozen=True)
class Method:
    """The base of every method. A method's fields are its options.

    Example:
        >>> g = unknit.generate.scale_free(300, 4)
        >>> unknit.dismantle(g, method=unknit.CI(radius=2)).method
        'ci'
    """

    name: ClassVar[str]

    def __init_subclass__(cls, name: str | None = None) -> None:
        if name is not None:
            cls.name = name
            METHODS[name] = cls

    def __post_init__(self) -> None:
        self._compiled()  # the core checks the ranges

    def _compiled(self, graph: Graph | None = None) -> core.Method:
        """Without a graph, the result is good only for asking what the method serves."""
        options = (
            _option(f.name, str(f.type), getattr(self, f.name), graph)
            for f in dataclasses.fields(self)
        )
        return getattr(core.methods, self.name)(*options)  # type: ignore[no-any-return]

    def _serves(self, problem: str) -> bool:
        return problem == "repeats" or bool(getattr(core, f"serves_{problem}")(self._compiled()))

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


class _Given(Method):
    """A method that is the user's own data, which is neither compared nor shown."""

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def _label(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False)
class Scores(_Given):
    """Your own scores. The highest goes first, and ties are broken at random.

    Args:
        values: A mapping by label, or a sequence in the order of `graph.labels`.

    Example:
        >>> g = unknit.Graph([("a", "b"), ("b", "c")])
        >>> unknit.rank(g, method=unknit.Scores([1, 2, 3])).nodes.tolist()
        ['c', 'b', 'a']
    """

    name = "scores"
    values: NodeValues

    def _compiled(self, graph: Graph | None = None) -> core.Method:
        values = np.zeros(0) if graph is None else Nodes(graph).numbers("scores", self.values)
        return core.methods.scores(values)  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False)
class Order(_Given):
    """Your own order.

    Args:
        nodes: Labels, the first to remove first. Any not listed follow by highest degree.

    Example:
        >>> g = unknit.Graph([("a", "b"), ("b", "c")])
        >>> unknit.rank(g, method=unknit.Order(["c", "a"])).nodes.tolist()
        ['c', 'a', 'b']
    """

    name = "order"
    nodes: Iterable[Hashable]

    def __post_init__(self) -> None:
        if isinstance(self.nodes, Mapping) and not isinstance(self.nodes, Set):
            raise TypeError("an order lists labels; give a mapping to Scores, or list its keys")
        object.__setattr__(self, "nodes", frozen(as_label_array("order", self.nodes).copy()))

    def _compiled(self, graph: Graph | None = None) -> core.Method:
        nodes = graph._labels.indices("order", self.nodes) if graph else np.zeros(0, np.uint32)
        return core.methods.order(nodes)  # type: ignore[no-any-return]


MethodLike: TypeAlias = str | Method | Mapping[Any, float]


def _option(name: str, kind: str, value: Any, graph: Graph | None) -> object:
    """A field's value as the core takes it. The field's annotation says what to check."""
    if value is None and kind.endswith("| None"):
        return None
    if kind.startswith("int"):
        return min(check.integer(name, value), core.MAX_NODES)
    if kind == "Amount":
        return core.Amount(check.amount(name, value, least=1))
    if kind == "bool":
        return check.flag(name, value)
    if kind == "float":
        return check.number(name, value)
    return resolve(value, "centrality")._compiled(graph)


def serving(problem: str) -> list[str]:
    return [name for name, method in METHODS.items() if method()._serves(problem)]


def wants_reinsertion(method: MethodLike) -> bool:
    """Whether a name ends in a plus, as `ci+` does."""
    return isinstance(method, str) and method.partition(":")[0].endswith("+")


def resolve(method: MethodLike, problem: str) -> Method:
    """The method that the user means, which must serve the problem."""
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
