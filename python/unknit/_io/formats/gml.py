"""GML: nested lists of keys and values."""

from __future__ import annotations

import functools
import html
import re

import numpy as np

from unknit._base import core, packed
from unknit._io.columns import Cells
from unknit._io.formats import named
from unknit._io.formats.outline import Items, Outline, either, first_repeat
from unknit._io.network import Network
from unknit._io.source import Source
from unknit._io.tables import Table

_ENTITY = re.compile(r"&#?\w+;")


def _cells(outline: Outline, items: Items) -> Cells:
    """With their entities replaced."""
    texts = outline.cells(items).packed
    rows = np.unique(packed.rows_at(texts, texts[2] == ord("&")))
    plain = (
        _ENTITY.sub(lambda found: html.unescape(found[0]), t) for t in outline.cells(items[rows])
    )
    return Cells(packed.replaced(texts, rows, plain))


def _column(outline: Outline, owners: Items, key: str) -> Cells:
    """A key that is repeated, as for a position, gives its values with commas between."""
    rows, items = outline.within(owners, key)
    if (rows[1:] > rows[:-1]).all():
        return _cells(outline, outline.first(owners, key))
    kind, ends, text = packed.joined(_cells(outline, items).packed, b", ")
    return Cells(
        (kind, np.append(0, ends)[np.searchsorted(rows, np.arange(len(owners)), "right")], text)
    )


def _table(outline: Outline, owners: Items, *others: str) -> Table:
    keys = [key for key in outline.by_name if key[0] == "@" and key not in others]
    firsts = {key: items[0] for key in keys if len(items := outline.within(owners, key)[1])}
    keys = sorted(firsts, key=firsts.__getitem__)
    return Table(
        [key[1:] for key in keys],
        len(owners),
        lambda places: [_column(outline, owners, keys[place]) for place in places],
    )


def read(source: Source) -> Network:
    outline = Outline(source, core.read_gml)
    graphs = outline.within(np.zeros(1, np.int32), "graph")[1]
    if len(graphs) != 1:
        raise ValueError(f"not valid GML: the file must hold one graph, not {len(graphs)}")
    nodes, edges = (outline.within(graphs, kind)[1] for kind in ("node", "edge"))
    cells, own = functools.partial(_cells, outline), outline.first(nodes, "@id")
    lacking = np.flatnonzero(own < 0)
    ids = Cells(packed.replaced(cells(own).packed, lacking, (f"no id {i + 1}" for i in lacking)))
    if (repeat := first_repeat(ids)) is not None:
        raise outline.error(nodes[repeat], "not valid GML: two nodes have one id")
    ends = outline.ends(edges, ids, cells)
    attributes = _table(outline, nodes, "@id").by_name()
    looks = outline.first(nodes, "graphics")
    if (outline.first(looks, "@x") >= 0).any():
        attributes.setdefault("pos", outline.points(looks))
    names = cells(either(outline.first(nodes, "@label"), outline.first(nodes, "@name")))
    return named.graph(
        source,
        names if named.are_distinct(names) else ids,
        ends,
        "arcs" if outline.texts(graphs, "@directed")[0] in ("1", "1.0") else "links",
        _table(outline, edges, "@source", "@target"),
        attributes,
    )
