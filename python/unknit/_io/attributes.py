"""A node's columns, from a table, a file or a library: as numbers, as marks and as positions."""

from __future__ import annotations

import contextlib
import math
import re
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._io import columns
from unknit._io.network import Network

_AXES = [("x", "y"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"), ("longitude", "latitude")]
_POINTS = ("pos", "_pos", "position", "coords", "coordinates")


def find(network: Network, name: str) -> columns.Column | None:
    """As the table has it, which may lack the last nodes."""
    texts = list(map(columns.text_of, network.attributes))
    place = core.find_column(columns.text_of(name), texts)
    return None if place is None else list(network.attributes.values())[place]


def _column(network: Network, name: str) -> tuple[columns.Column, columns.Fault]:
    if (column := find(network, name)) is None:
        raise KeyError(name)
    if len(column) < len(nodes := np.arange(network.labels.count)):
        column = columns.taken(column, np.where(nodes < len(column), nodes, -1))
    label = network.labels.at
    return column, lambda v, why: ValueError(f"column {name!r}, node {label(v)!r}: {why}")


def numbers(network: Network, name: str, *, may_lack: bool = False) -> NDArray[np.float64]:
    return (columns.numbers if may_lack else columns.filled_numbers)(*_column(network, name))


def marked(network: Network, name: str) -> NDArray[np.uint32]:
    return np.flatnonzero(columns.marks(*_column(network, name))).astype(np.uint32)


def positions(network: Network) -> NDArray[np.float64] | None:
    """From columns such as x and y, lon and lat, or pos, if those place every node."""

    def point(value: Any) -> list[Any]:
        if isinstance(value, Real):
            return [math.nan] * 2
        return list(re.findall(r"[^\s,()\[\]]+", value) if isinstance(value, str) else value)[:2]

    for key in [*_AXES, *_POINTS]:
        with contextlib.suppress(KeyError, TypeError, ValueError):
            if isinstance(key, str):
                points = np.array(list(map(point, _column(network, key)[0])), float)
            else:
                points = np.array([numbers(network, axis) for axis in key], float).T
            if points.shape[1:] == (2,) and np.isfinite(points).all():
                return points
    return None
