"""A file being read: unpacked, decoded, and with somewhere to leave notes."""

from __future__ import annotations

import bz2
import csv
import gzip
import io
import itertools
import lzma
import os
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import IO, Any, cast

from unknit._base import core
from unknit._base.errors import ReadError
from unknit._base.extras import require
from unknit._base.files import FilePath, decode, file_name, reading
from unknit._base.labels import Labels
from unknit._io.network import Network, from_ends

_HEAD_BYTES = 1 << 18
_PACKED = re.compile(r"\.(gz|bz2|xz|zip)$")
_NO_GRAPH = re.compile(r"(^|/)(__macosx/|\.|readme|licen[cs]e|meta\.|ent\.)|\.(html?|pdf|md)$|/$")
_DAMAGE = (
    EOFError,
    lzma.LZMAError,
    zipfile.BadZipFile,
    zlib.error,
    NotImplementedError,
    UnicodeError,
)


@dataclass
class Source:
    name: str
    stream: IO[bytes]
    watch: core.Watch = (0, None)
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    columns: list[int | str] | None = None
    inner_name: str = ""
    size: int = 0  # of the stream, if that is known without unpacking it
    is_sheet: bool = False
    notes: list[str] = field(default_factory=list)

    def error(self, line: int | None, cause: str) -> ReadError:
        return ReadError(self.name, line, cause)

    def rewound(self) -> IO[bytes]:
        self.stream.seek(0)
        return self.stream

    @property
    def ending(self) -> str:
        return PurePath(_PACKED.sub("", (self.inner_name or self.name).lower())).suffix

    @cached_property
    def _head_bytes(self) -> bytes:
        return core.read_text(self.rewound(), _HEAD_BYTES)

    @property
    def is_short(self) -> bool:
        """Whether the head is the whole file."""
        return len(self._head_bytes) < _HEAD_BYTES

    @cached_property
    def head(self) -> str:
        """The first lines, for guessing, each ended by a line feed."""
        text = re.sub("\r\n?", "\n", decode(self._head_bytes)[0])
        return (
            text.removesuffix("\n") + "\n"
            if self.is_short or "\n" not in text
            else text[: text.rfind("\n") + 1]
        )

    @cached_property
    def top(self) -> list[tuple[int, str]]:
        """The first lines that are neither blank nor comments, with their numbers."""
        lines = enumerate(map(str.strip, self.head.split("\n")), 1)
        return list(itertools.islice(((i, t) for i, t in lines if t and t[0] not in "#%"), 200))

    def text(self) -> str:
        text, is_utf8 = decode(core.read_text(self.rewound(), None))
        if not is_utf8:
            self.notes.append("the file is not UTF-8, and was read as Windows-1252; see 'encoding'")
        return text

    def lines(self) -> Iterator[tuple[int, str]]:
        return enumerate((line.rstrip("\n") for line in io.StringIO(self.text(), newline=None)), 1)

    def declare(self, nodes: int, line: int | None) -> int:
        """Refuses a count that cannot be held, before anything is allocated for it."""
        if not 0 <= nodes <= core.MAX_NODES:
            raise self.error(
                line, f"the header claims {nodes:,} nodes; a graph holds 0 to {core.MAX_NODES:,}"
            )
        if 32 * nodes > core.available_memory():
            raise self.error(line, f"the header claims {nodes:,} nodes, which memory cannot hold")
        return nodes

    def build(
        self, u: Any, v: Any, labels: Labels, dropped: tuple[str, ...] = (), mirrored: bool = False
    ) -> Network:
        return from_ends(u, v, labels, dropped, self.watch, mirrored=mirrored)

    def compare(self, declared: int, found: int, what: str, *also_right: int) -> None:
        if declared not in (found, *also_right):
            self.notes.append(f"the header says {declared:,} {what}, but the file has {found:,}")


@contextmanager
def opened(path: FilePath, sheet: str | None = None, **options: Any) -> Iterator[Source]:
    name = file_name(path)
    with reading(path) as stream, ExitStack() as stack:
        source = Source(name, stream, size=stream.seek(0, os.SEEK_END), **options)
        try:
            _unpack(source, sheet, stack)
            if sheet is not None and not source.is_sheet:
                raise source.error(None, "'sheet' was given, but this is no .xlsx workbook")
            if source.encoding is not None and not source.is_sheet:
                _transcode(source, source.encoding)
            yield source
        except _DAMAGE as error:
            raise source.error(
                None, f"the compressed data is damaged or truncated: {error}"
            ) from None


def _unpack(source: Source, sheet: str | None, stack: ExitStack) -> None:
    magic = source.rewound().read(10)
    if re.match(rb"BZh\d(1AY&SY|\x17rE8P\x90)", magic):
        unpacked: Any = bz2.BZ2File(source.rewound())
    elif magic.startswith(b"\xfd7zXZ\0"):
        unpacked = lzma.LZMAFile(source.rewound())  # noqa: SIM115
    elif magic.startswith((b"PK\3\4", b"PK\5\6")):
        archive = stack.enter_context(zipfile.ZipFile(source.rewound()))
        if "xl/workbook.xml" in archive.namelist():
            return _from_workbook(source, archive, sheet)
        member = _only_member(source, archive)
        if member.header_offset < 0:
            raise zipfile.BadZipFile("a member lies before the start")
        unpacked, source.inner_name = archive.open(member), member.filename
    elif magic.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error(None, "this is an old or encrypted Office file; save it as .xlsx or CSV")
    else:
        return None
    source.stream, source.size = cast(IO[bytes], stack.enter_context(unpacked)), 0
    return None


def _only_member(source: Source, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    files = [m for m in archive.infolist() if not _NO_GRAPH.search(m.filename.lower())]
    if len(files) != 1:
        names = ", ".join(member.filename for member in files[:6]) or "none"
        raise source.error(None, f"a zip must hold one graph, but its files are: {names}")
    if files[0].flag_bits & 1:
        raise source.error(None, "the zip is encrypted")
    return files[0]


def _replace(source: Source, text: str) -> None:
    data = text.encode(errors="replace")
    source.stream, source.size = io.BytesIO(data), len(data)


def _transcode(source: Source, encoding: str) -> None:
    data = source.rewound().read()
    data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    try:
        _replace(source, data.decode(encoding))
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        raise source.error(
            data.count(b"\n", 0, error.start) + 1, f"the text is not {encoding}"
        ) from None


def _from_workbook(source: Source, archive: zipfile.ZipFile, sheet: str | None) -> None:
    """A sheet becomes CSV, so that one set of rules reads both."""
    openpyxl = require("openpyxl", "reading .xlsx", "formats")
    for name in archive.namelist():
        if name.endswith((".xml", ".rels")) and b"<!DOCTYPE" in archive.read(name).replace(
            b"\0", b""
        ):
            raise source.error(None, "the workbook declares XML entities, which are not expanded")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            book = openpyxl.load_workbook(source.rewound(), read_only=True, data_only=True)
            tables = {
                page.title: _csv(page) for page in book.worksheets if sheet in (None, page.title)
            }
    except MemoryError:
        raise
    except Exception as error:  # openpyxl lets its parsers' own errors through
        raise source.error(None, f"the workbook is damaged: {error}") from None
    filled = [title for title, text in tables.items() if text.strip(",\r\n")]
    chosen = (
        filled
        if len(filled) < 2
        else [t for t in filled if t.strip().lower() in ("edges", "links")]
    )
    if len(chosen) != 1:
        raise source.error(
            None, f"no one sheet holds the table; set 'sheet' to one of {book.sheetnames}"
        )
    source.is_sheet, source.inner_name, source.delimiter = True, "sheet.csv", ","
    _replace(source, tables[chosen[0]])


def _csv(page: Any) -> str:
    page.reset_dimensions()  # some programs state them wrongly
    text = io.StringIO()
    writer = csv.writer(text)
    for row in page.iter_rows(values_only=True):
        cells = (int(c) if isinstance(c, float) and c.is_integer() else c for c in row)
        writer.writerow(cell.strip() if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue()
