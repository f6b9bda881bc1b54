"""Notes on labels that may not be the ones that were meant. Labels are never merged."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from unknit._base.packed import TextLabels
from unknit._io import attributes, columns
from unknit._io.network import Network

NOT_ALL_NUMBERS = "most labels are whole numbers, but {!r} is not, so all were read as text"
_LABELS_COMPARED = 100_000  # more than anyone types by hand
_MERE_NUMBER = re.compile(r"n?\d+(::n\d+)*")
_NAME = re.compile(r"(?!(?i:nan|true|false)$).*[^\W\deE]")
_JOINER = re.compile(r"[;,|] ?")


def first_of(labels: TextLabels) -> list[str]:
    first: list[str] = labels.take(np.arange(min(labels.count, _LABELS_COMPARED))).tolist()
    return first


def unused_names(network: Network) -> tuple[str, ...]:
    """For a source that gives its nodes both numbers and names."""
    some = np.arange(min(network.labels.count, 100))
    labels = list(map(str, network.labels.take(some).tolist()))
    for key in ("name", "label") if all(map(_MERE_NUMBER.fullmatch, labels)) else ():
        if (column := attributes.find(network, key)) is not None:
            for label, name in zip(labels, columns.taken(column, some), strict=True):
                if isinstance(name, str) and name != label and _NAME.match(name):
                    return (f"nodes go by numbers: {label} is {name!r:.60} in the column {key!r}",)
    return ()


def doubts(labels: list[str]) -> Iterator[str]:
    others = [label for label in labels if not (label.isascii() and label.lstrip("-").isdecimal())]
    if 0 < 2 * len(others) <= len(labels):
        yield NOT_ALL_NUMBERS.format(others[0])
    known = set(labels)
    for label in filter(_JOINER.search, others if _JOINER.search("".join(others)) else ()):
        if known.issuperset(_JOINER.split(label)):
            yield f"{label!r} was read as one node; if it is a list, give each edge its own row"
            break
    seen: dict[str, str] = {}
    plain = unicodedata.normalize("NFKC", "\0".join(labels)).casefold().split("\0")
    for label, likeness in zip(labels, (text.strip(" .") for text in plain), strict=True):
        if (first := seen.setdefault(likeness, label)) != label:
            yield f"{first!a} and {label!a} look alike, but were read as different nodes"
            return
