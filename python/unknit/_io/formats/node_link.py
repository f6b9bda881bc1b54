"""Node-link JSON, as networkx, D3, Cytoscape.js, graphology and vis.js write it."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import numpy as np

from unknit._base.labels import Labels, label_array
from unknit._base.text import with_tuples
from unknit._io.network import Network, Rows, from_rows
from unknit._io.source import Source
from unknit._io.tables import Table

_NO_COLUMNS = ("source", "target", "from", "to", "data", "attributes")
_ID_KEYS = ("id", "key", "name", "label")


def read(source: Source) -> Network:
    try:
        return _network(source, json.loads(source.text()))
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"not valid JSON: {error.msg}") from None
    except RecursionError:
        raise source.error(None, "the JSON is nested too deeply") from None


def _flat(item: Any) -> dict[str, Any]:
    """Some programs keep an item's fields one level down."""
    if not isinstance(item, dict):
        return {"id": item}
    inner = (item.get(key) for key in ("position", "attributes", "data"))
    return {k: v for part in inner if isinstance(part, dict) for k, v in part.items()} | item


def _ends(link: Any, number: int) -> list[Any]:
    fields = _flat(link)
    for keys in (("source", "target"), ("from", "to")):
        if all(key in fields for key in keys):
            ends = (fields[key] for key in keys)  # D3 puts the nodes themselves there
            return [with_tuples(end.get("id") if isinstance(end, dict) else end) for end in ends]
    if isinstance(link, list) and len(link) in (2, 3):
        return list(with_tuples(link[:2]))
    way = "give the links to unknit.Graph as a frame"
    raise ValueError(f"link {number} has no 'source' and 'target'; {way}")


def _placed(ids: list[Any], ends: list[Any], are_ids: bool) -> tuple[list[Any], list[int]]:
    """The labels, and the ends' places among them. A link names its nodes, or their positions."""
    places = {str(label): place for place, label in enumerate(ids)}  # Cytoscape's ids are text
    places |= {label: place for place, label in enumerate(ids)}
    named = [places.get(end, places.get(str(end), -1)) for end in ends]
    are_positions = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    if -1 not in named and (are_ids or not are_positions or named == ends):
        return ids, named
    if -1 not in named:
        raise ValueError("the links may give the nodes' names or positions; give each node an 'id'")
    if not are_positions or (are_ids and max(named) >= 0):
        raise ValueError(f"a link names {ends[named.index(-1)]!r}, which is no node")
    return ids if len(set(ids)) == len(ids) else list(range(len(ids))), ends


def _network(source: Source, document: Any) -> Network:
    top = document if isinstance(document, dict) else {}
    parts = [top, *(top[key] for key in ("elements", "graph") if isinstance(top.get(key), dict))]
    found = [(p, p[k]) for p in parts for k in ("links", "edges") if isinstance(p.get(k), list)]
    if len(found) != 1 or not isinstance(found[0][0].get("nodes", []), list):
        raise ValueError(
            "this JSON is not a graph with lists of 'nodes' and 'links' or 'edges'; open "
            "adjacency data with networkx.adjacency_graph, lists by node with networkx.Graph, "
            "a table with pandas.read_json, or a map with geopandas.read_file, and give it to "
            "unknit.Graph"
        )
    part, links = found[0]
    nodes = list(map(_flat, part.get("nodes", [])))
    ends = [end for number, link in enumerate(links) for end in _ends(link, number)]
    key = next((key for key in _ID_KEYS if all(key in node for node in nodes)), None)
    ids = [with_tuples(node[key]) for node in nodes] if key else list(range(len(nodes)))
    ids = ids or list(dict.fromkeys(ends))
    is_networkx = "multigraph" in top
    ids, ends = _placed(ids, ends, are_ids=key in ("id", "key") or is_networkx)
    pairs = np.array(ends, np.int64)
    said = part.get("directed", top.get("directed"))
    kind: Any = "rows" if said is None else "arcs" if said else "links"
    records = (
        _flat(k) if isinstance(k, dict) else dict(zip(["weight"], k[2:], strict=False))
        for k in links
    )
    table = Table.of_records(records)
    table = replace(table, names=[None if name in _NO_COLUMNS else name for name in table.names])
    rows = Rows(pairs[::2], pairs[1::2], Labels.of(label_array(ids)), table, kind)
    return from_rows(rows, source.options, source.watch, attributes=nodes)
