"""Where a command's result goes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import click

from unknit._cli import options
from unknit._comparison import Comparison
from unknit._files import require_writable
from unknit._plot import Measure, check_picture_path
from unknit._result import Result
from unknit._save import json_pieces


def output_flags(what: str) -> Callable[[options.Command], options.Command]:
    measures = [name.replace("_", "-") for name in get_args(Measure)]
    return options.combined(
        click.option("-o", "--output", metavar="FILE", help=f"Write {what}."),
        options.as_json,
        click.option("--plot", metavar="FILE", help="Draw the curve to a .png, .pdf or .svg file."),
        click.option("--measure", type=click.Choice(measures), help="What --plot draws."),
    )


def check_destination(path: str, source: str) -> None:
    require_writable(path)
    if Path(path).exists() and Path(source).exists() and Path(path).samefile(source):
        raise ValueError(f"the output would overwrite the graph, {source}")


@dataclass(frozen=True)
class Output:
    path: str | None
    as_json: bool
    plot: str | None
    measure: Any
    progress: bool

    @classmethod
    def take(
        cls, arguments: dict[str, Any], graph: str, check_format: Callable[[str], object]
    ) -> Output:
        """Takes its own out of a command's arguments, and fails now if writing would fail later."""
        path, as_json, plot, measure = map(arguments.pop, ("output", "as_json", "plot", "measure"))
        for name, check in ((path, check_format), (plot, check_picture_path)):
            if name is not None:
                check(name)
                if name != "-":
                    check_destination(name, graph)
        return cls(
            path, as_json, plot, measure and measure.replace("-", "_"), arguments["progress"]
        )

    @property
    def is_for_programs(self) -> bool:
        return self.as_json or self.path == "-"

    def emit(self, result: Result | Comparison) -> None:
        if isinstance(result, Result):
            result._measures(self.progress)
        if self.path is not None and not (self.path == "-" and self.as_json):
            result.save(self.path)
        if self.as_json:
            for piece in json_pieces(result) if isinstance(result, Result) else [result._json()]:
                click.echo(piece, nl=False)
        elif self.path != "-":
            click.echo(str(result))
        if self.plot is not None:
            result.plot(self.plot, measure=self.measure)
