"""Writing a graph: as an edge list, Matrix Market, METIS or GraphML."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import NDArray

from unknit import _core
from unknit._files import FilePath, ending, writing
from unknit._progress import ProgressArgument, watching
from unknit._text import chunks, csv_cell, json_label

if TYPE_CHECKING:
    from unknit._graph import Graph

EDGE_HEADER = "source,target,format_version"
LABEL_COMMENT = "%unknit-label-1 "
FROM_ZERO_COMMENT = "%unknit-labels-1 from 0"

_ENDINGS = {
    ".mtx": "mtx",
    ".graph": "metis",
    ".metis": "metis",
    ".graphml": "graphml",
    ".csv": "csv",
}
_EDGE_LISTS = ("", ".txt", ".tsv", ".edges", ".edgelist", ".el")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _texts(graph: Graph) -> list[str]:
    texts = list(map(str, graph.labels.tolist()))
    if len(set(texts)) < len(texts):
        raise ValueError("two labels have the same text, so this format would merge their nodes")
    return texts


def _csv(graph: Graph) -> Iterator[str]:
    """An isolated node is written as a self-loop, which readers keep as a node."""
    if not graph._labels.are_integers:
        _texts(graph)
    cells = [csv_cell(label) for label in graph.labels.tolist()]
    alone = np.flatnonzero(graph.degrees() == 0)
    yield EDGE_HEADER + "\n"
    for part in chunks(np.vstack([graph._index_edges(), np.column_stack([alone, alone])])):
        yield "".join(f"{cells[u]},{cells[v]},1\n" for u, v in part)


def _label_comments(graph: Graph) -> Iterator[str]:
    """These formats count from 1, so other labels ride along where other programs ignore them."""
    if graph._labels.values is None:
        yield FROM_ZERO_COMMENT + "\n"
    elif not np.array_equal(graph.labels, np.arange(1, graph.num_nodes + 1)):
        for part in chunks(graph.labels):
            yield "".join(f"{LABEL_COMMENT}{json.dumps(json_label(label))}\n" for label in part)


def _matrix_market(graph: Graph) -> Iterator[str]:
    yield "%%MatrixMarket matrix coordinate pattern symmetric\n"
    yield from _label_comments(graph)
    yield f"{graph.num_nodes} {graph.num_nodes} {graph.num_edges}\n"
    for part in chunks(graph._index_edges()):
        yield "".join(f"{v + 1} {u + 1}\n" for u, v in part)


def _metis(graph: Graph) -> Iterator[str]:
    yield from _label_comments(graph)
    yield f"{graph.num_nodes} {graph.num_edges}\n"
    offsets, targets = graph._csr.offsets, graph._csr.targets
    for v in range(graph.num_nodes):
        yield " ".join(map(str, (targets[offsets[v] : offsets[v + 1]] + 1).tolist())) + "\n"


def graphml(graph: Graph, attributes: Mapping[str, NDArray[Any]] | None = None) -> Iterator[str]:
    """`attributes` are integers, one a node."""
    texts = _texts(graph)
    if bad := next(filter(_NOT_XML.search, texts), None):
        raise ValueError(f"XML cannot hold the label {bad!r}")
    ids = list(map(quoteattr, texts))
    columns = {name: values.tolist() for name, values in (attributes or {}).items()}
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for name in columns:
        yield f'<key id="{name}" for="node" attr.name="{name}" attr.type="int"/>\n'
    yield '<graph edgedefault="undirected">\n'
    for v, node in enumerate(ids):
        data = "".join(f'<data key="{name}">{values[v]}</data>' for name, values in columns.items())
        yield f"<node id={node}>{data}</node>\n"
    for part in chunks(graph._index_edges()):
        yield "".join(f"<edge source={ids[u]} target={ids[v]}/>\n" for u, v in part)
    yield "</graph>\n</graphml>\n"


WRITERS: dict[str, Callable[[Graph], Iterator[str]]] = {
    "edgelist": _csv,
    "csv": _csv,
    "mtx": _matrix_market,
    "metis": _metis,
    "graphml": graphml,
}


def format_for(path: FilePath, name: str | None = None) -> str:
    chosen = name or ("edgelist" if ending(path) in _EDGE_LISTS else _ENDINGS.get(ending(path)))
    if chosen not in WRITERS:
        endings = ", ".join([".txt", *_ENDINGS])
        raise ValueError(
            f"cannot write {name or path}: the formats are {', '.join(WRITERS)} ({endings})"
        )
    return chosen


def write(graph: Graph, path: FilePath, name: str | None, progress: ProgressArgument) -> None:
    chosen = format_for(path, name)
    with writing(path) as stream:
        if chosen == "edgelist" and graph._labels.values is None:
            with watching(progress=progress) as watch:
                return _core.write_edges(graph._csr, stream, watch)
        for piece in WRITERS[chosen](graph):
            stream.write(piece.encode())
    return None
