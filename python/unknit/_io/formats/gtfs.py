"""A timetable's stops, of which the platforms of one station are one node."""

from __future__ import annotations

import numpy as np

from unknit._io import columns, edge_tables, node_tables
from unknit._io.network import Network
from unknit._io.source import Source
from unknit._io.tables import Table, read_table


def read(source: Source, times: Table) -> Network:
    """`times` is `stop_times.txt`. A whole feed has `stops.txt` as its table of nodes."""
    if source.node_table is None:
        source.notes.append("platforms of one station are one node only if the feed's zip is read")
        return edge_tables.network_of(times, source.options, watch=source.watch)
    stops = read_table(source.node_table(), lambda _: False)
    if stops.find("parent_station") is None:
        return edge_tables.network_of(times, source.options, watch=source.watch)
    ids, parents = (list(stops.column(stops.place(n))) for n in ("stop_id", "parent_station"))
    station = {stop: parent for stop, parent in zip(ids, parents, strict=True) if parent}
    named = times.by_name()
    key = times.names[times.place("stop_id")]
    named[key] = columns.as_cells([station.get(stop, stop) for stop in named[key]])
    network = edge_tables.network_of(Table.of(named), source.options, watch=source.watch)
    source.node_table = None
    stations = stops.taken(np.flatnonzero([not parent for parent in parents]))
    return node_tables.joined(network, stations, source.watch)
