"""Reads a graph's file again, when the rows behind its edges are asked for."""

from __future__ import annotations

import contextlib
import os
from dataclasses import dataclass, replace
from pathlib import Path

from unknit._base.errors import ReadError
from unknit._base.files import FilePath, parts_of
from unknit._io import formats
from unknit._io.network import EdgeSource, Rows
from unknit._io.options import Options
from unknit._io.source import Source, opened

_MOST_PIPED_BYTES = 1 << 26  # a pipe cannot be read again, so its content is kept


def stamp(path: FilePath) -> list[tuple[int, int]]:
    files = parts_of(path) or [Path(path)] * Path(path).exists()
    return [(status.st_size, status.st_mtime_ns) for status in map(Path.stat, files)]


@dataclass(frozen=True)
class _Again:
    path: str
    options: Options
    stamp: list[tuple[int, int]] | None = None
    data: bytes | None = None

    def __call__(self, name: str | None) -> Rows:
        if self.data is None and stamp(self.path) != self.stamp:
            cause = "its edges' columns are needed, but it has changed or gone since it was read"
            raise ReadError(self.path, None, cause)
        options = replace(self.options, keeps_rows=True, kept_column=name)
        with opened(self.path, options, data=self.data) as source:
            network = formats.read(source)
            if network.edge_source.rows is None:
                edges = network.links()
                return Rows(edges[:, 0], edges[:, 1], network.labels)
            rows = network.edge_source.rows(name)
            place = None if name is None else rows.table.find(name)
            found = [] if place is None else [rows.table.column(place)]  # while the file is open
        return replace(rows, table=replace(rows.table, read=lambda _: found))


def spare(source: EdgeSource, path: FilePath) -> None:
    """Refuses to write over the file that a graph came from."""
    if isinstance(source.rows, _Again) and source.rows.data is None:
        with contextlib.suppress(OSError):
            if Path(path).samefile(source.rows.path):
                raise ValueError(f"{os.fsdecode(path)} is the graph's own file; choose another")


def again(path: FilePath, source: Source, options: Options) -> EdgeSource:
    """`options` are those that `source` was opened with."""
    if path != "-" and (Path(path).is_file() or Path(path).is_dir()):
        reader = _Again(str(Path(path).absolute()), options, stamp(path))
        return EdgeSource(reader, is_portable=True)
    if source.size > _MOST_PIPED_BYTES:
        return EdgeSource()
    source.original.seek(0)
    return EdgeSource(_Again(os.fsdecode(path), options, data=source.original.read()))
