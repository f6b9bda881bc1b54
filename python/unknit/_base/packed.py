"""Labels and cells as the core and the binary format hold them, with no Python object for each."""

from __future__ import annotations

import codecs
import json
from collections.abc import Iterable
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Labels, first_repeat, frozen, label_array, plain
from unknit._base.progress import watched
from unknit._base.text import label_from_json

_PIECE_BYTES = 1 << 22
_NO_TEXT = frozen(np.zeros(0, np.uint8))


class Kind(IntEnum):
    INDICES = 0
    INTEGERS = 1
    TEXT = 2
    JSON = 3


class TextLabels(Labels):
    """Strings end to end. Only those that are asked for are decoded."""

    def __init__(self, ends: NDArray[np.int64], text: NDArray[np.uint8]) -> None:
        super().__init__(len(ends))
        self.ends, self.text = ends, text

    def __reduce__(self) -> tuple[Any, ...]:
        return TextLabels, (self.ends, self.text)

    @property
    def are_integers(self) -> bool:
        return False

    def is_utf8(self) -> bool:
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            for start in range(0, len(self.text), _PIECE_BYTES):
                decoder.decode(self.text[start : start + _PIECE_BYTES].tobytes())
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return False
        return not (first_bytes(pack(self)) >> 6 == 2).any()  # no label starts within a character

    @cached_property
    def array(self) -> NDArray[Any]:
        return frozen(self.take(np.arange(self.count)))

    def take(self, indices: NDArray[Any]) -> NDArray[Any]:
        if indices.size > self.count or "array" in self.__dict__:
            return self.array[indices]  # type: ignore[no-any-return]
        decoded = core.cell_texts(taken(pack(self), indices))
        return np.fromiter(decoded, dtype=object, count=indices.size).reshape(indices.shape)

    def among(self, kept: NDArray[np.bool_]) -> Labels:
        lengths = np.diff(self.ends, prepend=0)
        return TextLabels(np.cumsum(lengths[kept]), self.text[np.repeat(kept, lengths)])

    @cached_property
    def index(self) -> core.TextIndex:
        return watched(core.TextIndex, pack(self))

    def find_texts(self, texts: core.Packed) -> NDArray[np.int32]:
        return self.index.find(texts if texts[0] == Kind.TEXT else joined(texts), (0, None))

    def _find_objects(self, labels: NDArray[Any]) -> NDArray[np.int32]:
        texts, others = core.pack_strings(labels.astype(object, copy=False))
        rest = labels[others].tolist()
        hash(tuple(rest))  # a list is a mistake, not an unknown node
        is_text = np.array([isinstance(v, str) and type(v) is not str for v in rest], bool)
        found = self.find_texts(replaced(texts, others[is_text], labels[others[is_text]]))
        found[others[~is_text]] = -1
        return found


def labels_of(values: NDArray[Any]) -> Labels:
    """From a `label_array`, which must not repeat a label."""
    if values.dtype.kind == "i" and np.array_equal(values, np.arange(len(values))):
        return Labels(len(values))
    labels = Labels(len(values), values.copy())
    texts = None if labels.are_integers else all_strings(values)
    if texts is not None:
        numbers = watched(core.number_texts, [texts])[0]
        objects, labels = labels.array, TextLabels(*texts[1:])
        labels.array = objects
    else:
        numbers = values if labels.are_integers else labels.find(values)
    if (repeat := first_repeat(numbers)) is not None:
        raise ValueError(f"nodes lists {plain(values[repeat])!r} twice")
    return labels


def all_strings(objects: NDArray[Any]) -> core.Packed | None:
    """None unless there are some, and all are strings."""
    if objects.dtype.kind != "O" or not len(objects) or type(objects[0]) is not str:
        return None
    texts, others = core.pack_strings(objects)
    return None if len(others) else texts


def unpack(count: int, packed: core.Packed) -> Labels:
    kind, numbers, text = packed
    if kind in (Kind.INDICES, Kind.INTEGERS):
        return Labels(count, numbers if kind == Kind.INTEGERS else None)
    if kind == Kind.TEXT:
        return TextLabels(numbers, text)
    return labels_of(label_array(list(map(label_from_json, core.cell_texts(packed)))))


def pack(labels: Labels) -> core.Packed:
    if isinstance(labels, TextLabels):
        return Kind.TEXT, labels.ends, labels.text
    if labels.are_indices:
        return Kind.INDICES, np.zeros(0, np.int64), _NO_TEXT
    if labels.are_integers:
        return integers(labels.array)
    values = labels.array.tolist()
    try:
        kind, strings = Kind.TEXT, list(map(str.encode, values))
    except (TypeError, UnicodeEncodeError):
        kind, strings = Kind.JSON, list(map(_exact_json, values))
    return pack_texts(strings, kind)


def pack_texts(strings: list[bytes], kind: Kind = Kind.TEXT) -> core.Packed:
    ends = np.fromiter(map(len, strings), np.int64, len(strings)).cumsum()
    return kind, ends, np.frombuffer(b"".join(strings), np.uint8)


def integers(values: NDArray[Any]) -> core.Packed:
    return Kind.INTEGERS, np.ascontiguousarray(values, np.int64), _NO_TEXT


def lengths(texts: core.Packed) -> NDArray[np.int64]:
    return np.diff(texts[1], prepend=0)


def first_bytes(texts: core.Packed) -> NDArray[np.uint8]:
    """0 for an empty text."""
    _, ends, text = texts
    if not len(text):
        return np.zeros(len(ends), np.uint8)
    starts = np.append(0, ends[:-1])
    return text.take(starts, mode="clip") * (starts < ends)


def rows_at(texts: core.Packed, is_marked: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The row of each byte that is marked."""
    return np.searchsorted(texts[1], np.flatnonzero(is_marked), "right")


def taken(cells: core.Packed, rows: NDArray[Any]) -> core.Packed:
    """As text. A row of -1 gives an empty one."""
    return core.take_cells(cells, np.ascontiguousarray(rows, np.int64).ravel())


def joined(*parts: bytes | core.Packed) -> core.Packed:
    """Each row's parts as one text. Bytes are the same in every row."""
    count = next(len(part[1]) for part in parts if not isinstance(part, bytes))
    return core.join_cells([pack_texts([p]) if isinstance(p, bytes) else p for p in parts], count)


def _with_more(texts: core.Packed, rows: NDArray[Any], more: list[bytes]) -> core.Packed:
    """Each of `rows` gets its own of `more`, or if that is one, they all get it."""
    (kind, ends, text), (_, more_ends, more_text) = texts, pack_texts(more)
    places = np.arange(len(ends))
    places[rows] = len(ends) + np.arange(len(more))
    return taken((kind, np.append(ends, len(text) + more_ends), np.append(text, more_text)), places)


def replaced(texts: core.Packed, rows: NDArray[Any], new: Iterable[str]) -> core.Packed:
    if not len(rows):
        return texts
    return _with_more(texts, rows, list(map(str.encode, new)))


def filled(texts: core.Packed, is_lacking: NDArray[np.bool_], usual: str) -> core.Packed:
    return _with_more(texts, np.flatnonzero(is_lacking), [usual.encode()])


def _exact_json(label: object) -> bytes:
    try:
        return json.dumps(label, default=_number).encode()
    except TypeError:
        raise ValueError(
            f"the binary format cannot hold the label {label!r}: "
            "only text, numbers, None and tuples of these"
        ) from None


def _number(value: object) -> object:
    if isinstance(value, np.integer | np.floating | np.bool_):
        return value.item()
    raise TypeError
