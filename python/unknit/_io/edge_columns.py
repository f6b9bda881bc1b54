"""One value for each edge of a graph, from the rows that list it."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.labels import frozen, label_array
from unknit._io import columns
from unknit._io.network import Network, Rows
from unknit._io.options import Options
from unknit._io.tables import passing

_MOST = 0.6  # of the pairs: a matrix of correlations, which lie around zero, has many zeros
_MOST_TRIED = 3
_CERTAIN = 100  # a hazard whose chance rounds to 1
CHANCES = "a chance must be from 0 to 1 (give exposures to Transmission, or as --exposure)"
_TEST = re.compile("[<>=]")

Noted: TypeAlias = tuple[NDArray[Any], tuple[str, ...]]


class Listed:
    """The rows behind the edges, without self-loops, which need no value; or behind the arcs."""

    def __init__(self, network: Network, rows: Rows) -> None:
        self.network, self.rows, u, v = network, rows, rows.u, rows.v
        if rows.labels is None:
            u, v = (network.labels.find(label_array(ends)) for ends in (u, v))
        elif rows.labels is not network.labels:
            places = network.labels.find(rows.labels.array)
            u, v = places[u], places[v]
        ends = np.column_stack([u, v]).astype(np.uint32)
        if network.csr.directed:
            self.kept = np.concatenate([np.arange(len(u)), back := rows.mirrored()])
            ends = np.concatenate([ends, ends[back, ::-1]])
        else:
            ends = ends[kept := np.flatnonzero(u != v)]
            self.kept = kept
        self.edges, self.is_forward = core.edge_numbers(network.csr, ends), ends[:, 0] < ends[:, 1]
        if self.edges.min(initial=0) < 0 or not self._summed(None).all():
            raise ValueError("the graph's source has changed since it was read; read it again")

    @classmethod
    def of(cls, network: Network, name: str | None = None) -> Listed:
        if network.edge_source.rows is None:
            wanted = "repeated edges" if name is None else f"edge column {name!r}"
            raise ValueError(f"this graph has kept no {wanted}; give one value for each edge")
        return cls(network, network.edge_source.kept or network.edge_source.rows(name))

    def _summed(self, values: NDArray[Any] | None) -> NDArray[np.float64]:
        return np.bincount(self.edges, values, self.network.num_links).astype(np.float64)

    def has_mixed_ways(self) -> bool:
        """Whether some edges are listed in both directions, and others not."""
        both = (self._summed(self.is_forward) > 0) & (self._summed(~self.is_forward) > 0)
        return bool(both.any() and not both.all())

    def _own(self, column: columns.Column) -> columns.Column:
        return column if len(self.kept) == len(column) else columns.taken(column, self.kept)

    def _fault(self, what: str) -> columns.Fault:
        name = self.network.edge_name
        return lambda row, cause: ValueError(f"{what}, edge {name(self.edges[row])}: {cause}")

    def marked(self, column: columns.Column, what: str) -> NDArray[np.bool_]:
        """The edges for which any row says yes."""
        return self._summed(columns.marks(self._own(column), self._fault(what))) > 0

    def totals(self, column: columns.Column, what: str, are_chances: bool = False) -> Noted:
        """Parallel links add up, or each has its chance.

        One rule for the whole table says whether b-a and a-b are such.
        """
        values = columns.filled_numbers(self._own(column), fault := self._fault(what))
        is_bad = (values < 0) | np.isinf(values) | (are_chances & (values > 1))
        for at in np.flatnonzero(is_bad)[:1]:
            rule = CHANCES if are_chances else "it must be finite and not negative"
            raise fault(at, f"{rule}, not {values[at]}")
        if not are_chances:
            return self._totals(values, what, lambda sums: sums)
        with np.errstate(divide="ignore"):
            hazards = np.minimum(-np.log1p(-values), _CERTAIN)
        return self._totals(hazards, what, lambda sums: -np.expm1(-sums))

    def _totals(self, values: NDArray[np.float64], what: str, of: Callable[[Any], Any]) -> Noted:
        """`of` turns sums into the user's terms."""
        if self.network.csr.directed:
            return of(self._summed(values)), ()
        ways, kind = (self.is_forward, ~self.is_forward), self.rows.kind
        (up, down), (ups, downs) = ([self._summed(x * way) for way in ways] for x in (values, 1.0))
        both, rule = (ups > 0) & (downs > 0), self.network.edge_source.both_ways
        if kind == "links" or rule == "add" or not both.any():
            return of(up + down), ()
        if rule is not None:
            once = getattr(np, rule)([of(up), of(down)], axis=0)  # mean, min or max
            return np.where(both, once, of(up + down)), ()
        are_equal = np.isclose(up, down, rtol=1e-9, atol=0)
        agree = are_equal | np.isclose(up * downs, down * ups, rtol=1e-9, atol=0)
        for at in np.flatnonzero(both & ~agree)[:1]:
            arcs = (
                "direction does not count here"
                if kind == "arcs"
                else "or directed=True (--directed) for arcs"
            )
            raise ValueError(
                f"{what} has {of(up[at]):.12g} for edge {self.network.edge_name(at)} and "
                f'{of(down[at]):.12g} for its reverse; give both_ways="add" to read or Graph '
                "(--both-ways add) for parallel links or repeated contacts, "
                f'or "mean", "min" or "max" for one link; {arcs}'
            )
        if kind == "matrix":
            return of(np.maximum(up, down)), ()
        if len(both) > 1 and (both & are_equal).all():
            note = "each link is listed in both directions, and counts once; see 'both_ways'"
            return of(up), (note,)
        example = self.network.edge_name(both.argmax())
        note = f"rows in both directions, such as {example}, are parallel links; see 'both_ways'"
        return of(up + down), (note,)


def _loaded(network: Network, key: object, load: Callable[[], Noted]) -> Noted:
    key = ("arcs", key) if network.csr.directed else key
    if key not in (loaded := network.edge_source.loaded):
        values, notes = load()
        loaded[key] = frozen(values), notes
    return loaded[key]


def counts(network: Network) -> Noted:
    """The parallel links that each edge stands for, and any notes."""
    if network.repeated_links == 0:
        note = (
            "the graph repeats no edge, so each costs 1; a graph that unknit has saved keeps none"
        )
        return np.ones(network.num_links), (note,) * (not network.is_model)
    return _loaded(network, None, lambda: _counted(Listed.of(network)))


def _counted(listed: Listed) -> Noted:
    return listed.totals(np.ones(len(listed.rows.u)), "count")


def numbers(network: Network, name: str, are_chances: bool = False) -> Noted:
    """With any notes. Without a column of that name, "count" counts the parallel links."""

    def load() -> Noted:
        has_columns = "edge columns" in network.dropped and network.edge_source.rows
        if are_chances and name == "count":
            raise ValueError(f"{CHANCES}, and a count is none")
        if name == "count" and not has_columns:
            return counts(network)
        table = (listed := Listed.of(network, name)).rows.table
        if name == "count" and table.find(name) is None:
            return _counted(listed) if network.repeated_links else counts(network)
        column = table.column(table.place(name, "edge column"))
        return listed.totals(column, f"column {name!r}", are_chances)

    return _loaded(network, ("chances" if are_chances else "numbers", name), load)


def marked(network: Network, name: str) -> NDArray[np.uint32]:
    """By a column, or by a test such as `where` takes."""

    def load() -> Noted:
        table = (listed := Listed.of(network, name)).rows.table
        if not _TEST.search(name) or table.find(name) is not None:
            column = table.column(table.place(name, "edge column"))
            return listed.marked(column, f"column {name!r}"), ()
        table = (listed := Listed.of(network, core.Condition(name).column)).rows.table
        passes = np.isin(np.arange(table.num_rows), passing(table, [name], []))
        return listed.marked(passes, name), ()

    return np.flatnonzero(_loaded(network, ("marks", name), load)[0]).astype(np.uint32)


def link_names(network: Network) -> NDArray[Any]:
    """For each edge of a model, the names of the links that it stands for."""

    def load() -> Noted:
        table = (listed := Listed.of(network, "name")).rows.table
        names: list[dict[str, None]] = [{} for _ in range(network.num_links)]
        own = listed._own(table.column(table.place("name")))
        for edge, name in zip(listed.edges.tolist(), own, strict=True):
            names[edge][name] = None
        return np.fromiter(map(tuple, names), object, len(names)), ()

    return _loaded(network, "names", load)[0]


def settled(network: Network, options: Options) -> Network:
    """The last step for every source. Where every pair is listed, values say which are linked."""
    source, tests = network.edge_source, list(map(core.Condition, options.where or ()))
    source.both_ways = options.both_ways
    links = functools.partial(core.links_pairs, network.csr, network.self_loops)
    is_open = "edge columns" in network.dropped and all(test.sign == "==" for test in tests)
    if network.is_model or source.rows is None or not is_open or not links(_MOST):
        return network
    names = [name for name in source.rows(None).table.texts if name and not core.names_a_node(name)]
    for name in ([*filter(core.names_a_measure, names)] or names)[:_MOST_TRIED]:
        rows = source.rows(name)
        try:
            table = rows.table.taken(np.flatnonzero(rows.u != rows.v))
            column = table.column(table.place(name))
            values = columns.numbers(column, lambda *_: ValueError(), allows_doubt=True)
        except ValueError:  # it holds no numbers
            continue
        are_correlations = ((values > -1) & (values < 0)).any() and not (abs(values) > 1).any()
        if len(np.unique(values)) > 1 and (are_correlations or links(core.NEARLY_ALL_PAIRS)):
            source.unused = source.unused or name
            if rows.kind == "rows" and not (np.isfinite(values) & (values != 0)).all():
                raise _long_table(name, values)
    if source.unused is not None:
        way = f"choose edges by their {source.unused!r} with 'where'"
        network.notes += (f"every pair of nodes is linked; {way}",)
    return network


def _long_table(name: str, values: NDArray[np.float64]) -> ValueError:
    tests = ["!= 0"] * bool((values == 0).any()) + ["< inf"] * bool(np.isinf(values).any())
    ways = [f'"{name} {test}"' for test in tests or ["!= 0"]]
    drop = ways[0] if len(ways) == 1 else f"[{', '.join(ways)}]"
    keep = "!= none" if np.isnan(values).any() else "> -inf"
    return ValueError(
        f"every pair of nodes has a row, as in a matrix, and {name!r} is 0 or missing in some; "
        f'add where={drop} if those are no edges, or where="{name} {keep}" if they are'
    )
