"""Formats with one line a node: adjacency lists, and Cytoscape's SIF."""

from __future__ import annotations

import itertools
import re

import numpy as np

from unknit._base import core
from unknit._io import columns
from unknit._io.formats.collector import COUNT, Collector, fields_of
from unknit._io.network import Network
from unknit._io.source import Source
from unknit._io.tables import Table, read_table

_COLON = re.compile(r"^[^\s:,;#%]+[ \t]*:(\s|$)", re.MULTILINE)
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
        rows.append([node.strip(), *fields_of(rest.replace(",", " "))])
    if COUNT.fullmatch(count):
        source.compare(int(count), len(set(itertools.chain(*rows))), "nodes")
    return rows


def _in_rows(source: Source) -> list[list[str]]:
    grid = read_table(source, keeps_tags=False)
    cells = iter(grid.cells)
    rows = [list(filter(None, itertools.islice(cells, n))) for n in grid.lengths.tolist()]
    rows = list(filter(None, (list(itertools.takewhile("#".__ne__, row)) for row in rows)))
    if rows and source.options.header is None and not any(map(COUNT.fullmatch, first := rows[0])):
        below = set(itertools.chain(*rows[1:]))
        is_unlike = all(map(COUNT.fullmatch, below)) or core.names_a_node(first[0])
        is_survey = re.fullmatch(r"(\D{4,})1,\1[2]", ",".join(first[1:3]))  # friend1, friend2
        if below and below.isdisjoint(first) and (is_unlike or is_survey):
            source.notes.append(f"the line of {first[0]!r} was read as a header; see 'header'")
            return rows[1:]
    return rows[bool(source.options.header) :]


def adjacency_list(source: Source) -> Network:
    head, missing = source.head, source.options.missing
    if 2 * len(_COLON.findall(head)) >= len(re.findall(r"(?m)^[^\s#%]", head)) > 0:
        rows = _after_colons(source)
    else:
        rows = _in_blocks(source) if re.search(r"(?m)\{.*\}\s*$", head) else _in_rows(source)
    cells = list(itertools.chain(*rows))
    gaps = np.flatnonzero(core.cell_placeholders(columns.as_cells(cells).packed, not missing))
    if len(gaps) and missing != "keep":  # as where a survey's unused answers are NA
        source.notes.append(core.placeholder_note(cells[gaps[0]], len(gaps), missing == "drop"))
        lost = {cells[at] for at in gaps} if missing == "drop" else set()
        rows = [[cell for cell in row if cell not in lost] for row in rows if row[0] not in lost]
    collector = Collector(source)
    for node, *others in rows:
        collector.add(node, others)
    return collector.graph("matrix")


def sif(source: Source) -> Network:
    """`node type targets...`. If the file has a tab anywhere, only tabs part the fields."""
    lines = list(source.lines())
    separator = "\t" if any("\t" in text for _, text in lines) else None
    collector, kinds = Collector(source), list[str]()
    for line, text in lines:
        fields = [field for field in map(str.strip, text.split(separator)) if field]
        if len(fields) == 2:
            raise source.error(line, "a SIF line has a node, an interaction type and a target")
        if fields:
            collector.add(fields[0], fields[2:])
            kinds += fields[1:2] * (len(fields) - 2)
    return collector.graph("hinted", Table.of({"interaction": kinds}))
