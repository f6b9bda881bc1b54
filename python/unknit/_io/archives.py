"""Compressed files and archives, unpacked a piece at a time."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import IO, Any, TypeAlias

from isal import igzip, isal_zlib

from unknit._base import core
from unknit._base.extras import require
from unknit._io.foreign import refusal

Opener: TypeAlias = Callable[[], Iterator[bytes]]

DAMAGE: tuple[Any, ...] = (
    EOFError,
    gzip.BadGzipFile,
    isal_zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    NotImplementedError,
    UnicodeError,
)

_PIECE = 1 << 18
_NO_GRAPH = re.compile(
    r"(^|/)(__macosx/|\.[^/]|readme|licen[cs]e|meta\.|ent\.|rel\.|gprops\.)|\.(html?|pdf|md)$|/$"
)
_EDGES = re.compile(r"edge|link|^out\.|^stop_times\.txt$")
_NODES = re.compile(r"(node|vertex|vertices|^stops).*\.(csv|tsv|txt|parquet|feather|xlsx)(\.gz)?$")


def pieces(file: Any) -> Iterator[bytes]:
    return iter(lambda: file.read(_PIECE), b"")


def _zstd_pieces(file: IO[bytes]) -> Iterator[bytes]:
    """The library's own reader takes a file that is cut short for a whole one."""
    zstandard = require("zstandard", "reading Zstandard", "formats")
    frame, data = None, b""
    try:
        while data := data or file.read(1024):  # which may unpack to 32 MiB
            frame = frame or zstandard.ZstdDecompressor(max_window_size=2**31).decompressobj()
            yield from filter(None, [frame.decompress(data)])
            frame, data = (None, frame.unused_data) if frame.eof else (frame, b"")
    except zstandard.ZstdError as error:
        raise EOFError(error) from None
    if frame is not None:
        raise EOFError("it ends within a frame")


UNPACKERS: dict[str, Callable[[IO[bytes]], Iterator[bytes]]] = {
    "gzip": lambda file: pieces(igzip.IGzipFile(fileobj=file, mode="rb")),  # type: ignore[no-untyped-call]
    "bzip2": lambda file: pieces(bz2.BZ2File(file)),
    "xz": lambda file: pieces(lzma.LZMAFile(file)),  # noqa: SIM115
    "Zstandard": _zstd_pieces,
}


def members(archive: zipfile.ZipFile | tarfile.TarFile) -> dict[str, Opener]:
    """The files that may hold a graph."""

    def opener(member: Any) -> Opener:
        if isinstance(archive, tarfile.TarFile):
            return lambda: pieces(archive.extractfile(member))
        if member.flag_bits & 1:
            raise core.Fault(0, "the zip is encrypted")
        if member.header_offset < 0:
            raise zipfile.BadZipFile("a member lies before the start")
        return lambda: pieces(archive.open(member))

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
    if any(name.endswith(".xgmml") for name in names):
        raise refusal("Cytoscape session", "in Cytoscape, export the network as GraphML or XGMML")
    stems = {name: PurePath(name).name.lower() for name in names}
    edges = [name for name in names if _EDGES.search(stems[name])]
    nodes = [name for name in names if _NODES.search(stems[name]) and name not in edges]
    if len(edges) != 1 or len(nodes) != 1:
        raise core.Fault(
            0,
            "an archive must hold one graph, or a table of edges and one of nodes, "
            f"but its files are: {', '.join(names[:6]) or 'none'}",
        )
    return edges[0], nodes[0]
