"""GML: nested lists of keys and values."""

from __future__ import annotations

import html
import re
from typing import Any

from unknit._io.formats.collector import Collector, if_distinct
from unknit._io.network import Network
from unknit._io.source import Source
from unknit._io.tables import Table

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w+;")


def _value(token: str) -> Any:
    if token[0] == '"':
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    for convert in (int, float):
        try:
            return convert(token)
        except ValueError:
            pass
    return token


def _parsed(text: str) -> list[tuple[str, Any]]:
    open_lists: list[list[tuple[str, Any]]] = [[]]
    tokens = (token for token in _TOKEN.findall(text) if token[0] != "#")
    for key in tokens:
        if key == "]" and len(open_lists) > 1:
            open_lists.pop()
            continue
        token = next(tokens, "]")
        if key[0] in '[]"' or token in ("]", '"'):
            raise ValueError(f"not valid GML: {key!r:.40} is no key with a value")
        value = [] if token == "[" else _value(token)
        open_lists[-1].append((key, value))
        if token == "[":
            open_lists.append(value)
    if len(open_lists) > 1:
        raise ValueError("not valid GML: it ends within a list")
    return open_lists[0]


def _record(items: Any) -> dict[str, Any]:
    """Of inner lists, only a node's place is kept. A key that is repeated gives a list."""
    record: dict[str, Any] = {}
    for key, value in items if isinstance(items, list) else ():
        if not isinstance(value, list):
            if key in record:
                before = record[key]
                value = [*before, value] if isinstance(before, list) else [before, value]
            record[key] = value
        elif key == "graphics" and "x" in (look := dict(value)):
            record.setdefault("pos", (look["x"], look.get("y")))
    return record


def read(source: Source) -> Network:
    graphs = [value for key, value in _parsed(source.text()) if key == "graph"]
    if len(graphs) != 1 or not isinstance(graphs[0], list):
        raise ValueError(f"not valid GML: the file must hold one graph, not {len(graphs)}")
    nodes, edges = ([_record(v) for k, v in graphs[0] if k == kind] for kind in ("node", "edge"))
    collector, ids = Collector(source), [node.pop("id", None) for node in nodes]
    for place, node in enumerate(ids):
        collector.add(f"no id {place + 1}" if node is None else str(node))
    if len(collector.ids) < len(nodes):
        raise ValueError("not valid GML: two nodes have one id")
    for edge in edges:
        u, v = (str(edge.pop(end, None)) for end in ("source", "target"))
        if u not in collector.ids or v not in collector.ids:
            raise ValueError(f"an edge names {v if u in collector.ids else u!r}, which is no node")
        collector.add(u, [v])
    names = if_distinct([node.get("label", node.get("name")) for node in nodes])
    kind = "arcs" if ("directed", 1) in graphs[0] else "links"
    return collector.graph(kind, Table.of_records(edges), names, nodes)
