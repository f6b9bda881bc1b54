"""Rows of named values, as text, HTML or CSV."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from unknit._base.errors import printable
from unknit._base.text import csv_cell

Rows: TypeAlias = Sequence[Mapping[str, Any]]


def _shown(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return printable(str(value))


def _columns(rows: Rows) -> list[tuple[str, bool]]:
    """The name of each column that has a value, and whether it holds text."""
    names = [
        name for name in (rows[0] if rows else ()) if any(row[name] is not None for row in rows)
    ]
    return [(name, any(isinstance(row[name], str) for row in rows)) for name in names]


def as_text(rows: Rows) -> str:
    columns = []
    for name, is_text in _columns(rows):
        cells = [name, *(_shown(row[name]) for row in rows)]
        width = max(map(len, cells))
        columns.append([cell.ljust(width) if is_text else cell.rjust(width) for cell in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def as_html(rows: Rows, caption: str) -> str:
    def line(tag: str, row: Mapping[str, Any]) -> str:
        cells = (
            f'<{tag} style="text-align: {side}">{_escaped(_shown(row[name]))}</{tag}>'
            for name, side in columns
        )
        return f"<tr>{''.join(cells)}</tr>"

    columns = [(name, "left" if is_text else "right") for name, is_text in _columns(rows)]
    head = line("th", {name: name for name, _ in columns})
    body = "".join(line("td", row) for row in rows)
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption>{_escaped(caption)}</caption>'
        f"<thead>{head}</thead><tbody>{body}</tbody></table>"
    )


def _escaped(text: str) -> str:
    """Notebooks look for `$...$` even in HTML, but not across elements."""
    return html.escape(text).replace("$", "<span>$</span>")


def as_csv(rows: Rows) -> str:
    lines = [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []
    return "".join(
        ",".join("" if v is None else csv_cell(v) for v in line) + "\n" for line in lines
    )
