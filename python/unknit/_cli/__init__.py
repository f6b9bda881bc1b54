"""The command line: its commands, and how failures end."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from unknit._base import core
from unknit._base.errors import ReadError, printable
from unknit._cli import compare, demo, graphs, solve

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(core.VERSION, prog_name="unknit")
def cli() -> None:
    """Find the nodes that hold a network together."""


for _command in (*solve.COMMANDS, *graphs.COMMANDS, compare.compare, demo.demo):
    cli.add_command(_command)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if hasattr(sys.stdout, "reconfigure"):  # labels need not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with cli.make_context("unknit", words or ["--help"]) as context:
            cli.invoke(context)
    except click.exceptions.Exit as stop:
        sys.exit(stop.exit_code)
    except KeyboardInterrupt:
        click.echo("unknit: interrupted", err=True)
        sys.exit(INTERRUPTED)
    except click.ClickException as error:
        _fail(" ".join(error.format_message().split()))
    except OSError as error:
        if _is_closed_pipe(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(BROKEN_PIPE)
        _fail(f"cannot write {error.filename or 'the output'}: {error.strerror}")
    except MemoryError as error:
        _fail(f"out of memory: {error}" if "needs" in str(error) else "out of memory")
    except ReadError as error:
        _fail(*str(error).split("\n"))
    except (ValueError, ImportError) as error:
        _fail(str(error))
    sys.exit(0)


def _is_closed_pipe(error: OSError) -> bool:
    as_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or as_on_windows


def _fail(*lines: str) -> NoReturn:
    click.echo("unknit: error: " + "\n".join(map(printable, lines)), err=True)
    sys.exit(BAD_INPUT)
