"""A file being read: unpacked, and with somewhere to leave notes."""

from __future__ import annotations

import contextlib
import io
import os
import re
import struct
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePath
from typing import IO

from unknit._base import core
from unknit._base.errors import ReadError
from unknit._base.files import FilePath, file_name, parts_of, reading
from unknit._io import archives, foreign, sheets
from unknit._io.decoding import as_utf8
from unknit._io.options import Options

_HEAD_BYTES = 1 << 18
_MOST_LAYERS = 4
_PACKED = re.compile(r"\.(gz|bz2|xz|zst|zip)$")


def _start(pieces: Iterator[bytes], size: int) -> bytes:
    start = b""
    while len(start) < size and (piece := next(pieces, b"")):
        start += piece
    return start[:size]


@dataclass
class Source:
    name: str
    original: IO[bytes]
    size: int
    stack: contextlib.ExitStack
    options: Options
    watch: core.Watch
    limit: int  # of what it may unpack to
    file: IO[bytes] | None  # with the content, unless `opener` unpacks that
    opener: archives.Opener = lambda: iter(())
    inner_name: str = ""
    binary_format: str = ""
    folder: str | None = None  # whose Parquet parts are the content
    notes: list[str] = field(default_factory=list)
    node_table: Callable[[], Source] | None = None  # that came in the same archive or workbook

    def error(self, line: int | None, cause: str) -> ReadError:
        return ReadError(self.name, line, cause)

    @contextlib.contextmanager
    def faults(self) -> Iterator[None]:
        """Names the file in the errors of code that serves objects too."""
        try:
            yield
        except (ReadError, core.Fault, core.OtherFormat, UnicodeError):
            raise
        except (ValueError, TypeError) as error:
            raise self.error(None, str(error)) from None

    def pieces(self) -> Iterator[bytes]:
        done = 0
        for piece in self.opener() if self.file is None else archives.pieces(self.whole()):
            if (done := done + len(piece)) > self.limit:
                raise core.Fault(0, core.SWELLING[2])
            yield piece

    def whole(self) -> IO[bytes]:
        """A file in which a reader may jump about."""
        if self.file is None:
            copy = self.stack.enter_context(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
            for piece in self.pieces():
                try:
                    copy.write(piece)
                except OSError as error:
                    cause = f"{error.strerror}, in unpacking it to the temporary folder; see TMPDIR"
                    raise OSError(error.errno, cause) from None
            self.file = io.BufferedReader(getattr(copy, "file", copy))
        self.file.seek(0)
        return self.file

    def utf8(self) -> core.Text:
        """The text as the core takes it."""
        pieces = as_utf8(self.pieces(), self.options.encoding, self.notes)
        return pieces, lambda: self.original.tell() / (self.size or 1)

    def data(self) -> bytes:
        """The whole text, in UTF-8."""
        data = b"".join(self.utf8()[0])
        return data[marks.end() :] if (marks := re.match(rb"(?:\xef\xbb\xbf)+", data)) else data

    def text(self) -> str:
        return self.data().decode()

    def lines(self) -> Iterator[tuple[int, str]]:
        return enumerate((line.rstrip("\n") for line in io.StringIO(self.text(), newline=None)), 1)

    @cached_property
    def head(self) -> str:
        """The start of the text, for telling its format, with line feeds as line ends."""
        start = _start(as_utf8(self.pieces(), self.options.encoding, [], "replace"), _HEAD_BYTES)
        return re.sub(r"\r\n?", "\n", start.decode(errors="ignore").lstrip("\ufeff"))

    @property
    def ending(self) -> str:
        name = (self.inner_name or self.name).lower().encode(errors="replace").decode()
        return PurePath(_PACKED.sub("", name)).suffix

    def declare(self, nodes: float, line: int | None, *, named: bool = False) -> int:
        """Refuses a count that cannot be held, before anything is allocated for it."""
        claim = f"the header claims {nodes:,.0f} nodes"
        if not 0 <= nodes <= core.MAX_NODES:
            raise self.error(line, f"{claim}; a graph holds 0 to {core.MAX_NODES:,}")
        if (128 if named else 32) * nodes > core.available_memory():  # text labels take more
            raise self.error(line, f"{claim}, which memory cannot hold")
        return int(nodes)

    def compare(self, declared: float, found: int, what: str, *also_right: int) -> None:
        if declared not in (found, *also_right):
            self.notes.append(f"the header says {declared:,.0f} {what}, but the file has {found:,}")

    def require_rows(self, declared: float, found: int, line: int, *also_right: int) -> None:
        """Some headers count each edge from both ends."""
        if found < declared != 2 * found:
            cause = f"this line announces {declared:,.0f} entries, but {found:,} follow"
            raise self.error(line, f"{cause}; if the file is not cut short, correct the number")
        self.compare(declared, found, "entries", 2 * found, *also_right)


@contextlib.contextmanager
def opened(
    path: FilePath,
    options: Options | None = None,
    watch: core.Watch = (0, None),
    wanted: str = "edges",
    data: bytes | None = None,
) -> Iterator[Source]:
    """`wanted` chooses between the edges and the nodes of an archive or workbook that has both.

    `data` stands for the file's content.
    """
    parts = parts_of(path) if data is None else []
    with reading(parts[0] if parts else path, data) as stream, contextlib.ExitStack() as stack:
        size = stream.seek(0, os.SEEK_END)
        limit = max(core.SWELLING[0], core.SWELLING[1] * size)
        options = options or Options()
        source = Source(file_name(path), stream, size, stack, options, watch, limit, stream)
        source.folder = os.fspath(path) if parts else None
        try:
            with source.faults():
                _unpacked(source, wanted)
            yield source
        except archives.DAMAGE as error:
            cause = f"the compressed data is damaged or truncated: {error}"
            raise source.error(None, cause) from None


def _unpacked(source: Source, wanted: str) -> Source:
    for _ in range(_MOST_LAYERS):
        start = _start(source.pieces(), 512)
        source.binary_format = kind = foreign.binary_format(start)
        if kind in archives.UNPACKERS:
            opener: archives.Opener | None = _unpacker(kind, source.whole())
        else:
            opener = _open_archive(source, wanted) if kind in ("zip", "tar") else None
        if opener is None:
            break
        source.file, source.opener = None, opener
    else:
        raise source.error(None, "the file is packed over and over; unpack it first")
    if kind == "binary" and len(start) >= 40:  # isolated nodes pack well
        nodes, edges, text = struct.unpack("<3Q", start[16:40])
        source.limit = max(source.limit, 16 * min(nodes, core.MAX_NODES) + 8 * edges + text + 64)
    if source.options.sheet is not None:
        raise source.error(None, "'sheet' was given, but this is no .xlsx workbook")
    return source


def _unpacker(kind: str, file: IO[bytes]) -> archives.Opener:
    def unpack() -> Iterator[bytes]:
        file.seek(0)
        return archives.UNPACKERS[kind](file)

    return unpack


def _open_archive(source: Source, wanted: str) -> archives.Opener | None:
    archive: zipfile.ZipFile | tarfile.TarFile
    if source.binary_format == "tar":
        archive = source.stack.enter_context(tarfile.TarFile(fileobj=source.whole()))
        members = archives.members(archive)
    else:
        archive = source.stack.enter_context(zipfile.ZipFile(source.whole()))
        names = archive.namelist()
        is_workbook = "xl/workbook.xml" in names
        is_npz = bool(names) and all(name.endswith(".npy") for name in names)
        if (is_workbook or is_npz) and sum(m.file_size for m in archive.infolist()) > source.limit:
            raise source.error(None, core.SWELLING[2])
        if is_npz:
            source.binary_format = "npz"
            return None
        if is_workbook:
            given = source.whole(), archive, source.options.sheet, source.limit
            table, nodes_text = sheets.chosen(*given, wanted, source.notes)
            source.options = replace(source.options, sheet=None, delimiter=",", encoding="utf-8")
            source.inner_name = "sheet.csv"
            _offer_nodes(source, "sheet of nodes", nodes_text and (lambda: iter([nodes_text])))
            return lambda: iter([table])
        members = archives.members(archive)
    edges, nodes = archives.edges_and_nodes(list(members))
    source.inner_name = nodes if nodes and wanted == "nodes" else edges
    if len(members) > 2:
        source.notes.append(f"of the archive's files, only {edges} and {nodes} were read")
    _offer_nodes(source, str(nodes), members.get(nodes or ""))
    return members[source.inner_name]


def _offer_nodes(source: Source, name: str, opener: archives.Opener | bytes | None) -> None:
    if callable(opener):
        options = Options(encoding=source.options.encoding)
        table = replace(source, name=f"{source.name}, {name}", file=None, opener=opener, notes=[])
        source.node_table = lambda: _unpacked(replace(table, options=options), "nodes")
