"""One reader a format, and the rules that tell them apart."""

from __future__ import annotations

import re
from collections.abc import Callable

from unknit._io.formats import (
    adjacency,
    arrays,
    binary,
    edge_list,
    foreign,
    graph_tool,
    konect,
    markup,
    matrix,
    node_link,
    numbered,
    pajek,
)
from unknit._io.network import Network
from unknit._io.source import Source

READERS: dict[str, Callable[[Source], Network]] = {
    "binary": binary.read,
    "edgelist": edge_list.read,
    "konect": konect.read,
    "mtx": numbered.matrix_market,
    "metis": numbered.metis,
    "dimacs": numbered.dimacs,
    "adjlist": adjacency.adjacency_list,
    "matrix": matrix.read,
    "pajek": pajek.read,
    "sif": adjacency.sif,
    "graphml": markup.graphml,
    "gexf": markup.gexf,
    "gml": markup.gml,
    "json": node_link.read,
    "gt": graph_tool.read,
    "parquet": arrays.parquet,
    "feather": arrays.feather,
    "npz": arrays.npz,
    "mat": arrays.mat,
}
_ALIASES = {
    **dict.fromkeys(["csv", "tsv", "snap", "edges", "xlsx"], "edgelist"),
    **dict.fromkeys(["unknit", "bin"], "binary"),
    **{"matrixmarket": "mtx", "pace": "dimacs", "net": "pajek", "adjacencylist": "adjlist"},
    **{"nodelink": "json", "graphtool": "gt", "arrow": "feather", "matlab": "mat", "paj": "pajek"},
}
_TABLES = ("edgelist", "konect", "parquet", "feather")
_MATRICES = ("matrix", "mtx", "npz", "mat")

_MAGIC = {
    arrays.PARQUET: "parquet",
    **dict.fromkeys(arrays.FEATHER, "feather"),
    b"PK\3\4": "npz",  # any other zip has been unpacked
    b"MATLAB 5.0": "mat",
    graph_tool.MAGIC: "gt",
}
_SKIPPED = r"(?:[ \t]*(?:[%#][^\n]*)?\n)*"
_SIGNATURES = {
    "mtx": r"\s*%+\s*matrixmarket",
    "konect": r"%\s*(bip|sym|asym)\b",
    "pajek": _SKIPPED + r"(?:[^\n]*\n){0,20}?[ \t]*\*(vertices\s+\d|network\s|partition\s)",
    "dimacs": r"(?:[ \t]*(?:c[^\n]*)?\n)*[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s",
    "gml": _SKIPPED + r'[ \t]*(?:(?:creator|version|comment)\s+(?:"[^"]*"|\S+)\s+)*graph\s*\[',
    "json": r'\s*(\{\s*["}]|\[\s*[\[{])',
}


def named_format(name: str) -> str:
    key = re.sub("[-_ .]", "", str(name).lower())
    if (key := _ALIASES.get(key, key)) not in READERS:
        raise ValueError(f"unknown format {name!r}; choose from {', '.join(READERS)}")
    return key


def read(source: Source, name: str | None) -> Network:
    source.format, name = name, name or _guess(source)
    if source.where and name not in _TABLES:
        raise source.error(None, f"'where' needs a table of edges, but this file is read as {name}")
    if source.bipartite and name not in _TABLES + _MATRICES:
        raise source.error(
            None, f"'bipartite' needs a table or a matrix, but this file is read as {name}"
        )
    network = READERS[name](source)
    network.format, network.notes = name, tuple(dict.fromkeys([*source.notes, *network.notes]))
    return network


def _guess(source: Source) -> str:
    """By content wherever that is clear, and by the file's name only where it is not."""
    if binary.looks_like_binary(source):
        return "binary"
    for magic, name in _MAGIC.items():
        if source.start.startswith(magic) and b"vnd.oasis" not in source.start:
            return name
    foreign.refuse_binary(source)
    if source.columns is not None or source.header is not None:
        return "edgelist"
    foreign.refuse_text(source)
    head = source.head
    if re.match(r"\s*<(\?xml|!--|!doctype g|(\w+:)?(graphml|gexf)\b)", head, re.IGNORECASE):
        if root := re.search(r"<(?:\w+:)?(graphml|gexf)\b", head):
            return root[1]
        raise source.error(None, "this XML is neither GraphML nor GEXF")
    for name, pattern in _SIGNATURES.items():
        if re.match(pattern, head, re.IGNORECASE):
            return name
    if source.ending in (".adjlist", ".adj") or adjacency.has_colons(source):
        return "adjlist"
    if source.ending == ".sif" or adjacency.looks_like_sif(source):
        return "sif"
    if matrix.looks_like_matrix(source):
        return "matrix"
    if numbered.looks_like_metis(source):
        return "metis"
    return "adjlist" if adjacency.looks_like_adjacency_list(source) else "edgelist"
