"""Node-link JSON, as networkx, D3, Cytoscape.js, graphology and vis.js write it."""

from __future__ import annotations

import itertools
import json
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import collector
from unknit._base.labels import label_array, plain
from unknit._base.packed import labels_of
from unknit._base.text import with_tuples
from unknit._io.network import Network, Rows, from_rows
from unknit._io.source import Source
from unknit._io.tables import Table

_NO_COLUMNS = ("source", "target", "from", "to", "data", "attributes")
_INNER = ("position", "attributes", "data")
_END_KEYS: tuple[tuple[str, ...], ...] = (("source", "target"), ("from", "to"))
_ID_KEYS = ("id", "key", "name", "label")


def read(source: Source) -> Network:
    try:
        with collector.paused():
            return _network(source, json.loads(source.text()))
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"not valid JSON: {error.msg}") from None
    except RecursionError:
        raise source.error(None, "the JSON is nested too deeply") from None


def _flat(item: Any) -> dict[str, Any]:
    """Some programs keep an item's fields one level down."""
    if not isinstance(item, dict):
        return {"id": item}
    inner = (item.get(key) for key in _INNER)
    return {k: v for part in inner if isinstance(part, dict) for k, v in part.items()} | item


def _records(items: list[Any]) -> Table:
    table = Table.of_records(items) if set(map(type, items)) <= {dict} else None
    if table is None or not set(_INNER).isdisjoint(table.names):
        return Table.of_records(map(_flat, items))
    return table


def _as_record(link: Any) -> Any:
    is_row = isinstance(link, list) and len(link) in (2, 3)
    return dict(zip(("source", "target", "weight"), link, strict=False)) if is_row else link


def _labels(values: list[Any]) -> list[Any]:
    """D3 puts the nodes themselves at a link's ends."""
    if {dict, list}.isdisjoint(map(type, values)):
        return values
    return [with_tuples(each.get("id") if isinstance(each, dict) else each) for each in values]


def _ends(links: list[Any], table: Table) -> list[Any]:
    """Two a link."""
    ends: list[Any] = [None] * 2 * len(links)
    for keys in _END_KEYS:
        if all(key in table.names for key in keys):
            ends[::2], ends[1::2] = table.read(list(map(table.names.index, keys)))
            break
    for number in range(len(links)) if None in ends else ():
        fields = _flat(links[number])
        if not (keys := next((k for k in _END_KEYS if all(map(fields.__contains__, k))), ())):
            way = "give the links to unknit.Graph as a frame"
            raise ValueError(f"link {number} has no 'source' and 'target'; {way}")
        ends[2 * number : 2 * number + 2] = map(fields.get, keys)
    return _labels(ends)


def _placed(ids: list[Any], ends: NDArray[Any], are_ids: bool) -> tuple[list[Any], NDArray[Any]]:
    """The labels, and the ends' places among them. A link names its nodes, or their positions."""
    places = {label: place for place, label in enumerate(ids) if label == label}
    named = np.array([*places.values(), -1])[labels_of(label_array(list(places))).find(ends)]
    if len(lost := np.flatnonzero(named < 0)):
        by_text = dict(zip(map(str, ids), itertools.count()))  # Cytoscape's ids are text
        named[lost] = list(map(by_text.get, map(str, ends[lost].tolist()), itertools.repeat(-1)))
    are_named = named.min(initial=0) >= 0
    are_positions = ends.dtype.kind == "i" and ((ends >= 0) & (ends < len(ids))).all()
    if are_named and (are_ids or not are_positions or np.array_equal(named, ends)):
        return ids, named
    if are_named:
        raise ValueError("the links may give the nodes' names or positions; give each node an 'id'")
    if not are_positions or (are_ids and named.max() >= 0):
        raise ValueError(f"a link names {plain(ends[named.argmin()])!r}, which is no node")
    return ids if len(places) == len(ids) else list(range(len(ids))), ends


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
    links = list(map(_as_record, links)) if list in map(type, links) else links
    table, nodes = _records(links), part.get("nodes", [])
    ends, attributes = _ends(links, table), _records(nodes).by_name()
    key = next((key for key in _ID_KEYS if _all_have(nodes, attributes, key)), None)
    ids = list(map(with_tuples, attributes.get(key, ()))) if key else list(range(len(nodes)))
    are_ids = key in ("id", "key") or "multigraph" in top  # as networkx writes it
    ids, pairs = _placed(ids or list(dict.fromkeys(ends)), label_array(ends), are_ids)
    said = part.get("directed", top.get("directed"))
    kind: Any = "rows" if said is None else "arcs" if said else "links"
    table = replace(table, names=[None if name in _NO_COLUMNS else name for name in table.names])
    rows = Rows(pairs[::2], pairs[1::2], labels_of(label_array(ids)), table, kind)
    return from_rows(rows, source.options, source.watch, attributes=attributes)


def _all_have(nodes: list[Any], attributes: dict[str, Any], key: str) -> bool:
    is_filled = key in attributes and None not in attributes[key]
    return is_filled or all(key in _flat(node) for node in nodes)
