"""Reads a graph's file again, when its edges' columns are asked for."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from unknit._base.errors import ReadError
from unknit._base.files import FilePath
from unknit._io import formats
from unknit._io.listing import EdgeSource, Listing
from unknit._io.source import Source, opened

_MOST_PIPED_BYTES = 1 << 26  # a pipe cannot be read again, so its content is kept


def stamp(path: FilePath) -> tuple[int, int]:
    status = Path(path).stat()
    return status.st_size, status.st_mtime_ns


@dataclass(frozen=True)
class _Again:
    path: str
    format: str | None
    options: Mapping[str, Any]
    stamp: tuple[int, int] | None = None
    data: bytes | None = None

    def __call__(self, name: str | None) -> Listing:
        if self.data is None and (not Path(self.path).exists() or stamp(self.path) != self.stamp):
            cause = "its edges' columns are needed, but it has changed or gone since it was read"
            raise ReadError(self.path, None, cause)
        with opened(
            self.path, data=self.data, keeps_rows=True, kept_column=name, **self.options
        ) as source:
            network = formats.read(source, self.format)
            if (lister := network.edge_source.lister) is not None:
                return lister(name)
            edges = network.index_edges()
            return Listing(edges[:, 0], edges[:, 1], network.labels)


def again(path: FilePath, source: Source, options: Mapping[str, Any]) -> EdgeSource:
    """`options` are those that `source` was opened with."""
    if path != "-" and Path(path).is_file():
        lister = _Again(str(Path(path).absolute()), source.format, options, stamp(path))
        return EdgeSource(lister, is_portable=True)
    stream = source.original
    if stream is None or stream.closed or stream.seek(0, os.SEEK_END) > _MOST_PIPED_BYTES:
        return EdgeSource()
    stream.seek(0)
    return EdgeSource(_Again(os.fsdecode(path), source.format, options, data=stream.read()))
