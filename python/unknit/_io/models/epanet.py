"""A water network of EPANET's, by way of WNTR."""

from __future__ import annotations

import math
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from unknit._io.models.parts import Link, left_out, library, network_of
from unknit._io.network import Network
from unknit._io.options import Options
from unknit._io.source import Source

_LITRES = 1000  # in a cubic metre
_UNITS = "the demand is each junction's mean, in litres a second"


def read(source: Source) -> Network:
    text = source.text()
    if re.search(r"^\s*\[(conduits|subcatchments|outfalls)\]", text, re.IGNORECASE | re.MULTILINE):
        raise ValueError(
            "unknit does not read SWMM files, as this one is; save its conduits as CSV"
        )
    with library("wntr", "EPANET") as wntr, tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "model.inp").write_text(text, encoding="utf-8", newline="")
        network = from_model(wntr.network.WaterNetworkModel(str(path)), source.options)
    if network.labels.count == 0:
        raise source.error(None, "the file has no nodes")
    return network


def from_model(model: Any, options: Options) -> Network:
    names, nodes = zip(*model.nodes(), strict=True) if model.num_nodes else ((), ())
    flows = np.array([_mean_demand(node) for node in nodes], float)
    flows *= _LITRES * model.options.hydraulic.demand_multiplier
    is_stored = np.array([node.node_type != "Junction" for node in nodes], bool)
    x, y = np.array([node.coordinates[:2] for node in nodes], float).reshape(-1, 2).T
    columns = {
        "demand": np.maximum(flows, 0),
        "supply": np.where(is_stored, np.inf, np.maximum(-flows, 0)),
        "kind": [node.node_type.lower() for node in nodes],
    } | ({"x": x, "y": y} if x.any() or y.any() else {})
    opened = {
        action.target()[0].name
        for _, control in model.controls()
        for action in control.actions()
        if getattr(action, "_value", 1) != 0
    }
    links = [
        Link(k.start_node_name, k.end_node_name, name, k.link_type.lower(), getattr(k, "length", 0))
        for name, k in model.links()
        if str(getattr(k.initial_status, "name", "")) != "Closed"
        or name in opened
        or getattr(k, "speed_pattern_name", None)  # which starts a pump
    ]
    notes = [_UNITS, *left_out(links=model.num_links - len(links))]
    return network_of(names, columns, links, notes, options)


def _mean_demand(node: Any) -> float:
    def mean(pattern: Any) -> float:
        return float(np.mean(pattern.multipliers)) if pattern and len(pattern.multipliers) else 1

    demands = getattr(node, "demand_timeseries_list", ())
    return math.fsum(demand.base_value * mean(demand.pattern) for demand in demands)
