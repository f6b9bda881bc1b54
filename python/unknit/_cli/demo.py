"""A first look that needs no file."""

from __future__ import annotations

import click

from unknit import generate
from unknit._cli import options
from unknit._problems import dismantle

_NODES = 50_000
_MEAN_DEGREE = 3.5


@click.command()
@options.seed
def demo(seed: int) -> None:
    """Make a network, dismantle it, and compare the methods."""
    graph = generate.erdos_renyi(_NODES, _MEAN_DEGREE, seed=seed)
    click.echo(f"A random network: {options.describe(graph)}.")
    click.echo("How few nodes must go, to leave no piece larger than 1% of it?\n")
    click.echo(f"{'method':<10}{'removed':>9}{'share':>9}{'largest piece':>15}{'seconds':>9}")
    for method in ("hd", "corehd", "auto"):
        result = dismantle(graph, method=method, seed=seed)
        click.echo(
            f"{method:<10}{result.objective:>9,}{result.objective / _NODES:>9.2%}"
            f"{result.largest_component:>15,}{result.seconds:>9.3f}"
        )
    click.echo("\nNow try your own edge list:  unknit dismantle edges.csv -o plan.csv")
