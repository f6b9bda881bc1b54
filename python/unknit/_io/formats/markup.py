"""GraphML, GEXF and XGMML."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core, packed
from unknit._io import columns
from unknit._io.columns import Cells
from unknit._io.formats import named
from unknit._io.formats.outline import Items, Outline, either, first_repeat
from unknit._io.network import Network
from unknit._io.source import Source
from unknit._io.tables import Table

_CYTOSCAPE = "@{http://www.cytoscape.org}directed"
_UNSAID = -1


def _in_any_namespace(name: str) -> tuple[str, str]:
    return name, f":{name}"


class _Markup(Outline):
    def __init__(self, source: Source, is_gexf: bool) -> None:
        super().__init__(source, core.read_xml)
        self.is_gexf = is_gexf

    def _keys(self, kind: str) -> tuple[dict[str | None, str], dict[str, np.int32]]:
        """The names of the columns of nodes or of edges by their ids, and their defaults."""
        keys = self.called("key", "attribute")
        owners = (
            self.texts(self.parents[keys], "@class") if self.is_gexf else self.texts(keys, "@for")
        )
        titles = self.texts(keys, "@title" if self.is_gexf else "@attr.name")
        usual = self.first(self.first(keys, *_in_any_namespace("default")), "@")
        names: dict[str | None, str] = {"weight": "weight"} if kind == "edge" else {}
        defaults: dict[str, np.int32] = {}
        facts = self.texts(keys, "@id"), owners, titles, self.texts(keys, "@yfiles.type"), usual
        for key, owner, title, look, default in zip(*facts, strict=True):
            if owner in (None, kind, "all") and (title or not look):
                names[key] = title or key or ""
                defaults |= {names[key]: default} if default >= 0 else {}
        return names, defaults

    def _grouped(
        self, rows: NDArray[np.intp], keys: Items, values: Items
    ) -> Iterator[tuple[str, NDArray[np.intp], Items]]:
        numbers, texts = named.numbered(self.cells(keys))
        order = np.argsort(numbers, kind="stable")
        parts = np.split(order, np.cumsum(np.bincount(numbers))[:-1])
        return ((text, rows[part], values[part]) for text, part in zip(texts, parts, strict=False))

    def _listed(
        self, owners: Items, names: dict[str | None, str]
    ) -> Iterator[tuple[str, NDArray[np.intp], Items]]:
        """A column's name, some rows, and their values; as GraphML, GEXF and XGMML list them."""
        rows, data = self.within(owners, *_in_any_namespace("data"))
        keyed = [*self._grouped(rows, self.first(data, "@key"), self.first(data, "@"))]
        rows, lists = self.within(owners, *_in_any_namespace("attvalues"))
        places, values = self.within(lists, *_in_any_namespace("attvalue"))
        keys = either(self.first(values, "@for"), self.first(values, "@id"))
        keyed += self._grouped(rows[places], keys, self.first(values, "@value"))
        yield from ((names[key], *found) for key, *found in keyed if key in names)  # type: ignore[misc]
        rows, values = self.within(owners, *_in_any_namespace("att"))
        yield from self._grouped(rows, self.first(values, "@name"), self.first(values, "@value"))
        rows, values = self.within(owners, "@weight")
        if (is_filled := packed.lengths(self.cells(values).packed) > 0).any():
            yield "weight", rows[is_filled], values[is_filled]

    def table(self, owners: Items, kind: str) -> tuple[Table, Callable[[str], Items]]:
        """Their columns; and of one, the values that are given, which a default is not."""
        names, defaults = self._keys(kind)
        parts: dict[str, list[tuple[NDArray[np.intp], Items]]] = {name: [] for name in defaults}
        for name, rows, values in self._listed(owners, names):
            parts.setdefault(name, []).append((rows, values))
        has_unit_weights = self.is_gexf and kind == "edge"
        titles = list(parts | {"weight": []} if has_unit_weights else parts)

        def items(name: str, default: Any = -1) -> Items:
            found = np.full(len(owners), default, np.int32)
            for rows, values in parts.get(name, ()):
                found[rows] = values
            return found

        def column(place: int) -> Cells:
            name = titles[place]
            cells = self.cells(found := items(name, defaults.get(name, -1)))
            is_weight = has_unit_weights and name == "weight"
            return Cells(packed.filled(cells.packed, found < 0, "1")) if is_weight else cells

        return Table(titles, len(owners), lambda places: list(map(column, places))), items

    def closing_order(self, nodes: Items) -> NDArray[np.intp] | None:
        """A group comes after its members. None if there are no groups."""
        if len(nodes) < 2:
            return None
        outermost = np.minimum.reduceat(self.parents[: nodes[-1] + 1], nodes[:-1] + 1)
        if (outermost < nodes[:-1]).all():
            return None
        order, still_open = [], list[int]()
        for row, parent in enumerate([*outermost.tolist(), -1]):
            still_open.append(row)
            while still_open and nodes[still_open[-1]] > parent:
                order.append(still_open.pop())
        return np.array(order)

    def drawn_by_yed(self, nodes: Items, parts: Items) -> Items:
        """Each node's first of these."""
        found = np.full(len(nodes), -1, np.int32)
        parts = above = parts[::-1]
        for _ in range(6):  # levels: a group's text lies in a label, a realizer, a proxy and so on
            rows = np.searchsorted(nodes, above := self.parents[above])
            is_there = np.append(nodes, -1)[rows] == above
            found[rows[is_there]] = parts[is_there]
            above, parts = (each[~is_there & (above > 0)] for each in (above, parts))
        return found

    def places(self, nodes: Items) -> Items:
        """As Cytoscape, yEd and Gephi give them."""
        looks = self.first(nodes, *_in_any_namespace("graphics"))
        shapes = self.drawn_by_yed(nodes, self.called(*_in_any_namespace("Geometry")))
        looks = np.where(self.first(looks, "@x") < 0, np.int32(-1), looks)
        return either(looks, shapes, self.first(nodes, *_in_any_namespace("position")))

    def says_directed(self, owners: Items, *names: str) -> NDArray[np.int8]:
        """1, 0 or `_UNSAID`."""
        ways = np.full(len(owners), _UNSAID, np.int8)
        for rows, items in (self.within(owners, name) for name in reversed(names)):
            for text, own, _ in self._grouped(rows, items, items):
                ways[own] = text.lower() in ("directed", "true", "1") if text else ways[own]
        return ways

    def has_values(self, edges: Items) -> bool:
        inner = (name for name in self.by_name if name[0] != "@" or name == "@weight")
        return any(len(self.within(edges, name)[0]) for name in inner if name != "edge")


def _are_serial(ids: Cells) -> bool:
    """As igraph's n0, n1..., which are mere numbers."""
    lines = packed.joined(ids.packed, b"\n")[2]
    return re.fullmatch(rb"n[\dn\n]*", lines.data) is not None and bool(
        np.count_nonzero(lines == ord("n")) == len(ids)
        and (packed.first_bytes(ids.packed) == ord("n")).all()
        and packed.lengths(ids.packed).min() > 1
    )


def read(source: Source, dialect: str) -> Network:
    declared = re.match(r"""(?i)\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)""", source.head)
    source.options.encoding = source.options.encoding or (declared and declared[1])
    file = _Markup(source, dialect == "gexf")
    nodes, edges, graphs = map(file.called, ("node", "edge", "graph"))
    for item in file.called("hyperedge")[:1]:
        raise file.error(item, "hyperedges cannot be read as a graph")
    if (count := np.count_nonzero(file.parents[graphs] == int(dialect != "xgmml"))) != 1:
        raise source.error(None, f"the file must hold one graph, not {count}")
    ids = file.cells(own := file.first(nodes, "@id"))
    faulty = own.argmin() if own.min(initial=0) < 0 else first_repeat(ids)
    if faulty is not None:
        raise file.error(nodes[faulty], "a node has no id, or repeats one")
    ends = file.ends(edges, ids, file.cells)

    # GraphML's ids are often the names. The others' are mere numbers.
    of_nodes, given = file.table(nodes, "node")
    names = file.first(nodes, "@label")
    if dialect == "graphml":
        earlier = np.minimum(*(given(name).view(np.uint32) for name in ("name", "label")))
        names = earlier.view(np.int32) if _are_serial(ids) else own
    labels = ids if names is own or not named.are_distinct(file.cells(names)) else file.cells(names)
    attributes = of_nodes.by_name()
    if labels is ids and of_nodes.find("label") is None:
        captions = file.within(file.called(*_in_any_namespace("NodeLabel")), "@")[1]
        if (
            (shown := either(file.first(nodes, "@label"), file.drawn_by_yed(nodes, captions))) >= 0
        ).any():
            attributes["label"] = file.cells(shown)
    if ((places := file.places(nodes)) >= 0).any():
        rows = np.flatnonzero((places < 0) & ("pos" in attributes))
        others = columns.taken(attributes.get("pos", []), rows)
        attributes["pos"] = Cells(packed.replaced(file.points(places).packed, rows, others))
    if (order := file.closing_order(nodes)) is not None:
        labels = Cells(packed.taken(labels.packed, order))
        ends = list(np.argsort(order)[ends,])
        attributes = {name: columns.taken(column, order) for name, column in attributes.items()}

    needs_values = source.options.keeps_rows or source.options.where
    table = (
        file.table(edges, "edge")[0] if needs_values else Table(["weight"] * file.has_values(edges))
    )
    ways = file.says_directed(edges, "@type" if file.is_gexf else "@directed", _CYTOSCAPE)
    said = file.says_directed(graphs, "@edgedefault", "@defaultedgetype", "@directed").max()
    usually = said if said != _UNSAID else bool(source.options.directed) and not (ways == 1).any()
    two_way = np.flatnonzero(np.where(ways == _UNSAID, usually, ways) == 0)
    if len(two_way) < len(edges) or (usually and not len(edges)):
        return named.graph(source, labels, ends, "arcs", table, attributes, two_way)
    return named.graph(source, labels, ends, "links", table, attributes)
