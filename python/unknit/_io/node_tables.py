"""Joining a table of nodes to a graph: for its isolated nodes, and for its columns."""

from __future__ import annotations

import dataclasses
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import Labels, label_array, plain
from unknit._base.packed import labels_of
from unknit._io import columns, frames, lookup
from unknit._io.network import Network, Rows, from_rows, given_labels
from unknit._io.options import Options
from unknit._io.source import Source, opened
from unknit._io.tables import Table, TextTable

TOTALS = {"Total", "TOTAL", "total", "Grand Total", "Sum"}


def is_table(nodes: object) -> bool:
    return isinstance(nodes, str | os.PathLike) or frames.is_frame(nodes)


def with_nodes(network: Network, nodes: Any, watch: core.Watch = (0, None)) -> Network:
    """`nodes` is a path or a frame; or a count or a list, which must then have every node."""
    if isinstance(nodes, str | os.PathLike):
        with opened(nodes, watch=watch, wanted="nodes") as source:
            return with_node_file(network, source)
    if is_table(nodes):
        table = frames.of_frame(nodes, any_index=True)
        return joined(network, table.held([]) if table.held else table, watch)
    labels = given_labels(nodes)
    assert labels is not None
    if (places := labels.find(network.labels.array)).min(initial=0) < 0:
        raise ValueError(f"the file has {network.labels.at(places.argmin())!r}, which nodes lacks")
    return _renumbered(network, labels, places, watch)


def with_node_file(network: Network, source: Source) -> Network:
    with source.faults():
        finder = lookup.Finder(network.labels)
        table = finder.table(source)
        if not table.num_rows:
            raise ValueError("the file holds no nodes")
        if isinstance(table, TextTable) and not table.has_header:
            first = [next(iter(cells)) for cells in table.taken(np.arange(1)).by_name().values()]
            if not any(map(finder.knows, first)):
                source.notes.append(f"the node table's first row, {first[0]!r}, was read as a node")
        network = joined(network, table, source.watch)
    network.notes = tuple(dict.fromkeys([*network.notes, *source.notes]))
    return network


def joined(network: Network, table: Table, watch: core.Watch) -> Network:
    """The nodes come in the table's order, and any that it lacks after them."""
    old, notes = network.labels, list[str]()
    key = lookup.key_of(table, lookup.Finder(old), range(len(table.names)), notes)
    found, new = key.found, np.flatnonzero(key.found < 0)
    added = lookup.as_ids(columns.taken(table.column(key.place), new)).tolist()
    for at, (row, label) in enumerate(zip(new.tolist(), added, strict=True)):
        if label in (None, "") or core.is_error_cell(columns.text_of(label)):
            raise ValueError(f"the node table has no label in row {row} of column {key.name!r}")
        if old.are_integers and key.numbers[row] != core.NO_INTEGER:
            added[at] = int(key.numbers[row])
        elif isinstance(label, int) and old.count and isinstance(old.at(0), str):
            added[at] = str(label)
    if len(new) and new[-1] == len(found) - 1 and added[-1] in TOTALS:
        notes.append(f"the node table's last row, {added.pop()!r}, was left out")
        found, new, table = found[:-1], new[:-1], table.taken(np.arange(len(found) - 1))
    places = np.full(old.count, -1, np.int64)
    places[found[found >= 0]] = np.flatnonzero(found >= 0)
    lacking = np.flatnonzero(places < 0)
    places[lacking] = len(found) + np.arange(len(lacking))
    order = np.concatenate([found, lacking])
    order[new] = old.count + np.arange(len(new))
    ids = label_array(np.concatenate([old.array, label_array(added)])[order])
    if len(lacking):
        example = plain(ids[-1])
        notes.append(f"the node table lacks {len(lacking):,} of the nodes, such as {example!r}")
    network = _renumbered(network, labels_of(ids), places, watch)
    network.attributes = {**network.attributes, **table.by_name()}
    network.notes = (*network.notes, *notes)
    return network


def _renumbered(
    network: Network, labels: Labels, places: NDArray[Any], watch: core.Watch
) -> Network:
    if labels.count == len(places) and np.array_equal(places, np.arange(len(places))):
        return network
    ends = places.astype(np.int32)[network.links()]
    csr = from_rows(
        Rows(ends[:, 0], ends[:, 1], labels), Options(directed=network.csr.directed), watch
    ).csr
    before = np.full(labels.count, -1)
    before[places] = np.arange(len(places))
    attributes = {
        name: columns.taken(columns.listed(values), np.where(before < len(values), before, -1))
        for name, values in network.attributes.items()
    }
    return dataclasses.replace(network, csr=csr, labels=labels, attributes=attributes)
