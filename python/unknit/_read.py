"""Reading a graph from a file."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

from unknit import _arguments, _core
from unknit._errors import ReadError
from unknit._files import FilePath, decode, file_name, reading
from unknit._graph import Graph, Origin
from unknit._labels import Labels, label_array
from unknit._progress import ProgressArgument, watching

GraphLike: TypeAlias = Graph | FilePath

_LABELS_COMPARED = 100_000  # more than anyone types by hand
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,39}")


def read(
    path: FilePath,
    *,
    delimiter: str | None = None,
    header: bool | None = None,
    columns: Sequence[int | str] | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Graph:
    """Reads an edge list, plain or gzipped. `-` is standard input.

    The layout is worked out from the file; the options override the guess. The graph's `notes`
    tell of any choice that a person should check.

    Args:
        delimiter: The character between fields. A space stands for any run of spaces and tabs.
        header: Whether the first row names the columns.
        columns: The two columns that hold the nodes, by name or by position from 0.

    Raises:
        ReadError: The file is missing, damaged or not an edge list.
    """
    layout = (
        _checked_delimiter(delimiter),
        None if header is None else _arguments.flag("header", header),
        None if columns is None else _checked_columns(columns),
    )
    with watching(threads, progress) as watch, reading(path) as stream:
        size = stream.seek(0, os.SEEK_END)
        stream.seek(0)
        csr, values, loops, repeats, raw_notes = _core.read_edges(stream, size, *layout, watch)
    notes = [decode(note)[0] for note in raw_notes]
    if isinstance(values, bytes):
        values = _text_labels(values, notes, file_name(path))
    return Graph._of(csr, Labels(csr.num_nodes, values), Origin(loops, repeats, tuple(notes)))


def as_graph(graph: GraphLike) -> Graph:
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, str | os.PathLike):
        return read(graph)
    raise TypeError(
        f"graph must be an unknit.Graph or a path, not {type(graph).__name__}; "
        "unknit.Graph(edges) makes one"
    )


def _checked_delimiter(delimiter: str | None) -> str | None:
    if delimiter is None or (isinstance(delimiter, str) and re.fullmatch(r"[\t -~]", delimiter)):
        return delimiter
    raise ValueError(f"delimiter must be one ASCII character, not {delimiter!r}")


def _checked_columns(columns: Sequence[int | str]) -> list[int | str]:
    if isinstance(columns, str) or not isinstance(columns, Sequence) or len(columns) != 2:
        raise ValueError(f"columns must be two names or positions, not {columns!r}")
    return [c if isinstance(c, str) else _arguments.integer("columns", c) for c in columns]


def _text_labels(joined: bytes, notes: list[str], name: str) -> NDArray[Any]:
    text, is_utf8 = decode(joined)
    labels = text.split("\0")
    if not is_utf8:
        decoded = [decode(label) for label in joined.split(b"\0")]
        labels = [label for label, _ in decoded]
        example = next(label for label, is_utf8 in decoded if not is_utf8)
        if len(set(labels)) < len(labels):
            raise ReadError(
                name, None, "some labels are spelled in two encodings; save it as UTF-8"
            )
        notes.append(f"text that is not UTF-8 was read as Windows-1252: check {example!r}")
    if all(map(_INTEGER.fullmatch, labels)):  # some are beyond the core's 63 bits
        return label_array([int(label) for label in labels])
    notes.extend(_doubts(labels[:_LABELS_COMPARED]))
    return label_array(labels)


def _doubts(labels: list[str]) -> Iterator[str]:
    """Labels are never merged, but a slip of the keyboard should not make a node unnoticed."""
    others = [label for label in labels if not (label.isascii() and label.isdecimal())]
    if 0 < 2 * len(others) <= len(labels):
        yield f"most labels are whole numbers, but {others[0]!r} is not, so all were read as text"
    seen: dict[str, str] = {}
    for label in labels:
        likeness = unicodedata.normalize("NFKC", label).casefold().strip(" .")
        if (first := seen.setdefault(likeness, label)) != label:
            yield f"{first!a} and {label!a} look alike, but were read as different nodes"
            return
