"""What a user may say of how a graph is to be taken from a file or an object."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, get_args

from unknit._base import check, core

Missing: TypeAlias = Literal["drop", "keep"]
BothWays: TypeAlias = Literal["add", "mean", "min", "max"]


@dataclass
class Options:
    format: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    columns: Sequence[int | str] | None = None
    encoding: str | None = None
    sheet: str | None = None
    where: Any = field(default_factory=list)
    bipartite: bool | None = None
    missing: Missing | None = None
    both_ways: BothWays | None = None
    directed: bool | None = None
    keeps_rows: bool = False
    """Whether the rows behind the edges will be asked for, with `kept_column` if it is named."""
    kept_column: str | None = None

    def __post_init__(self) -> None:
        mark, columns, where = self.delimiter, self.columns, self.where
        if mark is not None and not (isinstance(mark, str) and re.fullmatch(r"[\t -~]", mark)):
            raise ValueError(f"delimiter must be one ASCII character, not {mark!r}")
        self.header = check.flag_or_none("header", self.header)
        self.bipartite = check.flag_or_none("bipartite", self.bipartite)
        self.directed = check.flag_or_none("directed", self.directed)
        if columns is not None:
            if isinstance(columns, str) or not isinstance(columns, Sequence) or len(columns) != 2:
                raise ValueError(f"columns must be two names or positions, not {columns!r}")
            self.columns = [
                c if isinstance(c, str) else check.integer("columns", c) for c in columns
            ]
        is_list = isinstance(where, Iterable) and not isinstance(where, str)
        self.where = list(where) if is_list else [] if where is None else [where]
        for text in self.where:
            if not isinstance(text, str):
                example = "a comparison such as 'score >= 700', or a list"
                raise TypeError(f"where must be {example}, not {where!r}")
            core.Condition(text)
        for name, choices in (("missing", get_args(Missing)), ("both_ways", get_args(BothWays))):
            if (given := getattr(self, name)) not in (None, *choices):
                raise ValueError(f"{name} must be one of {', '.join(choices)}, not {given!r}")
