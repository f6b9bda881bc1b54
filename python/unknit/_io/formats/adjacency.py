"""Formats with one line a node: adjacency lists, and Cytoscape's SIF."""

from __future__ import annotations

import itertools
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base import core, packed
from unknit._io import columns
from unknit._io.columns import Cells
from unknit._io.formats.named import COUNT, Fields, Parting, from_lists, numbered
from unknit._io.network import Network
from unknit._io.source import Source
from unknit._io.tables import Table, read_table

_COLON = re.compile(r"^[^\s:,;#%]+[ \t]*:(\s|$)", re.MULTILINE)
_FIELD = re.compile(r'"([^"]*)"|(\S+)')
_BLOCK = re.compile(r"([^{]*[^{\s,;])[\s,;]+(\d{1,9})", re.ASCII)
_NEIGHBOUR = re.compile(r"(.*?)[\s,;]\{.*\}")


def _filled(source: Source) -> list[tuple[int, str]]:
    lines = ((line, text.strip()) for line, text in source.lines())
    return [(line, text) for line, text in lines if text and text[0] not in "#%"]


def _in_blocks(source: Source) -> list[list[str]]:
    """networkx's multiline form: `node degree`, and then a line for each neighbour."""
    lines, rows = iter(_filled(source)), []
    for line, text in lines:
        block = _BLOCK.fullmatch(text)
        texts = itertools.islice(lines, int(block[2]) if block else 0)
        below = [_NEIGHBOUR.fullmatch(text) for _, text in texts]
        if not block or len(below) != int(block[2]) or not all(below):
            raise source.error(line, "a node has fewer or more lines than its degree says")
        rows.append([block[1], *(found[1] for found in below if found)])
    return rows


def _after_colons(source: Source) -> list[list[str]]:
    """`node: neighbours`, perhaps below a count of the nodes."""
    lines, rows = _filled(source), []
    count = lines.pop(0)[1].split()[0] if ":" not in lines[0][1] else ""
    for line, text in lines:
        node, colon, rest = re.split(r"\s#(?:\s|$)", text)[0].partition(":")
        if not colon:
            raise source.error(line, "expected 'node: its neighbours'")
        rows.append([node.strip(), *map("".join, _FIELD.findall(rest.replace(",", " ")))])
    if COUNT.fullmatch(count):
        source.compare(int(count), len(set(itertools.chain(*rows))), "nodes")
    return rows


def _in_rows(source: Source) -> tuple[Cells, NDArray[np.int64]]:
    """Without empty cells, and what follows a `#`."""
    grid = read_table(source, keeps_tags=False)
    cells = Cells(packed.joined(grid.cells.packed))
    row = np.repeat(np.arange(grid.num_rows), grid.lengths)
    sizes = packed.lengths(cells.packed)
    remarks = np.cumsum((sizes == 1) & (packed.first_bytes(cells.packed) == ord("#")))
    before = np.append(0, remarks)[np.cumsum(grid.lengths) - grid.lengths]
    cells, lengths = _kept(cells, row, (sizes > 0) & (remarks == before[row]))
    has_header = source.options.header
    first = list(columns.taken(cells, np.arange(lengths[0]))) if len(lengths) else []
    if first and has_header is None and not any(map(COUNT.fullmatch, first)):
        below = set(
            numbered(Cells(packed.taken(cells.packed, np.arange(len(first), len(cells)))))[1]
        )
        is_unlike = all(map(COUNT.fullmatch, below)) or core.names_a_node(first[0])
        is_survey = re.fullmatch(r"(\D{4,})1,\1[2]", ",".join(first[1:3]))  # friend1, friend2
        if has_header := bool(below and below.isdisjoint(first) and (is_unlike or is_survey)):
            source.notes.append(f"the line of {first[0]!r} was read as a header; see 'header'")
    if not has_header:
        return cells, lengths
    return Cells(packed.taken(cells.packed, np.arange(len(first), len(cells)))), lengths[1:]


def _kept(
    cells: Cells, row: NDArray[Any], is_kept: NDArray[np.bool_]
) -> tuple[Cells, NDArray[np.int64]]:
    """Some cells, and the lengths of the rows that keep any."""
    lengths = np.bincount(row[is_kept])
    kept = cells if is_kept.all() else Cells(packed.taken(cells.packed, np.flatnonzero(is_kept)))
    return kept, lengths[lengths > 0]


def _flat(rows: list[list[str]]) -> tuple[Cells, NDArray[np.int64]]:
    return columns.as_cells(list(itertools.chain(*rows))), np.fromiter(map(len, rows), np.int64)


def adjacency_list(source: Source) -> Network:
    head, missing = source.head, source.options.missing
    if 2 * len(_COLON.findall(head)) >= len(re.findall(r"(?m)^[^\s#%]", head)) > 0:
        cells, lengths = _flat(_after_colons(source))
    elif "{" in head and re.search(r"(?m)\{.*\}\s*$", head):
        cells, lengths = _flat(_in_blocks(source))
    else:
        cells, lengths = _in_rows(source)
    is_gap = core.cell_placeholders(cells.packed, not missing).view(bool)
    if is_gap.any() and missing != "keep":  # as where a survey's unused answers are NA
        (example,) = columns.taken(cells, is_gap.argmax(0, keepdims=True))
        source.notes.append(core.placeholder_note(example, int(is_gap.sum()), missing == "drop"))
        if missing == "drop":
            row = np.repeat(np.arange(len(lengths)), lengths)
            cells, lengths = _kept(cells, row, ~is_gap & ~is_gap[np.cumsum(lengths) - lengths][row])
    return from_lists(source, cells, lengths, "matrix")


def sif(source: Source) -> Network:
    """`node type targets...`. If the file has a tab anywhere, only tabs part the fields."""
    has_tabs = any(b"\t" in piece for piece in source.utf8()[0])
    file = Fields(source, Parting.TABS if has_tabs else Parting.SPACES)
    for row in np.flatnonzero(file.lengths == 2)[:1]:
        raise source.error(int(row) + 1, "a SIF line has a node, an interaction type and a target")
    rows = np.flatnonzero(file.lengths)
    types, lengths = file.places(rows, 1), np.maximum(file.lengths[rows] - 1, 1)
    table = Table.of({"interaction": file.cells(np.repeat(types, lengths - 1))})
    nodes = file.cells(np.delete(np.arange(len(file.all)), types[types >= 0]))
    return from_lists(source, nodes, lengths, "hinted", table)
