"""Labels as the core and the binary format hold them, with no Python object for each node."""

from __future__ import annotations

import codecs
import json
from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Labels, frozen, label_array
from unknit._base.progress import watched
from unknit._base.text import label_from_json

_PIECE_BYTES = 1 << 22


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
        return not (self.first_bytes() >> 6 == 2).any()  # no label starts within a character

    def first_bytes(self) -> NDArray[np.uint8]:
        inner = self.ends[: np.searchsorted(self.ends, len(self.text))]
        return np.concatenate([self.text[:1], self.text[inner]])

    def encoded(self, indices: NDArray[Any]) -> Iterator[bytes]:
        places = indices.astype(np.int64).ravel()
        starts = np.where(places > 0, self.ends[places - 1], 0)
        view = self.text.data
        spans = zip(starts.tolist(), self.ends[places].tolist(), strict=True)
        return (view[start:end].tobytes() for start, end in spans)

    @cached_property
    def array(self) -> NDArray[Any]:
        return frozen(self.take(np.arange(self.count)))

    def take(self, indices: NDArray[Any]) -> NDArray[Any]:
        if indices.size > self.count or "array" in self.__dict__:
            return self.array[indices]  # type: ignore[no-any-return]
        decoded = map(bytes.decode, self.encoded(indices))
        return np.fromiter(decoded, dtype=object, count=indices.size).reshape(indices.shape)

    def among(self, kept: NDArray[np.bool_]) -> Labels:
        lengths = np.diff(self.ends, prepend=0)
        return TextLabels(np.cumsum(lengths[kept]), self.text[np.repeat(kept, lengths)])

    @cached_property
    def index(self) -> core.TextIndex:
        return watched(core.TextIndex, pack(self))

    def _find_objects(self, labels: list[Any]) -> Iterator[int]:
        for label in labels:
            hash(label)  # a list is a mistake, not an unknown node
            is_text = isinstance(label, str)
            yield self.index.find(label.encode(errors="surrogatepass")) if is_text else -1


def unpack(count: int, packed: core.Packed) -> Labels:
    kind, numbers, text = packed
    if kind in (Kind.INDICES, Kind.INTEGERS):
        return Labels(count, numbers if kind == Kind.INTEGERS else None)
    strings = TextLabels(numbers, text)
    if kind == Kind.TEXT:
        return strings
    return Labels.of(label_array(list(map(label_from_json, strings.encoded(np.arange(count))))))


def pack(labels: Labels) -> core.Packed:
    if isinstance(labels, TextLabels):
        return Kind.TEXT, labels.ends, labels.text
    no_text = np.zeros(0, np.uint8)
    if labels.are_indices:
        return Kind.INDICES, np.zeros(0, np.int64), no_text
    if labels.are_integers:
        return Kind.INTEGERS, np.ascontiguousarray(labels.array), no_text
    values = labels.array.tolist()
    try:
        kind, strings = Kind.TEXT, list(map(str.encode, values))
    except (TypeError, UnicodeEncodeError):
        kind, strings = Kind.JSON, list(map(_exact_json, values))
    return pack_texts(strings, kind)


def pack_texts(strings: list[bytes], kind: Kind = Kind.TEXT) -> core.Packed:
    ends = np.fromiter(map(len, strings), np.int64, len(strings)).cumsum()
    return kind, ends, np.frombuffer(b"".join(strings), np.uint8)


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
