"""Reading a graph from a file, and taking one in whatever form it comes."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import Any, TypeAlias

from unknit._base import check
from unknit._base.files import FilePath
from unknit._base.progress import ProgressArgument, watching
from unknit._io import formats, libraries
from unknit._io.source import opened
from unknit._model.graph import Graph

GraphLike: TypeAlias = Graph | FilePath | Any
"""Also a graph of networkx, igraph, NetworKit or rustworkx, a sparse matrix or a data frame."""


def read(
    path: FilePath,
    *,
    format: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    columns: Sequence[int | str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Graph:
    """Reads a graph file, which may be compressed. `-` is standard input.

    The format and layout are worked out from the file; the options override the guess. The graph's
    `notes` tell of any choice that a person should check.

    Args:
        format: binary, edgelist, konect, mtx, metis, dimacs, adjlist, matrix, pajek, sif,
            graphml, gexf or gml.
        delimiter: The character between fields. A space stands for any run of spaces and tabs.
        header: Whether the first row names the columns, or gives the graph's size.
        columns: The two columns that hold the nodes, by name or by position from 0.
        encoding: For text that is not UTF-8, UTF-16 or Windows-1252.
        sheet: Which sheet of a workbook to read.

    Raises:
        ReadError: The file is missing, damaged, or of no known format.
    """
    chosen = None if format is None else formats.named_format(format)
    layout = {
        "delimiter": _checked_delimiter(delimiter),
        "header": None if header is None else check.flag("header", header),
        "columns": None if columns is None else check.columns(columns),
    }
    with (
        watching(threads, progress) as watch,
        opened(path, sheet, watch=watch, encoding=encoding, **layout) as source,
    ):
        chosen = chosen or (
            "edgelist" if columns is not None or header is not None else formats.guess(source)
        )
        network = formats.READERS[chosen](source)
    network.format, network.notes = chosen, tuple(dict.fromkeys(source.notes))
    return Graph._of(network)


def as_graph(graph: GraphLike) -> Graph:
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, str | os.PathLike):
        return read(graph)
    if libraries.reader_of(graph) is not None:
        return Graph(graph)
    raise TypeError(
        f"graph must be a graph, sparse matrix, data frame or path, not {type(graph).__name__}; "
        "use unknit.Graph(edges) for pairs, or Graph.from_adjacency for a dense matrix"
    )


def _checked_delimiter(delimiter: str | None) -> str | None:
    if delimiter is None or (isinstance(delimiter, str) and re.fullmatch(r"[\t -~]", delimiter)):
        return delimiter
    raise ValueError(f"delimiter must be one ASCII character, not {delimiter!r}")
