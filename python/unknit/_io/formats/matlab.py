"""SciPy's reader of MATLAB files, in a process of its own: a damaged file can crash it."""

from __future__ import annotations

import io
import pickle
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from unknit._base import core
from unknit._base.extras import require

_DEEPEST_STRUCT = 4
_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as reader; reader.serve()"


def matrices(data: bytes) -> dict[str, Any]:
    """The file's matrices by name."""
    require("scipy.io", "reading MATLAB files", "formats")
    command = [sys.executable, "-I", "-c", _SERVE, *map(str, sys.path)]
    child = subprocess.run(command, input=data, capture_output=True, check=False)
    if child.returncode != 0:
        raise ValueError("SciPy's reader crashed on it")
    found: dict[str, Any] | Exception = pickle.loads(child.stdout)
    if isinstance(found, Exception):
        raise found
    return found


def serve() -> None:
    try:
        answer = pickle.dumps(_load(io.BytesIO(sys.stdin.buffer.read())))
    except Exception as error:  # SciPy raises many kinds
        kind = MemoryError if isinstance(error, MemoryError) else ValueError
        answer = pickle.dumps(kind(str(error)))
    sys.stdout.buffer.write(answer)


def _load(file: io.BytesIO) -> dict[str, Any]:
    reader = require("scipy.io", "reading MATLAB files", "formats")
    for _, shape, kind in reader.whosmat(file):
        cells = max(shape, default=0) if kind == "sparse" else np.prod(shape, dtype=float)
        if 32 * cells > core.available_memory():
            raise MemoryError
    variables = [pair for pair in reader.loadmat(file).items() if hasattr(pair[1], "dtype")]
    return dict(pair for name, value in variables for pair in _within(value, name))


def _within(value: Any, name: str, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The SuiteSparse collection keeps its matrix in a struct."""
    if value.dtype.names and value.size == 1 and depth < _DEEPEST_STRUCT:
        for field in value.dtype.names:
            if hasattr(inner := value[field].item(), "dtype"):
                yield from _within(inner, f"{name}.{field}", depth + 1)
    elif value.dtype.kind in "biufc" and len(value.shape) >= 2:
        is_of_a_case = name.rpartition(".")[2] in (
            "gen",
            "branch",
            "dcline",
        )  # which may have one row
        if min(value.shape[:2]) > 1 or is_of_a_case:
            yield name, value
