"""A result's facts, for a person."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from unknit._base.check import whole_if_possible
from unknit._base.errors import printable
from unknit._base.progress import ProgressArgument
from unknit._base.text import counted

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


def note(text: str) -> str:
    return f"note: {printable(text)}"


def noted(notes: Iterable[str]) -> list[tuple[str, str]]:
    return [("note", printable(text)) for text in notes]


def as_text(heading: str, named: list[tuple[str, str]]) -> str:
    return "\n".join([heading, *(f"  {name:<19}{value}" for name, value in named)])


def texts(result: Any, count: int) -> list[str]:
    """The first that are removed, with a model's own names."""
    if not result._removes_edges:
        labels = list(map(_label, result.graph._labels.take(result._indices[:count]).tolist()))
        pairs = zip(labels, result.names or [()] * len(labels), strict=False)
        return [f"{v} (named {own[0]})" if own and own[0] != v else v for v, own in pairs]
    ends = [
        (" -> " if result._follows_arcs else " - ").join(map(_label, each))
        for each in result.graph._labels.take(result._ends[:count]).tolist()
    ]
    if result.names is None:
        return ends
    return [f"{' + '.join(own)} ({each})" for own, each in zip(result.names, ends, strict=False)]


def captions(result: Any) -> list[str]:
    """For a model's picture."""
    if result._removes_edges:
        return [" + ".join(own) for own in result.names]
    return texts(result, len(result._indices))


def members(result: Any, most: int = _SHOWN) -> str:
    return printable(", ".join(texts(result, most))) + ", ..." * (len(result._indices) > most)


def share_cut_off(result: Any) -> str:
    return _share(result.cut_off, result._measures.served().reached[0].item())


def damage(result: Any) -> str:
    if result._supply is not None:
        return f"{share_cut_off(result)} cut off{counting(result, 'cut_off')}"
    return f"{_figure(result.connected_pairs)} pairs left{counting(result, 'connected_pairs')}"


def counting(result: Any, measure: str) -> str:
    """What follows a measure's name or figure, to say how it was counted."""
    hops = None if measure in ("size", "largest_component") else result.parameters.get("hops")
    within = f", at a reach of {hops} hops" if measure == "cut_off" else f", within {hops} hops"
    return (
        ", strong" * bool(result._is_strong)
        + within * bool(hops)
        + ", by weight" * (result._weights is not None)
    )


def _share(count: float, total: float) -> str:
    return f"{_figure(count)} ({count / (total or 1):.2%})"


def _verdict(result: Any) -> str:
    """How far the answer can be from the best, if that is worth saying."""
    if result.proven:
        return "proven optimal"
    if result._cuts_off and result.lower_bound is not None:
        most = result.cut_off + result.objective - result.lower_bound
        shown = _figure(whole_if_possible(float(Context(7, ROUND_CEILING).create_decimal(most))))
        if result.gap > 0.5:
            return f"not proven; no removal cuts off more than {shown}"
        short = math.ceil(1000 * result.gap) / 10
        return f"at most {short:g}% short of the worst, which cuts off at most {shown}"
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


def estimate(value: float, error: float) -> str:
    """To the first two digits of its standard error."""
    if not error:
        return _figure(whole_if_possible(value))
    digits = max(1 - math.floor(math.log10(error)), 0)
    return f"{value:,.{digits}f} ± {error:,.{digits}f}"


def spreading(result: Any) -> list[tuple[str, str]]:
    """The model behind an outbreak."""
    chances, sources = result._spread.chances, result._spread.sources
    start = "one random node" if sources is None else counted(len(sources), "source")
    how = f"{chances[0]:.4g} on each edge"
    if len(chances) > 1:
        how = f"{chances.mean():.3g} on the mean edge, and up to {chances.max():.3g}"
    if result.rate is not None:
        how += f", at a rate of {result.rate:.4g}"
    how += ", along the arcs" * result._follows_arcs
    return [("chance to infect", how), ("it starts from", start)]


def _outbreak_rows(result: Any) -> list[tuple[str, str]]:
    measured = result._measures.outbreak()
    unit = "nodes infected" if result._weights is None else "infected, by weight"
    kind = "± is one standard error" if result.outbreak_error else "exactly"
    return [
        (
            "expected outbreak",
            f"{estimate(result.outbreak, result.outbreak_error)} {unit} ({kind})",
        ),
        ("with no plan", estimate(result.outbreak_before, measured.errors[0])),
        (
            "reproduction no.",
            f"{result.reproduction_number:.3g}, from {result.reproduction_number_before:.3g}",
        ),
        *spreading(result),
    ]


def measure(result: Any, progress: ProgressArgument) -> None:
    """Computes what the summary needs, where its progress can be shown."""
    if result._supply is not None:
        result._measures.served(progress)
    if result._spread is not None:
        result._measures.outbreak(progress)
        result._measures.reproduction_number(progress)
        result._measures.before.reproduction_number(progress)
    if result._goal.is_an_order or result._supply is not None or result._spread is not None:
        return
    if len(result._indices) == result._measures.num_choices:
        result._measures.curve(progress)
    result._measures.largest_component(progress)
    result._measures.connected_pairs(progress)
    if result._goal.shows_core:
        result._measures.core_size(int(result.parameters.get("k", 2)), progress)


def rows(result: Any) -> list[tuple[str, str]]:
    """Names and values."""
    goal, measures, found = result._goal, result._measures, []
    breaks_arcs = result._follows_arcs and result.problem == "decycle"
    if not goal.is_an_order:
        found.append(
            (f"{result._kind} removed", _share(len(result._indices), measures.num_choices))
        )
    if result._spread is not None:
        found += _outbreak_rows(result)
    elif not goal.is_an_order and result._supply is not None:
        givers = counted(
            len(result._supply.givers), "source" if result._supply.capacities is None else "node"
        )
        way = "from" if result._supply.capacities is None else "up to the capacity of"
        found += [
            ("cut off", f"{share_cut_off(result)}{counting(result, 'cut_off')}"),
            ("nodes affected", _figure(len(result.cut_off_nodes))),
            (
                "still reached",
                f"{_figure(result.reached)}, {way} {givers}"
                + ", along the arcs" * result._follows_arcs,
            ),
        ]
    elif not goal.is_an_order and not breaks_arcs:
        found += [
            (
                "largest component",
                _share(result.largest_component, measures.total_weight) + counting(result, "size"),
            ),
            (
                "connected pairs",
                _figure(result.connected_pairs) + counting(result, "connected_pairs"),
            ),
        ]
    if goal.shows_core and result._supply is None and result._spread is None:
        k = int(result.parameters.get("k", 2))
        if not result._follows_arcs:
            found.append((f"{k}-core", _share(result.core_size(k), result.graph.num_nodes)))
        if result.graph.directed:
            found.append(
                ("on directed cycles", _share(result.nodes_on_cycles, result.graph.num_nodes))
            )
    if (result._costs is not None or result.cost != len(result._indices)) and not goal.is_an_order:
        found.insert(1, ("cost", f"{result.cost:,.10g}"))
    if verdict := _verdict(result):
        found.append(("answer", verdict))
    if result.robustness is not None:
        found.append(
            (
                "robustness R",
                f"{result.robustness:.6g}"
                + ", of what is reached" * bool(result._supply)
                + ", of strong components" * result._is_strong,
            )
        )
    if first := members(result):
        found.append((f"first {result._kind}", first))
    for place, other in enumerate(result.alternatives, 1):
        found.append((f"alternative {place}", f"{damage(other)}: {members(other)}"))
    if result.parameters.get("budget") and not first and result.proven and result.objective:
        is_plain = result._supply is None and result._spread is None
        effect = "parts any pair" if is_plain else "cuts anything off"
        found.append(("note", f"no removal that the budget pays for {effect}"))
    return found + noted(result.notes)
