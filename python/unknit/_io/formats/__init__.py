"""One reader a format. The core tells them apart."""

from __future__ import annotations

import re
from collections.abc import Callable

from unknit._base import core
from unknit._io import edge_tables, foreign, slips
from unknit._io.formats import (
    adjacency,
    arrays,
    binary,
    edge_list,
    gml,
    graph_tool,
    gtfs,
    konect,
    markup,
    node_link,
    numbered,
    pajek,
)
from unknit._io.models import epanet, matpower, pandapower
from unknit._io.network import Network
from unknit._io.source import Source
from unknit._io.tables import read_table
from unknit._io.write import BINARY_ENDING

READERS: dict[str, Callable[[Source], Network]] = {
    "binary": binary.read,
    "edgelist": edge_list.read,
    "konect": konect.read,
    "mtx": numbered.matrix_market,
    "metis": numbered.metis,
    "dimacs": numbered.dimacs,
    "adjlist": adjacency.adjacency_list,
    "matrix": arrays.matrix,
    "pajek": pajek.read,
    "sif": adjacency.sif,
    "graphml": lambda source: markup.read(source, "graphml"),
    "gexf": lambda source: markup.read(source, "gexf"),
    "xgmml": lambda source: markup.read(source, "xgmml"),
    "gml": gml.read,
    "json": node_link.read,
    "gt": graph_tool.read,
    "parquet": lambda source: arrays.table(source, "parquet"),
    "feather": lambda source: arrays.table(source, "feather"),
    "npz": arrays.npz,
    "mat": arrays.mat,
    "pandapower": pandapower.read,
    "epanet": epanet.read,
    "matpower": matpower.read,
}
_TWO_KINDS = ("edgelist", "konect", "parquet", "feather", "matrix", "mtx", "npz", "mat")


def named_format(name: str) -> str:
    if (key := str(name).lower()) not in READERS:
        raise ValueError(f"unknown format {name!r}; choose from {', '.join(READERS)}")
    return key


def read(source: Source) -> Network:
    """By content wherever that is clear, and by the file's name only where it is not."""
    options = source.options
    name = options.format or source.binary_format or "binary" * (source.ending == BINARY_ENDING)
    if not name and options.columns is None and options.header is None:
        foreign.refuse_text(source.head, source.ending)
        name = foreign.model_format(source.head) or core.text_format(source.head, source.ending)
    if name == "xml":
        root = re.search(r"<(?:\w+:)?(graphml|gexf|graph)\b", source.head)
        name = {"graph": "xgmml"}.get(root[1], root[1]) if root else "graphml"
    with source.faults():
        try:
            network = _read(source, name := name or "edgelist")
        except core.OtherFormat as other:  # as the first rows have shown
            if (name := other.args[0]) == "GTFS":
                network, name = gtfs.read(source, read_table(source, lambda _: False)), "edgelist"
            elif name == "Cytoscape table":
                table, name = read_table(source, lambda _: False), "edgelist"
                network = edge_tables.network_of(table, options, watch=source.watch)
            else:
                network = _read(source, name)
    source.notes += () if network.is_model else slips.unused_names(network)
    network.format, network.notes = name, tuple(dict.fromkeys([*source.notes, *network.notes]))
    return network


def _read(source: Source, name: str) -> Network:
    if source.options.where and name == "binary":
        raise ValueError("'where' needs values on the edges, and a binary graph keeps none")
    if source.options.bipartite and name not in _TWO_KINDS:
        raise ValueError(f"'bipartite' needs a table or a matrix, but this file is read as {name}")
    return READERS[name](source)
