"""Binary files, models, and the formats that unknit does not read, with a way to convert each."""

from __future__ import annotations

import re

from unknit._base import core

_READ = {
    "binary": re.escape(core.BINARY_MAGIC[:2]),
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh\d(1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\0",
    "Zstandard": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb".{256}\0ustar",
    "parquet": rb"PAR1\x15",  # PAR1 alone is also a gene
    "feather": rb"ARROW1\0|FEA1\0|\xff{4}",
    "mat": rb"MATLAB 5\.0",
    "gt": "⛾ gt".encode(),
}


def _through(call: str) -> str:
    return f"in Python, convert it with unknit.Graph({call}).save('graph.csv')"


def _as_table(frame: str) -> str:
    """Which keeps the columns and the parallel links."""
    way = "in Python, give its table to unknit.Graph, or convert it with"
    return f"{way} {frame}.to_csv('graph.csv', index=False)"


_GEPHI = "open it in Gephi, and export GraphML"
_LINES = r"(?:[^\n]*\n){0,200}?"
_AS_CSV = "save its table of edges as CSV"
_TO_MPC = _LINES + r"[ \t]*(function\s+\w+\s*=[^\n]*\n" + _LINES + ")?"
_BINARY = [
    (rb"MATLAB 7\.3", "MATLAB 7.3", "save it again with save(..., '-v7')"),
    (rb"\x89HDF\r\n", "HDF5", _as_table("pandas.read_hdf(path)")),
    (
        rb"\x93NUMPY",
        "NumPy .npy",
        _through("numpy.load(path)") + "; give a matrix to Graph.from_adjacency",
    ),
    (rb"\x80[\2-\5]", "Python pickle", "if you trust it, unpickle it and give it to unknit.Graph"),
    (rb"RD[XAB]\d\n|X\n\0\0\0[\2\3]", "R data", "in R, use write.csv or igraph's write_graph"),
    (rb"SQLite format 3\0", "SQLite or GeoPackage", _AS_CSV),
    (rb"\0\0\x27\x0a", "shapefile", _as_table("geopandas.read_file(path)")),
    (rb"\0\0\0.\n\tOSMHeader", "OpenStreetMap PBF", "build the road graph with pyrosm or osmium"),
    (
        rb"nkbg\d",
        "NetworKit binary",
        _through("networkit.graphio.NetworkitBinaryReader().read(path)"),
    ),
    (rb"\xd0\xcf\x11\xe0", "old or encrypted Office", "save it as .xlsx or CSV"),
    (rb"PK.{28}mimetypeapplication/vnd\.oasis", "OpenDocument", "save it as .xlsx or CSV"),
    (rb"7z\xbc\xaf|Rar!\x1a", "7z or RAR", "unpack it first"),
    (rb"%PDF-\d", "PDF", _AS_CSV),
]
_TEXT = [
    (
        r"\s*dl(\s*\n|[\s,]+n\w?\s*=)",
        "UCINET DL",
        _through("igraph.Graph.Read_DL(path)") + f", or {_GEPHI}",
    ),
    (
        r"(?:\s*(?://[^\n]*\n|/\*(?s:.*?)\*/))?(?:[ \t]*//[^\n]*\n)*"
        r'\s*(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{',
        "Graphviz DOT",
        _through("networkx.nx_agraph.read_dot(path)") + f", or {_GEPHI}",
    ),
    (r">>(di)?graph6<<", "graph6", _through("networkx.read_graph6(path)")),
    (r">>sparse6<<", "sparse6", _through("networkx.read_sparse6(path)")),
    (r"\d+::\d+::\d", "MovieLens", "put commas for its sep='::', and read it with bipartite=True"),
    (r"(\d+ [^\d\s][^\n]*\n)+#\n\d+ \d", "TGF", "delete the lines down to the one with #"),
    (
        r"# \S+\n([^\s#]+( \S+)?\n)*[^\s#]+\n# \S+\n[^\s#]+\n",
        "LGL",
        _through("igraph.Graph.Read_Lgl(path)"),
    ),
    (r"\s*leda\.graph\s", "LEDA", _through("networkx.read_leda(path)")),
    (r"\s*nodedef>", "GDF", _GEPHI),
    (r"\s*\(tlp\s", "Tulip", _GEPHI),
    (r"\s*\*(node|tie) data\s", "Netdraw VNA", _GEPHI),
    (r"\s*<number of (zones|nodes)>", "TNTP", "delete all up to the ~ before the names"),
    (r"\s*(<\?xml[^>]*>\s*)?<osm\s", "OpenStreetMap XML", _through("osmnx.graph_from_xml(path)")),
    (r"\s*<\?xml(?!(?s:.*?)<(\w+:)?(graph|gexf))", "such XML", _AS_CSV),
    (r"\s*<(!doctype html|html)", "HTML", "if it stands for a download, fetch the raw file"),
    (r"version https://git-lfs", "Git LFS pointer", "fetch the file itself with git lfs pull"),
]
_MODELS = {
    "epanet": r"(?:[ \t\r]*(?:;[^\n]*)?\n)*[ \t]*\[(title|junctions|pipes|reservoirs|options)\]\s",
    "matpower": _TO_MPC + r"mpc\.(version|basemva|bus)\s*=",
    "pandapower": r'\s*\{\s*"_(module|class)"\s*:\s*"pandapower',
}
_ENDINGS = {".lgl": "LGL", ".tgf": "TGF", ".s6": "sparse6", ".g6": "graph6", ".d6": "graph6"}


def refusal(name: str, way: str) -> Exception:
    return core.Fault(0, f"unknit does not read {name} files, as this one is; {way}")


def binary_format(start: bytes) -> str:
    """Nothing, for text."""
    for pattern, name, way in _BINARY:
        if re.match(pattern, start, re.DOTALL):
            raise refusal(name, way)
    return next((name for name, magic in _READ.items() if re.match(magic, start, re.DOTALL)), "")


def model_format(head: str) -> str:
    """Nothing, unless it is a model of a grid or a water network."""
    start = head[:20_000]
    return next(
        (name for name, text in _MODELS.items() if re.match(text, start, re.IGNORECASE)), ""
    )


def refuse_text(head: str, ending: str) -> None:
    known, lines = _ENDINGS.get(ending), head[:20_000].split()[:200]
    if lines and " " not in head[:200] and all(map(_is_graph6, lines[:-1] or lines)):
        known = "sparse6" if lines[0][0] == ":" else "graph6"
    for pattern, name, way in _TEXT:
        if name == known or re.match(pattern, head[:20_000], re.IGNORECASE):
            raise refusal(name, way)


def _is_graph6(line: str) -> bool:
    """The first character counts the nodes, and six bits follow in each further one."""
    n = ord(line[0]) - 63
    fits = 3 < n < 63 and len(line) == 1 + (n * (n - 1) // 2 + 5) // 6
    return re.fullmatch(r"[?-~]+" if fits else r"[:~][?-~]{4,}", line) is not None
