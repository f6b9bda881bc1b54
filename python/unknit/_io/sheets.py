"""A workbook's sheets become CSV, so that one set of rules reads both."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from unknit._base import core
from unknit._base.extras import require

_NAMES = {"edges": ("edges", "links"), "nodes": ("nodes", "vertices")}
_PROSE = re.compile(
    r"read[ _-]?me.*|notes?|about|info(rmation)?|meta[ _-]?data|description|legend|key|cover"
    r"|contents|instructions|licen[cs]e|sources?|references|code ?book|(data )?dictionary",
    re.IGNORECASE,
)
_UNSAVED = "#UNSAVED!"  # stands for a formula with no value; the core refuses it as a label
_NEEDS_QUOTES = re.compile(r'[",\r\n]|^#[A-Z/0]+[!?A]$')


def chosen(
    stream: IO[bytes],
    archive: zipfile.ZipFile,
    sheet: str | None,
    limit: int,
    wanted: str,
    notes: list[str],
) -> tuple[bytes, bytes | None]:
    """The sheet of the edges or nodes that are `wanted`, and any other that holds the nodes."""
    tables, titles = _read(stream, archive, sheet, limit)
    if sheet is None and {"bus", "dtypes"} <= set(titles):
        way = "in Python, give pandapower.from_excel(path) to unknit.Graph, or save it with to_json"
        raise core.Fault(0, f"unknit does not read pandapower's workbooks, as this one is; {way}")
    named = {kind: [t for t in tables if t.strip().lower() in _NAMES[kind]] for kind in _NAMES}
    data = [t for t in tables if "," in tables[t] and not _PROSE.fullmatch(t.strip())]
    found = list(tables) if len(tables) < 2 else named[wanted] or data
    if len(found) != 1:
        way = "set 'sheet' to" if wanted == "edges" else "in the workbook, give the name 'nodes' to"
        raise core.Fault(0, f"no one sheet holds the table; {way} one of {titles}")
    if len(tables) > 1 and not named[wanted]:
        notes.append(f"of the workbook's sheets, {found[0]!r} was read")
    has_nodes = len(named["nodes"]) == 1 and named["nodes"] != found
    nodes = tables[named["nodes"][0]].encode(errors="replace") if has_nodes else None
    return tables[found[0]].encode(errors="replace"), nodes


def _read(
    stream: IO[bytes], archive: zipfile.ZipFile, sheet: str | None, limit: int
) -> tuple[dict[str, str], list[str]]:
    """The text of each sheet that has any, or of the one named, and the names of all."""
    openpyxl = require("openpyxl", "reading .xlsx", "formats")
    has_formulas = False
    for name in archive.namelist():
        if name.endswith((".xml", ".rels")):
            xml = archive.read(name).replace(b"\0", b"")
            if b"<!DOCTYPE" in xml:
                raise core.Fault(0, "the workbook declares XML entities, which are not expanded")
            has_formulas |= re.search(rb"<(\w+:)?f[ >/]", xml) is not None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            books = [
                openpyxl.load_workbook(stream, read_only=True, data_only=saved)
                for saved in (True, False)[: 1 + has_formulas]
            ]
            titles = [page.title for page in books[0].worksheets if sheet in (None, page.title)]
            tables = {t: _csv(list(_rows([book[t] for book in books], limit))) for t in titles}
    except (MemoryError, core.Fault):
        raise
    except Exception as error:  # openpyxl lets its parsers' own errors through
        raise core.Fault(0, f"the workbook is damaged: {error}") from None
    return {t: text for t, text in tables.items() if text.strip(",\n")}, books[0].sheetnames


def _rows(pages: list[Any], limit: int) -> Iterator[list[str]]:
    """`pages` has the sheet with its saved values, and perhaps with its formulas."""
    for page in pages:
        page.reset_dimensions()  # some programs state them wrongly
    width = 0
    for count, rows in enumerate(zip(*(page.iter_rows() for page in pages), strict=True), 1):
        cells = [_text(cell, written) for cell, written in zip(rows[0], rows[-1], strict=True)]
        while cells and not cells[-1]:
            cells.pop()
        width = max(width, len(cells))
        if count * max(width, 64) > limit * 8 or count * width > limit:  # a few far-flung cells
            raise core.Fault(0, core.SWELLING[2])
        yield cells


def _text(cell: Any, written: Any) -> str:
    value = cell.value
    if value is None:
        return _UNSAVED if written.data_type == "f" and cell.data_type == "n" else ""
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _csv(rows: list[list[str]]) -> str:
    width = max(map(len, rows), default=0)
    return "".join(",".join(row) + "," * (width - len(row)) * bool(row) + "\n" for row in rows)
