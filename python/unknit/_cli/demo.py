"""A first look that needs no file."""

from __future__ import annotations

from typing import Any

import click

from unknit import generate
from unknit._cli import options
from unknit._cli.output import check_destination
from unknit._sweep.compare import compare
from unknit._sweep.comparison import Comparison
from unknit._view import table
from unknit._view.plot import check_picture_path, on_axes

_NODES = 500
_MEAN_DEGREE = 8
_MAX_SIZE = 25
_METHODS = ("random", "degree", "pagerank", "hd", "ci", "reverse_greedy", "corehd", "bpd", "auto")


@click.command()
@options.seed
@click.option(
    "--plot", metavar="FILE", help="Draw the network and the curves to a .png, .pdf or .svg file."
)
def demo(seed: int, plot: str | None) -> None:
    """Make a network, dismantle it, and compare the methods."""
    if plot is not None:
        check_picture_path(plot)
        check_destination(plot)
    graph = generate.geometric(_NODES, _MEAN_DEGREE, seed=seed)
    click.echo(f"A random network in the plane: {options.describe(graph)}.")
    click.echo(f"How few nodes must go, to leave no piece of more than {_MAX_SIZE}?\n")
    comparison = compare(graph, "dismantle", _METHODS, seeds=[seed], max_size=_MAX_SIZE)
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
    click.echo(table.as_text(rows))
    if plot is not None:
        on_axes(lambda ax: _draw_both(ax, comparison), plot, None, (11, 4.6))
    click.echo("\nNow try your own edge list:  unknit dismantle edges.csv -o plan.csv")


def _draw_both(ax: Any, comparison: Comparison) -> None:
    figure = ax.figure
    ax.remove()
    network, curves = figure.subplots(1, 2)
    if (best := comparison.trials[-1].result) is not None:
        best.draw(ax=network)
    comparison.plot(ax=curves)
