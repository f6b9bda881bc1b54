"""A file being read: unpacked, decoded, and with somewhere to leave notes."""

from __future__ import annotations

import dataclasses
import io
import itertools
import os
import re
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import IO, Any, cast

from unknit._base import core
from unknit._base.errors import ReadError
from unknit._base.files import FilePath, decode, file_name, reading
from unknit._base.labels import Labels
from unknit._io import archives
from unknit._io.listing import Columns
from unknit._io.network import Network, from_ends
from unknit._io.sheets import read_sheets

_HEAD_BYTES = 1 << 18
_START_BYTES = 512
_MOST_LAYERS = 4
_PACKED = re.compile(r"\.(gz|bz2|xz|zst|zip)$")
_SHEETS = {"edges": ("edges", "links"), "nodes": ("nodes", "vertices")}


@dataclass
class Source:
    name: str
    stream: IO[bytes]
    watch: core.Watch = (0, None)
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    columns: list[int | str] | None = None
    where: list[str] = field(default_factory=list)
    bipartite: bool | None = None
    format: str | None = None  # if the user has named it
    keeps_rows: bool = False  # for the edges' costs, with this column if it is named
    kept_column: str | None = None
    inner_name: str = ""
    size: int = 0  # of the stream, if that is known without unpacking it
    is_sheet: bool = False
    notes: list[str] = field(default_factory=list)
    start: bytes = b""  # once unpacked
    node_table: Callable[[], Source] | None = None  # that came in the same archive or workbook
    original: IO[bytes] | None = None  # before any unpacking
    stack: ExitStack = field(default_factory=ExitStack)

    def error(self, line: int | None, cause: str) -> ReadError:
        return ReadError(self.name, line, cause)

    def rewound(self) -> IO[bytes]:
        self.stream.seek(0)
        return self.stream

    def whole(self) -> IO[bytes]:
        """A real file, in which a reader may jump about."""
        if not isinstance(self.stream, io.BufferedReader | io.BufferedRandom):
            copy = self.stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            stream = self.rewound()
            while piece := stream.read(1 << 20):
                try:
                    copy.write(piece)
                    copy.flush()
                except OSError as error:
                    cause = f"{error.strerror}, in unpacking it to the temporary folder; see TMPDIR"
                    raise OSError(error.errno, cause) from None
            self.stream = getattr(copy, "file", copy)
        return self.rewound()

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

    def declare(self, nodes: int, line: int | None, *, named: bool = False) -> int:
        """Refuses a count that cannot be held, before anything is allocated for it."""
        if not 0 <= nodes <= core.MAX_NODES:
            raise self.error(
                line, f"the header claims {nodes:,} nodes; a graph holds 0 to {core.MAX_NODES:,}"
            )
        if (128 if named else 32) * nodes > core.available_memory():  # text labels take more
            raise self.error(line, f"the header claims {nodes:,} nodes, which memory cannot hold")
        return nodes

    def build(
        self,
        u: Any,
        v: Any,
        labels: Labels,
        dropped: tuple[str, ...] = (),
        mirrored: bool = False,
        columns: Callable[[], Columns] = dict,
    ) -> Network:
        return from_ends(u, v, labels, dropped, self.watch, mirrored=mirrored, columns=columns)

    def compare(self, declared: int, found: int, what: str, *also_right: int) -> None:
        if declared not in (found, *also_right):
            self.notes.append(f"the header says {declared:,} {what}, but the file has {found:,}")


@contextmanager
def opened(
    path: FilePath,
    sheet: str | None = None,
    wanted: str = "edges",
    data: bytes | None = None,
    **options: Any,
) -> Iterator[Source]:
    """`wanted` chooses between the edges and the nodes of an archive or workbook that has both.

    `data` stands for the file's content.
    """
    name = file_name(path)
    with reading(path, data) as stream, ExitStack() as stack:
        source = Source(name, stream, size=stream.seek(0, os.SEEK_END), stack=stack, **options)
        source.original = stream
        try:
            _unpack(source, sheet, wanted, archives.swelling_limit(source.size))
            yield source
        except archives.DAMAGE as error:
            raise source.error(
                None, f"the compressed data is damaged or truncated: {error}"
            ) from None


def _unpack(source: Source, sheet: str | None, wanted: str, limit: int) -> None:
    for layer in range(_MOST_LAYERS):
        source.start = source.rewound().read(_START_BYTES)
        opener = archives.decompressor(source.start, source.stream)
        if (
            opener
            and layer == 0
            and source.start.startswith(archives.GZIP)
            and _is_text(source, opener)
        ):
            break  # the core unpacks that while it parses
        if (opener := opener or _open_archive(source, sheet, wanted, limit)) is None:
            break
        source.stream, source.size = cast(IO[bytes], archives.Unpacked(opener, limit)), 0
    else:
        raise source.error(None, "the file is packed over and over; unpack it first")
    if sheet is not None and not source.is_sheet:
        raise source.error(None, "'sheet' was given, but this is no .xlsx workbook")
    if source.encoding is not None and not source.is_sheet:
        _transcode(source, source.encoding)


def _is_text(source: Source, gunzip: archives.Opener) -> bool:
    """Damage counts as text, as the core says best what is wrong."""
    if source.encoding is not None or source.ending == ".unknit" or not source.size:
        return False
    with suppress(*archives.DAMAGE):
        start = next(gunzip(), b"")[:_START_BYTES]
        return b"\0" not in start and not archives.decompressor(start, source.stream)
    return True


def _open_archive(
    source: Source, sheet: str | None, wanted: str, limit: int
) -> archives.Opener | None:
    archive: zipfile.ZipFile | tarfile.TarFile
    if source.start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in source.start[:257]:
        archive = source.stack.enter_context(tarfile.TarFile(fileobj=source.whole()))
    elif source.start.startswith((b"PK\3\4", b"PK\5\6")) and b"vnd.oasis" not in source.start:
        archive = source.stack.enter_context(zipfile.ZipFile(source.whole()))
        names = archive.namelist()
        is_workbook = "xl/workbook.xml" in names
        if is_workbook or (names and all(name.endswith(".npy") for name in names)):
            if sum(member.file_size for member in archive.infolist()) > limit:
                raise source.error(None, core.SWELLING[2])
            if is_workbook:
                _choose_sheet(source, *read_sheets(source.stream, archive, sheet, limit), wanted)
            return None
    else:
        return None
    members = archives.members(archive)
    edges, nodes = archives.edges_and_nodes(list(members))
    source.inner_name = nodes if nodes and wanted == "nodes" else edges
    if len(members) > 2:
        source.notes.append(f"of the archive's files, only {edges} and {nodes} were read")

    def node_table() -> Source:
        assert nodes is not None
        stream = cast(IO[bytes], archives.Unpacked(members[nodes], limit))
        table = Source(f"{source.name}, {nodes}", stream, source.watch, source.encoding)
        table.stack = source.stack
        _unpack(table, None, "nodes", limit)
        return table

    source.node_table = node_table if nodes else None
    return members[source.inner_name]


def _choose_sheet(source: Source, tables: dict[str, str], titles: list[str], wanted: str) -> None:
    named = {
        kind: [t for t in tables if t.strip().lower() in words] for kind, words in _SHEETS.items()
    }
    chosen = list(tables) if len(tables) < 2 else named[wanted]
    if len(chosen) != 1:
        way = (
            "set 'sheet' to one of"
            if wanted == "edges"
            else "in the workbook, give the name 'nodes' to one of"
        )
        raise source.error(None, f"no one sheet holds the table; {way} {titles}")
    source.is_sheet, source.inner_name, source.delimiter = True, "sheet.csv", ","
    source.start = b""
    _replace(source, tables[chosen[0]])
    if len(named["nodes"]) == 1 and named["nodes"] != chosen:
        table = dataclasses.replace(source, name=f"{source.name}, sheet {named['nodes'][0]}")
        _replace(table, tables[named["nodes"][0]])
        source.node_table = lambda: table


def _replace(source: Source, text: str) -> None:
    data = text.encode(errors="replace")
    source.stream, source.size = io.BytesIO(data), len(data)


def _transcode(source: Source, encoding: str) -> None:
    data = source.rewound().read()
    try:
        _replace(source, data.decode(encoding))
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        raise source.error(
            data.count(b"\n", 0, error.start) + 1, f"the text is not {encoding}"
        ) from None
