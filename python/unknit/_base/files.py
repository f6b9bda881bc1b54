"""Opening users' files: errors that name the file, and writing that cannot half succeed."""

from __future__ import annotations

import errno
import gzip
import io
import os
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TypeAlias, cast

from unknit._base import core
from unknit._base.errors import ReadError

FilePath: TypeAlias = str | os.PathLike[str]

_SPOOL_BYTES = 1 << 24
_SYNC_BYTES = 1 << 26


def file_name(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"a file must be given by its path, not {path!r}")
    return "standard input" if path == "-" else os.fsdecode(path)


def ending(path: FilePath) -> str:
    """The ending that names the format, in lower case."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def parts_of(path: FilePath) -> list[Path]:
    """The Parquet files of a folder, as Spark, Dask and Arrow write a table. A file has none."""
    files = (
        sorted(Path(path).rglob("*"))
        if file_name(path) == os.fspath(path) and Path(path).is_dir()
        else []
    )
    shown = [
        f for f in files if f.is_file() and not any(p[0] in "._" for p in f.relative_to(path).parts)
    ]
    return shown if all(f.suffix.lower() in (".parquet", ".parq", ".pq", "") for f in shown) else []


@contextmanager
def reading(path: FilePath, data: bytes | None = None) -> Iterator[IO[bytes]]:
    """A seekable stream, `-` being standard input. Any failure becomes a ReadError."""
    name = file_name(path)
    try:
        if data is not None:
            yield io.BytesIO(data)
            return
        if path == "-":
            yield from _spooled(sys.stdin.buffer)
            return
        with Path(name).open("rb") as stream:
            yield from [stream] if stream.seekable() else _spooled(stream)
    except OSError as error:
        raise ReadError(name, None, error.strerror or str(error)) from error
    except core.Fault as fault:
        line, cause = fault.args
        raise ReadError(name, line or None, cause) from None


def _spooled(pipe: IO[bytes]) -> Iterator[IO[bytes]]:
    """A pipe can block for ever, and only the main thread hears Ctrl-C, so it is drained here."""
    with tempfile.SpooledTemporaryFile(_SPOOL_BYTES) as copy:
        shutil.copyfileobj(pipe, copy, 1 << 20)
        copy.seek(0)
        yield copy._file  # the wrapper lacks readinto before Python 3.11


def require_writable(path: FilePath) -> None:
    """Fails now, rather than after a long solve. A file is replaced through its folder."""
    target = Path(file_name(path) if path != "-" else ".")
    needed = [target] * target.exists() + [target.resolve().parent] * (not _is_device(target))
    if target.is_dir():
        code = errno.EISDIR
    elif not target.parent.is_dir():
        code = errno.ENOENT
    elif not all(os.access(place, os.W_OK) for place in needed if place.exists()):
        code = errno.EACCES
    else:
        return
    raise OSError(code, os.strerror(code), str(path))


@contextmanager
def writing(path: FilePath) -> Iterator[IO[bytes]]:
    """A stream whose bytes replace the file only once all are on disk. `.gz` compresses."""
    if path == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    require_writable(path)
    try:
        with _replacing(Path(path)) as stream:
            if Path(path).suffix.lower() == ".gz":
                with gzip.GzipFile("", "wb", compresslevel=1, fileobj=stream, mtime=0) as packed:
                    yield cast(IO[bytes], packed)
            else:
                yield stream
    except OSError as error:
        error.filename = os.fspath(path)
        raise


def write_pieces(path: FilePath, pieces: Iterable[str | bytes]) -> None:
    with writing(path) as stream:
        for piece in pieces:
            stream.write(piece.encode() if isinstance(piece, str) else piece)


def require_space(path: FilePath, size: int) -> None:
    """Fails before the disk is full. The file that is replaced stays until the end."""
    if path == "-" or _is_device(Path(path)):
        return
    disk = shutil.disk_usage(Path(path).resolve().parent)
    if disk.total and size > disk.free:
        cause = f"it needs {size // 10**6:,} MB, and the disk has {disk.free // 10**6:,} MB free"
        raise OSError(errno.ENOSPC, cause, os.fspath(path))


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file()


class _SteadyFile(io.BufferedRandom):
    """Syncs as it goes. One sync of gigabytes would show no progress, and not hear Ctrl-C."""

    _unsynced = 0

    def write(self, data: Any) -> int:
        count = super().write(data)
        self._unsynced += count
        if self._unsynced >= _SYNC_BYTES:
            self.sync()
        return count

    def sync(self) -> None:
        self.flush()
        os.fsync(self.fileno())
        self._unsynced = 0


def _unnamed_file(folder: Path) -> io.FileIO | None:
    """On Linux a file can get its name last, so that a killed writer leaves nothing behind."""
    if sys.platform == "linux" and Path("/proc/self/fd").is_dir():
        with suppress(OSError):
            return io.FileIO(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "r+")
    return None


def _give_name(stream: _SteadyFile, name: Path) -> None:
    number = stream.fileno()
    try:  # any folder descriptor makes Python use linkat, which can follow the link
        os.link(f"/proc/self/fd/{number}", name, src_dir_fd=number)
    except OSError:  # a file system without hard links
        stream.seek(0)
        with _SteadyFile(io.FileIO(name, "x+")) as copy:
            shutil.copyfileobj(stream, copy)
            copy.sync()


def _rename(partial: Path, target: Path) -> None:
    try:
        partial.replace(target)
    except PermissionError as error:
        if sys.platform != "win32":
            raise
        cause = "Windows cannot replace it while a program, or a large binary graph, has it open"
        raise PermissionError(error.errno, cause) from None


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    if _is_device(path):
        with path.open("wb") as device:
            yield device
        return
    target = path.resolve()
    partial = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")
    try:
        unnamed = _unnamed_file(target.parent)
        with _SteadyFile(unnamed or io.FileIO(partial, "x+")) as stream:
            if target.exists():
                mode = stat.S_IMODE(target.stat().st_mode)
                os.chmod(stream.fileno() if unnamed else partial, mode)  # noqa: PTH101
            yield stream
            stream.sync()
            if unnamed:
                _give_name(stream, partial)
        _rename(partial, target)
    finally:
        partial.unlink(missing_ok=True)
