"""Several sets of nodes or edges in one saved file, each as places in the list of their members."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from unknit._base.labels import Indices, frozen
from unknit._base.text import json_label
from unknit._io import plans
from unknit._model import terms
from unknit._model.elements import Values, elements


def as_saved(result: Any, sets: Sequence[Indices]) -> dict[str, Any]:
    members = np.unique(np.concatenate([result._indices, *sets]))
    ends = result._graph._network.links()[members] if result._removes_edges else members
    labels = result.graph._labels.take(ends).tolist()
    return terms.saved_prices(members, result._costs) | {
        "members": [json_label(tuple(each) if result._removes_edges else each) for each in labels],
        "orders": [np.searchsorted(members, each).tolist() for each in sets],
    }


def from_saved(result: Any, saved: Mapping[str, Any]) -> tuple[list[Indices], Values | None]:
    """The sets, and costs that fit them all."""
    graph, by_edges, listed = result._graph, result._removes_edges, saved["members"]
    ends = [
        plans.from_json([pair[i] for pair in listed], graph._labels) for i in range(2 * by_edges)
    ]
    labels = list(zip(*ends, strict=True)) if by_edges else plans.from_json(listed, graph._labels)
    choices = elements(graph, by_edges)
    members = choices.indices("the file", labels)
    sets = [frozen(members[np.array(order, np.uint32)]) for order in saved["orders"]]
    return sets, terms.saved_costs(saved, members, choices.count)
