"""Line formats whose nodes may have names: adjacency lists and matrices, SIF and Pajek."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator

import numpy as np

from unknit._base.labels import Labels, label_array
from unknit._io.formats.edge_list import typed
from unknit._io.formats.numbered import counted_from
from unknit._io.network import Network
from unknit._io.source import Source

_FIELD = re.compile(r'"([^"]*)"|(\S+)')
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_ZERO = re.compile(r"[+-]?[0.,]*([eE][+-]?\d+)?|false|-|nan?|n/a", re.IGNORECASE)
_COUNT = re.compile(r"\d{1,18}", re.ASCII)
_INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def _fields(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _FIELD.findall(line)]


class Collector:
    """Gathers nodes and edges by name. Integer names are then put in rising order."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.ids: dict[str, int] = {}
        self.ends: list[int] = []

    def add(self, node: str, neighbours: Iterable[str] = ()) -> None:
        u = self.ids.setdefault(node, len(self.ids))
        for other in neighbours:
            self.ends += (u, self.ids.setdefault(other, len(self.ids)))

    def graph(
        self,
        dropped: tuple[str, ...] = (),
        *,
        mirrored: bool = False,
        names: list[str] | None = None,
    ) -> Network:
        labels = typed(names or list(self.ids))
        ends = np.array(self.ends, dtype=np.int64)
        if labels.dtype.kind == "i":
            ends = np.argsort(np.argsort(labels))[ends]
            labels = np.sort(labels)
        return self.source.build(
            ends[::2], ends[1::2], Labels.of(labels), dropped, mirrored=mirrored
        )


def has_colons(source: Source) -> bool:
    """Whether the lines are `node: neighbours`. The first may be a count, or a title."""
    lines = [text for _, text in source.top[1:] or source.top]
    return 2 * sum(bool(re.match(r"[^\s:,;]+\s*:(\s|$)", text)) for text in lines) > len(lines)


def looks_like_adjacency_list(source: Source) -> bool:
    """Rows of uneven length, each for another node. Edge lists with extra columns repeat nodes."""
    if re.search(r"[,;{\"]|\t.* ", "\n".join(text for _, text in source.top)):
        return False
    rows = [text.split() for _, text in source.top]
    firsts = {row[0] for row in rows}
    widths = set(map(len, rows))
    if len(firsts) < len(rows) or len(widths) < 2 or max(widths) < 3:
        return False
    if not source.is_short:
        return len(widths) > 3
    return {field for row in rows for field in row} <= firsts or (
        len(rows) == 200 and len(widths) > 3
    )


def adjacency_list(source: Source) -> Network:
    """`node: neighbours`, or the same without the colon, perhaps below a count of the nodes."""
    with_colons = has_colons(source)
    collector = Collector(source)
    declared = None
    for line, raw in source.lines():
        if not (text := raw.strip()) or text[0] in "#%":
            continue
        if not with_colons:
            node, *others = _fields(text)
        elif ":" in text:
            node, _, rest = text.partition(":")
            others = _fields(rest.replace(",", " "))
        elif line == source.top[0][0] and _COUNT.fullmatch(text.split()[0]):
            declared = source.declare(int(text.split()[0]), line)
            continue
        else:
            raise source.error(line, "expected 'node: its neighbours'")
        collector.add(node.strip(), others)
    graph = collector.graph(mirrored=True)
    if declared is not None:
        source.compare(declared, graph.csr.num_nodes, "nodes")
    return graph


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


def _table(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip() for cell in row]
        if any(cells) and not row[0].startswith(("# ", "sep=")):
            yield reader.line_num, cells if delimiter != " " else list(filter(None, cells))


def _matrix_start(source: Source) -> tuple[str, int] | None:
    """The delimiter, and the place of the header: its names are those of the rows below it."""
    for delimiter in source.delimiter or ",;\t ":
        try:
            rows = [cells for _, cells in itertools.islice(_table(source.head, delimiter), 60)]
        except csv.Error:
            continue
        for start, header in enumerate(rows[:5]):
            body = rows[start + 1 :]
            if len(body) < 2 or len(body[0]) < 3:
                continue
            names = header[1:] if len(header) >= len(body[0]) else header
            fits = (
                len(body) == len(names)
                if source.is_short and len(rows) < 60
                else len(body) <= len(names)
            )
            numeric = all(
                _NUMBER.fullmatch(c) or _ZERO.fullmatch(c) or c.lower() in ("true", "x")
                for row in body
                for c in row[1:]
            )
            is_header = (
                not header[0] or not _NUMBER.fullmatch(header[0]) or len(header) < len(body[0])
            )
            fits &= source.is_sheet or all(len(row) == len(names) + 1 for row in body)
            firsts = {row[0] for row in body}
            if fits and numeric and is_header and len(firsts) == len(body) and firsts <= set(names):
                return delimiter, start
    return None


def looks_like_matrix(source: Source) -> bool:
    rows = [re.split(r"[\s,;]+", text) for _, text in source.top]
    width = len(rows[0]) if rows else 0
    seen_all = source.is_short and len(rows) < 200
    fits = len(rows) == width if seen_all else len(rows) <= width
    if width > 3 and fits and all(len(row) == width for row in rows):
        cells = [cell for row in rows for cell in row]
        if all(map(_NUMBER.fullmatch, cells)) and any(map(_ZERO.fullmatch, cells)):
            raise source.error(
                None,
                "this may be a matrix without labels, or edges with many columns; "
                "set 'format' to 'matrix' or 'edgelist'",
            )
    return _matrix_start(source) is not None


def matrix(source: Source) -> Network:
    """An adjacency matrix, with its nodes' names above and beside it, or with none."""
    found = _matrix_start(source)
    first = source.top[0][1] if source.top else ""
    delimiter, start = found or (
        source.delimiter or next((d for d in ";\t," if d in first), " "),
        0,
    )
    try:
        rows = list(_table(source.text(), delimiter))[start:]
    except csv.Error as error:
        raise source.error(None, str(error)) from None
    if found:
        header = rows.pop(0)[1]
        names = header[1:] if len(header) >= len(rows[0][1]) else header
    else:
        names = [str(i) for i in range(len(rows))]
        rows = [(line, [name, *cells]) for name, (line, cells) in zip(names, rows, strict=True)]
    if sorted(names) != sorted({cells[0] for _, cells in rows}) or len(rows) != len(names):
        raise source.error(
            None, "the rows and the columns of the matrix do not name the same nodes"
        )
    collector = Collector(source)
    for name in names:
        collector.add(name)
    for line, (name, *cells) in rows:
        if len(cells) > len(names) or (len(cells) < len(names) and not source.is_sheet):
            raise source.error(line, f"the row has {len(cells):,} entries for {len(names):,} nodes")
        filled = {i: cell for i, cell in enumerate(cells) if not _ZERO.fullmatch(cell)}
        for cell in filled.values():
            if not _NUMBER.fullmatch(cell) and cell.lower() not in ("true", "x"):
                raise source.error(line, f"the entry {cell!r:.40} is not a number")
        collector.add(name, (names[i] for i in filled))
    return collector.graph(("any direction and weights",), mirrored=True)


class _Pajek:
    """*Vertices, then any of *Edges, *Arcs, *Edgeslist, *Arcslist and *Matrix."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.count: int | None = None
        self.first_mode = 0  # in a two-mode network, a matrix has rows only for these nodes
        self.names: dict[int, str] = {}
        self.ends: list[int] = []
        self.dropped: dict[str, None] = {}
        self.entries = 0  # of the present matrix

    def read(self) -> Network:
        section = ""
        for line, text in self.source.lines():
            fields = _fields(text)
            if not fields or text.lstrip().startswith(("%", "#")):
                continue
            if not fields[0].startswith("*"):
                self._add(section, fields, line)
                continue
            section, self.entries = fields[0][1:].lower().partition(":")[0], 0
            if self.count is not None and section in (
                "network",
                "vertices",
                "partition",
                "vector",
                "permutation",
                "cluster",
            ):
                self.source.notes.append(f"only the first network was read, down to line {line}")
                break
            if section == "vertices":
                if len(fields) < 2 or not all(map(_COUNT.fullmatch, fields[1:3])):
                    raise self.source.error(line, "*Vertices needs their number")
                self.count = self.source.declare(int(fields[1]), line)
                self.first_mode = int(fields[2]) if len(fields) > 2 else 0
        if self.count is None:
            raise self.source.error(None, "there is no *Vertices line")
        ends = np.array(self.ends, dtype=np.int64)
        return self.source.build(
            ends[::2], ends[1::2], self._labels(self.count), tuple(self.dropped)
        )

    def _node(self, field: str, line: int) -> int:
        if not _COUNT.fullmatch(field) or not 1 <= int(field) <= (self.count or 0):
            raise self.source.error(line, f"{field!r:.40} is no vertex from 1 to {self.count or 0}")
        return int(field) - 1

    def _add(self, section: str, fields: list[str], line: int) -> None:
        if section.startswith("arcs") or section == "matrix":
            self.dropped["direction"] = None
        if section == "vertices":
            node = self._node(fields[0], line)
            self.names[node] = fields[1] if len(fields) > 1 else fields[0]
        elif section in ("edges", "arcs"):
            if len(fields) < 2:
                raise self.source.error(line, "an edge needs two nodes")
            self.ends += (self._node(field, line) for field in fields[:2])
            self.dropped |= {"weights": None} if len(fields) > 2 else {}
        elif section in ("edgeslist", "arcslist"):
            for field in fields[1:]:
                self.ends += (
                    self._node(fields[0], line),
                    self._node(field.removeprefix("-"), line),
                )
        elif section == "matrix":
            self._add_entries(fields, line)
        else:
            raise self.source.error(
                line, f"this line is in no known section of a Pajek file: *{section}"
            )

    def _add_entries(self, fields: list[str], line: int) -> None:
        count = self.count or 0
        for field in fields:
            row, column = divmod(self.entries, max(count - self.first_mode, 1))
            self.entries += 1
            if (
                not _NUMBER.fullmatch(field)
                or row >= (self.first_mode or count)
                or self.first_mode >= count
            ):
                raise self.source.error(
                    line, "the matrix has too many entries, or one is no number"
                )
            if not _ZERO.fullmatch(field):
                self.ends += (row, self.first_mode + column)

    def _labels(self, count: int) -> Labels:
        if not self.names:
            return counted_from(1, count)
        self.source.declare(4 * count, None)  # text labels take four times the room
        return distinct_labels(self.source, [self.names.get(i, str(i + 1)) for i in range(count)])


def distinct_labels(source: Source, names: list[str]) -> Labels:
    """Nodes that the file tells apart stay apart, even if it gives them one name."""
    taken: dict[str, None] = {}
    for i, name in enumerate(names):
        while name in taken:
            name = f"{name} [{i + 1}]"
        taken[name] = None
    if changed := [new for new, old in zip(taken, names, strict=True) if new != old]:
        source.notes.append(
            f"{len(changed):,} nodes repeat a name, and got their number, as in {changed[0]!r}"
        )
    return Labels.of(typed(list(taken)) if taken else label_array([]))


def pajek(source: Source) -> Network:
    return _Pajek(source).read()
