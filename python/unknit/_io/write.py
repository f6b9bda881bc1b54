"""Writing a graph: in the binary format, or as an edge list, Matrix Market, METIS or GraphML."""

from __future__ import annotations

import gzip
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.files import FilePath, ending, require_space, write_pieces, writing
from unknit._base.packed import integers, joined, pack
from unknit._base.progress import Meter, ProgressArgument, reporter, watching
from unknit._io import spelling
from unknit._io.network import Network

EDGE_HEADER = "source,target,format_version"
ARC_COLUMN = "is_arc"
ARC_HEADER = f"{EDGE_HEADER},{ARC_COLUMN}"
ARC_COMMENT = "%unknit-arcs-1"
LABEL_COMMENT = "%unknit-label-1 "
FROM_ZERO_COMMENT = "%unknit-labels-1 from 0"

BINARY_ENDING = ".unknit"

Pieces: TypeAlias = Iterator[str | bytes]

_ENDINGS = {
    BINARY_ENDING: "binary",
    ".bin": "binary",
    ".mtx": "mtx",
    ".graph": "metis",
    ".metis": "metis",
    ".graphml": "graphml",
    ".csv": "csv",
}
_EDGE_LISTS = ("", ".txt", ".tsv", ".edges", ".edgelist", ".el")
_EDGES = 1 << 16  # in a piece


def _node_ranges(graph: Network, meter: Meter) -> Iterator[slice]:
    n, m = graph.csr.num_nodes, graph.csr.num_edges
    return meter.slices(n, 1 + _EDGES * n // (n + m + 1))


def _edge_pieces(graph: Network, meter: Meter) -> Iterator[NDArray[np.uint32]]:
    return map(graph.links, _node_ranges(graph, meter))


def _csv(graph: Network, meter: Meter) -> Pieces:
    """An isolated node is written as a self-loop, which readers keep as a node. Among arcs, a
    column tells it from a true loop.
    """
    cells = spelling.by_node(graph.labels, spelling.CSV)

    def rows(edges: NDArray[Any], is_arc: bytes = b"1") -> bytes:
        return spelling.rows([*map(cells, edges.T), b"1", *[is_arc] * graph.csr.directed], b",")

    yield (ARC_HEADER if graph.csr.directed else EDGE_HEADER) + "\n"
    yield from map(rows, _edge_pieces(graph, meter))
    for nodes in _node_ranges(graph, Meter()):
        offsets = graph.csr.offsets[nodes.start : nodes.stop + 1]
        alone = nodes.start + np.flatnonzero(offsets[1:] == offsets[:-1])
        yield rows(np.column_stack([alone, alone]), b"0")


def _label_comments(graph: Network) -> Pieces:
    """These formats count from 1, so other labels ride along where other programs ignore them."""
    labels = graph.labels
    if graph.csr.directed:
        yield ARC_COMMENT + "\n"
    if labels.are_indices:
        yield FROM_ZERO_COMMENT + "\n"
    elif not (labels.are_integers and np.array_equal(labels.array, np.arange(1, labels.count + 1))):
        for nodes in Meter().slices(labels.count):
            part = labels.take(np.arange(nodes.start, nodes.stop))
            yield spelling.lines(LABEL_COMMENT.encode(), spelling.JSON(part), b"\n")


def _matrix_market(graph: Network, meter: Meter) -> Pieces:
    symmetry = "general" if graph.csr.directed else "symmetric"
    yield f"%%MatrixMarket matrix coordinate pattern {symmetry}\n"
    yield from _label_comments(graph)
    yield f"{graph.csr.num_nodes} {graph.csr.num_nodes} {graph.num_links}\n"
    for edges in _edge_pieces(graph, meter):
        yield spelling.rows(
            list(map(integers, edges.T[:: 1 if graph.csr.directed else -1] + 1)), b" "
        )


def _metis(graph: Network, meter: Meter) -> Pieces:
    """Arcs stand under their tails, as in PACE 2022's files."""
    yield from _label_comments(graph)
    yield f"{graph.csr.num_nodes} {graph.num_links}{' 0' * graph.csr.directed}\n"
    for nodes in _node_ranges(graph, meter):
        offsets = graph.csr.offsets[nodes.start : nodes.stop + 1]
        targets, starts = graph.csr.targets[offsets[0] : offsets[-1]], offsets - offsets[0]
        if graph.csr.directed:
            tails, targets = graph.links(nodes).T
            starts = np.searchsorted(tails, np.arange(nodes.start, nodes.stop + 1))
        _, ends, words = joined(integers(targets + 1), b" ")
        bounds, text = np.append(0, ends)[starts], words.copy()
        text[bounds[1:][np.diff(bounds) > 0] - 1] = ord("\n")
        yield np.insert(text, bounds[1:][np.diff(bounds) == 0], ord("\n")).tobytes()


def graphml(
    graph: Network,
    meter: Meter,
    attributes: Mapping[str, NDArray[Any]] | None = None,
    edge_steps: NDArray[Any] | None = None,
) -> Pieces:
    """`attributes` are integers, one a node. `edge_steps` become the edges' `removal_order`."""
    ids = spelling.by_node(graph.labels, spelling.XML)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for name, values in (attributes or {}).items():
        kind = "double" if values.dtype.kind == "f" else "int"
        yield f'<key id="{name}" for="node" attr.name="{name}" attr.type="{kind}"/>\n'
    if edge_steps is not None:
        yield '<key id="edge_order" for="edge" attr.name="removal_order" attr.type="int"/>\n'
    yield f'<graph edgedefault="{"directed" if graph.csr.directed else "undirected"}">\n'
    for nodes in Meter().slices(graph.labels.count):
        parts: list[Any] = [b'<node id="', ids(np.arange(nodes.start, nodes.stop)), b'">']
        for name, values in (attributes or {}).items():
            parts += [f'<data key="{name}">'.encode(), spelling.XML(values[nodes]), b"</data>"]
        yield spelling.lines(*parts, b"</node>\n")
    done = 0
    for edges in _edge_pieces(graph, meter):
        parts = [b'<edge source="', ids(edges[:, 0]), b'" target="', ids(edges[:, 1]), b'"/>\n']
        if edge_steps is not None:
            steps = integers(edge_steps[done : (done := done + len(edges))])
            parts[-1:] = b'"><data key="edge_order">', steps, b"</data></edge>\n"
        yield spelling.lines(*parts)
    yield "</graph>\n</graphml>\n"


_TEXT_WRITERS: dict[str, Callable[[Network, Meter], Pieces]] = {
    "edgelist": _csv,
    "csv": _csv,
    "mtx": _matrix_market,
    "metis": _metis,
    "graphml": graphml,
}
FORMATS = ("binary", *_TEXT_WRITERS)


def format_for(path: FilePath, name: str | None = None) -> str:
    chosen = name or ("edgelist" if ending(path) in _EDGE_LISTS else _ENDINGS.get(ending(path)))
    if chosen not in FORMATS:
        endings = ", ".join([".txt", *_ENDINGS])
        raise ValueError(
            f"cannot write {name or path}: the formats are {', '.join(FORMATS)} ({endings})"
        )
    return chosen


def write(graph: Network, path: FilePath, name: str | None, progress: ProgressArgument) -> None:
    chosen = format_for(path, name)
    if chosen == "binary":
        _write_binary(graph, path, progress)
    elif chosen == "edgelist" and graph.labels.are_indices:
        with writing(path) as stream, watching(progress=progress) as watch:
            core.write_edges(graph.csr, stream, watch)
    else:
        with reporter(progress) as report:
            write_pieces(path, _TEXT_WRITERS[chosen](graph, Meter(report, "writing")))


def _write_binary(graph: Network, path: FilePath, progress: ProgressArgument) -> None:
    labels = pack(graph.labels)
    with writing(path) as stream, watching(progress=progress) as watch:
        if not isinstance(stream, gzip.GzipFile):
            arrays = (graph.csr.offsets, graph.csr.targets, graph.csr.ways, *labels[1:])
            require_space(path, sum(array.nbytes for array in arrays))
        core.write_binary(graph.csr, labels, stream, watch)
