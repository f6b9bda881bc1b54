"""What a result's file holds, in each format."""

from __future__ import annotations

from typing import Any

from unknit._base.progress import Report
from unknit._io import save
from unknit._io.write import Pieces
from unknit._model import alternatives, edge_checksum, rows, sets, terms

_SAVED = """problem parameters method seed seconds stopped_by num_nodes num_edges objective cost
    lower_bound proven largest_component connected_pairs two_core_size robustness"""
_OF_OUTBREAKS = """outbreak outbreak_error outbreak_before reproduction_number
    reproduction_number_before"""


def written(result: Any, format: str, report: Report, more: dict[str, Any] | None = None) -> Pieces:
    if result._lacks_its_weights and format != "txt":
        raise ValueError(
            "this result was loaded without the weights that it was found with, so its figures "
            "would disagree; give load those weights, or save what evaluate gives for it"
        )
    network, measures, progress = (
        (result._graph if result._removes_edges else result.graph)._network,
        result._measures,
        report or False,
    )
    removed = result._ends if result._removes_edges else result._indices
    if format == "txt":
        yield from save.as_list(network.labels, removed, result._follows_arcs, report)
    elif format == "graphml":
        columns = {"component": result.components}
        if result._supply is not None:
            columns["cut_off"] = result._is_cut_off.astype(int)
        if result._spread is not None:
            columns["risk"] = result.risk
        yield from save.as_graphml(network, result._indices, result._removes_edges, columns, report)
    elif format == "csv":
        measures.curve(progress)
        yield from save.as_csv(rows.by_step(result) | rows.marked(result), report)
    else:
        curve = measures.curve(progress)
        measures.connected_pairs(progress)
        measures.core_size(2, progress)
        facts = _facts(result, report) | (more or {})
        yield from save.as_json(network.labels, removed, curve, facts, report)


def _facts(result: Any, report: Report) -> dict[str, Any]:
    facts = {n: getattr(result.graph if "num_" in n else result, n) for n in _SAVED.split()}
    facts["parameters"] = dict(result.parameters)
    facts |= terms.saved_prices(result._indices, result._costs)
    facts |= {"directed": True, "strong": result._is_strong} if result._follows_arcs else {}
    facts |= terms.saved_loads(result.graph, result._weights, result._supply)
    if result._supply is not None:
        facts |= {"reached": result.reached, "cut_off": result.cut_off}
    if result._spread is not None:
        facts |= {name: getattr(result, name) for name in _OF_OUTBREAKS.split()}
        facts |= terms.saved_transmission(result._graph, result._spread)
    if result.names is not None:
        facts["names"] = result.names
    if result._alternatives:
        facts["alternatives"] = sets.as_saved(result, result._alternatives) | {
            "table": alternatives.rows(result),
            "proven": alternatives.UNPROVEN not in result._notes,
        }
    if result.lower_bound is not None or result._alternatives or result._spread:
        facts[edge_checksum.KEY] = edge_checksum.edge_checksum(result._graph, report)
    return facts
