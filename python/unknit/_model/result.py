"""An answer, and its measures."""

from __future__ import annotations

import dataclasses
import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.check import whole_if_possible
from unknit._base.extras import require
from unknit._base.files import FilePath, write_pieces
from unknit._base.labels import Indices, frozen
from unknit._base.progress import ProgressArgument, Report, reporter
from unknit._io import own_names, reread, save
from unknit._io.network import Network
from unknit._io.write import Pieces
from unknit._model import notes, rows, summary
from unknit._model.alternatives import rows as listed
from unknit._model.curves import plot_results
from unknit._model.drawn import drawn
from unknit._model.graph import Graph
from unknit._model.measures import Measures, checked_size, size_limit
from unknit._model.on_first_use import OnFirstUse
from unknit._model.problems import EVALUATE, PROBLEMS, Problem
from unknit._model.supply import Supply
from unknit._model.transmission import Spread
from unknit._model.written import written
from unknit._view import table
from unknit._view.draw import Positions
from unknit._view.plot import Measure

StoppedBy = Literal["completion", "time_limit", "interrupt"]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Nodes or edges to remove, and what removing them does.

    The measures are computed on first use, from the graph and what is removed alone. With weights,
    a component's size is their sum, and a pair counts their product.
    """

    graph: Graph
    _indices: Indices
    problem: str
    """The call that made this result."""
    objective: OnFirstUse[float] = OnFirstUse()
    """What the problem minimises; for `evaluate`, the cost.

    If the time limit or Ctrl-C left no time to measure it, that is done on first use.
    """
    _parameters: tuple[tuple[str, float], ...] = ()
    method: str | None = None
    seed: int | None = None
    seconds: float = 0.0
    stopped_by: StoppedBy = "completion"
    lower_bound: OnFirstUse[float | None] = OnFirstUse(None)
    """No answer has a lower objective. None if the method gives no bound."""
    _costs: NDArray[np.float64] | None = None
    _threads: int | None = None
    _saved_cost: float | None = None
    _progress: ProgressArgument = False
    _removes_edges: bool = False
    _weights: NDArray[np.float64] | None = None
    _notes: tuple[str, ...] = ()
    _is_a_ranking: bool = False  # that is measured again
    _lacks_its_weights: bool = False
    """Whether it was loaded with other weights than its objective was found with."""
    _supply: Supply | None = None
    _alternatives: tuple[Indices, ...] = ()
    _spread: Spread | None = None
    _error: float | None = None
    """If the objective is an outbreak that has been measured, its standard error."""
    _follows_arcs: bool = False
    """Whether direction counts, so that what is removed as edges are arcs."""
    _is_strong: bool = False

    @property
    def _graph(self) -> Graph:
        return self.graph._taken(self._follows_arcs)

    @property
    def parameters(self) -> Mapping[str, float]:
        """The problem's own arguments, with shares turned into counts."""
        return MappingProxyType(dict(self._parameters))

    @cached_property
    def nodes(self) -> NDArray[Any]:
        """The labels of the nodes, in removal order. There are none if edges are removed."""
        return frozen(self.graph._labels.take(self._indices[: 0 if self._removes_edges else None]))

    @cached_property
    def edges(self) -> NDArray[Any]:
        """The edges, in removal order, as rows of two labels; none if nodes are removed.

        Where direction counts they are arcs, as tail and head.
        """
        return frozen(self.graph._labels.take(self._ends))

    @cached_property
    def names(self) -> list[tuple[str, ...]] | None:
        """For a grid's or water network's model: the own names of each node or edge removed.

        An edge has one for each parallel link. None for other graphs.
        """
        network = self._graph._network
        return (
            own_names.of(network, self._indices, self._removes_edges) if network.is_model else None
        )

    @cached_property
    def alternatives(self) -> tuple[Result, ...]:
        """The next best sets that were asked for, best first.

        In each, every member adds to the loss, and none lies within another or within this one.
        """
        return tuple(
            dataclasses.replace(
                self, _indices=other, objective=math.nan, lower_bound=None, _alternatives=()
            )
            for other in self._alternatives
        )

    @cached_property
    def _ends(self) -> Indices:
        if not self._removes_edges:
            return np.zeros((0, 2), np.uint32)
        return self._graph._network.links()[self._indices]

    @property
    def _kind(self) -> str:
        return ("arcs" if self._follows_arcs else "edges") if self._removes_edges else "nodes"

    @property
    def notes(self) -> tuple[str, ...]:
        """What a person should know in reading this result."""
        samples = (self._measures._efficiency or (0, 0))[1]
        sampled = (f"the efficiency is estimated from {samples:,} random nodes",) * (samples > 0)
        return (*self._notes, *self._derived_notes, *sampled)

    @cached_property
    def _derived_notes(self) -> tuple[str, ...]:
        return notes.direction(self) + notes.unserved(self) + notes.parallel_links(self)

    @property
    def cost(self) -> float:
        """The total cost of what is removed; without costs, its number."""
        if self._saved_cost is not None:
            return self._saved_cost
        return len(self._indices) if self._costs is None else math.fsum(self._costs[self._indices])

    @property
    def proven(self) -> bool:
        """Whether the answer is known to be optimal."""
        return self.lower_bound is not None and self.lower_bound >= self.objective

    @property
    def gap(self) -> float | None:
        """The share of the objective that lies above `lower_bound`.

        Where the most is to be cut off, it is the share by which `cut_off` is short of its bound.
        """
        if self.lower_bound is None or self.proven:
            return None if self.lower_bound is None else 0.0
        if not self._cuts_off:
            return 1 - self.lower_bound / self.objective
        missed = self.objective - self.lower_bound
        return missed / (missed + (self.cut_off or 0))

    @property
    def _cuts_off(self) -> bool:
        """Whether the objective is what is reached."""
        return self._supply is not None and self._goal.objective == "connected_pairs"

    @property
    def reached(self) -> float | None:
        """With sources or a supply, the weight that is still served."""
        if self._supply is None:
            return None
        return whole_if_possible(self._measures.served().reached[-1].item())

    @property
    def cut_off(self) -> float | None:
        """With sources or a supply, the weight that was served before, and is no longer."""
        return None if self._supply is None else self._measures.served().cut_off

    @cached_property
    def cut_off_nodes(self) -> NDArray[Any] | None:
        """The labels of the nodes that lose their supply or a part of it, removed ones included."""
        return None if self._supply is None else frozen(self.graph.labels[self._is_cut_off])

    @property
    def _is_cut_off(self) -> NDArray[np.bool_]:
        return self._measures.served().shares < self._measures.shares_before

    @property
    def outbreak(self) -> float | None:
        """With a transmission, the expected weight that is infected, on draws new to the search."""
        if self._spread is None:
            return None
        return self._measures.outbreak().curve[-1].item() if self._error is None else self.objective

    @property
    def outbreak_error(self) -> float | None:
        """Its standard error: about 1%, unless time ran out, or 0 if no chance is involved."""
        if self._spread is None or self._error is not None:
            return self._error
        return float(self._measures.outbreak().errors[-1])

    @property
    def outbreak_before(self) -> float | None:
        """The outbreak with nothing removed."""
        return None if self._spread is None else float(self._measures.outbreak().curve[0])

    @property
    def risk(self) -> NDArray[np.float64] | None:
        """Each node's chance of being infected, in the order of `graph.labels`."""
        return None if self._spread is None else frozen(self._measures.outbreak().risk)

    @property
    def reproduction_number(self) -> float | None:
        """The factor by which cases grow in a generation, on what remains, while they are few."""
        return None if self._spread is None else self._measures.reproduction_number(self._progress)

    @property
    def reproduction_number_before(self) -> float | None:
        """The same with nothing removed."""
        if self._spread is None:
            return None
        return self._measures.before.reproduction_number(self._progress)

    @property
    def rate(self) -> float | None:
        """That of a `Transmission`: as it was given, or as its `r0` implies."""
        return None if self._spread is None else self._spread.rate

    @property
    def largest_component(self) -> float:
        """The size of the largest component that remains."""
        return self._measures.largest_component()

    @property
    def connected_pairs(self) -> float:
        """The unordered pairs of nodes still joined by a path, of at most `hops` if given."""
        return self._measures.connected_pairs()

    @property
    def num_components(self) -> int:
        """The components that remain. An isolated node is one."""
        return self._measures.num_components()

    @property
    def efficiency(self) -> float:
        """The sum of 1 / distance over the pairs that remain, over all the graph's pairs.

        It counts nodes, not their weights. On a large graph it is estimated, with a warning.
        """
        value, samples = self._measures.efficiency(self._progress)
        if samples:
            warnings.warn(self.notes[-1], stacklevel=2)
        return value

    @cached_property
    def curve(self) -> NDArray[Any]:
        """The size of the largest component after 0, 1, ... removals."""
        curve = self._measures.curve()
        return curve if curve.dtype.kind == "f" else frozen(curve.astype(np.int64))

    @property
    def robustness(self) -> float | None:
        """R, the mean share that the largest component has; None unless this is a ranking.

        With costs, each removal weighs its cost. With sources, the share is that which is reached.
        """
        if self._goal.is_an_order:
            return self.objective
        is_whole = self._is_a_ranking or len(self._indices) == self._measures.num_choices
        return self._area(len(self._indices)) if is_whole else None

    def _area(self, steps: int) -> float | None:
        """What the first steps add to R. A ranking's R leaves out what is protected."""
        if self._saved_cost is not None:  # a file that has only the total
            return None
        curve = self._measures.falling()[1 : steps + 1]
        area = _total(curve) if self._costs is None else self._costs[self._indices[:steps]] @ curve
        every = self._measures.num_choices if self._costs is None else math.fsum(self._costs)
        whole = self.cost if self._goal.is_an_order or self._is_a_ranking else every
        return float(area) / (whole * self._measures.total_weight or 1)

    def _measured_objective(self) -> float:
        if self._cuts_off:
            return self.reached or 0
        if self._spread is not None and self._goal.objective == "connected_pairs":
            return float(self._measures.outbreak(self._progress).curve[-1])
        if self._goal.objective == "connected_pairs":
            return self._measures.connected_pairs(self._progress)
        if self._goal.is_an_order:
            self._measures.falling(self._progress)
            return self._area(len(self._indices)) or 0.0
        return whole_if_possible(self.cost)

    @property
    def two_core_size(self) -> int:
        """The number of nodes in the 2-core of what remains: 0 for a forest."""
        return self.core_size(2)

    @property
    def nodes_on_cycles(self) -> int | None:
        """For a directed graph, the number of nodes that still lie on a directed cycle."""
        return self._along_arcs.strong_rest[2] if self.graph.directed else None

    @cached_property
    def order(self) -> NDArray[Any] | None:
        """For a directed graph, the nodes that remain, each before all that it points to.

        If cycles remain, the members of each strong component stand together.
        """
        if not self.graph.directed:
            return None
        labels = self._along_arcs.strong_labels
        return frozen(
            self.graph._labels.take(np.argsort(-labels, kind="stable")[: (labels >= 0).sum()])
        )

    def core_size(self, k: int) -> int:
        """The number of nodes in the k-core of what remains.

        Args:
            k: The least degree within the core.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> r = unknit.dismantle(g, max_size=2)
            >>> r.core_size(1)
            4
        """
        return self._measures.core_size(min(check.integer("k", k), core.MAX_NODES))

    def area(self, size: float = 0.01) -> float | None:
        """R, summed only until no component is above `size`.

        None if that never happens, or if the result came from a file that lacks its costs.

        Args:
            size: A count, or a share of the nodes.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> r = unknit.dismantle(g, max_size=2)
            >>> r.area(2)
            0.08
        """
        if self._supply is None or size != 0:
            size = checked_size("size", size, self._weights is not None)
        limit = size_limit(size, self.graph.num_nodes, self._weights, int(self._supply is None))
        limit *= 1 if self._weights is None else 1 + 2**-50  # the slip of decimals in binary
        curve = self._measures.falling()
        return None if curve[-1] > limit else self._area(int(np.argmax(curve <= limit)))

    def plot(
        self, path: FilePath | None = None, *, measure: Measure | None = None, ax: Any = None
    ) -> Any:
        """Draws a measure against the number or cost removed, and returns the matplotlib axes.

        Args:
            path: A picture file to write.
            measure: By default, the one that the problem is about.
            ax: The axes to draw on. By default, those of a new figure.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> r = unknit.dismantle(g, max_size=2)
            >>> axes = r.plot("curve.png")
        """
        return plot_results([(self.method or "given", [self])], path, measure, ax)

    @cached_property
    def components(self) -> NDArray[np.int64]:
        """Each node's component, in the order of `graph.labels`: 0 is the largest, -1 removed."""
        measures = self._measures
        roots = measures.strong_labels if self._is_strong else measures.run(core.component_roots)
        found = np.flatnonzero(np.bincount(roots + 1, minlength=1)[1:])
        sizes = np.bincount(roots + 1, self._weights, minlength=1)[1:]
        places = np.full(len(sizes) + 1, -1, np.int64)  # the last is that of the removed nodes
        places[found[np.argsort(-sizes[found], kind="stable")]] = np.arange(len(found))
        return frozen(places[roots])

    def remaining(self) -> Graph:
        """The graph without the nodes, or the edges.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> r = unknit.dismantle(g, max_size=2)
            >>> r.remaining()
            <Graph: 4 nodes, 2 edges>
        """
        kept = np.ones(self.graph.num_nodes, dtype=bool)
        kept[self._measures._rest[1]] = False
        return Graph._of(
            Network(self._along_arcs.run(core.without), self.graph._labels.among(kept))
        )

    def to_pandas(self, *, alternatives: bool = False) -> Any:
        """One row a removal: the node or the ends, the step, and the largest component after it.

        With sources or a supply, it also has what is reached and cut off; with a transmission, the
        outbreak and its error; for a model, the names.

        Args:
            alternatives: Give one row a set instead: this one, and then its alternatives.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> r = unknit.dismantle(g, max_size=2)
            >>> r.to_pandas().to_dict("records")
            [{'node': 'c', 'step': 1, 'largest_component': 2}]
        """
        return require("pandas", "to_pandas").DataFrame(
            listed(self) if alternatives else rows.by_step(self)
        )

    def draw(
        self, path: FilePath | None = None, *, positions: Positions | None = None, ax: Any = None
    ) -> Any:
        """Draws the network with its remaining components apart, and what is removed marked.

        It marks any sources or supply, and what is cut off, or else the risk of infection.

        Args:
            path: A `.png`, `.pdf` or `.svg` file to write.
            positions: x and y by label, or in the order of `graph.labels`. By default they come
                from node columns such as x and y, or lon and lat, or else are computed.
            ax: The axes to draw on. By default, those of a new figure.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> r = unknit.dismantle(g, max_size=2)
            >>> axes = r.draw("network.png")
        """
        return drawn(self, path, positions, ax)

    def _repr_html_(self) -> str:
        return table.as_html(
            [{"measure": k, "value": v} for k, v in summary.rows(self)], summary.title(self)
        )

    def save(self, path: FilePath, *, progress: ProgressArgument = False) -> None:
        """Writes a `.csv`, `.json`, `.txt` or `.graphml` file.

        Args:
            path: Its ending chooses the format. `.gz` may follow.
            progress: True for a bar, or a function that takes a `Progress`.

        Example:
            >>> g = unknit.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
            >>> r = unknit.dismantle(g, max_size=2)
            >>> r.save("plan.csv")
        """
        reread.spare(self.graph._network.edge_source, path)
        with reporter(progress) as report:
            write_pieces(path, self._written(save.result_format(path), report))

    def _written(self, format: str, report: Report) -> Pieces:
        return written(self, format, report)

    @property
    def _goal(self) -> Problem:
        return PROBLEMS.get(self.problem, EVALUATE)

    @property
    def _plotted(self) -> Measure:
        if self._follows_arcs and self.problem == "decycle":
            return "on_cycles"
        if self._supply is None:
            return self._goal.plotted if self._spread is None else "outbreak"
        return "reached" if self.problem in ("dismantle", "rank") else "cut_off"

    @cached_property
    def _measures(self) -> Measures:
        hops = int(self.parameters["hops"]) if "hops" in self.parameters else None
        return Measures(
            self._graph._csr,
            self._indices,
            hops,
            self._threads,
            self._removes_edges,
            self._weights,
            self._supply,
            self._spread,
            self.seed or 0,
            self._is_strong,
        )

    @cached_property
    def _along_arcs(self) -> Measures:
        """The measures on the graph with any directions that it has."""
        if self._graph is self.graph:
            return self._measures
        removed = (
            self.graph._network.arcs_along(self._ends) if self._removes_edges else self._indices
        )
        return Measures(self.graph._csr, removed, None, self._threads, self._removes_edges)

    def __str__(self) -> str:
        return summary.as_text(summary.title(self), summary.rows(self))

    def __repr__(self) -> str:
        count = f"{len(self._indices):,} of {self._measures.num_choices:,} {self._kind}"
        return f"<Result: {summary.title(self)}: {count}>"

    def __reduce__(self) -> tuple[Any, ...]:
        fields = vars(self) | {"_progress": False}  # a function may not survive pickling
        return Result, tuple(fields[field.name] for field in dataclasses.fields(self))


def _total(curve: NDArray[Any]) -> float:
    return (
        int(curve.sum(dtype=np.uint64))
        if curve.dtype == np.uint32
        else float(curve.sum(dtype=float))
    )
