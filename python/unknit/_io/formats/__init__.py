"""One reader a format, and the rules that tell them apart."""

from __future__ import annotations

import re
from collections.abc import Callable

from unknit._io.formats import binary, edge_list, markup, named, numbered
from unknit._io.network import Network
from unknit._io.source import Source

READERS: dict[str, Callable[[Source], Network]] = {
    "binary": binary.read,
    "edgelist": edge_list.read,
    "konect": numbered.konect,
    "mtx": numbered.matrix_market,
    "metis": numbered.metis,
    "dimacs": numbered.dimacs,
    "adjlist": named.adjacency_list,
    "matrix": named.matrix,
    "pajek": named.pajek,
    "sif": named.sif,
    "graphml": markup.graphml,
    "gexf": markup.gexf,
    "gml": markup.gml,
}
_ALIASES = {
    **dict.fromkeys(["csv", "tsv", "snap", "edges", "xlsx"], "edgelist"),
    **dict.fromkeys(["unknit", "bin"], "binary"),
    **{"matrixmarket": "mtx", "pace": "dimacs", "net": "pajek", "adjacencylist": "adjlist"},
}

_SKIPPED = r"(?:[ \t]*(?:[%#][^\n]*)?\n)*"
_SIGNATURES = {
    "mtx": r"\s*%+\s*matrixmarket",
    "konect": r"%\s*(bip|sym|asym)\b",
    "pajek": _SKIPPED + r"[ \t]*\*(vertices|network)\s",
    "dimacs": r"(?:[ \t]*(?:c(?:[ \t][^\n]*)?)?\n)*[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s",
    "gml": _SKIPPED + r'[ \t]*(?:(?:creator|version|comment)\s+(?:"[^"]*"|\S+)\s+)*graph\s*\[',
}
_REFUSED = {
    "UCINET DL": r"\s*dl(\s*\n|[\s,]+n\w?\s*=)",
    "JSON": r'\s*(\{\s*"|\[\s*[\[{])',
    "Graphviz DOT": r'\s*(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{',
    "HTML": r"\s*<(!doctype html|html)",
    "Git LFS pointer": r"version https://git-lfs",
}


def named_format(name: str) -> str:
    key = re.sub("[-_ .]", "", str(name).lower())
    if (key := _ALIASES.get(key, key)) not in READERS:
        raise ValueError(f"unknown format {name!r}; choose from {', '.join(READERS)}")
    return key


def _starts(pattern: str, text: str) -> bool:
    return re.match(pattern, text, re.IGNORECASE) is not None


def guess(source: Source) -> str:
    """By content wherever that is clear, and by the file's name only where it is not."""
    if binary.looks_like_binary(source):
        return "binary"
    head = source.head
    if re.match(r"\s*<(\?xml|!--|!doctype g|(\w+:)?(graphml|gexf)\b)", head, re.IGNORECASE):
        if root := re.search(r"<(?:\w+:)?(graphml|gexf)\b", head):
            return root[1]
        raise source.error(None, "this XML is neither GraphML nor GEXF")
    for name, pattern in _SIGNATURES.items():
        if _starts(pattern, head):
            return name
    for name, pattern in _REFUSED.items():
        if _starts(pattern, head):
            raise source.error(None, f"this is a {name} file, which unknit does not read")
    if source.ending in (".adjlist", ".adj") or named.has_colons(source):
        return "adjlist"
    if source.ending == ".sif" or named.looks_like_sif(source):
        return "sif"
    if named.looks_like_matrix(source):
        return "matrix"
    if numbered.looks_like_metis(source):
        return "metis"
    return "adjlist" if named.looks_like_adjacency_list(source) else "edgelist"
