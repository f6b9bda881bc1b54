"""The next best sets, as a table."""

from __future__ import annotations

from typing import Any

from unknit._base.files import FilePath, write_pieces
from unknit._io import reread, save
from unknit._model import summary
from unknit._view import table

UNPROVEN = "the alternatives are the best that were found, and the list may miss some"


def rows(result: Any) -> list[dict[str, Any]]:
    """One a set, from the answer itself."""
    name = "connected_pairs" if result._supply is None else "cut_off"
    return [
        {
            "alternative": place,
            name: getattr(each, name),
            "cost": each.cost,
            "removed": ", ".join(summary.texts(each, len(each._indices))),
        }
        for place, each in enumerate((result, *result.alternatives))
    ]


def write(result: Any, path: FilePath) -> None:
    save.check_csv_path(path)
    reread.spare(result.graph._network.edge_source, path)
    listed = [row | {"format_version": save.FORMAT_VERSION} for row in rows(result)]
    write_pieces(path, iter([table.as_csv(listed)]))
