"""GraphML, GEXF and XGMML, through lxml."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import Any

from unknit._base.extras import require
from unknit._io.formats.collector import Collector, if_distinct
from unknit._io.network import Network
from unknit._io.source import Source
from unknit._io.tables import Table

_CYTOSCAPE = "{http://www.cytoscape.org}directed"


def _elements(source: Source) -> Iterator[tuple[str, Any]]:
    """Each element of the root's namespace as it ends, with its tag less that."""
    etree = require("lxml.etree", "reading GraphML, GEXF and XGMML", "formats")
    declared = re.match(r"""(?i)\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)""", source.head)
    source.options.encoding = source.options.encoding or (declared and declared[1])
    data = source.text().lstrip().encode()
    if b"<!ENTITY" in data:
        raise source.error(None, "the file declares XML entities, which are not expanded")
    options = {"resolve_entities": False, "no_network": True, "load_dtd": False}
    own = None
    try:
        for _, element in etree.iterparse(io.BytesIO(data), encoding="utf-8", **options):
            space, _, tag = str(element.tag).rpartition("}")
            own = element.getroottree().getroot().tag.rpartition("}")[0] if own is None else own
            if space not in (own, ""):
                continue
            yield tag, element
            if tag in ("node", "edge"):
                element.clear()
    except etree.XMLSyntaxError as error:
        raise source.error(error.lineno or None, f"not well-formed XML: {error.msg}") from None


def _record(element: Any, keys: dict[str, str]) -> dict[str, Any]:
    """Its values by name, and a node's place as Gephi, yEd and Cytoscape give it."""
    values = {data.get("key"): data.text for data in element.iterfind("{*}data")}
    for value in element.iterfind("{*}attvalues/{*}attvalue"):
        values[value.get("for", value.get("id"))] = value.get("value")
    record = {keys[key]: value for key, value in values.items() if key in keys}
    record |= {value.get("name"): value.get("value") for value in element.iterfind("{*}att")}
    for path in ("{*}position", "{*}data//{*}Geometry", "{*}graphics[@x]"):
        if (place := element.find(path)) is not None:
            record["pos"] = f"{place.get('x')} {place.get('y')}"
    return record | ({"weight": element.get("weight")} if element.get("weight") else {})


def _says_directed(element: Any, *names: str) -> bool | None:
    said = next(filter(None, map(element.get, names)), None)
    return None if said is None else said.lower() in ("directed", "true", "1")


def read(source: Source, dialect: str) -> Network:
    collector, is_gexf = Collector(source), dialect == "gexf"
    names: dict[str, str | None] = {}
    keys: dict[str, dict[str, str]] = {"node": {}, "edge": {"weight": "weight"}}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {"weight": 1} if is_gexf else {}}
    edges, records, of_edges = [], [], []
    graphs, has_values = 0, False
    usually: bool | None = None  # directed
    ways: list[bool | None] = []
    needs_values = source.options.keeps_rows or source.options.where
    for tag, element in _elements(source):
        parent = element.getparent()
        if tag in ("key", "attribute"):
            owner = parent.get("class") if is_gexf and parent is not None else element.get("for")
            key, name = element.get("id"), element.get("title" if is_gexf else "attr.name")
            for kind in keys if name or not element.get("yfiles.type") else ():
                if owner in (None, kind, "all"):
                    keys[kind][key] = name or key
                    if (usual := element.findtext("{*}default")) is not None:
                        defaults[kind][name or key] = usual
        elif tag == "node":
            if (node := element.get("id")) is None or node in names:
                raise source.error(element.sourceline, "a node has no id, or repeats one")
            records.append(record := _record(element, keys["node"]))
            given = (value for name, value in record.items() if name in ("name", "label"))
            names[node] = next(given, None) if dialect == "graphml" else element.get("label")
            collector.add(node)
        elif tag == "edge":
            edges.append((element.sourceline, element.get("source"), element.get("target")))
            ways.append(_says_directed(element, "type" if is_gexf else "directed", _CYTOSCAPE))
            has_values = has_values or bool(len(element) or element.get("weight"))
            of_edges += [_record(element, keys["edge"])] if needs_values else []
        elif tag == "hyperedge":
            raise source.error(element.sourceline, "hyperedges cannot be read as a graph")
        elif tag == "graph":
            graphs += len(list(element.iterancestors())) == (dialect != "xgmml")
            usually = usually or _says_directed(
                element, "edgedefault", "defaultedgetype", "directed"
            )
    if graphs != 1:
        raise source.error(None, f"the file must hold one graph, not {graphs}")
    for line, u, v in edges:
        if u not in names or v not in names:
            raise source.error(line, f"an edge names {v if u in names else u!r}, which is no node")
        collector.add(u, [v])
    # GraphML's ids are often the names. The others', and igraph's n0, n1..., are mere numbers.
    are_serial = dialect != "graphml" or all(re.fullmatch(r"n\d+", node) for node in names)
    labels = if_distinct(list(names.values())) if are_serial else None
    table = Table.of_records(of_edges, defaults["edge"])
    table = table if needs_values else Table(["weight"] * has_values)
    records = [defaults["node"] | record for record in records]
    if usually is None:
        usually = source.options.directed and not any(ways)
    two_way = [at for at, way in enumerate(ways) if not (usually if way is None else way)]
    is_directed = len(two_way) < len(ways) or (usually and not ways)
    return collector.graph(
        "arcs" if is_directed else "links", table, labels, records, two_way if is_directed else ()
    )
