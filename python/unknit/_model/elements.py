"""A graph's nodes or its edges, and the arguments that choose some or give each a number."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unknit._base import core
from unknit._base.labels import Indices, first_repeat, frozen, label_array
from unknit._io import attributes, columns, edge_columns, frames, lookup, own_names
from unknit._io.listings import Listing
from unknit._io.network import ends_of
from unknit._model.graph import Graph

NodeValues: TypeAlias = Mapping[Any, float] | ArrayLike
Values: TypeAlias = NDArray[np.float64]


def _is_series(given: object) -> bool:
    return frames.is_a(given, "pandas", "Series")


def _is_mapping(given: object) -> bool:
    return isinstance(given, Mapping) and not isinstance(given, Set)  # networkx's views are both


class Nodes:
    noun = "node"

    def __init__(self, graph: Graph) -> None:
        self.graph, self.network, self.count = graph, graph._network, graph.num_nodes
        self.notes: tuple[str, ...] = ()
        self.followed_rows = False
        self.may_lack = False
        """Whether the nodes that amounts leave out count as 0."""

    def name(self, index: Any) -> str:
        return repr(self.network.labels.at(index))

    def indices(self, argument: str, keys: Any, *, distinct: bool = True) -> Indices:
        if frames.is_frame(keys):
            raise TypeError(f"{argument} is a frame; give its column of labels")
        found = self._by_name(argument, keys) if self.network.labels.are_integers else None
        if found is not None:
            return found
        return self.network.labels.indices(argument, keys, distinct=distinct)

    def _by_name(self, argument: str, keys: Any) -> Indices | None:
        """If they are a model's own names."""
        if not self.network.is_model or isinstance(keys, str) or not hasattr(keys, "__len__"):
            return None
        if not len(keys) or not all(isinstance(key, str) for key in keys):
            return None
        try:
            return own_names.find(self.network, keys, self.noun == "edge")
        except ValueError as error:
            raise ValueError(f"{argument}: {error}") from None

    def numbers(self, argument: str, given: Any) -> Values:
        """By label, or in the graph's order."""
        if frames.is_frame(given) or isinstance(given, Set) or not isinstance(given, Iterable):
            if not hasattr(given, "shape"):
                raise TypeError(
                    f"{argument} must be numbers, by {self.noun} or in order, not {given!r:.60}"
                )
            raise self._misfit(argument, given.shape)
        if (pairs := self._pairs(argument, given)) is None:
            return self._numbers_in_order(argument, frames.as_column(given))
        keys, column = pairs
        if len(found := self.indices(argument, keys, distinct=False)) < len(keys):
            raise ValueError(
                f"{argument} names parallel links, which are one edge; give one of them"
            )
        given = self._filled(argument, column, found)
        missing = np.flatnonzero(np.bincount(found, minlength=self.count) == 0)
        if len(missing) and not self.may_lack:
            raise ValueError(
                f"{argument} has no value for {self.noun} {self.name(missing[0])} "
                f"({len(missing):,} of {self.count:,} are missing)"
            )
        values = np.full(self.count, np.nan)
        values[found] = given
        repeat = first_repeat(found)  # which may be a pair in its two orders
        if repeat is not None and (len(set(keys)) < len(found) or (values[found] != given).any()):
            twice = self.name(found[repeat])
            raise ValueError(f"{argument} lists {self.noun} {twice} twice{self._parallel_hint}")
        return values

    def amounts(self, argument: str, given: Any) -> Values | None:
        """Costs or weights, which may also be a column's name."""
        if given is None:
            return None
        values = (
            self._named(argument, given)
            if isinstance(given, str)
            else self.numbers(argument, given)
        )
        if self.may_lack and (lacking := np.isnan(values)).any():
            values = np.where(lacking, 0, values)
            count = f"{lacking.sum():,} of the {self.count:,} nodes"
            self.notes += (f"{argument} has no value for {count}, which count as 0",)
        if (bad := (values < 0) | np.isinf(values)).any():
            hint = f"; use 'protected' for any {self.noun} that must stay"
            verb = {"costs": "costs", "weights": "weighs"}.get(argument, "has")
            raise ValueError(
                f"{argument} must be finite and not negative, but {self.noun} "
                f"{self.name(bad.argmax())} {verb} {values[bad][0]:g}{hint * (verb == 'costs')}"
            )
        return frozen(values)

    def marked(self, name: str) -> Indices:
        self._require_column(name, "protected must be a collection of node labels")
        return attributes.marked(self.network, name)

    def chosen(self, argument: str, given: Any, *, distinct: bool = True) -> Indices:
        """Those that are listed; or by yes and no for each, those that are marked."""
        if _is_mapping(given):
            column: columns.Column = list(given.values())
            if len(column) and (columns.as_marks(column) == columns.BLANK).all():
                raise ValueError(
                    f"{argument} maps to no yes or no; for all its keys, give list(...)"
                )
        elif (
            isinstance(given, str | bytes | Set)
            or frames.is_frame(given)
            or not isinstance(given, Iterable)
        ):
            return self.indices(argument, given, distinct=distinct)
        elif not self._are_marks(column := frames.as_column(given), given):
            return self.indices(
                argument, given if hasattr(given, "__len__") else column, distinct=distinct
            )
        if (pairs := self._pairs(argument, given)) is None:
            return np.flatnonzero(self._marks_in_order(argument, column)).astype(np.uint32)
        keys, way = pairs[0], "; to give all its keys, use list(...)"
        marks = columns.marks(
            column, lambda at, why: ValueError(f"{argument}[{keys[at]!r}]: {why}{way}")
        )
        return self.indices(argument, keys, distinct=False)[marks]

    _parallel_hint = ""

    def _pairs(self, argument: str, given: Any) -> tuple[list[Any], columns.Column] | None:
        """The keys and the values, if it has keys."""
        if _is_mapping(given):
            return list(given), list(given.values())
        if not _is_series(given):
            return None
        index, labels = given.index, self.network.labels
        only_counts = index.name is None and frames.is_a(index, "pandas", "RangeIndex")
        is_open = only_counts and len(index) == self.count and labels.are_integers
        is_open = is_open and not labels.are_indices and not np.array_equal(labels.array, index)
        if is_open and labels.find(index.to_numpy()).min() >= 0:
            raise ValueError(
                f"the index of {argument} may hold labels, or only count the rows; give "
                "to_dict() for labels, or to_numpy() for the order of graph.labels"
            )
        return list(index), frames.as_column(given)

    def _are_marks(self, column: columns.Column, given: Any) -> bool:
        """False and True, and a run of 0 and 1, would pass for the nodes 0 and 1."""
        if getattr(column, "ndim", 1) != 1 or not len(column):
            return False
        first = columns.taken(column, np.arange(min(len(column), 100)))
        if any(columns.as_marks(part).min() == columns.NO_MARK for part in (first, column)):
            return False
        values = set(columns.listed(column))
        is_whole, repeats = len(column) == self.count, len(values) < len(column)
        found = self.network.labels.find(label_array(list(values)))
        if (repeats and is_whole) or found.min() < 0:
            return is_whole or bool in set(map(type, values)) or (repeats and _is_series(given))
        known = self.network.labels.take(found).tolist()
        if bool in set(map(type, values)) and bool not in set(map(type, known)):
            return True
        if _is_series(given) and repeats and not frames.is_a(given.index, "pandas", "RangeIndex"):
            raise ValueError(
                "a Series of 0 and 1 for some nodes may hold labels or marks; give list(...) for "
                "labels, or astype(bool) for marks"
            )
        return not _is_series(given) and len(column) > max(2 * len(values), self.count // 2)

    def _filled(self, argument: str, column: columns.Column, indices: Any) -> Values:
        values = columns.numbers(
            column, lambda _, why: TypeError(f"{argument} must be numbers: {why}")
        )
        if (undefined := np.isnan(values)).any():
            raise ValueError(
                f"{argument} has NaN for {self.noun} {self.name(indices[undefined.argmax()])}"
            )
        return values

    def _misfit(self, argument: str, shape: tuple[int, ...]) -> ValueError:
        return ValueError(
            f"{argument} must have one value for each of the {self.count:,} {self.noun}s, "
            f"but its shape is {shape}"
        )

    def _require_all(self, argument: str, column: columns.Column) -> None:
        if (shape := getattr(column, "shape", (len(column),))) != (self.count,):
            raise self._misfit(argument, shape)

    def _numbers_in_order(self, argument: str, column: columns.Column) -> Values:
        self._require_all(argument, column)
        return self._filled(argument, column, range(self.count))

    def _marks_in_order(self, argument: str, column: columns.Column) -> NDArray[np.bool_]:
        self._require_all(f"as marks, {argument}", column)
        return columns.marks(column, lambda at, why: ValueError(f"{argument}[{at}]: {why}"))

    def _require_column(self, name: str, rule: str, *others: str, hint: str = "") -> None:
        if attributes.find(self.network, name) is None:
            known = [*others, *sorted(map(str, self.network.attributes))]
            choice = (
                f"one of {', '.join(map(repr, known))}" if known else "a column of its node table"
            )
            raise (ValueError if known else TypeError)(f"{rule}, or {choice}, not {name!r}{hint}")

    def _named(self, argument: str, name: str) -> Values:
        if name == "degree":
            return self.graph.degrees().astype(np.float64)
        may_mean_edges = argument == "costs" and "edge columns" in self.network.dropped
        hint = "; the edges' columns price only the removal of edges" * may_mean_edges
        self._require_column(name, f"{argument} must be numbers for the nodes", "degree", hint=hint)
        return attributes.numbers(self.network, name, may_lack=self.may_lack)


class Edges(Nodes):
    """An edge's number is its place in `graph.edges()`, or if that is directed, in its arcs.
    Values in order follow that, or if the graph came as a `source` of another kind, its own rows.
    """

    noun = "edge"
    _parallel_hint = '; to add parallel links up, name the column instead, as in costs="km"'
    _are_chances = False

    def __init__(self, graph: Graph, source: Any = None) -> None:
        super().__init__(graph)
        self.count, self._source = (
            graph._network.num_links,
            None if isinstance(source, Graph) else source,
        )

    def name(self, index: Any) -> str:
        return self.network.edge_name(index)

    def indices(self, argument: str, keys: Any, *, distinct: bool = True) -> Indices:
        """Pairs of labels, in either order unless they are arcs, or a frame of their ends."""
        if frames.is_frame(keys):
            table, finder = frames.of_frame(keys), lookup.Finder(self.network.labels)
            listing = Listing(
                table, finder, self.network, True, lambda _, why: ValueError(f"{argument}: {why}")
            )
            return listing.chosen(argument)
        if (named := self._by_name(argument, keys)) is not None:
            return named
        try:
            ends = ends_of(keys)
        except (TypeError, ValueError) as error:
            raise type(error)(f"{argument} must be pairs of nodes: {error}") from None
        flat = ends.ravel() if ends.dtype.kind == "O" else label_array(ends.ravel())
        found = self.network.labels.find(flat).view(np.uint32).reshape(-1, 2)
        numbers = core.edge_numbers(self.network.csr, found)
        if numbers.min(initial=0) < 0:
            pair = tuple(ends[numbers.argmin()].tolist())
            kind = "arc" if self.graph.directed else "edge"
            loops = self.network.self_loops and pair[0] == pair[1] and kind == "edge"
            hint = "; a loop counts only as an arc, as with strong=True" * bool(loops)
            raise ValueError(f"{argument} has {pair!r}, which is no {kind} of the graph{hint}")
        if distinct and (repeat := first_repeat(numbers)) is not None:
            raise ValueError(f"{argument} lists {tuple(ends[repeat].tolist())!r} twice")
        return numbers.astype(np.uint32)

    def marked(self, name: str) -> Indices:
        return edge_columns.marked(self.network, name)

    def _pairs(self, argument: str, given: Any) -> tuple[list[Any], columns.Column] | None:
        if type(given).__name__ != "Series":
            return super()._pairs(argument, given)
        index = given.index if _is_series(given) else None
        if index is not None and index.equals(getattr(self._source, "index", None)):
            return None
        if index is not None and len(index) and isinstance(index[0], tuple):
            return list(index), frames.as_column(given)
        in_order = index is None or (
            list(index) == list(range(len(index)))
            and not frames.is_a(self._source, "pandas", "DataFrame")
        )
        if self._source is None or not in_order:
            raise ValueError(
                "a table's rows are not in the order of the graph's edges; name the column, "
                f'as in {argument}="{given.name or "km"}"'
            )
        return None

    def _are_marks(self, column: columns.Column, given: Any) -> bool:
        is_flat = getattr(column, "ndim", 1) == 1 and len(column) > 0
        return (
            is_flat
            and not (self.network.is_model and isinstance(columns.listed(column)[0], str))
            and columns.as_marks(columns.taken(column, np.zeros(1, int)))[0] != columns.NO_MARK
        )

    def _rows(self, argument: str, column: columns.Column) -> edge_columns.Listed | None:
        if self._source is None:
            return None
        listed = edge_columns.Listed.of(self.network)
        count, shape = len(listed.rows.u), getattr(column, "shape", (len(column),))
        if listed.rows.kind == "matrix" and shape == (self.count,) != (count,):
            return None  # its upper half is in the order of the graph's edges
        if listed.rows.kind == "matrix" and getattr(self._source, "format", "csr") != "csr":
            raise ValueError(
                f"{argument} can follow a sparse matrix's entries only as CSR has them; convert it "
                'with tocsr(), or name its values, as in costs="weight"'
            )
        if shape != (count,):
            raise ValueError(
                f"{argument} must have one value for each of the source's {count:,} rows, in their "
                f"order, but its shape is {shape}; or name a column, or give a mapping by pair"
            )
        self.followed_rows = True
        return listed

    def _numbers_in_order(self, argument: str, column: columns.Column) -> Values:
        if (listed := self._rows(argument, column)) is None:
            return super()._numbers_in_order(argument, column)
        values, self.notes = listed.totals(column, argument, self._are_chances)
        return values

    def _marks_in_order(self, argument: str, column: columns.Column) -> NDArray[np.bool_]:
        listed = self._rows(argument, column)
        return (
            listed.marked(column, argument) if listed else super()._marks_in_order(argument, column)
        )

    def _named(self, argument: str, name: str) -> Values:
        values, self.notes = edge_columns.numbers(self.network, name, self._are_chances)
        return values


class Chances(Edges):
    """Edges whose parallel links each have their chance, where amounts would add up."""

    _are_chances = True

    def checked(self, argument: str, given: Any) -> Values:
        values = (self._named if isinstance(given, str) else self.numbers)(argument, given)
        for at in np.flatnonzero((values < 0) | (values > 1))[:1]:
            raise ValueError(
                f"{argument}, edge {self.name(at)}: {edge_columns.CHANCES}, not {values[at]:g}"
            )
        return values


def elements(graph: Graph, by_edges: bool, source: Any = None) -> Nodes:
    return Edges(graph, source) if by_edges else Nodes(graph)
