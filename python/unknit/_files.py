"""Opening users' files: errors that name the file, and writing that cannot half succeed."""

from __future__ import annotations

import errno
import gzip
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias, cast

from unknit import _core
from unknit._errors import ReadError

FilePath: TypeAlias = str | os.PathLike[str]

_SPOOL_BYTES = 1 << 27


def file_name(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"a file must be given by its path, not {path!r}")
    return "standard input" if path == "-" else os.fsdecode(path)


def ending(path: FilePath) -> str:
    """The ending that names the format, in lower case."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


@contextmanager
def reading(path: FilePath) -> Iterator[IO[bytes]]:
    """A seekable stream, `-` being standard input. Any failure becomes a ReadError."""
    name = file_name(path)
    try:
        if path == "-":
            yield from _spooled(sys.stdin.buffer)
            return
        with Path(name).open("rb") as stream:
            yield from [stream] if stream.seekable() else _spooled(stream)
    except OSError as error:
        raise ReadError(name, None, error.strerror or str(error)) from error
    except _core.Fault as fault:
        line, cause = fault.args
        raise ReadError(name, line or None, cause.decode(errors="backslashreplace")) from None


def _spooled(pipe: IO[bytes]) -> Iterator[IO[bytes]]:
    """A pipe can block for ever, and only the main thread hears Ctrl-C, so it is drained here."""
    with tempfile.SpooledTemporaryFile(_SPOOL_BYTES) as copy:
        shutil.copyfileobj(pipe, copy, 1 << 20)
        copy.seek(0)
        yield copy._file  # the wrapper lacks readinto before Python 3.11


def decode(data: bytes) -> tuple[str, bool]:
    """The text, and whether it was UTF-8. If not, it is taken for Windows-1252."""
    try:
        return data.decode(), True
    except UnicodeDecodeError:
        # Like Windows, give the five unassigned bytes their Latin-1 meaning: no two labels merge.
        table = {i: bytes([i]).decode("cp1252", "ignore") or chr(i) for i in range(0x80, 0xA0)}
        return data.decode("latin-1").translate(table), False


def require_writable(path: FilePath) -> None:
    """Fails now, rather than after a long solve."""
    target = Path(file_name(path) if path != "-" else ".")
    if target.is_dir():
        code = errno.EISDIR
    elif not target.parent.is_dir():
        code = errno.ENOENT
    elif not os.access(target if target.exists() else target.parent, os.W_OK):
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


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    if path.exists() and not path.is_file():  # a device or a pipe
        with path.open("wb") as stream:
            yield stream
        return
    target = path.resolve()
    partial = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")
    try:
        with partial.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, partial)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
