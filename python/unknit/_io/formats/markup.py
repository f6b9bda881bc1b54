"""GraphML and GEXF, through lxml, and GML, through networkx."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import Any

from unknit._base import core
from unknit._base.extras import require
from unknit._io.formats.named import Collector
from unknit._io.network import Network
from unknit._io.source import Source


def _elements(source: Source) -> Iterator[tuple[str, Any]]:
    """Each element as it ends, with its tag less the namespace."""
    etree = require("lxml.etree", "reading GraphML and GEXF", "formats")
    data = core.read_text(source.rewound(), None).lstrip()
    # The core has made UTF-8 of UTF-16, and so has the option 'encoding' of anything else.
    recoded = source.encoding or re.match(rb"<\?xml[^>]*utf-16", data, re.IGNORECASE)
    options = {"resolve_entities": False, "no_network": True, "load_dtd": False}
    events = etree.iterparse(io.BytesIO(data), encoding="utf-8" if recoded else None, **options)
    if b"<!ENTITY" in data:
        raise source.error(None, "the file declares XML entities, which are not expanded")
    try:
        for _, element in events:
            tag = str(element.tag).rpartition("}")[2]
            yield tag, element
            if tag in ("node", "edge"):
                element.clear()
    except etree.XMLSyntaxError as error:
        raise source.error(error.lineno or None, f"not well-formed XML: {error.msg}") from None


def _read_xml(source: Source, is_gexf: bool) -> Network:
    collector = Collector(source)
    names: dict[str, str | None] = {}
    name_keys, edges = set(), []
    dropped: dict[str, None] = {}
    graphs = 0
    for tag, element in _elements(source):
        if (
            tag == "key"
            and element.get("attr.name") in ("name", "label")
            and element.get("for") != "edge"
        ):
            name_keys.add(element.get("id"))
        elif tag == "node":
            if (node := element.get("id")) is None or node in names:
                raise source.error(element.sourceline, "a node has no id, or repeats one")
            given = (child.text for child in element if child.get("key") in name_keys)
            names[node] = element.get("label") if is_gexf else next(given, None)
            collector.add(node)
        elif tag == "edge":
            edges.append((element.sourceline, element.get("source"), element.get("target")))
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
    return collector.graph(
        tuple(dropped), names=_if_distinct(list(names.values())) if are_serial else None
    )


def _if_distinct(names: list[Any]) -> list[str] | None:
    texts = [str(name) for name in names if name not in (None, "")]
    return texts if len(set(texts)) == len(names) else None


def graphml(source: Source) -> Network:
    return _read_xml(source, is_gexf=False)


def gexf(source: Source) -> Network:
    return _read_xml(source, is_gexf=True)


def gml(source: Source) -> Network:
    networkx = require("networkx", "reading GML", "formats")
    # networkx takes only ASCII, and refuses a repeated edge unless the file announces them.
    text = (
        "\n".join(text for _, text in source.lines()).encode("ascii", "xmlcharrefreplace").decode()
    )
    text = re.sub(r"(?m)^\s*multigraph\s+\d", "", text)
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
    return collector.graph(dropped, names=_if_distinct(labels) or _if_distinct(list(parsed)))
