"""The methods and their options, with the papers' values as defaults.

Defining one here enters it in the table of methods, from which the command line and the help text
follow. Its fields are those of its C++ struct, in the same order.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from unknit._base import core
from unknit._model.graph import Graph
from unknit._solve.method import Amount, Method, Scores


@dataclass(frozen=True)
class Auto(Method, name="auto"):
    """Searches on from the papers' fast method; better with more time."""


@dataclass(frozen=True)
class CoreHD(Method, name="corehd"):
    """Highest degree in the k-core, recomputed after each removal.

    With directions, it is the in-degree times the out-degree, within the cyclic part.
    """


@dataclass(frozen=True)
class Eades(Method, name="eades"):
    """For directed cycles, by arcs: nodes go in order of their surplus of arcs out."""


@dataclass(frozen=True)
class CoreCI(Method, name="coreci"):
    """Highest collective influence in the k-core.

    Args:
        radius: The influence sums over the nodes at exactly this distance.
    """

    radius: int = 4


@dataclass(frozen=True)
class WeakNeighbor(Method, name="weak_neighbor"):
    """Highest degree less the neighbours' mean degree, in the k-core."""


@dataclass(frozen=True)
class BPD(Method, name="bpd"):
    """Belief-propagation-guided decimation.

    Args:
        x: How much a removal costs, as an inverse temperature.
        new_weight: The weight of a new message against the old.
        first_sweeps: Passes over the messages before the first removal.
        sweeps: Passes in each later round.
        fraction: The share of the current core that a round removes.
    """

    x: float = 12.0
    new_weight: float = 0.9
    first_sweeps: int = 100
    sweeps: int = 10
    fraction: float = 0.01


@dataclass(frozen=True)
class MinSum(Method, name="minsum"):
    """Reinforced Min-Sum message passing.

    Args:
        depth: T, the number of rounds of peeling allowed.
        removal_cost: Against 1 for a node that is never peeled.
        time_cost: For each round that a node waits to be peeled.
        reinforcement: How fast each node is pushed to keep to its last choice.
        noise: The size of the random costs that break ties.
        patience: Stop once all but 1 node in 5,000 have been settled for so many sweeps.
    """

    depth: int = 20
    removal_cost: float = 0.1
    time_cost: float = 1e-5
    reinforcement: float = 1e-3
    noise: float = 1e-7
    patience: int = 30


@dataclass(frozen=True)
class HD(Method, name="hd"):
    """Highest degree, recomputed after each removal. Ties are broken at random."""


@dataclass(frozen=True)
class CI(Method, name="ci"):
    """Highest collective influence; ci+ adds reinsertion.

    Args:
        radius: The influence sums over the nodes at exactly this distance.
    """

    radius: int = 3


@dataclass(frozen=True)
class EI(Method, name="ei"):
    """Explosive immunization.

    Args:
        candidates: The sample's size; all that are left, if they are fewer.
        hub_degree: Neighbours of a higher effective degree do not count.
    """

    candidates: int = 2000
    hub_degree: int = 6


@dataclass(frozen=True)
class ReverseGreedy(Method, name="reverse_greedy"):
    """Rebuilds the graph, keeping its largest component small, and reverses that.

    Args:
        feature: Breaks ties, lowest first: a centrality, or one number a node.
        beam: Partial orders kept at each step. Above 1, the time is quadratic.
    """

    feature: str | Method | Mapping[Any, float] | ArrayLike = "degree"
    beam: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.feature, str | Method):
            object.__setattr__(self, "feature", Scores(self.feature))
        super().__post_init__()


@dataclass(frozen=True)
class GND(Method, name="gnd"):
    """Covers a spectral cut of the largest component, with costs.

    Args:
        current_degree: Plan with each node's degree in what is left, as the paper does, in the
            place of its cost.
        steps: The most for one eigenvector. On a large social graph, 20 takes seconds instead of
            hours.
    """

    current_degree: bool = False
    steps: int = 3000


@dataclass(frozen=True)
class GNDR(GND, name="gndr"):
    """GND, and then reinsertion.

    Args:
        current_degree: Plan with each node's degree in what is left, as the paper does, in the
            place of its cost.
        steps: The most for one eigenvector. On a large social graph, 20 takes seconds instead of
            hours.
    """


@dataclass(frozen=True)
class _Centrality(Method):
    adaptive: bool = False
    batch: Amount = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.batch != 1 and not self.adaptive:
            raise ValueError("batch needs adaptive=True")


@dataclass(frozen=True)
class Degree(_Centrality, name="degree"):
    """Degree; for an edge, the product of its ends' degrees.

    Args:
        adaptive: Whether to score what is left again, after each batch.
        batch: The removals between two scorings: a count, or a share of the nodes.
    """


@dataclass(frozen=True)
class HIndex(_Centrality, name="h_index"):
    """The largest h such that h neighbours have a degree of at least h.

    Args:
        adaptive: Whether to score what is left again, after each batch.
        batch: The removals between two scorings: a count, or a share of the nodes.
    """


@dataclass(frozen=True)
class KShell(_Centrality, name="kshell"):
    """The largest k such that the node is in the k-core.

    Args:
        adaptive: Whether to score what is left again, after each batch.
        batch: The removals between two scorings: a count, or a share of the nodes.
    """


@dataclass(frozen=True)
class PageRank(_Centrality, name="pagerank"):
    """PageRank.

    Args:
        adaptive: Whether to score what is left again, after each batch.
        batch: The removals between two scorings: a count, or a share of the nodes.
        damping: The chance that the walker follows an edge.
    """

    damping: float = 0.85


@dataclass(frozen=True)
class LeaderRank(_Centrality, name="leaderrank"):
    """LeaderRank, which without directions orders as degree does.

    Args:
        adaptive: Whether to score what is left again, after each batch.
        batch: The removals between two scorings: a count, or a share of the nodes.
    """


@dataclass(frozen=True)
class Authority(_Centrality, name="authority"):
    """Kleinberg's authority, which without directions is eigenvector centrality.

    Args:
        adaptive: Whether to score what is left again, after each batch.
        batch: The removals between two scorings: a count, or a share of the nodes.
    """


@dataclass(frozen=True)
class Closeness(_Centrality, name="closeness"):
    """Closeness, scaled by the share of the graph that a node reaches.

    Args:
        adaptive: Whether to score what is left again, after each batch.
        batch: The removals between two scorings: a count, or a share of the nodes.
    """


@dataclass(frozen=True)
class Betweenness(_Centrality, name="betweenness"):
    """Shortest-path betweenness, exact or sampled.

    Args:
        adaptive: Whether to score what is left again, after each batch.
        batch: The removals between two scorings: a count, or a share of the nodes.
        samples: Estimate from this many random sources.
        hops: Count only paths of at most this many edges.
    """

    samples: int | None = None
    hops: int | None = None


@dataclass(frozen=True)
class Impact(_Centrality, name="impact"):
    """The pairs that a node's removal alone would part.

    Args:
        adaptive: Whether to score what is left again, after each batch.
        batch: The removals between two scorings: a count, or a share of the nodes.
    """


@dataclass(frozen=True)
class RandomOrder(_Centrality, name="random"):
    """A uniformly random order.

    Args:
        adaptive: Whether to score what is left again, after each batch.
        batch: The removals between two scorings: a count, or a share of the nodes.
    """


@dataclass(frozen=True)
class Strength(Method, name="strength"):
    """The highest sum of the edges' chances; without a transmission, the degree.

    Args:
        adaptive: Whether to count only the edges that are left.
    """

    adaptive: bool = False


@dataclass(frozen=True)
class NetShield(Method, name="netshield"):
    """Lowers the leading eigenvalue the most, to first order, each time."""


@dataclass(frozen=True)
class Acquaintance(Method, name="acquaintance"):
    """A random neighbour of a random node, again and again."""


@dataclass(frozen=True)
class Greedy(Method, name="greedy"):
    """The node that gains the most for its cost, each time; no hop limit.

    Args:
        tie_break: Ties go to the higher degree. The paper's plain rule takes the first.
    """

    tie_break: bool = True


@dataclass(frozen=True)
class MIS(Method, name="mis"):
    """Grows a random independent set, then swaps; no hop limit.

    Args:
        restarts: The random sets to start from.
    """

    restarts: int = 4


@dataclass(frozen=True)
class CAGreedy(Method, name="ca_greedy"):
    """Groups of the highest hop-limited betweenness; needs a hop limit.

    Args:
        samples: Estimate the betweenness from this many sources.
    """

    samples: int | None = None


@dataclass(frozen=True)
class CAEvo(Method, name="ca_evo"):
    """Breeds sets of such groups; needs a hop limit.

    Args:
        population: The sets that are kept, and bred, in each generation.
        idle: Stop after so many generations with no improvement.
        chromosome: Its length is this times sqrt(budget) log10(N), and at least 5.
        gene: Its size is this times sqrt(budget).
        samples: Sources for the betweenness; by default half the nodes.
    """

    population: int = 3
    idle: int = 100
    chromosome: float = 2.0
    gene: float = 1.0
    samples: int | None = None


@dataclass(frozen=True)
class GR3(Method, name="gr3"):
    """Removes twice the budget by betweenness, then restores; needs a hop limit."""


@dataclass(frozen=True)
class Exact(Method, name="exact"):
    """A proven optimum by integer programming, where the graph is small enough."""

    def _compiled(self, graph: Graph | None = None) -> core.Method:
        return core.methods.exact()  # type: ignore[no-any-return]

    def _serves(self, problem: str) -> bool:
        return problem in (
            "critical_nodes",
            "critical_edges",
            "tradeoff",
            "harden",
            "supply",
            "supply_by_edges",
            "hops",
            "no_hops",
            "decycle",
            "dismantle",
            "cores",
            "feedback_nodes",
            "feedback_arcs",
            "arcs",
            "costs",
            "start",
        )
