"""What a person should know in reading a result, where that takes measuring."""

from __future__ import annotations

import contextlib
from typing import Any

from unknit._io import edge_columns

_MOST_COUNTED = 5_000_000  # edges whose repeats are worth reading a file again for


def unserved(result: Any) -> tuple[str, ...]:
    if result._supply is None:
        return ()
    total, before = result._measures.total_weight, result._measures.served().reached[0].item()
    if before >= total * (1 - 2**-50):
        return ()
    what = "of the nodes" if result._weights is None else "of the weight"
    return (f"{total - before:,.10g} {what} had no supply to begin with; that is no loss",)


def parallel_links(result: Any) -> tuple[str, ...]:
    if result._spread is not None:  # rows are contacts, and closing an edge ends them all
        return ()
    is_priced = result._costs is not None or result._saved_cost is not None
    if not result._removes_edges or is_priced or not result.graph.repeated_edges:
        return ()
    way = 'each counts as one; costs="count" counts them all'
    if result.graph.num_edges <= _MOST_COUNTED:
        with contextlib.suppress(ValueError):
            counts = edge_columns.counts(result.graph._network)[0]
            count = int((counts[result._indices] > 1).sum())
            return (f"{count:,} of the edges stand for parallel links, and {way}",) * (count > 0)
    return (f"the input repeats edges, which may be parallel links, and {way}",)
