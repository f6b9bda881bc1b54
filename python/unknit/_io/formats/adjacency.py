"""Formats with one line a node: adjacency lists, and Cytoscape's SIF."""

from __future__ import annotations

import contextlib
import csv
import itertools
import re
from collections.abc import Iterable, Iterator

from unknit._base import core
from unknit._io.formats.collector import COUNT, Collector, fields_of
from unknit._io.network import Network
from unknit._io.source import Source

_INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def has_colons(source: Source) -> bool:
    """Whether the lines are `node: neighbours`. The first may be a count, or a title."""
    lines = [text for _, text in source.top[1:] or source.top]
    return 2 * sum(bool(re.match(r"[^\s:,;]+\s*:(\s|$)", text)) for text in lines) > len(lines)


def _filled(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Without comments. Within a line, only a # that stands alone starts one."""
    for line, raw in lines:
        if (text := raw.strip()) and text[0] not in "#%" and not re.fullmatch("sep=.", text):
            yield line, text if '"' in text else re.split(r"\s#(?:\s|$)", text)[0].rstrip()


def _split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return fields_of(text)
    try:
        fields = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        fields = text.split(delimiter)
    return list(filter(None, map(str.strip, fields)))


def _head_rows(source: Source) -> tuple[str, list[list[str]]]:
    """The delimiter under which the most neighbours have a line of their own, and the rows."""
    lines = [text for _, text in _filled(enumerate(source.head.split("\n")))]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [_split(text, delimiter) for text in lines[:200]]
        firsts = {field for row in rows for field in row[:1]}
        return sum(f in firsts for row in rows for f in row[1:]), sum(len(r) > 1 for r in rows)

    best = source.delimiter or max("\t ,;", key=lambda mark: (merit(mark), mark == " "))
    return best, list(filter(None, (_split(text, best) for text in lines)))


def _in_blocks(lines: Iterable[tuple[int, str]]) -> list[list[str]] | None:
    """networkx's multiline form: `node degree`, and then a line for each neighbour."""
    texts, rows = (text for _, text in lines), []
    for text in texts:
        if not (block := re.fullmatch(r"([^{]*[^{\s,;])[\s,;]+(\d{1,9})", text, re.ASCII)):
            return None
        below = [
            re.fullmatch(r"(.*?)[\s,;]\{.*\}", t) for t in itertools.islice(texts, int(block[2]))
        ]
        rows.append([block[1], *(found[1] for found in below if found)])
        if len(rows[-1]) != int(block[2]) + 1:
            return None
    return rows if any(len(row) > 1 for row in rows) else None


def _has_blocks(source: Source) -> bool:
    return bool(source.top) and "{" not in source.top[0][1] and "}\n" in source.head


def _is_table(source: Source, delimiter: str) -> bool:
    """Whether rows look uneven only for their empty cells, or for text within a cell."""
    lines = [line for line in source.head.split("\n")[:200] if line.strip() and line[0] not in "#%"]
    for mark in "\t,;|":
        with contextlib.suppress(csv.Error):
            rows = list(csv.reader(lines, delimiter=mark))[1:]
            if len(set(map(len, rows))) == 1 and len(rows[0]) > 2:
                has_gaps = any(b and not a for row in rows for a, b in itertools.pairwise(row))
                return mark != delimiter or has_gaps
    return False


def looks_like_adjacency_list(source: Source) -> bool:
    """Whether it can be no edge list. The core refuses a file that can be either."""
    if _has_blocks(source) and _in_blocks(_filled(source.lines())):
        return True
    lines = [*source.top, *_filled(enumerate(source.head.rsplit("\n", 50)[1:]))]
    if "{" in source.head or len({len(re.findall(r"[^\s,;]+", text)) for _, text in lines}) < 2:
        return False
    delimiter, rows = _head_rows(source)
    if _is_table(source, delimiter):
        return False
    neighbours = {row[0]: set(row[1:]) for row in rows}
    widths = set(map(len, rows))
    if len(neighbours) < len(rows) or len(widths) < 2 or max(widths) < 3:
        return False
    if any(len(set(row[1:])) < len(row) - 1 for row in rows):
        return False
    further = [field for row in rows for field in row[2:]]
    if not source.is_short:
        return len(widths) > 3 and (
            all(map(COUNT.fullmatch, further)) or not neighbours.keys().isdisjoint(further)
        )
    if any(field not in neighbours for row in rows for field in row):
        return len(widths) > 3 and 2 * sum(field in neighbours for field in further) > len(further)
    is_mirrored = all(u in neighbours[v] for u, others in neighbours.items() for v in others)
    return 1 in widths or len(widths) > 2 or is_mirrored


def _may_be_header(rows: list[list[str]]) -> bool:
    below = {field for row in rows[1:] for field in row}
    if not below or not below.isdisjoint(rows[0]) or any(map(COUNT.fullmatch, rows[0])):
        return False
    return all(map(COUNT.fullmatch, below)) or core.names_a_node(
        rows[0][0].encode(errors="replace")
    )


def adjacency_list(source: Source) -> Network:
    """`node: neighbours`, or the same without the colon, perhaps below a count of the nodes."""
    rows: Iterable[list[str]] | None = None
    lines, declared = _filled(source.lines()), None
    if has_colons(source):
        if ":" not in (first := source.top[0][1]) and COUNT.fullmatch(first.split()[0]):
            declared = source.declare(int(first.split()[0]), next(lines)[0])
        rows = (_after_colon(source, *line) for line in lines)
    elif _has_blocks(source):
        if (rows := _in_blocks(lines)) is None:
            raise source.error(None, "a node has fewer or more lines than its degree says")
    else:
        delimiter, top = _head_rows(source)
        if source.header is None and _may_be_header(top):
            source.notes.append(
                f"{top[0][0]!r} was read as a node; if its line is a header, set 'header'"
            )
        rows = filter(None, (_split(text, delimiter) for _, text in lines))
        rows = itertools.islice(rows, bool(source.header), None)
    collector = Collector(source)
    for node, *others in rows:
        collector.add(node, others)
    graph = collector.graph(mirrored=True)
    if declared is not None:
        source.compare(declared, graph.labels.count, "nodes")
    return graph


def _after_colon(source: Source, line: int, text: str) -> list[str]:
    node, colon, rest = text.partition(":")
    if not colon:
        raise source.error(line, "expected 'node: its neighbours'")
    return [node.strip(), *fields_of(rest.replace(",", " "))]


def looks_like_sif(source: Source) -> bool:
    rows = [text.split("\t") if "\t" in text else text.split() for _, text in source.top]
    kinds = {row[1].lower() for row in rows if len(row) > 2}
    return bool(kinds) and kinds <= _INTERACTIONS and all(len(row) != 2 for row in rows)


def sif(source: Source) -> Network:
    """`node type targets...`. If the file has a tab anywhere, only tabs part the fields."""
    lines = list(source.lines())
    separator = "\t" if any("\t" in text for _, text in lines) else None
    collector = Collector(source)
    for line, text in lines:
        fields = [field for field in map(str.strip, text.split(separator)) if field]
        if len(fields) == 2:
            raise source.error(line, "a SIF line has a node, an interaction type and a target")
        if fields:
            collector.add(fields[0], fields[2:])
    return collector.graph(("direction", "interaction types"))
