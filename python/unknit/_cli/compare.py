"""The command that compares methods."""

from __future__ import annotations

import re
from typing import Any

import click

from unknit import _compare
from unknit._cli import options
from unknit._cli.output import Output, output_flags
from unknit._comparison import Comparison, wants_json
from unknit._errors import Interrupted
from unknit._method import METHODS


def _split_methods(text: str) -> list[str]:
    """Commas part the methods, but for those within one method's options."""
    methods: list[str] = []
    for word in filter(None, map(str.strip, text.split(","))):
        starts_method = re.split("[:+]", word)[0].replace("-", "_") in (*METHODS, "scores", "order")
        if methods and ":" in methods[-1] and not starts_method:
            methods[-1] += f",{word}"
        else:
            methods.append(word)
    return methods


@click.command()
@options.graph_argument
@click.option(
    "--problem",
    type=_compare.checked_problem,
    default="dismantle",
    show_default=True,
    metavar="NAME",
    help=f"One of {', '.join(_compare.PROBLEMS)}.".replace("_", "-"),
)
@click.option(
    "--methods",
    "--method",
    multiple=True,
    metavar="A,B,...",
    help="As for the problem's own command.  [default: all]",
)
@click.option(
    "--seeds",
    type=click.IntRange(1),
    default=1,
    show_default=True,
    metavar="N",
    help="Run each method with seeds 0 to N-1.",
)
@click.option("--max-size", type=options.positive_size, metavar="SIZE", help="For dismantle.")
@click.option("--k", type=click.IntRange(1), metavar="K", help="For decycle.")
@click.option("--budget", type=options.budget, metavar="SIZE", help="For critical-nodes.")
@options.hops
@options.costs
@options.protected
@options.reinsert
@click.option(
    "--area-size",
    type=options.positive_size,
    metavar="SIZE",
    help="Where the area under the curve ends.  [default: --max-size, or 1%]",
)
@options.time_limit
@output_flags("the table to a .csv or .json file")
@options.graph_flags
def compare(methods: tuple[str, ...], **arguments: Any) -> None:
    """Run several methods on one graph, and print a table."""
    file = options.GraphFile.take(arguments)
    output = Output.take(arguments, file.path, wants_json)
    graph = file.read(quiet=output.is_for_programs)
    options.read_node_files(arguments, graph)
    chosen = {text: options.method(text, graph) for text in _split_methods(",".join(methods))}
    given = {name: value for name, value in arguments.items() if value is not None}
    try:
        comparison = _compare.compare(graph, methods=chosen or None, **given)
    except Interrupted as stop:
        if isinstance(stop.result, Comparison):
            output.emit(stop.result)
        raise
    except TypeError as error:
        raise ValueError(error) from None
    output.emit(comparison)
