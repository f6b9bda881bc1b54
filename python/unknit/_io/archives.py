"""Compressed files and archives, unpacked as they are read and only up to a limit."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import IO, Any, TypeAlias

from unknit._base import core
from unknit._base.extras import require

Opener: TypeAlias = Callable[[], Iterator[bytes]]

DAMAGE = (
    EOFError,
    gzip.BadGzipFile,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    NotImplementedError,
    UnicodeError,
)
GZIP = b"\x1f\x8b"

_PIECE = 1 << 18
_NO_GRAPH = re.compile(
    r"(^|/)(__macosx/|\.[^/]|readme|licen[cs]e|meta\.|ent\.|rel\.|gprops\.)|\.(html?|pdf|md)$|/$"
)
_EDGES = re.compile(r"edge|link|^out\.")
_NODES = re.compile(r"(node|vertex|vertices).*\.(csv|tsv|txt|parquet|feather|xlsx)(\.gz)?$")


def refusal(cause: str) -> Exception:
    return core.Fault(0, cause.encode(errors="backslashreplace"))


def swelling_limit(size: int) -> int:
    return max(core.SWELLING[0], core.SWELLING[1] * size)


class Unpacked(io.RawIOBase):
    """A stream that can only be read, and rewound."""

    def __init__(self, opener: Opener, limit: int) -> None:
        self._opener, self._limit = opener, limit
        self.seek(0)
        header = self.read(40) or b""
        if len(header) == 40 and header.startswith(core.BINARY_MAGIC):
            nodes, edges, text = struct.unpack("<3Q", header[16:])
            if nodes > core.MAX_NODES:
                raise refusal(f"the file is damaged: its header claims {nodes:,} nodes")
            self._limit = max(limit, 16 * nodes + 8 * edges + text + 64)  # isolated nodes pack well
        self.seek(0)

    def readable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        assert (offset, whence) == (0, 0)
        self._pieces, self._rest, self._done = self._opener(), memoryview(b""), 0
        return 0

    def readinto(self, buffer: Any) -> int:
        out, count = memoryview(buffer).cast("B"), 0
        while count < len(out) and (rest := self._rest or memoryview(next(self._pieces, b""))):
            size = min(len(rest), len(out) - count)
            out[count : count + size], self._rest = rest[:size], rest[size:]
            count += size
        self._done += count
        if self._done > self._limit:
            raise refusal(core.SWELLING[2])
        return count


def pieces_of(open_file: Callable[[], Any]) -> Opener:
    def pieces() -> Iterator[bytes]:
        with open_file() as file:
            yield from iter(lambda: file.read(_PIECE), b"")

    return pieces


def decompressor(start: bytes, stream: IO[bytes]) -> Opener | None:
    def rewound() -> IO[bytes]:
        stream.seek(0)
        return stream

    if start.startswith(GZIP):
        return pieces_of(lambda: gzip.GzipFile(fileobj=rewound(), mode="rb"))
    if re.match(rb"BZh\d(1AY&SY|\x17rE8P\x90)", start):
        return pieces_of(lambda: bz2.BZ2File(rewound()))
    if start.startswith(b"\xfd7zXZ\0"):
        return pieces_of(lambda: lzma.LZMAFile(rewound()))
    return (lambda: _zstd_pieces(rewound())) if start.startswith(b"\x28\xb5\x2f\xfd") else None


def _zstd_pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """The library's own reader takes a file that is cut short for a whole one."""
    zstandard = require("zstandard", "reading Zstandard", "formats")
    frame, data = None, b""
    try:
        while data := data or stream.read(1024):  # which may unpack to 32 MiB
            frame = frame or zstandard.ZstdDecompressor().decompressobj()
            yield from filter(None, [frame.decompress(data)])
            frame, data = (None, frame.unused_data) if frame.eof else (frame, b"")
    except zstandard.ZstdError as error:
        raise EOFError(error) from None
    if frame is not None:
        raise EOFError("it ends within a frame")


def members(archive: zipfile.ZipFile | tarfile.TarFile) -> dict[str, Opener]:
    """The files that may hold a graph."""

    def opener(member: Any) -> Opener:
        if isinstance(archive, tarfile.TarFile):
            return pieces_of(lambda: archive.extractfile(member))
        if member.flag_bits & 1:
            raise refusal("the zip is encrypted")
        if member.header_offset < 0:
            raise zipfile.BadZipFile("a member lies before the start")
        return pieces_of(lambda: archive.open(member))

    found: dict[str, Any]
    if isinstance(archive, tarfile.TarFile):
        found = {member.name: member for member in archive if member.isfile()}
    else:
        found = {member.filename: member for member in archive.infolist()}
    return {name: opener(m) for name, m in found.items() if not _NO_GRAPH.search(name.lower())}


def edges_and_nodes(names: list[str]) -> tuple[str, str | None]:
    """The member that holds the graph, and any that holds a table of its nodes."""
    if len(names) == 1:
        return names[0], None
    stems = {name: PurePath(name).name.lower() for name in names}
    edges = [name for name in names if _EDGES.search(stems[name])]
    nodes = [name for name in names if _NODES.search(stems[name]) and name not in edges]
    if len(edges) != 1 or len(nodes) != 1:
        raise refusal(
            "an archive must hold one graph, or a table of edges and one of nodes, "
            f"but its files are: {', '.join(names[:6]) or 'none'}"
        )
    return edges[0], nodes[0]
