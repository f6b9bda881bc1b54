"""Edge lists. The core parses them, and this checks their labels."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from unknit._base import core
from unknit._base.files import decode
from unknit._base.labels import Labels, label_array
from unknit._base.packed import TextLabels, unpack
from unknit._io.attributes import TextColumn, totals_note
from unknit._io.formats.collector import INTEGER, typed
from unknit._io.listing import EdgeSource, Listing
from unknit._io.network import Network
from unknit._io.source import Source
from unknit._io.write import EDGE_HEADER

_LABELS_COMPARED = 100_000  # more than anyone types by hand
_NOT_ALL_NUMBERS = "most labels are whole numbers, but {!r} is not, so all were read as text"
_NO_LABELS = {"NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "\\N", "-", "?"}
_NO_LABELS |= {"Unknown", "unknown", "UNKNOWN"}
_JOINER = re.compile(r"[;,|] ?")
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")
_DIRECTED = re.compile(r"^(#\s*directed|%\s*asym)", re.IGNORECASE | re.MULTILINE)


def read(
    source: Source, declared_nodes: int | None = None, has_ends_first: bool = False
) -> Network:
    options = (source.delimiter, source.header, source.columns, source.where, source.bipartite)
    known = (declared_nodes, source.format is not None or has_ends_first, has_ends_first)
    kept = (source.keeps_rows, source.kept_column)
    csr, packed, loops, repeats, notes, fields, rows = core.read_edges(
        source.rewound(), source.size, *options, *known, *kept, source.watch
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
    dropped = ("direction",) * bool(_DIRECTED.search(source.head))
    dropped += ("weights or other columns",) * (fields > 2 and not is_ours)
    ends, names, cells, has_semicolons = rows
    values = cells and TextColumn(TextLabels(*cells[1:]), has_semicolons)
    listing = Listing(ends[::2], ends[1::2], labels, [decode(n)[0] for n in names], values)
    return Network(csr, labels, loops, repeats, dropped, edge_source=EdgeSource(lambda _: listing))


def _text_labels(source: Source, packed: TextLabels, is_ours: bool) -> Labels:
    """They stay packed, unless their text must be changed."""
    labels = packed if packed.is_utf8() else _from_code_page(source, packed)
    if is_ours:
        if not (packed.first_bytes() == ord("'")).any():
            return labels
        return Labels(labels.count, label_array([text.removeprefix("'") for text in labels.array]))
    first = labels.take(np.arange(min(labels.count, _LABELS_COMPARED))).tolist()
    source.notes.extend(_doubts(first))
    if not all(map(INTEGER.fullmatch, first)):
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


def _doubts(labels: list[str]) -> Iterator[str]:
    """Labels are never merged, but a slip of the keyboard should not make a node unnoticed."""
    others = [label for label in labels if not (label.isascii() and label.lstrip("-").isdecimal())]
    if rounded := next(filter(_ROUNDED.fullmatch, others), None):
        yield f"{rounded!r} looks like a number that was rounded, so nodes may have been merged"
    elif 0 < 2 * len(others) <= len(labels):
        yield _NOT_ALL_NUMBERS.format(others[0])
    yield from totals_note(labels[-2:])
    if gaps := _NO_LABELS.intersection(others):
        yield f"{min(gaps)!r} was read as a node; if it marks a gap, drop its rows with 'where'"
    known = set(labels)
    for label in filter(_JOINER.search, others):
        if known.issuperset(_JOINER.split(label)):
            yield f"{label!r} was read as one node; if it is a list, give each edge its own row"
            break
    seen: dict[str, str] = {}
    for label in labels:
        likeness = unicodedata.normalize("NFKC", label).casefold().strip(" .")
        if (first := seen.setdefault(likeness, label)) != label:
            yield f"{first!a} and {label!a} look alike, but were read as different nodes"
            return
