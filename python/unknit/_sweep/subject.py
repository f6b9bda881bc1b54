"""One graph of a sweep, which each worker opens or generates for itself."""

from __future__ import annotations

import os
import secrets
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from unknit._base.errors import ReadError
from unknit._base.files import file_name
from unknit._base.progress import ProgressArgument
from unknit._io.reread import stamp
from unknit._model.graph import Graph
from unknit._model.read import as_graph, read
from unknit._sweep.recipe import Recipe


@dataclass(frozen=True)
class File:
    path: str
    options: Mapping[str, Any]
    stamp: list[tuple[int, int]]


@dataclass
class _Slot:
    lock: threading.Lock = field(default_factory=threading.Lock)
    graph: Graph | None = None


# Runs on one graph follow each other, so each process keeps the last graph that it opened.
_last: dict[tuple[str, int], _Slot] = {}
_last_lock = threading.Lock()


def forget_graphs() -> None:
    with _last_lock:
        _last.clear()


class Subject:
    def __init__(self, given: Any, options: Mapping[str, Any] | None = None) -> None:
        """`options` are those of `read`."""
        if isinstance(given, str) and not os.path.exists(given):  # noqa: PTH110
            given = Recipe._parse(given) or given
        self.name = "graph"
        self.source: Graph | Recipe | File
        if isinstance(given, Recipe):
            self.name, self.source = str(given), given
        elif isinstance(given, str | os.PathLike):
            self.name, self.source = file_name(given), _file(given, options or {})
        else:
            self.source = as_graph(given, keeps_rows=True)
        self.given = None if isinstance(given, Graph | Recipe) else given
        """What has rows of its own, for values in order to follow."""
        self.keeps_direction = True
        self._token = secrets.token_hex(8)  # the file may have changed by the next sweep
        self._kept = self.source if isinstance(self.source, Graph) else None

    def __getstate__(self) -> dict[str, Any]:
        kept = self.source if isinstance(self.source, Graph) else None
        return self.__dict__ | {"_kept": kept, "given": None}

    @property
    def is_open(self) -> bool:
        return self._kept is not None

    @property
    def varies(self) -> bool:
        """Whether each seed has a graph of its own."""
        return isinstance(self.source, Recipe) and self.source._varies

    def is_directed(self, may_open: bool, may_keep: bool) -> bool:
        """As far as that is known without opening it, unless it may be."""
        if isinstance(self.source, Recipe):
            return ("directed", True) in self.source._given
        if isinstance(self.source, File) and not (may_open or self.is_open):
            return bool(self.source.options.get("directed"))
        return (self.keep() if may_keep else self.open(0, None, False)).directed

    def keep(self, threads: int | None = None, progress: ProgressArgument = False) -> Graph:
        """Opens the graph here, for good."""
        if (
            self._kept is None
            and isinstance(self.source, File)
            and stamp(self.source.path) != self.source.stamp
        ):
            raise ValueError(f"{self.name} has changed since the sweep began")
        self._kept = self._kept or self._load(0, threads, progress)
        return self._kept._taken(self.keeps_direction)

    def open(self, seed: int, threads: int | None, progress: ProgressArgument) -> Graph:
        if self._kept is not None:
            return self._kept._taken(self.keeps_direction)
        key = (self._token, seed if self.varies else 0)
        with _last_lock:
            if key not in _last:
                _last.clear()
            slot = _last.setdefault(key, _Slot())
        with slot.lock:
            slot.graph = slot.graph or self._load(seed, threads, progress)
            return slot.graph._taken(self.keeps_direction)

    def _load(self, seed: int, threads: int | None, progress: ProgressArgument) -> Graph:
        if isinstance(self.source, Recipe):
            return self.source._make(seed, threads, progress)
        if isinstance(self.source, File):
            return read(self.source.path, **self.source.options, threads=threads, progress=progress)
        return self.source


def _file(path: str | os.PathLike[str], options: Mapping[str, Any]) -> File | Graph:
    if path == "-" or not Path(path).is_file():
        return read(path, **options)  # a pipe can be read only once, and a folder is no one file
    if not os.access(path, os.R_OK):
        raise ReadError(os.fsdecode(path), None, "Permission denied")
    given = {name: value for name, value in options.items() if value is not None}
    if "nodes" in given:
        if not Path(given["nodes"]).is_file():
            return read(path, **options)
        given["nodes"] = str(Path(given["nodes"]).absolute())
    return File(str(Path(path).absolute()), given, stamp(path))
