"""Reading files that name a graph's nodes: saved results, tables and plain lists.

Knowing the graph settles most doubts about the layout: a cell is a node if the graph has it.
"""

from __future__ import annotations

import csv
import io
import itertools
import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unknit._base.files import FilePath
from unknit._base.labels import Indices, Labels, label_array, plain
from unknit._base.numbers import parse_numbers
from unknit._base.packed import TextLabels
from unknit._base.text import json_label
from unknit._io.long_plans import Plan, read_long_plan
from unknit._io.save import FORMAT_VERSION
from unknit._io.source import Source, opened

_NODE_COLUMNS = ("node", "nodes", "nodeid", "id", "label", "name", "vertex")
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,39})(\.0{1,2})?")
_COMMENT = re.compile(r"[#%]([#%\s]|$)|sep=")  # `#x` may be a misspelt label, which must not vanish
_MOST_TITLES = 10
_MOST_SPELLINGS = 10**6  # more labels than this are not worth normalising one by one
_AMBIGUOUS = -2


def read_nodes(source: Source, labels: Labels) -> Plan:
    if (plan := read_long_plan(source, labels)) is not None:
        return plan
    file = NodeFile(source, labels)
    document = file.json()
    return file.table_nodes() if document is None else file.json_nodes(document), document


def read_values(path: FilePath, labels: Labels, what: str) -> NDArray[np.float64]:
    """One number for each node, from a table of nodes and their `what`."""
    with opened(path) as source:
        file = NodeFile(source, labels)
    return file.table_values(what)


def _simplified(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def _spellings(labels: Labels, spell: Callable[[Any], str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for i, text in enumerate(map(spell, labels.array.tolist())):
        found[text] = _AMBIGUOUS if text in found else i
    return found


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    header: tuple[str, ...] = ()
    header_line: int = 0
    column: int = 0


class NodeFile:
    def __init__(self, source: Source, labels: Labels) -> None:
        self.name, self.text, self.error = source.name, source.text(), source.error
        self.labels = labels

    def json(self, key: str = "nodes") -> dict[str, Any] | None:
        """The file's object, or None if the file is not JSON."""
        if not re.match(r'\s*(\{\s*["}]|\[)', self.text) or self._knows(
            self.text.split("\n", 1)[0]
        ):
            return None
        try:
            document = json.loads(self.text)
        except json.JSONDecodeError as error:
            raise self.error(error.lineno, f"not valid JSON: {error.msg}") from None
        except (RecursionError, ValueError) as error:
            raise self.error(None, f"not valid JSON: {error}") from None
        document = document if isinstance(document, dict) else {key: document}
        self.check_version(document.get("format_version", FORMAT_VERSION), None)
        if not isinstance(document.get(key), list):
            raise self.error(None, f"the JSON has no list called {key!r}")
        return document

    def find_json(self, nodes: list[Any]) -> NDArray[Any]:
        values = label_array(nodes)
        if self.labels.are_integers and values.dtype.kind == "i":
            return self.labels.find(values)
        found = self.find(map(str, nodes))
        if isinstance(self.labels, TextLabels):
            return found
        exact = _spellings(self.labels, lambda label: json.dumps(json_label(label)))
        return np.array([exact.get(json.dumps(n), i) for n, i in zip(nodes, found, strict=True)])

    def json_nodes(self, document: dict[str, Any]) -> Indices:
        nodes = document["nodes"]
        return self._checked(self.find_json(nodes), lambda i: (None, nodes[i]))

    def table_nodes(self) -> Indices:
        if not self.text.strip() and not self.name.lower().endswith((".txt", ".txt.gz")):
            raise self.error(None, "the file is empty")
        found = self.find(cell for _, cell in self._node_cells())
        return self._checked(found, lambda i: next(itertools.islice(self._node_cells(), i, None)))

    def table_values(self, what: str) -> NDArray[np.float64]:
        rows = list(self.rows())
        indices = self._checked(self.find(cell for _, cell, _ in rows), lambda i: rows[i][:2])
        if len(indices) < self.labels.count:
            missing = np.setdiff1d(np.arange(self.labels.count), indices)
            label = self.labels.at(missing[0])
            raise self.error(None, f"node {label!r} has no {what} ({len(missing):,} are missing)")
        column = self._value_column(what, [row for _, _, row in rows])
        cells = [(line, row[column].strip() if column < len(row) else "") for line, _, row in rows]
        values = np.empty(len(rows))
        values[indices] = parse_numbers(cells, what, self.error, self._layout.delimiter)
        return values

    def _value_column(self, what: str, rows: list[list[str]]) -> int:
        header = self._layout.header
        for name in (what, f"{what}s", "value", "weight"):
            if name in header:
                return header.index(name)
        used = {i for row in rows for i, cell in enumerate(row) if cell.strip()}
        others = used - {self._layout.column}
        if len(others) != 1:
            raise self.error(
                None,
                f"there are {len(others)} columns beside the nodes; add a header that calls "
                f"one 'node' and one {what!r}, and quote any number with a decimal comma",
            )
        return others.pop()

    def _node_cells(self) -> Iterator[tuple[int, str]]:
        layout = self._layout
        for line, cell, row in self.rows():
            others = [other for other in row[1:] if other.strip()]
            if not layout.header and others and all(map(self._knows, others)):
                raise self.error(
                    line,
                    "several fields could be nodes; list one node a line, "
                    "or add a header that calls one column 'node'",
                )
            yield line, cell

    def rows(self) -> Iterator[tuple[int, str, list[str]]]:
        """The line, the node's cell and all cells of each row below the header."""
        layout = self._layout
        is_ours = "formatversion" in layout.header
        version = layout.header.index("formatversion") if is_ours else 0
        for line, row in self._records(layout.delimiter):
            if line <= layout.header_line:
                continue
            cell = row[layout.column] if layout.column < len(row) else ""
            if is_ours:
                stated = row[version].strip() if version < len(row) else ""
                if stated != str(FORMAT_VERSION):
                    self.check_version(self._whole(stated), line)
                cell = cell.removeprefix("'")
            yield line, cell, row

    def check_version(self, version: object, line: int | None) -> None:
        if not isinstance(version, int):
            raise self.error(line, "format_version is missing or no number: is the file cut short?")
        if not 1 <= version <= FORMAT_VERSION:
            raise self.error(line, f"format version {version} needs a later release of unknit")

    def _records(self, delimiter: str) -> Iterator[tuple[int, list[str]]]:
        lines: Iterable[str] = io.StringIO(self.text, newline="")
        if delimiter == " ":
            lines = (line.replace("\t", " ") for line in lines)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            for row in reader:
                if not row or (not "".join(row).strip() and not self._knows(row[0])):
                    continue
                if _COMMENT.match(row[0]) and not self._knows(row[0]):
                    continue
                yield reader.line_num, row
        except csv.Error as error:
            raise self.error(reader.line_num, str(error)) from None

    @cached_property
    def _layout(self) -> _Layout:
        """The reading under which the top of the file names the most nodes."""

        def candidates() -> Iterator[tuple[tuple[int, bool], _Layout]]:
            for delimiter in ("\x1f", ",", ";", "\t", " "):  # the first leaves each line whole
                rows = list(itertools.islice(self._records(delimiter), 100))
                layout = self._find_header(delimiter, rows[:_MOST_TITLES])
                cells = (r[layout.column] for _, r in rows if layout.column < len(r))
                known = sum(self._knows(cell) or self._knows(cell[1:]) for cell in cells if cell)
                yield (known, len(layout.header) > 1), layout

        return max(candidates(), key=lambda candidate: candidate[0])[1]

    def _find_header(self, delimiter: str, rows: list[tuple[int, list[str]]]) -> _Layout:
        for line, row in rows:
            header = tuple(map(_simplified, row))
            column = next((header.index(name) for name in _NODE_COLUMNS if name in header), None)
            if column is not None:
                has_words = sum(name.isalpha() for name in header) > 1
                if has_words or not self._knows(row[column]):
                    return _Layout(delimiter, header, line, column)
            if self._knows(row[0]):
                break
        return _Layout(delimiter)

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return _spellings(self.labels, str)

    @cached_property
    def _by_normal_form(self) -> dict[str, int]:
        return _spellings(self.labels, lambda label: unicodedata.normalize("NFKC", str(label)))

    def _by_likeness(self, cell: str) -> int:
        """The exact text first; then without stray spaces, and however its accents are encoded."""
        if cell in self._by_text:
            return self._by_text[cell]
        return self._by_normal_form.get(unicodedata.normalize("NFKC", cell).strip(), -1)

    @staticmethod
    def _whole(cell: str) -> int | None:
        match = _WHOLE.fullmatch(cell.strip())
        return int(match[1]) if match else None

    def _knows(self, cell: str) -> bool:
        return bool(self.find([cell])[0] != -1)

    def find(self, cells: Iterable[str]) -> NDArray[np.int64]:
        if isinstance(self.labels, TextLabels) and self.labels.count > _MOST_SPELLINGS:
            texts = label_array(list(cells))
            exact = self.labels.find(texts).astype(np.int64)
            exact[exact < 0] = self.labels.find(label_array([t.strip() for t in texts[exact < 0]]))
            return exact
        if not self.labels.are_integers:
            return np.array([self._by_likeness(cell) for cell in cells], dtype=np.int64)
        values = [self._whole(cell) for cell in cells]
        valid = np.array([v is not None and -(2**63) <= v < 2**63 for v in values], dtype=bool)
        found = np.full(len(values), -1)
        found[valid] = self.labels.find(label_array(list(itertools.compress(values, valid))))
        return found

    def _checked(
        self, found: NDArray[Any], locate: Callable[[int], tuple[int | None, Any]]
    ) -> Indices:
        if (found < 0).any():
            at = int((found < 0).argmax())
            fault = "fits several nodes" if found[at] == _AMBIGUOUS else "is not in the graph"
        elif (repeat := self.labels.first_repeat(found)) is not None:
            at, fault = repeat, "is listed twice"
        else:
            return found.astype(np.uint32)
        line, label = locate(at)
        raise self.error(line, f"node {plain(label)!r:.80} {fault}")
