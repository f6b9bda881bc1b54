"""The commands that describe and make graphs."""

from __future__ import annotations

import inspect
import json
from typing import Any

import click

from unknit import generate as generators
from unknit._base.errors import printable
from unknit._base.files import require_writable
from unknit._cli import options
from unknit._cli.output import check_destination
from unknit._io.save import FORMAT_VERSION
from unknit._io.write import FORMATS, format_for
from unknit._model import summary
from unknit._solve import measuring
from unknit._sweep.recipe import model_name


@click.command()
@options.graph_argument
@options.as_json
@options.graph_flags
def info(as_json: bool, **arguments: Any) -> None:
    """Say what a graph file holds."""
    graph = options.GraphFile.take(arguments).read(quiet=as_json)
    whole = measuring.evaluate(graph, **arguments)
    summary.measure(whole, arguments["progress"])
    degrees = graph.degrees()
    facts = {
        "isolated_nodes": int((degrees == 0).sum()),
        "mean_degree": 2 * graph.num_edges / max(graph.num_nodes, 1),
        "max_degree": int(degrees.max(initial=0)),
        "largest_component": whole.largest_component,
        "connected_pairs": whole.connected_pairs,
        "two_core_size": whole.two_core_size,
    }
    if graph.directed:
        strong = measuring.evaluate(graph, strong=True, **arguments)
        facts |= {"num_arcs": graph.num_arcs} if as_json else {}
        facts |= {
            "largest_strong": strong.largest_component,
            "nodes_on_cycles": whole.nodes_on_cycles or 0,
        }
    columns = list(map(str, graph._network.attributes))
    if as_json:
        names = (
            "num_nodes",
            "num_edges",
            "self_loops",
            "repeated_edges",
            "notes",
            "format",
            "directed",
            "dropped",
        )
        read = {name: getattr(graph, name) for name in names}
        read["node_columns"] = columns
        click.echo(json.dumps({"format_version": FORMAT_VERSION} | read | facts))
        return
    for name, value in facts.items():
        click.echo(f"  {name.replace('two_', '2-').replace('_', ' '):<19}{round(value, 3):,}")
    if columns:
        click.echo(printable(f"  {'node columns':<19}{', '.join(columns)}"))


@click.command()
@click.argument("model", type=model_name)
@click.argument("num_nodes", type=options.count)
@click.option("--mean-degree", type=float, metavar="C", help="For all models but random-regular.")
@click.option("--degree", type=int, metavar="K", help="For random-regular.")
@click.option("--exponent", type=float, metavar="G", help="For scale-free.  [default: 3]")
@click.option("--directed", is_flag=True, default=None, help="For erdos-renyi: C arcs a node.")
@options.seed
@click.option(
    "-o",
    "--output",
    default="-",
    metavar="FILE",
    help="As for convert.  [default: standard output]",
)
@options.execution
def generate(model: str, output: str, **arguments: Any) -> None:
    """Write a random graph.

    MODEL is erdos-renyi, random-regular, scale-free or geometric. NUM_NODES may be written as 1e6.
    """
    generator = getattr(generators, model)
    given = {name: value for name, value in arguments.items() if value is not None}
    parameters = inspect.signature(generator).parameters
    for name in arguments:
        needed = name in parameters and parameters[name].default is inspect.Parameter.empty
        if (needed and name not in given) or (name in given and name not in parameters):
            verb = "needs" if needed else "does not take"
            raise ValueError(f"{model} {verb} --{name}".replace("_", "-"))
    if output != "-":
        format_for(output)
        require_writable(output)
    graph = generator(**given)
    graph.save(output, progress=arguments["progress"])
    if output != "-":
        click.echo(f"{click.format_filename(output)}: {options.describe(graph)}")


@click.command()
@options.graph_argument
@click.argument("destination", required=False)
@click.option("-o", "--output", metavar="FILE", help="Another way to give DESTINATION.")
@click.option("--to", type=click.Choice(list(FORMATS)), help="[default: by the ending]")
@options.graph_flags
def convert(destination: str | None, output: str | None, to: str | None, **arguments: Any) -> None:
    """Write a graph in another format.

    DESTINATION ends in .unknit (the binary format), .txt or .csv (an edge list), .mtx, .graph
    (METIS) or .graphml, and perhaps .gz. - is standard output.
    """
    if (path := destination or output) is None or (destination and output):
        raise click.UsageError("give one destination")
    file = options.GraphFile.take(arguments)
    format_for(path, to)
    if path != "-":
        check_destination(path, file.path, file.flags["nodes"])
    graph = file.read(quiet=path == "-")
    graph.save(path, to, progress=arguments["progress"])
    if graph._network.attributes:
        click.echo("note: node columns are not written; keep them in a table for --nodes", err=True)
    if path != "-":
        click.echo(f"{click.format_filename(path)}: written as {format_for(path, to)}")


COMMANDS = (info, convert, generate)
