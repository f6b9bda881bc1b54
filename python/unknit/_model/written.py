"""What a result's file holds, in each format."""

from __future__ import annotations

from typing import Any

from unknit._base.progress import Report
from unknit._io import save
from unknit._io.write import Pieces
from unknit._model import edge_checksum, terms

_SAVED = """problem parameters method seed seconds stopped_by num_nodes num_edges objective cost
    lower_bound proven largest_component connected_pairs two_core_size robustness"""


def written(result: Any, format: str, report: Report, more: dict[str, Any] | None = None) -> Pieces:
    if result._lacks_its_weights and format != "txt":
        raise ValueError(
            "this result was loaded without the weights that it was found with, so its figures "
            "would disagree; give load those weights, or save what evaluate gives for it"
        )
    network, measures, progress = result.graph._network, result._measures, report or False
    removed = result._ends if result._removes_edges else result._indices
    if format == "txt":
        yield from save.as_list(network.labels, removed, report)
    elif format == "graphml":
        yield from save.as_graphml(
            network, result._indices, result._removes_edges, result.components, report
        )
    elif format == "csv":
        yield from save.as_csv(network.labels, removed, measures.curve(progress), report)
    else:
        curve = measures.curve(progress)
        measures.connected_pairs(progress)
        measures.core_size(2, progress)
        facts = _facts(result, report) | (more or {})
        yield from save.as_json(network.labels, removed, curve, facts, report)


def _facts(result: Any, report: Report) -> dict[str, Any]:
    facts = {n: getattr(result.graph if "num_" in n else result, n) for n in _SAVED.split()}
    facts["parameters"] = dict(result.parameters)
    facts |= terms.as_saved(result.graph, result._indices, result._costs, result._weights)
    if result.lower_bound is not None:
        facts[edge_checksum.KEY] = edge_checksum.edge_checksum(result.graph, report)
    return facts
