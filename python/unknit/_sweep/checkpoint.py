"""The file that a sweep appends each finished run to. docs/files.md specifies it."""

from __future__ import annotations

import base64
import errno
import json
import os
import sys
import textwrap
from collections.abc import Collection, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from unknit._base.errors import ReadError
from unknit._base.files import FilePath, file_name, require_writable
from unknit._io import columns, frames
from unknit._model.problems import PROBLEMS
from unknit._sweep.jobs import Job, Outcome

FORMAT_VERSION = 1
ROWS = " rows"
"""Ends the name of a setting for a frame's content. A checkpoint without it is taken on trust."""
_FORMAT = "unknit sweep"
_DIRECTION = "keeps_direction"
_START = json.dumps({"format": _FORMAT})[:-1].encode()
_LONGEST_HEADER = 1 << 26
_NUMBER = int | float
_FIGURES: dict[str, Any] = {
    "objective": _NUMBER,
    "robustness": _NUMBER | None,
    "area": _NUMBER | None,
    "seconds": _NUMBER,
    "stopped_by": str,
    "num_nodes": int,
    "num_edges": int,
    "parameters": dict,
    "area_size": _NUMBER,
    "solver": str,
    "lower_bound": _NUMBER | None,
    "notes": list,
}


class Checkpoint:
    def __init__(self, name: str, file: IO[bytes], jobs: Sequence[Job]) -> None:
        self._name, self._file, self._jobs = name, file, jobs
        self._end = 0  # of the last whole line

    def resume(self, settings: Mapping[str, Any]) -> Iterator[tuple[int, Outcome]]:
        """The runs that are done. Nothing is changed until the whole file has passed."""
        if not _START.startswith(self._file.read(len(_START))):
            raise ReadError(
                self._name, None, "this is not a sweep's checkpoint; choose another file"
            )
        self._file.seek(0)
        seen: set[int] = set()
        for number, line in enumerate(self._file, 1):
            if not line.endswith(b"\n"):  # its writer was killed
                break
            try:
                record = json.loads(line)
                if number == 1:
                    self._check_header(record, settings)
                else:
                    yield self._saved_run(record, seen)
            except ReadError:
                raise
            except (ValueError, LookupError, TypeError, RecursionError):
                remedy = "choose another file" if number == 1 else "delete it to make its run again"
                raise ReadError(self._name, number, f"this line is damaged; {remedy}") from None
            self._end += len(line)
        if self._end == 0:
            self._append(
                {
                    "format": _FORMAT,
                    "format_version": FORMAT_VERSION,
                    "settings": settings,
                    _DIRECTION: True,
                }
            )
        self._file.truncate(self._end)

    def save(self, index: int, outcome: Outcome) -> None:
        record = {"run": index, **self._jobs[index].key, **outcome.figures}
        if outcome.nodes is not None:
            record["nodes"] = base64.b64encode(outcome.nodes.astype("<u4").tobytes()).decode()
        self._append(record)

    def _append(self, record: Mapping[str, Any]) -> None:
        line = json.dumps(record).encode() + b"\n"
        number = self._file.fileno()  # no buffer may hold on to half a line
        try:
            os.lseek(number, self._end, os.SEEK_SET)
            rest = memoryview(line)
            while rest:
                rest = rest[os.write(number, rest) :]
            os.fsync(number)
        except BaseException as error:
            os.ftruncate(number, self._end)
            if isinstance(error, OSError):
                error.filename = self._name
            raise
        self._end += len(line)

    def _check_header(self, header: Any, settings: Mapping[str, Any]) -> None:
        if (version := header["format_version"]) != FORMAT_VERSION:
            raise ReadError(
                self._name, 1, f"format version {version} needs a later release of unknit"
            )
        saved, now = dict(header["settings"]), json.loads(json.dumps(settings))
        for name in saved | {k: v for k, v in now.items() if not k.endswith(ROWS)}:
            if (before := saved.get(name, "unset")) != (after := now.get(name, "unset")):
                cause = f"it was made with other settings: {_change(name, before, after)}"
                raise ReadError(self._name, None, f"{cause}; choose another file")

    def _saved_run(self, record: Any, seen: set[int]) -> tuple[int, Outcome]:
        index = record["run"]
        is_ours = all(record[name] == value for name, value in self._jobs[index].key.items())
        is_whole = all(isinstance(record[name], kind) for name, kind in _FIGURES.items())
        if index < 0 or index in seen or not (is_ours and is_whole):
            raise ValueError
        seen.add(index)
        nodes = None
        if "nodes" in record:
            nodes = np.frombuffer(base64.b64decode(record["nodes"], validate=True), "<u4")
            job = self._jobs[index]
            count = (
                ("num_arcs" if "num_arcs" in record else "num_edges")
                if PROBLEMS[job.problem].removes_edges(job.call.get("remove"))
                else "num_nodes"
            )
            if len(nodes) and nodes.max() >= record[count]:
                raise ValueError
        figures = {name: record[name] for name in _FIGURES}
        if "num_arcs" in record:
            figures["num_arcs"] = int(record["num_arcs"])
        if record.get("outbreak_error") is not None:
            figures["outbreak_error"] = float(record["outbreak_error"])
        return index, Outcome(figures, nodes)


def _change(name: str, before: Any, after: Any) -> str:
    if name in ("graphs", "methods") and isinstance(before, list):
        old, new = ([entry[0] for entry in entries] for entries in (before, after))
        if old == new:
            changed = next(b[0] for a, b in zip(before, after, strict=True) if a != b)
            return f"{changed or 'the graph'} has changed"
        before, after = (" ".join(n or "one graph" for n in names) for names in (old, new))
    before, after = (textwrap.shorten(str(v), 200, placeholder=" ...") for v in (before, after))
    return f"{name} was {before}, and is now {after}"


def may_be_marks(given: Any) -> bool:
    """Whether a checkpoint's rows depend on taking an argument for marks, on any graph."""
    if isinstance(given, str | Set) or frames.is_frame(given) or not isinstance(given, Collection):
        return False
    column = list(given.values()) if isinstance(given, Mapping) else frames.as_column(given)
    if getattr(column, "ndim", 1) != 1 or (len(column) < 3 and not isinstance(given, Mapping)):
        return False
    marks = columns.as_marks(column)
    return columns.NO_MARK not in marks and bool((marks != columns.YES).any())


class Begun(NamedTuple):
    """What a sweep that resumes takes from its checkpoint."""

    methods: Sequence[str] = ()
    keeps_direction: bool = True


def begun(path: FilePath) -> Begun:
    """Resuming reports any fault in the file."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                header = json.loads(file.readline(_LONGEST_HEADER))
            names = [str(name) for name, *_ in header["settings"]["methods"]]
            return Begun(names, _DIRECTION in header)
    return Begun()


@contextmanager
def opened(path: FilePath, jobs: Sequence[Job]) -> Iterator[Checkpoint]:
    name = file_name(path)
    if not Path(path).exists():
        require_writable(path)
    elif not Path(path).is_file():
        raise ValueError(f"a checkpoint must be an ordinary file, which {name} is not")
    Path(path).open("ab").close()
    with Path(path).open("r+b") as file:
        _lock(file, name)
        yield Checkpoint(name, file, jobs)


def _lock(file: IO[bytes], name: str) -> None:
    """The lock dies with the driver: unlike one by `flock`, forked workers do not inherit it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):  # any other: this file system has no locks
            raise ValueError(f"{name} is in use by another sweep") from None
