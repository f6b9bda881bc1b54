"""A pandapower net. Its own `create_nxgraph` says what the switches leave connected."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from unknit._base.extras import require
from unknit._io.models.parts import Link, left_out, library, network_of
from unknit._io.network import Network
from unknit._io.options import Options
from unknit._io.source import Source

_LOADS = {
    "load": ["p_mw"],
    "asymmetric_load": ["p_a_mw", "p_b_mw", "p_c_mw"],
    "ward": ["ps_mw", "pz_mw"],
    "xward": ["ps_mw", "pz_mw"],
}
_BRANCHES = ("line", "trafo", "trafo3w", "impedance", "dcline", "tcsc")
_STATIC = (
    "static generators cannot run an island, so they are no supply; the column 'sgen' has them"
)


def read(source: Source) -> Network:
    text = source.text()
    with library("pandapower", "pandapower") as pandapower:
        net = pandapower.from_json_string(_only_tables(json.loads(text)), convert=True)
        return from_net(net, source.options)


def _only_tables(document: Any) -> str:
    """pandapower imports and calls whatever a file names, so it is given no other object."""
    content = document["_object"]
    kept: dict[str, Any] = {}
    for name, value in (json.loads(content) if isinstance(content, str) else content).items():
        if isinstance(value, str | int | float):
            kept[name] = value
        elif (
            isinstance(value, dict)
            and value.get("_class") == "DataFrame"
            and not name.startswith(("res_", "controller", "characteristic"))
        ):
            kept[name] = {
                "_module": "pandas.core.frame",
                "_class": "DataFrame",
                "_object": _plain(json.loads(value["_object"])),
                "orient": str(value.get("orient", "split")),
                "dtype": json.loads(_plain(value.get("dtype", True))),
            }
    return json.dumps(
        {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": kept}
    )


def _plain(value: Any) -> str:
    """Without the keys that name an object. In a text, a quotation mark would be escaped."""
    return re.sub(r'(?<!\\)"_(module|class)":', r'"\1":', json.dumps(value))


def from_net(net: Any, options: Options) -> Network:
    topology = require("pandapower.topology", "a pandapower net", "supply")
    graph = topology.create_nxgraph(net, multi=True)
    buses = net.bus[net.bus.in_service.to_numpy(bool)]
    if any(len(net.get(kind, ())) for kind in ("vsc", "line_dc")):
        raise ValueError("the net has a DC grid, which is not read; model its links as dcline")

    def running(kind: str) -> Any:
        table = net.get(kind, net.load[:0])
        return table[table.in_service.to_numpy(bool) & table.bus.isin(buses.index).to_numpy()]

    def at_buses(table: Any, values: Any) -> Any:
        places = buses.index.get_indexer(table.bus)
        return np.bincount(
            places, np.nan_to_num(np.asarray(values, float), posinf=np.inf), len(buses)
        ).astype(float)

    def capacity(table: Any, otherwise: Any) -> Any:
        most = np.asarray(table.get("max_p_mw", np.nan), float)
        return at_buses(
            table, np.maximum(np.where(np.isnan(most), otherwise, most), 0) + np.zeros(len(table))
        )

    demand = np.zeros(len(buses))
    for kind, columns in _LOADS.items():
        if len(table := running(kind)):
            power = table[columns].sum(axis=1) * table.get("scaling", 1)
            demand += at_buses(table, power.clip(lower=0))
    if len(motors := running("motor")):
        power = motors.pn_mech_mw * motors.loading_percent / motors.efficiency_percent
        demand += at_buses(motors, power * motors.scaling)
    generators, feeders, static = map(running, ("gen", "ext_grid", "sgen"))
    is_slack = generators.slack.to_numpy(bool)
    slacks, generators = generators[is_slack], generators[~is_slack]
    unlimited = sum(
        capacity(each.assign(max_p_mw=_positive(each.get("max_p_mw", np.nan))), np.inf)
        for each in (feeders, slacks)
    )
    x, y = _positions(net, buses)
    columns_of_nodes = {
        "demand": demand,
        "supply": capacity(generators, generators.p_mw * generators.scaling) + unlimited,
        "sgen": capacity(static, static.p_mw * static.scaling),
        "name": buses.name.tolist(),
        "kv": buses.vn_kv.to_numpy(float),
        "x": x,
        "y": y,
    }
    keys = list(graph.edges(keys=True))
    tables = {kind: _facts(net[kind], kind) for kind in {kind for *_, (kind, _) in keys}}
    # Three windings meet at a node of their own, so that one removal can part them.
    windings = sorted(
        {(i, int(bus)) for u, v, (kind, i) in keys if kind == "trafo3w" for bus in (u, v)}
    )
    stars = {i: int(net.bus.index.max()) + 1 + place for place, i in enumerate(dict(windings))}
    ends = [key for key in keys if key[2][0] != "trafo3w"]
    ends += [(bus, stars[i], ("trafo3w", i)) for i, bus in windings]
    links = [
        Link(int(u), int(v), name + f", at bus {u}" * (kind == "trafo3w"), kind, length)
        for u, v, (kind, index) in ends
        for name, length, parallel in [tables[kind][index]]
        for _ in range(parallel)
    ]
    places = buses.index.get_indexer(list(dict(windings).values()))
    own = {"name": [tables["trafo3w"][i][0] for i in stars], "x": x[places], "y": y[places]}
    nodes = {k: [*v, *own.get(k, [0] * len(stars))] for k, v in columns_of_nodes.items()}
    live = len({key for *_, key in keys if key[0] in _BRANCHES})
    off = sum(len(net.get(kind, ())) for kind in _BRANCHES) - live
    notes = left_out(buses=len(net.bus) - len(buses), branches=off) + [_STATIC] * bool(len(static))
    return network_of([*buses.index.tolist(), *stars.values()], nodes, links, notes, options)


def _positive(limits: Any) -> Any:
    """An external grid, or a slack generator, feeds the net even if its limit is left at 0."""
    return np.where(np.asarray(limits, float) > 0, limits, np.nan)


def _facts(table: Any, kind: str) -> dict[int, tuple[str, float, int]]:
    """By index: the name, which says the index unless it is the only one so called; the length; and
    the circuits.
    """
    is_named = table.name.notna() & (table.name.astype(str) != "")
    is_clear = is_named & ~table.name.duplicated(keep=False)
    is_clear &= ~table.name.astype(str).str.isdecimal()
    names = [
        str(name) if clear else f"{kind} {index}" + f" ({name})" * named
        for index, name, named, clear in zip(
            table.index, table.name, is_named, is_clear, strict=True
        )
    ]
    ones = np.ones(len(table), int)
    lengths = (ones * table.get("length_km", 0.0)).tolist()
    circuits = map(int, ones * table.get("parallel", 1))
    return dict(zip(table.index, zip(names, lengths, circuits, strict=True), strict=True))


def _positions(net: Any, buses: Any) -> Any:
    if "geo" not in buses:
        return net.bus_geodata.reindex(buses.index)[["x", "y"]].to_numpy(float).T
    points = (json.loads(text) if isinstance(text, str) else text for text in buses.geo)
    found = [p["coordinates"][:2] if isinstance(p, dict) else [np.nan] * 2 for p in points]
    return np.array(found, float).reshape(-1, 2).T
