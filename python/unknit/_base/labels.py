"""Users' names for nodes, and the way between them and the core's indices."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.progress import watched

Indices: TypeAlias = NDArray[np.uint32]

_PIECE = 1 << 20  # labels handled at once: small temporary arrays, and Ctrl-C is heard between


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


def plain(label: Any) -> Any:
    """A NumPy number or string as the Python value that it equals."""
    return label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label


def label_array(labels: Sequence[Any] | NDArray[Any]) -> NDArray[Any]:
    """A flat array: of int64 if every label is such an integer, and otherwise of objects."""
    if isinstance(labels, np.ndarray) and labels.dtype.kind != "O":
        if labels.dtype.kind in "iuf" and _fits_int64(labels):
            return labels.astype(np.int64, copy=False)
        return label_array(list(labels) if labels.dtype.kind in "mM" else labels.tolist())
    types = set(map(type, labels))
    if all(issubclass(t, np.integer) or t is int for t in types):
        try:
            return np.array(labels if types <= {int} else list(map(int, labels)), dtype=np.int64)
        except OverflowError:
            pass
    values = map(plain, labels) if any(issubclass(t, np.generic) for t in types) else labels
    return np.fromiter(values, dtype=object, count=len(labels))


def _fits_int64(array: NDArray[Any]) -> bool:
    if array.size == 0 or array.dtype.kind == "i":
        return True
    if array.dtype.kind == "u":
        return int(array.max()) < 2**63
    return float(np.abs(array).max()) < 2**53 and bool((array == np.rint(array)).all())


def as_label_array(name: str, labels: Iterable[Hashable]) -> NDArray[Any]:
    """The argument `name`, a collection of labels, as a flat array."""
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise TypeError(f"{name} must be a collection of node labels, not {labels!r}")
    if not isinstance(labels, np.ndarray):
        return label_array(list(labels))
    if labels.ndim != 1 or labels.dtype.kind == "b":
        raise TypeError(f"{name} must be a flat array of node labels, not a mask or a table")
    return label_array(labels)


def number_labels(labels: Iterable[Any]) -> dict[Hashable, int]:
    """Numbers the distinct labels in order of first appearance."""
    try:
        distinct = dict.fromkeys(labels)
    except TypeError as error:
        raise TypeError(f"node labels must be hashable: {error}") from None
    if any(issubclass(kind, float) for kind in set(map(type, distinct))) and any(
        isinstance(label, float) and label != label for label in distinct
    ):
        raise ValueError("a node label is NaN: is a value missing?")
    return dict(zip(distinct, itertools.count()))


def first_repeat(values: NDArray[Any]) -> int | None:
    """The position of the first integer that has occurred before."""
    if len(values) and values.min() >= 0 and (top := int(values.max())) < 8 * len(values):
        is_seen = np.zeros(top + 1, bool)
        is_seen[values] = True
        count = np.count_nonzero(is_seen)
    else:
        count = np.count_nonzero(np.diff(np.sort(values))) + 1
    if count >= len(values):
        return None
    is_first = np.zeros(len(values), dtype=bool)
    is_first[np.unique(values, return_index=True)[1]] = True
    return int(is_first.argmin())


class Labels:
    """The labels of one graph: `values`, or without those 0..N-1."""

    def __init__(self, count: int, values: NDArray[Any] | None = None) -> None:
        self.count = count
        self._values = None if values is None else frozen(values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self.count, self._values)

    @property
    def are_indices(self) -> bool:
        return self.are_integers and self._values is None

    @property
    def are_integers(self) -> bool:
        return self._values is None or self._values.dtype.kind == "i"

    @cached_property
    def array(self) -> NDArray[Any]:
        if self._values is None:
            return frozen(np.arange(self.count, dtype=np.int64))
        return self._values

    def take(self, indices: NDArray[Any]) -> NDArray[Any]:
        return indices.astype(np.int64) if self._values is None else self._values[indices]

    def at(self, index: SupportsIndex) -> Any:
        return self.take(np.array([index])).tolist()[0]

    def among(self, kept: NDArray[np.bool_]) -> Labels:
        values = self.take(np.flatnonzero(kept))
        return Labels(len(values), values if self.are_integers else label_array(values))

    @cached_property
    def _by_label(self) -> dict[Hashable, int]:
        return number_labels(self.array.tolist())

    @cached_property
    def _sorter(self) -> NDArray[np.intp] | None:
        """None if the labels rise already, as those from files do."""
        return None if (self.array[1:] > self.array[:-1]).all() else np.argsort(self.array)

    @cached_property
    def _places(self) -> tuple[int, NDArray[np.int64]] | None:
        """The least label, and the index of each from there on, unless that is a large table."""
        low, high = int(self.array.min()), int(self.array.max())
        if high - low > min(4 * self.count, 4 * _PIECE):
            return None
        places = np.full(high - low + 2, -1)
        places[self.array - low] = np.arange(self.count)
        return low, places

    def _find_objects(self, labels: NDArray[Any]) -> NDArray[np.int32]:
        found = map(self._by_label.get, labels.tolist(), itertools.repeat(-1))
        return np.fromiter(found, np.int32, len(labels))

    def _find_integers(self, labels: NDArray[np.int64]) -> NDArray[np.int64]:
        if self._values is None or self.count == 0:
            return np.where((labels >= 0) & (labels < self.count), labels, -1)
        if self._places is not None:
            low, places = self._places
            return places[
                np.minimum((labels - low).view(np.uint64), len(places) - 1).view(np.int64)
            ]
        order = np.argsort(labels)  # searches in rising order stay in the cache
        places = np.empty_like(labels)
        places[order] = np.searchsorted(self._values, labels[order], sorter=self._sorter)
        places = np.minimum(places, self.count - 1)
        indices = places if self._sorter is None else self._sorter[places]
        return np.where(self._values[indices] == labels, indices, -1)

    def find(self, labels: NDArray[Any]) -> NDArray[np.int32]:
        """The index of each label in a `label_array`, or -1."""
        found = np.empty(len(labels), dtype=np.int32)
        for start in range(0, len(labels), _PIECE):
            piece = labels[start : start + _PIECE]
            if labels.dtype.kind == "i" and self.are_integers:
                found[start : start + _PIECE] = self._find_integers(piece)
                continue
            try:
                found[start : start + _PIECE] = self._find_objects(piece)
            except TypeError as error:
                raise TypeError(f"node labels must be hashable: {error}") from None
        return found

    def first_repeat(self, indices: NDArray[Any]) -> int | None:
        """The position of the first index that has occurred before."""
        if len(indices) <= _PIECE:
            return first_repeat(indices)
        return watched(core.first_repeat, self.count, indices.astype(np.uint32))

    def indices(self, name: str, labels: Iterable[Hashable], *, distinct: bool = True) -> Indices:
        """The indices of the labels in the argument `name`, all of which must be known."""
        values = as_label_array(name, labels)
        found = self.find(values)
        if found.min(initial=0) < 0:
            label = plain(values[found.argmin()])
            raise ValueError(f"{name} has {label!r}, which is not in the graph{self._hint(label)}")
        if distinct and (repeat := self.first_repeat(found)) is not None:
            raise ValueError(f"{name} lists {plain(values[repeat])!r} twice")
        return found.view(np.uint32)

    def _hint(self, label: object) -> str:
        if self.are_integers:
            return " (its labels are integers)" if isinstance(label, str) else ""
        is_known = self._find_objects(label_array([str(label)]))[0] >= 0
        return f" (it has the text {str(label)!r})" if is_known else ""
