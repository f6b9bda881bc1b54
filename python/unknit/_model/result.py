"""An answer, and its measures."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, Generic, Literal, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from unknit._base import check, core
from unknit._base.check import whole_if_possible
from unknit._base.errors import printable
from unknit._base.extras import require
from unknit._base.files import FilePath, write_pieces
from unknit._base.labels import Indices, frozen
from unknit._base.progress import ProgressArgument, Report, reporter
from unknit._io import attributes, save
from unknit._io.network import Network
from unknit._io.write import Pieces
from unknit._model.graph import Graph
from unknit._model.measures import GOALS, Goal, Measures
from unknit._view import table
from unknit._view.draw import Positions, check_size, draw
from unknit._view.plot import Measure, plot_curves

StoppedBy = Literal["completion", "time_limit", "interrupt"]

_Value = TypeVar("_Value")
_NODES_SHOWN = 8
_SAVED = """problem parameters method seed seconds stopped_by num_nodes num_edges objective cost
    lower_bound proven largest_component connected_pairs two_core_size robustness"""


class _OnFirstUse(Generic[_Value]):
    """A field in which NaN stands for the objective, which is measured when it is first read."""

    def __init__(self, *default: _Value) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, result: Result, value: _Value) -> None:
        vars(result)[self._name] = value

    def __get__(self, result: Result | None, owner: object = None) -> _Value:
        if result is None:  # the dataclass asks for the default
            if not self._default:
                raise AttributeError(self._name)
            return self._default[0]
        stored = vars(result)
        if isinstance(stored[self._name], float) and math.isnan(stored[self._name]):
            stored[self._name] = result._measured_objective()
        return cast("_Value", stored[self._name])


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Nodes to remove, and what removing them does.

    The measures are computed on first use, from the graph and the nodes alone.
    """

    graph: Graph
    _indices: Indices
    problem: str
    """The call that made this result."""
    objective: _OnFirstUse[float] = _OnFirstUse()
    """What the problem minimises; for `evaluate`, the cost.

    If the time limit or Ctrl-C left no time to measure it, that is done on first use.
    """
    _parameters: tuple[tuple[str, float], ...] = ()
    method: str | None = None
    seed: int | None = None
    seconds: float = 0.0
    stopped_by: StoppedBy = "completion"
    lower_bound: _OnFirstUse[float | None] = _OnFirstUse(None)
    """No answer has a lower objective. None if the method gives no bound."""
    _costs: NDArray[np.float64] | None = None
    _threads: int | None = None
    _saved_cost: float | None = None
    _progress: ProgressArgument = False

    @property
    def parameters(self) -> Mapping[str, float]:
        """The problem's own arguments, with shares turned into counts."""
        return MappingProxyType(dict(self._parameters))

    @cached_property
    def nodes(self) -> NDArray[Any]:
        """The labels of the nodes, in removal order."""
        return frozen(self.graph._labels.take(self._indices))

    @property
    def cost(self) -> float:
        """The total cost of the nodes; without costs, their number."""
        if self._saved_cost is not None:
            return self._saved_cost
        return len(self._indices) if self._costs is None else math.fsum(self._costs[self._indices])

    @property
    def proven(self) -> bool:
        """Whether the answer is known to be optimal."""
        return self.lower_bound is not None and self.lower_bound >= self.objective

    @property
    def gap(self) -> float | None:
        """The share of the objective that lies above `lower_bound`."""
        if self.lower_bound is None:
            return None
        return 0.0 if self.proven else 1 - self.lower_bound / self.objective

    @property
    def largest_component(self) -> int:
        """The size of the largest component that remains."""
        return self._measures.largest_component()

    @property
    def connected_pairs(self) -> int:
        """The unordered pairs of nodes still joined by a path, of at most `hops` if given."""
        return self._measures.connected_pairs()

    @cached_property
    def curve(self) -> NDArray[np.int64]:
        """The size of the largest component after 0, 1, ... removals."""
        return frozen(self._measures.curve().astype(np.int64))

    @property
    def robustness(self) -> float | None:
        """R, the mean share of nodes in the largest component; None unless this is a ranking.

        With costs, each removal weighs its cost.
        """
        if self._goal.is_an_order:
            return self.objective
        if len(self._indices) < self.graph.num_nodes:
            return None
        return self._mean_share()

    def _mean_share(self) -> float:
        curve = self._measures.curve()[1:]
        area = (
            curve.sum(dtype=np.uint64)
            if self._costs is None
            else self._costs[self._indices] @ curve
        )
        return float(area) / (self.cost * self.graph.num_nodes or 1)

    def _measured_objective(self) -> float:
        if self._goal.objective == "connected_pairs":
            return self._measures.connected_pairs(self._progress)
        if self._goal.is_an_order:
            self._measures.curve(self._progress)
            return self._mean_share()
        return whole_if_possible(self.cost)

    @property
    def two_core_size(self) -> int:
        """The number of nodes in the 2-core of what remains: 0 for a forest."""
        return self.core_size(2)

    def core_size(self, k: int) -> int:
        """The number of nodes in the k-core of what remains."""
        return self._measures.core_size(min(check.integer("k", k), core.MAX_NODES))

    def area(self, size: float = 0.01) -> float | None:
        """R's sum, but only until no component is larger than `size`; None if that never comes."""
        n = self.graph.num_nodes
        limit = core.size_limit(core.Amount(check.amount("size", size, least=1)), n)
        curve = self._measures.curve()
        if curve[-1] > limit:
            return None
        return int(curve[1 : np.argmax(curve <= limit) + 1].sum(dtype=np.uint64)) / max(n, 1) ** 2

    def plot(
        self, path: FilePath | None = None, *, measure: Measure | None = None, ax: Any = None
    ) -> Any:
        """Draws a measure against the nodes removed, and returns the matplotlib axes.

        Args:
            path: A picture file to write.
            measure: By default, the one that the problem is about.
            ax: The axes to draw on. By default, those of a new figure.
        """
        return plot_results([(self.method or "given", self)], path, measure, ax)

    @cached_property
    def components(self) -> NDArray[np.int64]:
        """Each node's component, in the order of `graph.labels`: 0 is the largest, -1 removed."""
        roots = self._measures.run(core.component_roots)
        sizes = np.bincount(roots + 1, minlength=1)[1:]
        found = np.flatnonzero(sizes)
        places = np.full(len(sizes) + 1, -1)  # the last is that of the removed nodes
        places[found[np.argsort(-sizes[found], kind="stable")]] = np.arange(len(found))
        return frozen(places[roots])

    def remaining(self) -> Graph:
        """The graph without the nodes."""
        kept = np.ones(self.graph.num_nodes, dtype=bool)
        kept[self._indices] = False
        return Graph._of(Network(self._measures.run(core.without), self.graph._labels.among(kept)))

    def to_pandas(self) -> Any:
        """One row a removal: the node, the step, and the largest component after it."""
        steps = np.arange(1, len(self._indices) + 1)
        columns = {"node": self.nodes, "step": steps, "largest_component": self.curve[1:]}
        return require("pandas", "to_pandas").DataFrame(columns)

    def draw(
        self, path: FilePath | None = None, *, positions: Positions | None = None, ax: Any = None
    ) -> Any:
        """Draws the network with the removed nodes marked and the pieces coloured.

        `positions` gives x and y by label, or in the order of `graph.labels`. By default they come
        from node columns such as x and y, or lon and lat, or else are computed.
        """
        network = self.graph._network
        positions = attributes.positions(network) if positions is None else positions
        check_size(self.graph.num_nodes, positions)
        return draw(network.labels, network.index_edges(), self.components, positions, path, ax)

    def _repr_html_(self) -> str:
        return table.as_html(
            [{"measure": k, "value": v} for k, v in self._summary()], self._title()
        )

    def save(self, path: FilePath, *, progress: ProgressArgument = False) -> None:
        """Writes a `.csv`, `.json`, `.txt` or `.graphml` file, atomically. `.gz` may follow."""
        with reporter(progress) as report:
            write_pieces(path, self._written(save.result_format(path), report))

    def _written(self, format: str, report: Report) -> Pieces:
        network, removed, progress = self.graph._network, self._indices, report or False
        if format == "txt":
            yield from save.as_list(network.labels, removed, report)
        elif format == "graphml":
            yield from save.as_graphml(network, removed, self.components, report)
        elif format == "csv":
            yield from save.as_csv(network.labels, removed, self._measures.curve(progress), report)
        else:
            curve = self._measures.curve(progress)
            self._measures.connected_pairs(progress)
            self._measures.core_size(2, progress)
            facts = {n: getattr(self.graph if "num_" in n else self, n) for n in _SAVED.split()}
            facts["parameters"] = dict(self.parameters)
            yield from save.as_json(network.labels, removed, curve, facts, report)

    @property
    def _goal(self) -> Goal:
        return GOALS.get(self.problem, Goal())

    @cached_property
    def _measures(self) -> Measures:
        hops = int(self.parameters["hops"]) if "hops" in self.parameters else None
        return Measures(self.graph._csr, self._indices, hops, self._threads)

    def _measure_summary(self, progress: ProgressArgument) -> None:
        """Computes what `_summary` needs, where its progress can be shown."""
        if self._goal.is_an_order:
            return
        if len(self._indices) == self.graph.num_nodes:
            self._measures.curve(progress)
        self._measures.largest_component(progress)
        self._measures.connected_pairs(progress)
        if self._goal.shows_core:
            self._measures.core_size(int(self.parameters.get("k", 2)), progress)

    def _summary(self) -> list[tuple[str, str]]:
        """The facts for a person, as names and values."""

        def of_all(count: int) -> str:
            return f"{count:,} ({count / max(self.graph.num_nodes, 1):.2%})"

        rows = []
        if not self._goal.is_an_order:
            rows += [
                ("nodes removed", of_all(len(self._indices))),
                ("largest component", of_all(self.largest_component)),
                ("connected pairs", f"{self.connected_pairs:,}"),
            ]
        if self._goal.shows_core:
            k = int(self.parameters.get("k", 2))
            rows.append((f"{k}-core", of_all(self.core_size(k))))
        if self._costs is not None and not self._goal.is_an_order:
            rows.insert(1, ("cost", f"{self.cost:,.10g}"))
        if self.lower_bound is not None:
            bound = (
                "proven optimal"
                if self.proven
                else f"{self.lower_bound:,}, a gap of {self.gap:.2%}"
            )
            rows.append(("lower bound", bound))
        if self.robustness is not None:
            rows.append(("robustness R", f"{self.robustness:.6g}"))
        if first := self.graph._labels.take(self._indices[:_NODES_SHOWN]).tolist():
            more = ", ..." if len(self._indices) > _NODES_SHOWN else ""
            rows.append(("first nodes", printable(", ".join(map(str, first))) + more))
        return rows

    def _title(self) -> str:
        arguments = ", ".join(f"{name} {value:,.12g}" for name, value in self._parameters)
        title = f"{self.problem} ({arguments})" if arguments else self.problem
        if self.method is not None:
            title += f" by {printable(self.method)}, seed {self.seed}, in {self.seconds:.3g} s"
        if self.stopped_by != "completion":
            title += f", stopped by {self.stopped_by}"
        return title

    def __str__(self) -> str:
        return "\n".join([self._title(), *(f"  {k:<19}{v}" for k, v in self._summary())])

    def __repr__(self) -> str:
        return (
            f"<Result: {self._title()}: {len(self._indices):,} of {self.graph.num_nodes:,} nodes>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        fields = vars(self) | {"_progress": False}  # a function may not survive pickling
        return Result, tuple(fields[field.name] for field in dataclasses.fields(self))


def plot_results(
    named: Sequence[tuple[str, Result]], path: FilePath | None, measure: Measure | None, ax: Any
) -> Any:
    if not named:
        raise ValueError("there is no result to plot")
    chosen = measure or named[0][1]._goal.plotted
    curves = ((name, *r._measures.traced(chosen), r.graph.num_nodes) for name, r in named)
    return plot_curves(curves, path, chosen, ax)
