"""The commands that end in a result."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np

from unknit._base.errors import Interrupted
from unknit._base.files import write_pieces
from unknit._cli import options
from unknit._cli.output import Output, draw_flag, network_flags, output_flags, risk_flag
from unknit._io.save import as_csv, check_csv_path, result_format, table_format
from unknit._model import alternatives
from unknit._model.hardening import Hardening
from unknit._model.load import given_weights, has_supply, load, read_list, with_terms
from unknit._model.problems import EVALUATE, PROBLEMS, TRADEOFF
from unknit._model.result import Result
from unknit._model.tradeoff import Tradeoff
from unknit._solve import calls, measuring
from unknit._solve.method import METHODS, resolve, serving

_output_flags = options.combined(
    output_flags("the answer to a .csv, .json, .txt or .graphml file"), network_flags
)


def _methods_help(problem: str) -> str:
    lines = ["\b", "Methods, with options as in --method ci:radius=2:"]
    for name in serving(problem):
        lines.append(f"  {name:<16}{(METHODS[name].__doc__ or '').splitlines()[0]}")
        if fields := dataclasses.fields(METHODS[name]):
            lines.append(" " * 20 + ", ".join(f"{f.name}={f.default}" for f in fields))
    if "h_index" in serving(problem):
        lines.append(f"  {'order:FILE':<16}Your own order, one node a line.")
        lines.append(f"  {'scores:FILE':<16}Your own scores, a node and a number a line.")
    return "\n".join(lines)


def _problem(
    name: str, *own_flags: Callable[[Any], Any], outputs: Any = _output_flags
) -> Callable[[Any], click.Command]:
    return options.combined(
        click.command(name.replace("_", "-"), epilog=_methods_help(name)),
        options.graph_argument,
        *own_flags,
        click.option(
            "--method", default="auto", show_default=True, metavar="NAME", help="See below."
        ),
        options.costs,
        options.protected,
        *[click.option("--start", metavar="FILE", help="For auto: a set or order to improve.")]
        * (name != "harden"),
        options.seed,
        options.time_limit,
        outputs,
        options.graph_flags,
    )


def _solve(
    problem: Callable[..., Result | Tradeoff | Hardening], arguments: dict[str, Any]
) -> None:
    record = PROBLEMS.get(problem.__name__, TRADEOFF)
    file = options.GraphFile.take(arguments)
    spread_by = options.take_transmission(arguments)
    inputs = [file.path, file.flags["nodes"], arguments["method"].partition(":")[2], spread_by]
    listing, order = (arguments.pop(name, None) for name in ("list", "order"))
    for path in filter(None, (listing, order)):
        check_csv_path(path)
    check_format = table_format if record is TRADEOFF else result_format
    output = Output.take(arguments, inputs, check_format, list=listing, order=order)
    if output.risk is not None and arguments["transmission"] is None:
        raise click.UsageError("--risk needs --transmission, --rate or --r0")
    if arguments.get("remove", "") is None:
        del arguments["remove"]
    if not arguments["method"].startswith(("order:", "scores:")):
        resolve(arguments["method"], problem.__name__)  # before a long read
    by_edges = record.removes_edges(arguments.get("remove"))
    named = (arguments[name] for name in ("costs", "protected"))
    uses_column = by_edges and any(name and not Path(name).exists() for name in named)
    uses_column = uses_column or bool(spread_by and not Path(spread_by).exists())
    graph = file.read(quiet=output.is_for_programs, uses_column=uses_column)
    if order and not graph.directed:
        raise click.UsageError("--order needs a directed graph; give --directed")
    options.read_files(
        arguments, graph._taken(record.follows_arcs(record.call(arguments))), by_edges
    )
    arguments["method"] = options.method(arguments["method"], graph)
    try:
        result = problem(graph, **arguments)
    except Interrupted as stop:
        if stop.result is not None:
            output.emit(stop.result)
        raise
    output.emit(result)
    if listing is not None:
        alternatives.write(result, listing)
    if order and isinstance(result, Result) and result.order is not None:
        places = np.arange(1, len(result.order) + 1)
        write_pieces(order, as_csv({"node": result.order, "place": places}, None))


@_problem(
    "dismantle",
    click.option(
        "--max-size",
        callback=options.component_size,
        default="1%",
        show_default=True,
        metavar="SIZE",
        help="The largest component allowed: 50, 0.01 or 1%.",
    ),
    options.remove,
    options.weights,
    options.sources,
    options.strong,
    options.reinsert,
)
def dismantle(**arguments: Any) -> None:
    """Remove few nodes, or edges, so that no large component is left."""
    _solve(calls.dismantle, arguments)


@_problem(
    "decycle",
    click.option(
        "--k",
        type=click.IntRange(1),
        default=2,
        show_default=True,
        metavar="K",
        help="Empty the k-core.",
    ),
    options.remove,
    click.option(
        "--order",
        metavar="FILE",
        help="For a directed graph: write the nodes that remain to a .csv file, each before all "
        "that it points to.",
    ),
)
def decycle(**arguments: Any) -> None:
    """Remove few nodes, or edges, so that no cycle, or no k-core, is left."""
    _solve(calls.decycle, arguments)


_objective_flags = options.combined(
    options.hops, options.weights, options.sources, options.supply, options.strong
)
_budget_flags = options.combined(
    click.option(
        "--budget",
        type=options.budget,
        required=True,
        metavar="SIZE",
        help="How many to remove, or their cost: 50, 0.01 or 1%.",
    ),
    _objective_flags,
    options.transmission,
)
_alternatives = options.combined(
    click.option(
        "--alternatives",
        type=click.IntRange(0),
        default=0,
        metavar="N",
        help="List the next N sets too.",
    ),
    click.option("--list", metavar="FILE", help="Write them to a .csv file, one set a row."),
)


@_problem("critical_nodes", _budget_flags, _alternatives, risk_flag)
def critical_nodes(**arguments: Any) -> None:
    """Spend a budget on nodes to part the most pairs, cut the most off, or stop an outbreak."""
    _solve(calls.critical_nodes, arguments)


@_problem("critical_edges", _budget_flags, _alternatives, risk_flag)
def critical_edges(**arguments: Any) -> None:
    """Spend a budget on edges to part the most pairs, cut the most off, or stop an outbreak."""
    _solve(calls.critical_edges, arguments)


@_problem(
    "tradeoff",
    _budget_flags,
    options.remove,
    outputs=output_flags(
        "the table to a .csv file, or all plans to a .json file",
        ("connected_pairs", "largest_component", "cut_off", "reached", "outbreak"),
    ),
)
def tradeoff(**arguments: Any) -> None:
    """Find what every budget up to a limit buys."""
    _solve(calls.tradeoff, arguments)


@_problem(
    "harden",
    click.option(
        "--budget", type=click.IntRange(0), required=True, metavar="N", help="How many to protect."
    ),
    click.option(
        "--against",
        type=options.budget,
        required=True,
        metavar="SIZE",
        help="How many may be removed, or their cost.",
    ),
    _objective_flags,
    options.remove,
    outputs=options.combined(
        output_flags("what to protect to a .csv file, or the whole plan to a .json file"), draw_flag
    ),
)
def harden(**arguments: Any) -> None:
    """Protect a few nodes, or edges, so that the worst removal does the least damage."""
    _solve(calls.harden, arguments)


@_problem(
    "rank", options.remove, options.weights, options.sources, options.strong, options.reinsert
)
def rank(**arguments: Any) -> None:
    """Order all nodes, or edges, so that the network falls apart fastest."""
    _solve(calls.rank, arguments)


@click.command()
@options.graph_argument
@click.argument("plan")
@click.option(
    "--budget", type=options.budget, metavar="SIZE", help="Which plan of a saved trade-off."
)
@options.remove
@options.hops
@options.costs
@options.weights
@options.sources
@options.supply
@options.transmission
@options.strong
@risk_flag
@_output_flags
@options.graph_flags
def evaluate(plan: str, **arguments: Any) -> None:
    """Measure what removing the nodes, or edges, in PLAN does.

    PLAN is a saved result, a table with a column called 'node', or a list with one node a line.
    With --remove edges, it has one edge a line. A .json result brings its own terms, such as
    its weights and sources.
    """
    file = options.GraphFile.take(arguments)
    spread_by = options.take_transmission(arguments)
    output = Output.take(
        arguments, [file.path, file.flags["nodes"], plan, spread_by], result_format
    )
    graph = file.read(quiet=output.is_for_programs, uses_column=bool(spread_by))
    by_edges = arguments.pop("remove") == "edges"
    arguments["strong"] = arguments["strong"] or None
    follows_arcs = graph.directed and EVALUATE.follows_arcs(EVALUATE.call(arguments))
    removed, saved = read_list(
        plan, graph, by_edges, arguments["progress"], follows_arcs=follows_arcs
    )
    options.read_files(
        arguments,
        graph._taken(follows_arcs or removed._follows_arcs),
        removed._removes_edges,
        has_supply(saved),
    )
    is_given = arguments["sources"] is not None or arguments["supply"] is not None
    weights = given_weights(graph, arguments["weights"], is_given or has_supply(saved))
    removed, budget = with_terms(plan, removed, saved, weights), arguments.pop("budget")
    if budget is not None:
        if not isinstance(curve := "tradeoff" in saved and load(plan, graph), Tradeoff):
            raise ValueError("--budget chooses among the plans of a trade-off's .json file")
        removed = curve.at(budget)
    output.emit(measuring.evaluate(graph, removed, **arguments))


COMMANDS = (dismantle, decycle, critical_nodes, critical_edges, tradeoff, harden, rank, evaluate)
