"""Reading a graph from a file, and taking one in whatever form it comes."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from unknit._base.errors import printable
from unknit._base.files import FilePath
from unknit._base.progress import ProgressArgument, watching
from unknit._io import edge_columns, formats, frames, libraries, node_tables, reread
from unknit._io.options import BothWays, Missing, Options
from unknit._io.source import opened
from unknit._model.graph import Graph

GraphLike: TypeAlias = Graph | FilePath | Any
"""Also another library's graph or model, a sparse matrix or a data frame."""


def read(
    path: FilePath,
    *,
    format: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    columns: Sequence[int | str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    nodes: FilePath | Any = None,
    where: str | Iterable[str] | None = None,
    bipartite: bool | None = None,
    missing: Missing | None = None,
    both_ways: BothWays | None = None,
    directed: bool | None = None,
    threads: int | None = None,
    progress: ProgressArgument = False,
) -> Graph:
    """Reads a graph file, which may be compressed. `-` is standard input.

    The format and layout are worked out from the file; the options override the guess. The graph's
    `notes` tell of any choice that a person should check.

    Args:
        path: The file, or a folder of Parquet parts.
        format: binary, edgelist, konect, mtx, metis, dimacs, adjlist, matrix, pajek, sif,
            graphml, gexf, xgmml, gml, json, gt, parquet, feather, npz, mat, pandapower, epanet or
            matpower.
        delimiter: The character between fields. A space stands for any run of spaces and tabs.
        header: Whether the first row names the columns, or gives the graph's size.
        columns: The two columns that hold the nodes, by name or by position from 0.
        encoding: For text that is not UTF-8, UTF-16 or Windows-1252.
        sheet: Which sheet of a workbook to read.
        nodes: A node table, as a path or a frame: for isolated nodes, and for columns that `costs`
            and `protected` can name.
        where: A comparison that an edge's row must pass, such as "score >= 700", or a list of them.
        bipartite: Whether the two columns, or a matrix's rows and columns, are different nodes.
        missing: For ends that are empty, NA or the like: "drop" their rows, or "keep" them.
        both_ways: If a-b and b-a have values: "add" them, or take their "mean", "min" or "max".
        directed: Whether each row is an arc, from its first node to its second. By default, as the
            source declares; a table or a matrix declares nothing.
        threads: By default, the cores that the process may use.
        progress: True for a bar, or a function that takes a `Progress`.

    Raises:
        ReadError: The file is missing, damaged, of no known format, or open to two readings.

    Example:
        >>> with open("links.csv", "w") as file:
        ...     print("from,to,score", "a,b,900", "b,c,200", sep="\\n", file=file)
        >>> unknit.read("links.csv", where="score >= 700")
        <Graph: 2 nodes, 1 edges>
    """
    chosen = None if format is None else formats.named_format(format)
    options = Options(
        chosen,
        delimiter,
        header,
        columns,
        encoding,
        sheet,
        where,
        bipartite,
        missing,
        both_ways,
        directed,
    )
    with watching(threads, progress) as watch, opened(path, replace(options), watch) as source:
        network = formats.read(source)
        own, network.edge_source = network.edge_source, reread.again(path, source, options)
        if network.is_model:  # it is small, and slow to read again
            network.edge_source.kept = own.rows and own.rows(None)
        with source.faults():
            edge_columns.settled(network, options)
        if nodes is not None:
            network = node_tables.with_nodes(network, nodes, watch)
        elif source.node_table is not None:
            network = node_tables.with_node_file(network, source.node_table())
    return Graph._of(network)


def as_graph(graph: GraphLike, *, keeps_rows: bool = False) -> Graph:
    if isinstance(graph, Graph):
        return graph
    is_path = isinstance(graph, str | os.PathLike)
    if is_path or frames.is_frame(graph) or libraries.reader_of(graph) is not None:
        made = (
            read(graph)
            if is_path
            else Graph._of(libraries.network_of(graph, Options(keeps_rows=keeps_rows)))
        )
        for note in made.notes:  # the caller never sees this graph's notes otherwise
            print(printable(f"unknit: note: {note}"), file=sys.stderr)
        return made
    raise TypeError(
        f"graph must be a graph, sparse matrix, data frame or path, not {type(graph).__name__}; "
        "use unknit.Graph(edges) for pairs, or Graph.from_adjacency for a dense matrix"
    )
