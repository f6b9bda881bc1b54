"""A MATPOWER case: an M-file, a struct in a MATLAB file, PYPOWER's dictionary, or `CaseFrames`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from unknit._io.models.parts import Link, left_out, library, network_of
from unknit._io.network import Network
from unknit._io.options import Options
from unknit._io.source import Source

TABLES = ("bus", "gen", "branch", "dcline")

_WIDTHS = {"bus": 10, "gen": 9, "branch": 11, "dcline": 3}  # the columns that are read
_BUS_TYPE, _PD, _BASE_KV, _GEN_STATUS, _PMAX, _BR_STATUS, _DC_STATUS = 1, 2, 9, 7, 8, 10, 2
_NEEDED = {
    "bus": [0, _BUS_TYPE, _PD],
    "gen": [0, _GEN_STATUS, _PMAX],
    "branch": [0, 1, _BR_STATUS],
    "dcline": [0, 1, _DC_STATUS],
}
_ISOLATED = 4
_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$(?s:.*?)^[ \t]*%\}[ \t]*$|%.*", re.MULTILINE)
_ASSIGNMENT = re.compile(
    r"\bmpc(?:\.(bus|gen|branch|dcline))?\s*(?:\(((?:[^=;\n]|[=~<>]=)*)\))?\s*=(?!=)([^;\n]*)"
)
_CONDITION = re.compile(r"(^|[;,])\s*(if|for|while|switch)\b", re.MULTILINE)
_ELECTRICAL = re.compile(r"[\s:,\[\]]*((QD|BR_R|BR_X|BR_B|GS|BS|QG|QM..|RATE_.|VM..)[\s,\]]*)+")
_SCALING = re.compile(r"\s*mpc\.bus\s*\((\s*:[^)]*\bPD\b[^)]*)\)\s*([*/])\s*([\w.+-]+)\s*")


def is_case(value: object) -> bool:
    return isinstance(value, Mapping) and {"bus", "branch", "baseMVA"} <= value.keys()


def read(source: Source) -> Network:
    text = _COMMENT.sub("", source.text().replace("\r", "\n"))
    scale = _scale_of_loads(text)
    rows = re.sub(r"\.\.\..*\n", " ", text).replace(",", " ").replace(";", ";\n")
    with library("matpowercaseframes.reader", "MATPOWER") as reader:
        found = {name: reader.parse_file(name, rows) for name in TABLES}
        case = {name: np.array(table, float) for name, table in found.items() if table}
        names = reader.parse_file("bus_name", text)
    if "bus" in case:
        case["bus"][:, _PD] *= scale
    return from_case(case | {"bus_name": names and [name for (name,) in names]}, source.options)


def _scale_of_loads(text: str) -> float:
    """Distribution cases end with code that turns kW into MW."""
    scale, defined = 1.0, set()
    for statement in _ASSIGNMENT.finditer(re.sub(r"\bfunction\b.*", "", text)):
        table, part, value = statement.groups()
        if part is None and table not in defined and re.match(r"\s*(\[|struct\b)", value):
            defined.add(table)
            continue
        if part is not None and _ELECTRICAL.fullmatch(part):
            continue
        scaling = None if _CONDITION.search(text) else _SCALING.fullmatch(value)
        if scaling and (table, part) == ("bus", scaling[1]):
            named = re.search(rf"^\s*{re.escape(scaling[3])}\s*=([^;]*);", text, re.MULTILINE)
            if re.fullmatch(
                r"[\d.]+(e[+-]?\d+)?", factor := (named[1] if named else scaling[3]).strip()
            ):
                scale *= float(factor) ** (1 if scaling[2] == "*" else -1)
                continue
        raise ValueError(
            f"the MATPOWER case changes its tables by code, in {statement[0].strip()[:60]!r}; run "
            "it in MATPOWER or Octave, and write it out with savecase"
        )
    return scale


def from_frames(frames: Any, options: Options) -> Network:
    return from_case({name: getattr(frames, name, None) for name in (*TABLES, "bus_name")}, options)


def from_case(case: Mapping[str, Any], options: Options) -> Network:
    all_buses, generators, branches, dc_lines = (_table(case, name) for name in TABLES)
    is_live = all_buses[:, _BUS_TYPE] != _ISOLATED
    buses = all_buses[is_live]
    labels = buses[:, 0].astype(np.int64)
    for ends in (generators[:, 0], branches[:, :2], dc_lines[:, :2]):
        if len(unknown := np.setdiff1d(ends, all_buses[:, 0])):
            raise ValueError(f"the MATPOWER case refers to bus {unknown[0]:g}, which it lacks")
    generators = generators[(generators[:, _GEN_STATUS] > 0) & np.isin(generators[:, 0], labels)]
    order = np.argsort(labels)
    places = order[np.searchsorted(labels, generators[:, 0], sorter=order)]
    supply = np.bincount(places, np.maximum(generators[:, _PMAX], 0), len(labels))
    columns = {
        "demand": np.maximum(buses[:, _PD], 0),
        "supply": supply,
        "kv": buses[:, _BASE_KV],
    }
    if (names := case.get("bus_name")) is not None and len(names) == len(all_buses):
        columns["name"] = np.asarray(names, object).ravel()[is_live]
    links = [
        Link(int(table[i, 0]), int(table[i, 1]), f"{kind} {i + 1}", kind)
        for kind, table, status in (
            ("branch", branches, _BR_STATUS),
            ("dcline", dc_lines, _DC_STATUS),
        )
        for i in np.flatnonzero((table[:, status] > 0) & np.isin(table[:, :2], labels).all(axis=1))
    ]
    off = len(branches) + len(dc_lines) - len(links)
    notes = left_out(buses=len(all_buses) - len(buses), branches=off)
    return network_of(labels.tolist(), columns, links, notes, options)


def _table(case: Mapping[str, Any], name: str) -> Any:
    if (given := case.get(name)) is None or not len(given):
        if name == "bus":
            raise ValueError("the MATPOWER case has no table mpc.bus")
        return np.zeros((0, _WIDTHS[name]))
    table = np.atleast_2d(np.asarray(given, float))
    if table.shape[1] < _WIDTHS[name] or np.isnan(table[:, _NEEDED[name]]).any():
        raise ValueError(
            f"the MATPOWER case's table {name} lacks some of its first {_WIDTHS[name]} columns"
        )
    return table
