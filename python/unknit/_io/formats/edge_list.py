"""Edge lists. The core parses them; this settles what needs the whole file, and checks labels."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.files import decode
from unknit._base.labels import Labels, label_array
from unknit._base.packed import TextLabels, unpack
from unknit._io.network import Network
from unknit._io.source import Source
from unknit._io.write import EDGE_HEADER

_LABELS_COMPARED = 100_000  # more than anyone types by hand
_NO_COINCIDENCE = 20  # with so many edges, a first row that counts them is not one of them
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,39}")
_NOT_ALL_NUMBERS = "most labels are whole numbers, but {!r} is not, so all were read as text"
_COUNT = r"(\d{1,30})"
_SIZE_IN_WORDS = re.compile(
    rf"{_COUNT}\s*(?:nodes|vertices)\W+{_COUNT}\s*(?:edges|links|arcs)\W*", re.I | re.A
)
_DIRECTED = re.compile(r"^(#\s*directed|%\s*asym)", re.IGNORECASE | re.MULTILINE)


def read(source: Source, declared_nodes: int | None = None) -> Network:
    has_count = re.search(r"^#\s*nodes:", source.head, re.IGNORECASE | re.MULTILINE)
    if has_count or not source.top or source.header is False or source.columns is not None:
        return _parse(source, 0, declared_nodes)
    line, first = source.top[0]
    if words := _SIZE_IN_WORDS.fullmatch(first):
        return _parse(source, line, source.declare(int(words[1]), line), int(words[2]))
    rows = [text.split() for _, text in source.top]
    if (
        len(rows) < 2
        or len(rows[0]) > 3
        or not all(re.fullmatch(_COUNT, field, re.ASCII) for field in rows[0])
    ):
        return _parse(source, 0, declared_nodes)
    return _settle_size_line(source, line, rows, declared_nodes)


def _settle_size_line(
    source: Source, line: int, rows: list[list[str]], declared: int | None
) -> Network:
    """A first row of numbers may be `N M`, `M N N`, `N N M` or `N`, rather than an edge."""
    first = list(map(int, rows[0]))
    if len(first) == 1:
        if len(rows) > 2 and len(rows[1]) > 1:
            labels = _parse(Source(source.name, source.stream, source.watch), line, None).labels
            if (
                labels.are_integers
                and labels.at(0) >= 0
                and labels.at(labels.count - 1) in (first[0] - 1, first[0])
            ):
                return _parse(source, line, source.declare(first[0], line))
        return _parse(source, 0, declared)
    a, b, c = first[0], first[1], first[-1]
    readings = [(a, b), (b, a)] if len(first) == 2 else [(b, c)] * (a == b) + [(b, a)] * (b == c)
    odd_width = all(len(row) < len(first) for row in rows[1:])
    numbers = [number for number, _ in source.top[:3]]
    blank_below = len(numbers) == 3 and numbers[1] - numbers[0] > 1 == numbers[2] - numbers[1]
    set_apart = odd_width or blank_below
    notes = len(source.notes)
    whole = _parse(source, 0, declared)
    listed = whole.csr.num_edges + whole.self_loops + whole.repeated_edges - 1
    highest = max(
        (int(f) for row in rows[1:] for f in row[:2] if re.fullmatch(_COUNT, f, re.ASCII)),
        default=0,
    )
    for nodes, edges in readings:
        if nodes < max(highest, whole.csr.num_nodes - 2) or not whole.labels.are_integers:
            continue
        if listed in (edges, 2 * edges) or (odd_width and listed >= _NO_COINCIDENCE):
            if set_apart or source.header or listed >= _NO_COINCIDENCE:
                del source.notes[notes:], whole
                source.notes.append(
                    f"line {line} was read as the graph's size; set 'header' false for an edge"
                )
                return _parse(source, line, source.declare(nodes, line), edges)
            source.notes.append(
                f"line {line} was read as an edge; set 'header' if it gives the graph's size"
            )
            break
    return whole


def _parse(source: Source, skip: int, nodes: int | None, edges: int | None = None) -> Network:
    layout = (source.delimiter, None if skip else source.header, source.columns, skip, nodes)
    csr, packed, loops, repeats, notes, fields = core.read_edges(
        source.rewound(), source.size, *layout, source.watch
    )
    source.notes.extend(decode(note)[0] for note in notes)
    is_ours = source.head.startswith(EDGE_HEADER + "\n")
    if (
        is_ours
        and not source.top[-1][1].endswith((",1", "format_version"))
        and '"' not in source.head
    ):
        raise source.error(source.top[-1][0], "this format version needs a later release of unknit")
    labels = unpack(csr.num_nodes, packed)
    if isinstance(labels, TextLabels):
        labels = _text_labels(source, labels, is_ours)
    if edges is not None:
        source.compare(edges, csr.num_edges, "edges", csr.num_edges + loops + repeats)
    dropped = ("direction",) * bool(_DIRECTED.search(source.head))
    dropped += ("weights or other columns",) * (fields > 2 and not is_ours)
    return Network(csr, labels, loops, repeats, dropped)


def _text_labels(source: Source, packed: TextLabels, is_ours: bool) -> Labels:
    """They stay packed, unless their text must be changed."""
    labels = packed if packed.is_utf8() else _from_code_page(source, packed)
    if is_ours:
        if not (packed.first_bytes() == ord("'")).any():
            return labels
        return Labels(labels.count, label_array([text.removeprefix("'") for text in labels.array]))
    first = labels.take(np.arange(min(labels.count, _LABELS_COMPARED))).tolist()
    source.notes.extend(_doubts(first))
    if not all(map(_INTEGER.fullmatch, first)):
        return labels
    if stray := re.search(rb"[^0-9-]", packed.text.data):
        label = labels.at(np.searchsorted(packed.ends, stray.start(), side="right"))
        source.notes.append(_NOT_ALL_NUMBERS.format(label))
        return labels
    return Labels(labels.count, typed(labels.array.tolist()))  # too large for the core


def _from_code_page(source: Source, packed: TextLabels) -> Labels:
    decoded = list(map(decode, packed.encoded(np.arange(packed.count))))
    labels = [label for label, _ in decoded]
    example = next(label for label, is_utf8 in decoded if not is_utf8)
    if len(set(labels)) < len(labels):
        raise source.error(None, "some labels are spelled in two encodings; save it as UTF-8")
    source.notes.append(
        f"text that is not UTF-8 was read as Windows-1252: check {example!r}, or set 'encoding'"
    )
    return Labels(len(labels), label_array(labels))


def typed(labels: list[str]) -> NDArray[Any]:
    """Integers if all are spelled as such, and otherwise the text."""
    return label_array(list(map(int, labels)) if all(map(_INTEGER.fullmatch, labels)) else labels)


def _doubts(labels: list[str]) -> Iterator[str]:
    """Labels are never merged, but a slip of the keyboard should not make a node unnoticed."""
    others = [label for label in labels if not (label.isascii() and label.lstrip("-").isdecimal())]
    if 0 < 2 * len(others) <= len(labels):
        yield _NOT_ALL_NUMBERS.format(others[0])
    seen: dict[str, str] = {}
    for label in labels:
        likeness = unicodedata.normalize("NFKC", label).casefold().strip(" .")
        if (first := seen.setdefault(likeness, label)) != label:
            yield f"{first!a} and {label!a} look alike, but were read as different nodes"
            return
