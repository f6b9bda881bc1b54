"""What to protect, and the worst that can happen without it and with it."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from unknit._base.extras import require
from unknit._base.files import FilePath, write_pieces
from unknit._base.progress import Report
from unknit._io import reread, save
from unknit._io.write import Pieces
from unknit._model import edge_checksum, rows, sets, summary
from unknit._model.curves import plot_results
from unknit._model.drawn import drawn
from unknit._model.graph import Graph
from unknit._model.problems import CRITICAL_EDGES, CRITICAL_NODES
from unknit._model.result import Result, StoppedBy
from unknit._model.written import written
from unknit._view import table
from unknit._view.draw import Positions
from unknit._view.plot import Measure

_SHOWN = 30


@dataclass(frozen=True, eq=False, repr=False)
class Hardening:
    """Nodes or edges to protect, so that the worst removal within a budget does least damage."""

    _plan: Result  # lists what is protected, and has the call's facts
    before: Result
    """The worst removal that was found with nothing hardened."""
    worst: Result
    """The worst removal that was found with the plan in place."""
    proven: bool
    """Whether no plan is better, and each attack that shows it was proven to be the worst."""

    @property
    def graph(self) -> Graph:
        return self._plan.graph

    @property
    def nodes(self) -> NDArray[Any]:
        """The labels of the nodes to protect. There are none if edges are protected."""
        return self._plan.nodes

    @property
    def edges(self) -> NDArray[Any]:
        """The edges to protect, as rows of two labels."""
        return self._plan.edges

    @property
    def names(self) -> list[tuple[str, ...]] | None:
        """As for a `Result`: each one's own names in a grid's or water network's model."""
        return self._plan.names

    @property
    def seconds(self) -> float:
        return self._plan.seconds

    @property
    def stopped_by(self) -> StoppedBy:
        return self._plan.stopped_by

    def to_pandas(self) -> Any:
        """One row for each node or edge to protect.

        Example:
            >>> g = unknit.Graph([("tank", "a"), ("a", "b"), ("b", "c")])
            >>> unknit.harden(g, 1, against=1, sources=["tank"]).to_pandas()["node"].tolist()
            ['a']
        """
        return require("pandas", "to_pandas").DataFrame(self._columns())

    def plot(
        self, path: FilePath | None = None, *, measure: Measure | None = None, ax: Any = None
    ) -> Any:
        """Draws the worst removal without the plan and with it, and returns the matplotlib axes.

        Args:
            path: A picture file to write.
            measure: By default, the one that the problem is about.
            ax: The axes to draw on. By default, those of a new figure.

        Example:
            >>> g = unknit.Graph([("tank", "a"), ("a", "b"), ("b", "c")])
            >>> axes = unknit.harden(g, 1, against=1, sources=["tank"]).plot("curves.png")
        """
        named = [("as it is", [self.before]), ("hardened", [self.worst])]
        return plot_results(named, path, measure, ax)

    def draw(
        self, path: FilePath | None = None, *, positions: Positions | None = None, ax: Any = None
    ) -> Any:
        """Draws the network with what is protected, and the worst removal that is left.

        Args:
            path: A `.png`, `.pdf` or `.svg` file to write.
            positions: As for `Result.draw`.
            ax: The axes to draw on. By default, those of a new figure.

        Example:
            >>> g = unknit.Graph([("tank", "a"), ("a", "b"), ("b", "c")])
            >>> axes = unknit.harden(g, 1, against=1, sources=["tank"]).draw("plan.png")
        """
        return drawn(self.worst, path, positions, ax, self._plan._indices)

    def save(self, path: FilePath) -> None:
        """Writes the list to a `.csv` file, or all of it to a `.json` file that `load` opens.

        Args:
            path: Its ending chooses the format. `.gz` may follow.

        Example:
            >>> g = unknit.Graph([("tank", "a"), ("a", "b"), ("b", "c")])
            >>> unknit.harden(g, 1, against=1, sources=["tank"]).save("protect.csv")
        """
        reread.spare(self.graph._network.edge_source, path)
        write_pieces(path, self._written(save.table_format(path), None))

    def _columns(self) -> dict[str, Any]:
        return rows.labelled(self._plan) | rows.named(self._plan)

    def _written(self, format: str, report: Report) -> Pieces:
        if format == "csv":
            plan, steps = self._plan, {"step": range(1, len(self._plan._indices) + 1)}
            yield from save.as_csv(
                rows.labelled(plan) | steps | rows.named(plan) | rows.marked(plan), report
            )
            return
        attacks = {"before": self.before, "worst": self.worst}
        own = sets.as_saved(self._plan, [each._indices for each in attacks.values()]) | {
            name: {fact: getattr(each, fact) for fact in ("objective", "lower_bound", "cut_off")}
            for name, each in attacks.items()
        }
        own |= {
            "proven": self.proven,
            edge_checksum.KEY: edge_checksum.edge_checksum(self._plan._graph, report),
        }
        yield from written(self._plan, format, report, {"hardening": own})

    def _rows(self) -> list[tuple[str, str]]:
        found = [
            (
                f"protect {len(self._plan._indices):,}",
                summary.members(self._plan, _SHOWN) or "nothing",
            )
        ]
        for name, attack in (("worst before", self.before), ("worst after", self.worst)):
            found += [(name, summary.damage(attack)), ("  by removing", summary.members(attack))]
        doubt = "a better plan may exist"
        if not self.worst.proven:
            doubt = "a better plan, or a worse removal, may exist"
        found.append(("answer", "proven optimal" if self.proven else f"not proven: {doubt}"))
        notes = dict.fromkeys((*self.before.notes, *self.worst.notes))
        return [row for row in found if row[1]] + summary.noted(notes)

    def __str__(self) -> str:
        return summary.as_text(summary.title(self._plan), self._rows())

    def __repr__(self) -> str:
        count = f"{len(self._plan._indices):,} {self._plan._kind}"
        return f"<Hardening: {summary.title(self._plan)}: {count}>"

    def _repr_html_(self) -> str:
        rows = [{"measure": name, "value": value} for name, value in self._rows()]
        return table.as_html(rows, summary.title(self._plan))


def attack_on(plan: Result, **facts: Any) -> Result:
    """A result of the critical calls, with the terms of a plan."""
    hops = [pair for pair in plan._parameters if pair[0] == "hops"]
    return dataclasses.replace(
        plan,
        problem=(CRITICAL_EDGES if plan._removes_edges else CRITICAL_NODES).name,
        _parameters=(("budget", plan.parameters["against"]), *hops),
        **facts,
    )


def from_saved(plan: Result, saved: Mapping[str, Any]) -> Hardening:
    if plan._lacks_its_weights or saved[edge_checksum.KEY] != edge_checksum.edge_checksum(
        plan.graph
    ):
        raise ValueError("the plan was saved for other edges or weights than these")
    removed, costs = sets.from_saved(plan, saved)
    before, worst = (
        attack_on(
            plan,
            _indices=indices,
            _costs=costs,
            objective=saved[name]["objective"] + 0,
            lower_bound=saved[name]["lower_bound"],
        )
        for name, indices in zip(("before", "worst"), removed, strict=True)
    )
    return Hardening(dataclasses.replace(plan, _costs=costs), before, worst, bool(saved["proven"]))
