"""An answer, and its measures."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, Generic, Literal, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from unknit import _arguments, _core, _save, _table
from unknit._arguments import whole_if_possible
from unknit._draw import Positions, draw
from unknit._errors import printable
from unknit._extras import require
from unknit._files import FilePath
from unknit._graph import Graph
from unknit._labels import Indices, frozen
from unknit._measures import Measures
from unknit._plot import Measure, plot_curves, thinned
from unknit._progress import ProgressArgument, watching

StoppedBy = Literal["completion", "time_limit", "interrupt"]

_Value = TypeVar("_Value")
_NODES_SHOWN = 8
_COUNTED_POINTS = 41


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
        if self.problem == "rank":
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
        if self.problem == "critical_nodes":
            return self._measures.connected_pairs(self._progress)
        if self.problem == "rank":
            self._measures.curve(self._progress)
            return self._mean_share()
        return whole_if_possible(self.cost)

    @property
    def two_core_size(self) -> int:
        """The number of nodes in the 2-core of what remains: 0 for a forest."""
        return self.core_size(2)

    def core_size(self, k: int) -> int:
        """The number of nodes in the k-core of what remains."""
        return self._measures.core_size(min(_arguments.integer("k", k), _core.MAX_NODES))

    def area(self, size: float = 0.01) -> float | None:
        """R's sum, but only until no component is larger than `size`; None if that never comes."""
        n = self.graph.num_nodes
        limit = _core.size_limit(_core.Amount(_arguments.amount("size", size, least=1)), n)
        curve = self._measures.curve()
        return None if curve[-1] > limit else self._measures.area(int(np.argmax(curve <= limit)))

    def plot(
        self, path: FilePath | None = None, *, measure: Measure | None = None, ax: Any = None
    ) -> Any:
        """Draws a measure against the nodes removed, and returns the matplotlib axes.

        Args:
            path: A picture file to write.
            measure: By default, the one that the problem is about.
            ax: The axes to draw on. By default, those of a new figure.
        """
        return plot_curves([(self.method or "given", self)], path, measure, ax)

    def _traced(self, measure: Measure) -> tuple[NDArray[Any], NDArray[Any]]:
        """Enough numbers of removals to draw the measure, and its value after each."""
        if measure == "connected_pairs" and self._hops is not None:  # each point is a full count
            steps = np.unique(
                np.linspace(0, len(self._indices), _COUNTED_POINTS).round().astype(int)
            )
            with watching(self._threads) as watch:
                csr, hops = self.graph._csr, self._hops
                counts = [_core.connected_pairs(csr, self._indices[:i], hops, watch) for i in steps]
            return steps, np.array(counts)
        if measure == "largest_component":
            curve = self._measures.curve()
        else:
            with watching(self._threads) as watch:
                curve = getattr(_core, f"{measure}_curve")(self.graph._csr, self._indices, watch)
        steps = thinned(curve)
        return steps, curve[steps]

    @cached_property
    def components(self) -> NDArray[np.int64]:
        """Each node's component, in the order of `graph.labels`: 0 is the largest, -1 removed."""
        with watching(self._threads) as watch:
            roots = _core.component_roots(self.graph._csr, self._indices, watch)
        sizes = np.bincount(roots + 1, minlength=1)[1:]
        found = np.flatnonzero(sizes)
        places = np.full(len(sizes) + 1, -1)  # the last is that of the removed nodes
        places[found[np.argsort(-sizes[found], kind="stable")]] = np.arange(len(found))
        return frozen(places[roots])

    def remaining(self) -> Graph:
        """The graph without the nodes."""
        with watching(self._threads) as watch:
            csr = _core.without(self.graph._csr, self._indices, watch)
        kept = np.ones(self.graph.num_nodes, dtype=bool)
        kept[self._indices] = False
        return Graph._of(csr, self.graph._labels.among(kept))

    def to_pandas(self) -> Any:
        """One row a removal: the node, the step, and the largest component after it."""
        steps = np.arange(1, len(self._indices) + 1)
        columns = {"node": self.nodes, "step": steps, "largest_component": self.curve[1:]}
        return require("pandas", "to_pandas").DataFrame(columns)

    def draw(
        self, path: FilePath | None = None, *, positions: Positions | None = None, ax: Any = None
    ) -> Any:
        """Draws the network with the removed nodes marked and the pieces coloured.

        `positions` gives x and y by label, or in the order of `graph.labels`.
        """
        return draw(self, path, positions, ax)

    def _repr_html_(self) -> str:
        return _table.as_html(
            [{"measure": k, "value": v} for k, v in self._summary()], self._title()
        )

    def save(self, path: FilePath, *, progress: ProgressArgument = False) -> None:
        """Writes a `.csv`, `.json`, `.txt` or `.graphml` file, atomically. `.gz` may follow."""
        _save.save(self, path, progress)

    @property
    def _hops(self) -> int | None:
        return int(self.parameters["hops"]) if "hops" in self.parameters else None

    @cached_property
    def _measures(self) -> Measures:
        return Measures(self.graph._csr, self._indices, self._hops, self._threads)

    def _measure_summary(self, progress: ProgressArgument) -> None:
        """Computes what `_summary` needs, where its progress can be shown."""
        if self.problem == "rank":
            return
        if len(self._indices) == self.graph.num_nodes:
            self._measures.curve(progress)
        self._measures.largest_component(progress)
        self._measures.connected_pairs(progress)
        if self.problem in ("decycle", "evaluate"):
            self._measures.core_size(int(self.parameters.get("k", 2)), progress)

    def _summary(self) -> list[tuple[str, str]]:
        """The facts for a person, as names and values."""

        def of_all(count: int) -> str:
            return f"{count:,} ({count / max(self.graph.num_nodes, 1):.2%})"

        rows = []
        if self.problem != "rank":
            rows += [
                ("nodes removed", of_all(len(self._indices))),
                ("largest component", of_all(self.largest_component)),
                ("connected pairs", f"{self.connected_pairs:,}"),
            ]
        if self.problem in ("decycle", "evaluate"):
            k = int(self.parameters.get("k", 2))
            rows.append((f"{k}-core", of_all(self.core_size(k))))
        if self._costs is not None and self.problem != "rank":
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

    def _indices_in(self, graph: Graph, name: str) -> Indices:
        if graph._labels is self.graph._labels:
            return self._indices
        return graph._labels.indices(name, self.nodes)

    def __reduce__(self) -> tuple[Any, ...]:
        fields = vars(self) | {"_progress": False}  # a function may not survive pickling
        return Result, tuple(fields[field.name] for field in dataclasses.fields(self))
