"""Find the nodes that hold a network together.

Get a graph from `read`, `Graph` or `generate`. Give it to `dismantle`, `decycle`, `critical_nodes`,
`critical_edges` or `rank`, and print, plot or save the `Result`. `tradeoff` answers every budget
at once, `harden` finds what to protect, `evaluate` measures a choice of your own, and `compare`
runs several methods side by side.
"""

from pathlib import Path as _Path

from unknit import _core, generate
from unknit._base.errors import Interrupted, ReadError
from unknit._base.progress import Progress
from unknit._model.graph import Graph
from unknit._model.hardening import Hardening
from unknit._model.load import load
from unknit._model.read import read
from unknit._model.result import Result
from unknit._model.tradeoff import Tradeoff
from unknit._model.transmission import Transmission
from unknit._solve.calls import (
    critical_edges,
    critical_nodes,
    decycle,
    dismantle,
    harden,
    rank,
    tradeoff,
)
from unknit._solve.measuring import centrality, evaluate
from unknit._solve.method import Method, Order, Scores
from unknit._solve.methods import (
    BPD,
    CI,
    EI,
    GND,
    GNDR,
    GR3,
    HD,
    MIS,
    Acquaintance,
    Authority,
    Auto,
    Betweenness,
    CAEvo,
    CAGreedy,
    Closeness,
    CoreCI,
    CoreHD,
    Degree,
    Eades,
    Exact,
    Greedy,
    HIndex,
    Impact,
    KShell,
    LeaderRank,
    MinSum,
    NetShield,
    PageRank,
    RandomOrder,
    ReverseGreedy,
    Strength,
    WeakNeighbor,
)
from unknit._sweep.compare import compare
from unknit._sweep.comparison import Comparison, Trial
from unknit._sweep.recipe import Recipe

__version__: str = _core.VERSION

__all__ = [
    "BPD",
    "CI",
    "EI",
    "GND",
    "GNDR",
    "GR3",
    "HD",
    "MIS",
    "Acquaintance",
    "Authority",
    "Auto",
    "Betweenness",
    "CAEvo",
    "CAGreedy",
    "Closeness",
    "Comparison",
    "CoreCI",
    "CoreHD",
    "Degree",
    "Eades",
    "Exact",
    "Graph",
    "Greedy",
    "HIndex",
    "Hardening",
    "Impact",
    "Interrupted",
    "KShell",
    "LeaderRank",
    "Method",
    "MinSum",
    "NetShield",
    "Order",
    "PageRank",
    "Progress",
    "RandomOrder",
    "ReadError",
    "Recipe",
    "Result",
    "ReverseGreedy",
    "Scores",
    "Strength",
    "Tradeoff",
    "Transmission",
    "Trial",
    "WeakNeighbor",
    "centrality",
    "compare",
    "critical_edges",
    "critical_nodes",
    "decycle",
    "dismantle",
    "evaluate",
    "generate",
    "get_cmake_dir",
    "get_include",
    "harden",
    "load",
    "rank",
    "read",
    "tradeoff",
]


def get_include() -> str:
    """The folder to put on a C++ compiler's include path.

    Example:
        >>> flags = ["-std=c++20", "-O3", "-pthread", "-ffp-contract=off"]
        >>> command = ["c++", *flags, f"-I{unknit.get_include()}", "main.cpp"]
    """
    return str(_Path(_core.__file__).parent / "include")


def get_cmake_dir() -> str:
    """The folder to give CMake as `unknit_DIR`, for `find_package(unknit)`.

    Example:
        >>> command = ["cmake", f"-Dunknit_DIR={unknit.get_cmake_dir()}", "."]
    """
    return str(_Path(_core.__file__).parent / "share" / "cmake" / "unknit")
