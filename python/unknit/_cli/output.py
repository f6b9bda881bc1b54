"""Where a command's result goes."""

from __future__ import annotations

import contextlib
import os
import stat
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import click

from unknit._base.files import file_name, parts_of, require_writable, write_pieces
from unknit._base.progress import reporter
from unknit._cli import options
from unknit._io.save import as_csv, check_csv_path
from unknit._io.write import format_for
from unknit._model import summary
from unknit._model.hardening import Hardening
from unknit._model.result import Result
from unknit._model.tradeoff import Tradeoff
from unknit._sweep.comparison import Comparison
from unknit._view.plot import Measure, check_picture_path


def _sole(_: object, __: object, paths: Sequence[str]) -> str | None:
    if len(paths) > 1:
        raise click.BadParameter("give it once; for JSON as well, add --json > FILE")
    return paths[0] if paths else None


def output_flags(
    what: str, plotted: Sequence[str] = get_args(Measure)
) -> Callable[[options.Command], options.Command]:
    measures = [name.replace("_", "-") for name in plotted]
    return options.combined(
        click.option(
            "-o", "--output", metavar="FILE", multiple=True, callback=_sole, help=f"Write {what}."
        ),
        options.as_json,
        click.option("--plot", metavar="FILE", help="Draw the curve to a .png, .pdf or .svg file."),
        click.option("--measure", type=click.Choice(measures), help="What --plot draws."),
    )


draw_flag = click.option(
    "--draw", metavar="FILE", help="Draw the network: up to 5,000 nodes, or 300,000 with x and y."
)
risk_flag = click.option(
    "--risk", metavar="FILE", help="Write each node's chance of infection to a .csv file."
)
network_flags = options.combined(
    draw_flag,
    click.option("--remaining", metavar="FILE", help="Write the graph that is left."),
)


def _holds(source: str, path: str) -> bool:
    """Whether writing to the path would change an input."""
    with contextlib.suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if source == "-" else Path(source).stat()
        if stat.S_ISDIR(status.st_mode):
            return bool(parts_of(source)) and Path(source).resolve() in Path(path).resolve().parents
        return stat.S_ISREG(status.st_mode) and os.path.samestat(status, Path(path).stat())
    return False


def check_destination(path: str, *sources: str | None) -> None:
    require_writable(path)
    for source in sources:
        if source and _holds(source, path):
            raise ValueError(f"the output would overwrite an input, {file_name(source)}")


def _check_files(
    outputs: dict[str, str | None], inputs: Sequence[str | None], arguments: dict[str, Any]
) -> None:
    """The outputs are by flag. Only an answer may replace the start that it improves."""
    files = {flag: name for flag, name in outputs.items() if name is not None and name != "-"}
    inputs = [*inputs, *map(arguments.get, ("costs", "weights", "protected", "sources", "supply"))]
    for flag, name in files.items():
        check_destination(name, *inputs, None if flag == "output" else arguments.get("start"))
    if inputs.count("-") + (arguments.get("start") == "-") > 1:
        raise ValueError("two inputs cannot both be standard input")
    if checkpoint := arguments.get("checkpoint"):
        files["checkpoint"] = checkpoint
        if any(source and _holds(source, checkpoint) for source in inputs):
            raise ValueError(f"the checkpoint would overwrite an input, {checkpoint}")
    taken: dict[Path, str] = {}
    for flag, name in files.items():
        if (first := taken.setdefault(Path(name).resolve(), flag)) != flag:
            raise ValueError(f"--{first} and --{flag} need a file each")


@dataclass(frozen=True)
class Output:
    path: str | None
    as_json: bool
    plot: str | None
    measure: Any
    progress: bool
    draw: str | None
    remaining: str | None
    risk: str | None

    @classmethod
    def take(
        cls,
        arguments: dict[str, Any],
        inputs: Sequence[str | None],
        check_format: Callable[[str], object],
        **others: str | None,
    ) -> Output:
        """Takes its own out of a command's arguments, and fails now if writing would fail later.

        `others` are the command's further outputs, by flag.
        """
        path, as_json, plot, measure = map(arguments.pop, ("output", "as_json", "plot", "measure"))
        draw, remaining, risk = (
            arguments.pop(name, None) for name in ("draw", "remaining", "risk")
        )
        others_checked = (
            (plot, check_picture_path),
            (draw, check_picture_path),
            (risk, check_csv_path),
        )
        for name, check in ((path, check_format), (remaining, format_for), *others_checked):
            if name is not None:
                check(name)
        outputs = {"output": path, "plot": plot, "draw": draw, "remaining": remaining}
        outputs |= {"risk": risk, **others}
        _check_files(outputs, inputs, arguments)
        return cls(
            path,
            as_json,
            plot,
            measure and measure.replace("-", "_"),
            arguments["progress"],
            draw,
            remaining,
            risk,
        )

    @property
    def is_for_programs(self) -> bool:
        return self.as_json or "-" in (self.path, self.remaining)

    def emit(self, result: Result | Comparison | Tradeoff | Hardening) -> None:
        if self.path is not None and not (self.path == "-" and self.as_json):
            if isinstance(result, Result):
                result.save(self.path, progress=self.progress)
            else:
                result.save(self.path)
        if self.as_json:
            with reporter(self.progress) as report:
                for piece in result._written("json", report):
                    click.echo(piece, nl=False)
        elif not self.is_for_programs:
            if isinstance(result, Result):
                summary.measure(result, self.progress)
            click.echo(str(result))
        if self.plot is not None:
            result.plot(self.plot, measure=self.measure)
        if isinstance(result, Result) and self.remaining is not None:
            result.remaining().save(self.remaining, progress=self.progress)
        if isinstance(result, Result) and self.risk is not None:
            columns = {
                "node": result.graph.labels,
                "risk": result._measures.outbreak().risk.round(8),
            }
            write_pieces(self.risk, as_csv(columns, None))
        if isinstance(result, Result | Hardening) and self.draw is not None:
            result.draw(self.draw)
