"""Find the nodes that hold a network together."""

from pathlib import Path as _Path

from unknit import _core, generate
from unknit._errors import Interrupted, ReadError
from unknit._graph import Graph
from unknit._methods import HD, Auto, CoreHD, Method
from unknit._problems import decycle, dismantle, evaluate
from unknit._progress import Progress
from unknit._read import read
from unknit._result import Result

__version__: str = _core.VERSION

__all__ = [
    "HD",
    "Auto",
    "CoreHD",
    "Graph",
    "Interrupted",
    "Method",
    "Progress",
    "ReadError",
    "Result",
    "decycle",
    "dismantle",
    "evaluate",
    "generate",
    "get_cmake_dir",
    "get_include",
    "read",
]


def get_include() -> str:
    """The folder to put on a C++ compiler's include path."""
    return str(_Path(_core.__file__).parent / "include")


def get_cmake_dir() -> str:
    """The folder to give CMake as `unknit_DIR`, for `find_package(unknit)`."""
    return str(_Path(_core.__file__).parent / "share" / "cmake" / "unknit")
