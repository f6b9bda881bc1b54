"""The command that compares methods, and runs sweeps."""

from __future__ import annotations

import glob
import re
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from unknit._base.errors import Interrupted, printable
from unknit._base.extras import require
from unknit._cli import options
from unknit._cli.output import Output, output_flags
from unknit._io.save import result_format, table_format
from unknit._model.problems import PROBLEMS
from unknit._solve.method import METHODS
from unknit._sweep import compare as sweep
from unknit._sweep.comparison import Comparison
from unknit._sweep.subject import Subject

_CONNECT_SECONDS = 10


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


def _budgets(text: str) -> list[int | float]:
    return [options.budget(word.strip()) for word in text.split(",")]


@contextmanager
def _executor(workers: int | None, scheduler: str | None) -> Iterator[Any]:
    if scheduler is not None:
        distributed = require("distributed", "--scheduler", "dask")
        try:
            client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ValueError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
        with client:
            yield client
    elif workers is not None:
        with ThreadPoolExecutor(workers) as threads:  # solving needs no GIL, and they share a graph
            yield threads
    else:
        yield None


@click.command()
@click.argument("graphs", nargs=-1, required=True, metavar="GRAPH...")
@click.option(
    "--problem",
    type=sweep.checked_problem,
    default="dismantle",
    show_default=True,
    metavar="NAME",
    help=f"One of {', '.join(PROBLEMS)}.".replace("_", "-"),
)
@click.option(
    "--methods",
    "--method",
    multiple=True,
    metavar="A,B,...",
    help="As for the problem's own command.  [default: the standard ones]",
)
@click.option(
    "--seeds",
    type=click.IntRange(1),
    default=1,
    show_default=True,
    metavar="N",
    help="Run each method with seeds 0 to N-1.",
)
@click.option("--max-size", callback=options.component_size, metavar="SIZE", help="For dismantle.")
@click.option("--k", type=click.IntRange(1), metavar="K", help="For decycle.")
@click.option(
    "--budget", type=options.budget, metavar="SIZE", help="For critical-nodes and -edges."
)
@click.option(
    "--budgets",
    type=_budgets,
    metavar="A,B,...",
    help="Several values of --budget, --max-size or --k.",
)
@options.remove
@options.hops
@options.costs
@options.weights
@options.sources
@options.supply
@options.transmission
@options.strong
@options.protected
@options.reinsert
@click.option(
    "--area-size",
    callback=options.component_size,
    metavar="SIZE",
    help="Where the area under the curve ends.  [default: --max-size, or 1%]",
)
@options.time_limit
@click.option("--workers", type=click.IntRange(1), metavar="N", help="Make N runs at a time, here.")
@click.option("--scheduler", metavar="ADDRESS", help="Make the runs on this Dask cluster.")
@click.option(
    "--checkpoint", metavar="FILE", help="Save each run as it ends, and resume from there."
)
@click.option("--best", metavar="FILE", help="Write the best answer, as dismantle -o does.")
@click.option("--curves", metavar="FILE", help="Write what --plot draws to a .csv or .json file.")
@output_flags("the table to a .csv or .json file")
@options.graph_flags
def compare(
    graphs: tuple[str, ...],
    methods: tuple[str, ...],
    workers: int | None,
    scheduler: str | None,
    best: str | None,
    curves: str | None,
    **arguments: Any,
) -> None:
    """Run several methods on one graph or many, and print a table.

    GRAPH is a file, or a recipe such as erdos-renyi:1e5,mean-degree=3,seed=1. With seed=each,
    every run makes its own graph.
    """
    if workers is not None and scheduler is not None:
        raise click.UsageError("give --workers or --scheduler, not both")
    if sys.platform == "win32":  # its shells leave wildcards to the program
        graphs = tuple(name for given in graphs for name in _expanded(given))
    layout = options.take_layout(arguments)
    for path, check_format in ((best, result_format), (curves, table_format)):
        if path == "-":
            raise ValueError("--best and --curves need a file, as the table is printed")
        if path is not None:
            check_format(path)
    texts = _split_methods(",".join(methods))
    spread_by = options.take_transmission(arguments)
    output = Output.take(
        arguments,
        [*graphs, layout["nodes"], spread_by, *(text.partition(":")[2] for text in texts)],
        table_format,
        best=best,
        curves=curves,
    )
    subjects = [Subject(graph, layout) for graph in graphs]
    sole = subjects[0] if len(subjects) == 1 and not subjects[0].varies else None
    names = [arguments[name] for name in ("costs", "protected", "weights", "sources", "supply")]
    names = [name for name in (*names, spread_by) if name not in ("degree", "count")]
    names_nodes = any(text.startswith(("order:", "scores:")) for text in texts) or any(
        name and (sole is not None or Path(name).exists()) for name in names
    )
    if sole is None and (names_nodes or best or output.plot or curves):
        raise ValueError(
            "--best, --plot, --curves and files of nodes need one graph, the same in every run"
        )
    if best and len(arguments["budgets"] or ()) > 1:
        raise ValueError("--best needs one budget")

    chosen: dict[str, Any] = {text: text for text in texts}
    if sole is not None and (scheduler is None or names_nodes):
        graph = sole.keep(arguments["threads"], arguments["progress"])
        if not output.is_for_programs:
            click.echo(printable(f"{sole.name}: {options.describe(graph, bool(spread_by))}"))
        sole.given = None  # values from files are in the graph's order
        record = PROBLEMS[arguments["problem"]]
        follows_arcs = record.follows_arcs(record.call(arguments | {"limit": arguments.get("k")}))
        options.read_files(
            arguments, graph._taken(follows_arcs), record.removes_edges(arguments["remove"])
        )
        chosen = {text: options.method(text, graph) for text in texts}
    arguments["strong"] = arguments["strong"] or None
    given = {name: value for name, value in arguments.items() if value is not None}
    try:
        with _executor(workers, scheduler) as executor:
            targets = subjects if len(subjects) > 1 else subjects[0]
            comparison = sweep.compare(targets, methods=chosen or None, executor=executor, **given)
    except Interrupted as stop:
        if isinstance(stop.result, Comparison):
            _emit(stop.result, output, best)
        if "checkpoint" in given:
            click.echo("note: repeat the command to resume", err=True)
        raise
    except TypeError as error:
        hint = "; --problem chooses another problem" * ("unexpected" in str(error))
        raise ValueError(f"{error}{hint}") from None
    _emit(comparison, output, best)
    if curves is not None:
        comparison.save_curves(curves, measure=output.measure)


def _expanded(pattern: str) -> list[str]:
    found = [] if Path(pattern).exists() else sorted(glob.glob(pattern))  # noqa: PTH207
    return found or [pattern]


def _emit(comparison: Comparison, output: Output, best: str | None) -> None:
    for note in comparison.notes:
        click.echo(printable(f"note: {note}"), err=True)
    if comparison._resumed:
        click.echo(f"note: runs read from the checkpoint: {comparison._resumed:,}", err=True)
    failed = sum(trial.error is not None for trial in comparison.trials)
    if failed == len(comparison.trials):
        raise ValueError(f"every run failed: {comparison.trials[0].error}")
    if failed:
        click.echo(f"note: {failed:,} of {len(comparison.trials):,} runs failed", err=True)
    output.emit(comparison)
    if best is not None:
        comparison.best().save(best, progress=output.progress)
