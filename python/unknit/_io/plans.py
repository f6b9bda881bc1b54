"""The files that go with a graph: saved results, lists, and numbers for its nodes or edges."""

from __future__ import annotations

import dataclasses
import io
import json
import operator
import re
from typing import Any, NamedTuple

from unknit._base import collector, core
from unknit._base.files import FilePath
from unknit._base.labels import Indices, Labels, label_array
from unknit._base.packed import TextLabels
from unknit._base.text import json_label, with_tuples
from unknit._io import lookup, own_names
from unknit._io.columns import Column
from unknit._io.edge_columns import Noted
from unknit._io.listings import Listing
from unknit._io.network import Network
from unknit._io.options import Options
from unknit._io.save import ARC_COLUMNS, CURVE_KEY, EDGE_COLUMNS, FORMAT_VERSION, NODES_KEY
from unknit._io.source import Source, opened
from unknit._io.tables import Table, read_table
from unknit._io.write import ARC_COLUMN

_SAVED_ARCS = re.compile(rf"source,target,.*\b{ARC_COLUMN}\b|{ARC_COLUMNS[0]}\t{ARC_COLUMNS[1]}\n")


class Plan(NamedTuple):
    indices: Indices
    by_edges: bool
    saved: dict[str, Any] | None
    """The object of a JSON file."""
    follows_arcs: bool = False


def read_plan(
    source: Source, network: Network, by_edges: bool, argument: str, follows_arcs: bool = False
) -> Plan:
    """Of nodes, or of edges or arcs if it is saved as one or is said to be."""
    finder, document = lookup.Finder(network.labels), None
    with source.faults():
        head = "" if source.binary_format else source.head
        if core.text_format(head, "") == "xml":
            raise ValueError("GraphML is not read as a plan; save the plan as .csv or .json")
        if re.match(r'\s*(\{\s*["}]|\[)', head) and not finder.knows(head.partition("\n")[0]):
            document, table = _json(source, network.labels, by_edges)
            by_edges = len(table.names) == 2
            follows_arcs = bool(
                document.get("directed", follows_arcs and "format_version" not in document)
            )
        else:
            if (
                network.is_model
                and (named := _by_names(source, network.undirected(), by_edges)) is not None
            ):
                return Plan(named, by_edges, None)
            table = finder.table(source)
            listings = {"budget", "added", "dropped"}, {"alternative", "cost", "removed"}
            if any(columns <= set(table.names) for columns in listings):
                raise ValueError(
                    "it is a trade-off's table, or one of alternatives; "
                    "save that as .json, to open it again"
                )
            is_ours = len(table.names) == 2 or getattr(table, "is_saved", False)
            by_edges = by_edges or (is_ours and tuple(table.names) == EDGE_COLUMNS)
            if _SAVED_ARCS.match(head) and (network.csr.directed or is_ours):
                by_edges = follows_arcs = True
            elif getattr(table, "is_saved", False):
                follows_arcs = follows_arcs and not by_edges
            if not (table.names or head.strip() or by_edges or source.ending == ".txt"):
                raise ValueError("the file is empty")
        if follows_arcs and not network.csr.directed:
            raise ValueError(
                "it follows arcs, so it needs a directed graph (directed=True, --directed), and a "
                "call that follows them too"
            )
        listing = Listing(
            table, finder, network if follows_arcs else network.undirected(), by_edges, source.error
        )
        return Plan(listing.chosen(argument), by_edges, document, follows_arcs)


def _by_names(source: Source, network: Network, by_edges: bool) -> Indices | None:
    """If the file is one column of a model's own names."""
    lines = [] if source.binary_format else [line.strip() for _, line in source.lines()]
    names = [line.strip('"') for line in lines if line]
    if names and names[0].lower() == "name":
        return own_names.find(network, names[1:], by_edges)
    if not by_edges and not any(map(str.isalpha, "".join(names))):  # numbers are labels
        return None
    try:
        return own_names.find(network, names, by_edges) if names else None
    except ValueError:
        return None


def read_values(
    path: FilePath, network: Network, what: str, by_edges: bool = False, may_lack: bool = False
) -> Noted:
    """One number for each node or edge, from a table of them and their `what`."""
    finder = lookup.Finder(network.labels)
    with opened(path, wanted="edges" if by_edges else "nodes") as source, source.faults():
        return Listing(finder.table(source), finder, network, by_edges, source.error).values(
            what, may_lack
        )


def from_json(values: list[Any], labels: Labels) -> Column:
    """JSON has arrays for tuples, and text for labels of types that it lacks."""
    has_lists = list in set(map(type, values))
    found = label_array(list(map(with_tuples, values)) if has_lists else values)
    if found.dtype.kind == "i" or labels.are_integers or isinstance(labels, TextLabels):
        return found
    known = lookup.spellings(labels, lambda label: json.dumps(json_label(label)))
    places = (known.get(json.dumps(value), -1) for value in values)
    return [labels.at(i) if i >= 0 else value for i, value in zip(places, found, strict=True)]


@collector.paused()
def _json(source: Source, labels: Labels, by_edges: bool) -> tuple[dict[str, Any], Table]:
    text, nodes = source.text(), None
    start = text.find(NODES_KEY) if text.startswith('{"format_version": ') else -1
    end = text.find(CURVE_KEY, start)
    if 0 < start < end and labels.are_integers and text.endswith("]}\n"):  # as long plans are saved
        lines = text[start + len(NODES_KEY) : end].replace(", ", "\n").encode()
        inner = dataclasses.replace(source, file=io.BytesIO(lines), options=Options(delimiter=","))
        text, nodes = text[:start] + ', "nodes": []}', read_table(inner, keeps_tags=False).cells
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"not valid JSON: {error.msg}") from None
    except RecursionError as error:
        raise ValueError(f"not valid JSON: {error}") from None
    key = "edges" if by_edges else "nodes"
    document = document if isinstance(document, dict) else {key: document}
    key = "edges" if "edges" in document and "nodes" not in document else key
    version, items = document.get("format_version", FORMAT_VERSION), document.get(key)
    if version != FORMAT_VERSION:
        raise ValueError(f"format version {version} needs a later release of unknit")
    if not isinstance(items, list):
        raise ValueError(f"the JSON has no list called {key!r}")
    if key == "nodes":
        return document, Table.of({"node": from_json(items, labels) if nodes is None else nodes})
    if (ends := core.integer_pairs(items)) is not None:
        return document, Table.of(dict(zip(EDGE_COLUMNS, (ends[::2], ends[1::2]), strict=True)))
    if not set(map(type, items)) <= {list} or not set(map(len, items)) <= {2}:
        raise ValueError("each of the 'edges' must be a list of two nodes")
    u, v = (from_json(list(map(operator.itemgetter(end), items)), labels) for end in (0, 1))
    return document, Table.of(dict(zip(EDGE_COLUMNS, (u, v), strict=True)))
