"""A first look that needs no file."""

from __future__ import annotations

import click

from unknit import _table, generate
from unknit._cli import options
from unknit._cli.output import check_destination
from unknit._compare import compare
from unknit._plot import check_picture_path

_NODES = 20_000
_MEAN_DEGREE = 3.5
_METHODS = ("random", "degree", "pagerank", "hd", "ci", "reverse_greedy", "corehd", "bpd", "auto")


@click.command()
@options.seed
@click.option("--plot", metavar="FILE", help="Draw the comparison to a .png, .pdf or .svg file.")
def demo(seed: int, plot: str | None) -> None:
    """Make a network, dismantle it, and compare the methods."""
    if plot is not None:
        check_picture_path(plot)
        check_destination(plot, "-")
    graph = generate.erdos_renyi(_NODES, _MEAN_DEGREE, seed=seed)
    click.echo(f"A random network: {options.describe(graph)}.")
    click.echo("How few nodes must go, to leave no piece larger than 1% of it?\n")
    comparison = compare(graph, "dismantle", _METHODS, seeds=[seed])
    rows = [
        {
            "method": trial.method,
            "removed": trial.objective,
            "percent": trial.objective and 100 * trial.objective / _NODES,
            "seconds": trial.seconds and round(trial.seconds, 3),
            "error": trial.error,
        }
        for trial in comparison.trials
    ]
    click.echo(_table.as_text(rows))
    if plot is not None:
        comparison.plot(plot)
    click.echo("\nNow try your own edge list:  unknit dismantle edges.csv -o plan.csv")
