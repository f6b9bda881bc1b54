"""What the models have in common: nodes with a demand and a supply, and links with names."""

from __future__ import annotations

import contextlib
import logging
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from unknit._base import core
from unknit._base.extras import require
from unknit._base.labels import label_array
from unknit._base.packed import labels_of
from unknit._io import edge_columns
from unknit._io.network import Network, Rows, from_rows
from unknit._io.options import Options
from unknit._io.tables import Table

_DIGITS = 6  # a watt, or a microlitre a second: sums of such decimals are exact
_UNLIMITED = 1e15  # more than any demand, even if a study gives it in watts


class Link(NamedTuple):
    u: Any
    v: Any
    name: str
    kind: str
    length: float = 0


@contextlib.contextmanager
def library(module: str, format: str) -> Iterator[Any]:
    """A library that reads a file, which is bad input whatever the library raises."""
    logger = logging.getLogger(module.partition(".")[0])
    level = logger.level
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            found = require(module, f"reading {format} files", "supply")
        except ImportError as error:
            raise core.Fault(0, str(error)) from None
        try:
            logger.setLevel(logging.CRITICAL)
            yield found
        except (MemoryError, OSError, core.Fault):
            raise
        except Exception as error:
            cause = f"{error.__cause__ or error} ({type(error).__name__})"
            raise ValueError(f"it cannot be read as {format}: {cause}") from None
        finally:
            logger.setLevel(level)


def network_of(
    labels: Sequence[Any],
    columns: Mapping[str, Any],
    links: Sequence[Link],
    notes: Sequence[str],
    options: Options,
) -> Network:
    """`columns` has the demand and the supply, which may be infinite and marks the sources."""
    nodes = labels_of(label_array(list(labels)))
    demand = np.round(np.asarray(columns["demand"], float), _DIGITS)
    supply = np.round(np.asarray(columns["supply"], float), _DIGITS)
    supply[np.isinf(supply)] = _UNLIMITED
    u, v, *rest = zip(*links, strict=True) if links else [()] * len(Link._fields)
    ends = [nodes.indices("a link", list(side), distinct=False).astype(np.int64) for side in (u, v)]
    table = Table.of(dict(zip(Link._fields[2:], map(list, rest), strict=True)))
    network = from_rows(Rows(*ends, nodes, table, "links"), options)  # type: ignore[call-arg, arg-type]
    network.attributes = {"demand": demand, "supply": supply, "is_source": supply > 0} | {
        name: values for name, values in columns.items() if name not in ("demand", "supply")
    }
    network.notes, network.is_model = (*notes, *network.notes), True
    edge_columns.link_names(network)  # so that a pickle has them
    return network


def left_out(**counts: int) -> list[str]:
    """A note on what is switched off."""
    some = " and ".join(f"{count:,} of the {name}" for name, count in counts.items() if count)
    return [f"{some} are switched off or out of service, and were left out"] * bool(some)
