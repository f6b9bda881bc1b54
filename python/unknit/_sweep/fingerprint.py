"""A sweep's settings as short JSON, to tell whether a checkpoint was made with the same ones."""

from __future__ import annotations

import dataclasses
import zlib
from collections.abc import Iterable, Iterator, Set
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base.files import reading
from unknit._base.labels import plain
from unknit._base.packed import TextLabels
from unknit._base.progress import Meter, Report
from unknit._model.graph import Graph
from unknit._model.result import Result
from unknit._model.transmission import Transmission
from unknit._solve.method import Method
from unknit._sweep.recipe import Recipe
from unknit._sweep.subject import File

_PIECE_BYTES = 1 << 22


def described(value: Any, report: Report = None) -> Any:
    """Defaults are left out, so that a later release may add options."""
    value = plain(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Recipe):
        return str(value)
    if isinstance(value, File):
        files = {"content": value.path, "nodes": value.options.get("nodes")}
        sums = {name: _checksum(_file_pieces(path, report)) for name, path in files.items() if path}
        return {**value.options, **sums}
    if isinstance(value, Graph):
        labels = value._labels
        arrays = [labels.ends, labels.text] if isinstance(labels, TextLabels) else [labels._values]
        return list(map(described, [value._csr.offsets, value._csr.targets, *arrays]))
    if isinstance(value, Method):
        options = {f.name: described(getattr(value, f.name)) for f in dataclasses.fields(value)}
        defaults = {f.name: f.default for f in dataclasses.fields(value)}
        return {"name": value.name} | {k: v for k, v in options.items() if v != defaults[k]}
    if isinstance(value, Transmission):
        return {name: described(field) for name, field in vars(value).items()}
    if isinstance(value, Result):
        return described(value.edges if value._removes_edges else value.nodes)
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
        return _checksum(_array_pieces(value))
    if hasattr(value, "items"):
        texts = sorted(f"{plain(k)!r}: {plain(v)!r}" for k, v in value.items())
    else:
        texts = [repr(plain(item)) for item in value]
    return _checksum(
        f"{t}\n".encode() for t in (sorted(texts) if isinstance(value, Set) else texts)
    )


def _checksum(pieces: Iterable[bytes]) -> str:
    crc = size = 0
    for piece in pieces:
        crc, size = zlib.crc32(piece, crc), size + len(piece)
    return f"{size} bytes, CRC-32 {crc:08x}"


def _array_pieces(array: NDArray[Any]) -> Iterator[bytes]:
    flat = array.ravel()
    return (flat[part].tobytes() for part in Meter().slices(len(flat)))


def _file_pieces(path: str, report: Report) -> Iterator[bytes]:
    with reading(path) as stream:
        for _ in Meter(report, "checking the graphs").slices(
            Path(path).stat().st_size, _PIECE_BYTES
        ):
            yield stream.read(_PIECE_BYTES)
