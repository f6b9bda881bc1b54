"""Edges as their source lists them, with repeats and with a column. A graph from a file keeps
neither, and reads it again when one is asked for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unknit._base.labels import Labels

Columns: TypeAlias = Mapping[Any, Callable[[], Any]]
"""For each name, a function that gives one value a row."""


@dataclass(frozen=True)
class Listing:
    u: NDArray[Any]
    v: NDArray[Any]
    labels: Labels
    names: Sequence[str] = ()
    values: Any = None
    """Of the column that was asked for, if there is one."""

    @classmethod
    def of(
        cls, u: NDArray[Any], v: NDArray[Any], labels: Labels, columns: Columns, name: str | None
    ) -> Listing:
        named = {str(key): values for key, values in columns.items()}
        return cls(u, v, labels, list(named), named[name]() if name in named else None)


Lister: TypeAlias = Callable[[str | None], Listing]
"""Takes the name of a column, or None for the ends alone."""


def columns_of(records: Iterable[Any]) -> Columns:
    """From one mapping an edge."""
    found = [record if isinstance(record, Mapping) else {} for record in records]

    def column(name: Any) -> Callable[[], list[Any]]:
        return lambda: [record.get(name) for record in found]

    return {name: column(name) for name in dict.fromkeys(k for record in found for k in record)}


@dataclass
class EdgeSource:
    lister: Lister | None = None
    is_portable: bool = False
    """Whether a pickle should carry the lister. It does carry what has been loaded."""
    loaded: dict[tuple[str, str | None], NDArray[np.float64]] = field(default_factory=dict)
    mirrored: dict[str | None, NDArray[np.intp]] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return EdgeSource, (
            self.lister if self.is_portable else None,
            self.is_portable,
            self.loaded,
            self.mirrored,
        )
