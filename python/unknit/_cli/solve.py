"""The commands that end in a result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from unknit import _problems
from unknit._cli import options
from unknit._errors import Interrupted
from unknit._files import require_writable
from unknit._methods import METHODS, resolve, serving
from unknit._node_files import read_nodes
from unknit._result import Result
from unknit._save import json_pieces, writer_for

_output_flags = options.combined(
    click.option(
        "-o", "--output", metavar="FILE", help="Write the nodes to a .csv, .json or .txt file."
    ),
    options.as_json,
)


@dataclass(frozen=True)
class _Output:
    """Where a result goes."""

    path: str | None
    as_json: bool
    progress: bool

    @classmethod
    def take(cls, arguments: dict[str, Any], graph: str) -> _Output:
        path = arguments.pop("output")
        if path is not None:
            writer_for(path)
        if path not in (None, "-"):
            require_writable(path)
            if Path(path).exists() and Path(graph).exists() and Path(path).samefile(graph):
                raise ValueError(f"the output would overwrite the graph, {graph}")
        return cls(path, arguments.pop("as_json"), arguments["progress"])

    @property
    def is_for_programs(self) -> bool:
        return self.as_json or self.path == "-"

    def emit(self, result: Result) -> None:
        result._measures(self.progress)
        if self.path is not None and not (self.path == "-" and self.as_json):
            result.save(self.path)
        if self.as_json:
            for piece in json_pieces(result):
                click.echo(piece, nl=False)
        elif self.path != "-":
            click.echo(str(result))


def _problem(name: str, *own_flags: Callable[[Any], Any]) -> Callable[[Any], click.Command]:
    methods = "\n".join(
        f"  {m:<16}{(METHODS[m].__doc__ or '').splitlines()[0]}" for m in serving(name)
    )
    return options.combined(
        click.command(epilog=f"\b\nMethods:\n{methods}"),
        options.graph_argument,
        *own_flags,
        click.option(
            "--method", default="auto", show_default=True, metavar="NAME", help="See below."
        ),
        options.seed,
        click.option(
            "--time-limit", type=float, metavar="SECONDS", help="Not counting the reading."
        ),
        _output_flags,
        options.graph_flags,
    )


def _solve(problem: Callable[..., Result], arguments: dict[str, Any]) -> None:
    file = options.GraphFile.take(arguments)
    output = _Output.take(arguments, file.path)
    arguments["method"] = resolve(arguments["method"], problem.__name__)
    try:
        result = problem(file.read(quiet=output.is_for_programs), **arguments)
    except Interrupted as stop:
        if stop.result is not None:
            output.emit(stop.result)
        raise
    output.emit(result)


def _max_size(text: str) -> int | float:
    if (value := options.size(text)) == 0:
        raise ValueError("it must be at least 1, not 0")
    return value


@_problem(
    "dismantle",
    click.option(
        "--max-size",
        type=_max_size,
        default="1%",
        show_default=True,
        metavar="SIZE",
        help="The largest component allowed: 50, 0.01 or 1%.",
    ),
    click.option(
        "--reinsert/--no-reinsert",
        default=None,
        help="Put back needless nodes.  [default: as published]",
    ),
)
def dismantle(**arguments: Any) -> None:
    """Remove few nodes so that no large component is left."""
    _solve(_problems.dismantle, arguments)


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
)
def decycle(**arguments: Any) -> None:
    """Remove few nodes so that no cycle, or no k-core, is left."""
    _solve(_problems.decycle, arguments)


@click.command()
@options.graph_argument
@click.argument("plan")
@_output_flags
@options.graph_flags
def evaluate(plan: str, **arguments: Any) -> None:
    """Measure what removing the nodes in PLAN does.

    PLAN is a saved result, a table with a column called 'node', or a list with one node a line.
    """
    file = options.GraphFile.take(arguments)
    output = _Output.take(arguments, file.path)
    if plan == file.path == "-":
        raise ValueError("the graph and the plan cannot both be standard input")
    graph = file.read(quiet=output.is_for_programs)
    nodes = graph._labels.take(read_nodes(plan, graph._labels))
    output.emit(_problems.evaluate(graph, nodes, **arguments))


COMMANDS = (dismantle, decycle, evaluate)
