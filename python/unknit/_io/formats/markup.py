"""GraphML and GEXF, through lxml, and GML, through networkx."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import Any

from unknit._base import core
from unknit._base.extras import require
from unknit._io.formats.collector import Collector, if_distinct
from unknit._io.network import Network
from unknit._io.source import Source


def _elements(source: Source) -> Iterator[tuple[str, Any]]:
    """Each element of the root's namespace as it ends, with its tag less that."""
    etree = require("lxml.etree", "reading GraphML and GEXF", "formats")
    data = core.read_text(source.rewound(), None).lstrip()
    # The core has made UTF-8 of UTF-16, and so has the option 'encoding' of anything else.
    recoded = source.encoding or re.match(rb"<\?xml[^>]*utf-16", data, re.IGNORECASE)
    options = {"resolve_entities": False, "no_network": True, "load_dtd": False}
    events = etree.iterparse(io.BytesIO(data), encoding="utf-8" if recoded else None, **options)
    if b"<!ENTITY" in data:
        raise source.error(None, "the file declares XML entities, which are not expanded")
    own = None
    try:
        for _, element in events:
            space, _, tag = str(element.tag).rpartition("}")
            own = element.getroottree().getroot().tag.rpartition("}")[0] if own is None else own
            if space not in (own, ""):
                continue
            yield tag, element
            if tag in ("node", "edge"):
                element.clear()
    except etree.XMLSyntaxError as error:
        raise source.error(error.lineno or None, f"not well-formed XML: {error.msg}") from None


def _record(node: Any) -> dict[str, Any]:
    """An element's values by the ids of their keys, and its place as Gephi and yEd give it."""
    values = {data.get("key"): data.text for data in node.iterfind("{*}data")}
    for value in node.iterfind("{*}attvalues/{*}attvalue"):
        values[value.get("for", value.get("id"))] = value.get("value")
    for place in (*node.iterfind("{*}position"), *node.iterfind("{*}data//{*}Geometry")):
        values |= {"pos": f"{place.get('x')} {place.get('y')}"}
    return values


def _named(
    records: list[dict[str, Any]], keys: dict[str, tuple[str, str | None]]
) -> list[dict[str, Any]]:
    return [
        {name: r.get(key, usual) for key, (name, usual) in keys.items() if key in r or usual}
        for r in records
    ]


def _read_xml(source: Source, is_gexf: bool) -> Network:
    collector = Collector(source)
    names: dict[str, str | None] = {}
    keys: dict[str, tuple[str, str | None]] = {}  # each one's name and default
    edge_keys: dict[str, tuple[str, str | None]] = {"weight": ("weight", None)}
    name_keys, edges, records, of_edges = set(), [], [], []
    dropped: dict[str, None] = {}
    graphs = 0
    for tag, element in _elements(source):
        if tag in ("key", "attribute"):
            owner = (
                element.getparent().get("class")
                if is_gexf and element.getparent() is not None
                else element.get("for")
            )
            key, name = element.get("id"), element.get("title" if is_gexf else "attr.name")
            if owner in (None, "edge", "all"):
                edge_keys[key] = (name or key, element.findtext("{*}default"))
            if owner in (None, "node", "all") and (name or not element.get("yfiles.type")):
                keys[key] = (name or key, element.findtext("{*}default"))
                name_keys |= {key} if name in ("name", "label") else set()
        elif tag == "node":
            if (node := element.get("id")) is None or node in names:
                raise source.error(element.sourceline, "a node has no id, or repeats one")
            given = (child.text for child in element if child.get("key") in name_keys)
            names[node] = element.get("label") if is_gexf else next(given, None)
            collector.add(node)
            records.append(_record(element))
        elif tag == "edge":
            edges.append((element.sourceline, element.get("source"), element.get("target")))
            if source.kept_column is not None:
                own = {"weight": element.get("weight")} if element.get("weight") else {}
                of_edges.append(_record(element) | own)
            dropped |= {"edge attributes": None} if len(element) or element.get("weight") else {}
        elif tag == "hyperedge":
            raise source.error(element.sourceline, "hyperedges cannot be read as a graph")
        elif tag == "graph":
            graphs += element.getparent() is not None and element.getparent().getparent() is None
            if "directed" in (element.get("edgedefault"), element.get("defaultedgetype")):
                dropped["direction"] = None
    if graphs != 1:
        raise source.error(None, f"the file must hold one graph, not {graphs}")
    for line, u, v in edges:
        if u not in names or v not in names:
            raise source.error(line, f"an edge names {v if u in names else u!r}, which is no node")
        collector.add(u, [v])
    # GraphML's ids are often the names. GEXF's, and igraph's n0, n1..., are mere numbers.
    are_serial = is_gexf or all(re.fullmatch(r"n\d+", node) for node in names)
    keys.setdefault("pos", ("pos", None))
    labels = if_distinct(list(names.values())) if are_serial else None
    return collector.graph(
        tuple(dropped),
        names=labels,
        records=_named(records, keys),
        of_edges=_named(of_edges, edge_keys),
    )


def graphml(source: Source) -> Network:
    return _read_xml(source, is_gexf=False)


def gexf(source: Source) -> Network:
    return _read_xml(source, is_gexf=True)


def _as_networkx_needs(text: str) -> Iterator[str]:
    """It takes NaN and Inf in one spelling, and no node without an id."""
    path: list[str] = []
    key, has_id, nameless = None, False, 0
    for token in re.findall(r'"[^"]*"|#[^\n]*|[\[\]]|[^\s\[\]"]+|\s+|"', text):
        if token.isspace() or token[0] == "#":
            pass
        elif token == "[":
            path.append(key or "")
            key, has_id = None, has_id and len(path) > 2
        elif token == "]":
            if path == ["graph", "node"] and not has_id:
                nameless += 1
                yield f' id "no id {nameless}" '
            del path[-1:]
            key = None
        elif key is None:
            key, has_id = token, has_id or (token == "id" and len(path) == 2)
        else:
            key = None
            if re.fullmatch(r"[+-]?(nan|inf)", token, re.IGNORECASE):
                token = "NAN" if "a" in token.lower() else token.upper()
        yield token


def gml(source: Source) -> Network:
    networkx = require("networkx", "reading GML", "formats")
    # networkx takes only ASCII, and refuses a repeated edge unless the file announces them.
    text = (
        "\n".join(text for _, text in source.lines()).encode("ascii", "xmlcharrefreplace").decode()
    )
    text = re.sub(r"(?m)^\s*multigraph\s+\d", "", "".join(_as_networkx_needs(text)))
    text = re.sub(r"\bgraph(\s*)\[", r"graph\1[ multigraph 1 ", text, count=1)
    try:
        parsed = networkx.parse_gml(text, label=None)
    except MemoryError:
        raise
    except Exception as error:  # networkx lets its parser's own errors through
        raise source.error(None, f"not valid GML: {error}") from None
    collector = Collector(source)
    for node in parsed:
        collector.add(repr(node))
    for u, v in parsed.edges():
        collector.add(repr(u), [repr(v)])
    dropped = ("direction",) * parsed.is_directed()
    dropped += ("edge attributes",) * any(data for *_, data in parsed.edges(data=True))
    labels = [data.get("label", data.get("name")) for _, data in parsed.nodes(data=True)]
    records = list(parsed.nodes.values())
    for record in records:
        if isinstance(look := record.pop("graphics", None), dict) and "x" in look:
            record.setdefault("pos", (look["x"], look.get("y")))
    names = if_distinct(labels) or if_distinct(list(parsed))
    return collector.graph(
        dropped,
        names=names,
        records=records,
        of_edges=[data for *_, data in parsed.edges(data=True)],
    )
