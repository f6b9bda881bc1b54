"""A result's facts, for a person."""

from __future__ import annotations

import math
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from unknit._base.errors import printable

_SHOWN = 8
_USELESS = 10  # times the lower bound: an objective above that is not compared with it


def title(result: Any, call: str | None = None) -> str:
    call = call or result.problem
    arguments = ", ".join(f"{name} {value:,.12g}" for name, value in result._parameters)
    text = f"{call} ({arguments})" if arguments else call
    if result.method is not None:
        text += f" by {printable(result.method)}, seed {result.seed}, in {result.seconds:.3g} s"
    if result.stopped_by != "completion":
        text += f", stopped by {result.stopped_by}"
    return str(text)


def _figure(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.10g}"


def _label(label: object) -> str:
    return (
        f'"{label}"' if isinstance(label, str) and ("," in label or " - " in label) else str(label)
    )


def listed(labels: list[Any], are_edges: bool) -> str:
    return ", ".join(
        " - ".join(map(_label, each)) if are_edges else _label(each) for each in labels
    )


def note(text: str) -> str:
    return f"note: {printable(text)}"


def counting(result: Any, measure: str) -> str:
    """What follows a measure's name or figure, to say how it was counted."""
    hops = result.parameters.get("hops") if measure == "connected_pairs" else None
    return f", within {hops} hops" * bool(hops) + ", by weight" * (result._weights is not None)


def _share(count: float, total: float) -> str:
    return f"{_figure(count)} ({count / (total or 1):.2%})"


def _verdict(result: Any) -> str:
    """How far the answer can be from the best, if that is worth saying."""
    if result.proven:
        return "proven optimal"
    if not result.lower_bound or result.objective > _USELESS * result.lower_bound:
        return "not proven, and no close bound was found" if result.method == "exact" else ""
    excess = Fraction(result.objective) / Fraction(result.lower_bound) - 1
    digits = 2 if excess < 0.01 else 1
    percent = math.ceil(100 * 10**digits * excess) / 10**digits
    bound = Context(10, ROUND_FLOOR).create_decimal(result.lower_bound).normalize()
    shown = _figure(result.lower_bound if isinstance(result.lower_bound, int) else float(bound))
    if excess > 1:  # such a gap is more likely the bound's than the answer's
        return f"not proven; the optimum is at least {shown}"
    return f"at most {percent:g}% above the optimum, which is at least {shown}"


def rows(result: Any) -> list[tuple[str, str]]:
    """Names and values."""
    goal, measures, found = result._goal, result._measures, []
    if not goal.is_an_order:
        found += [
            (f"{result._kind} removed", _share(len(result._indices), measures.num_choices)),
            (
                "largest component",
                _share(result.largest_component, measures.total_weight) + counting(result, "size"),
            ),
            (
                "connected pairs",
                _figure(result.connected_pairs) + counting(result, "connected_pairs"),
            ),
        ]
    if goal.shows_core:
        k = int(result.parameters.get("k", 2))
        found.append((f"{k}-core", _share(result.core_size(k), result.graph.num_nodes)))
    if (result._costs is not None or result.cost != len(result._indices)) and not goal.is_an_order:
        found.insert(1, ("cost", f"{result.cost:,.10g}"))
    if verdict := _verdict(result):
        found.append(("answer", verdict))
    if result.robustness is not None:
        found.append(("robustness R", f"{result.robustness:.6g}"))
    removed = result._ends if result._removes_edges else result._indices
    if first := listed(result.graph._labels.take(removed[:_SHOWN]).tolist(), result._removes_edges):
        more = ", ..." if len(result._indices) > _SHOWN else ""
        found.append((f"first {result._kind}", printable(first) + more))
    if result.parameters.get("budget") and not first and result.proven and result.connected_pairs:
        found.append(("note", "no removal that the budget pays for parts any pair"))
    return found + [("note", printable(text)) for text in result.notes]
