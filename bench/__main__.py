"""Prints each suite as a table of our figure, the published one or a peer's, and their ratio."""

import argparse
import math
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import StatisticsError

from bench import suites
from bench.harness import Context, NeedsDataError, printed
from bench.saved import Saved, commit, machine


def parsed(words: Sequence[str] | None, available: dict[str, Callable]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m bench",
        description=__doc__,
        epilog="\n".join(f"  {name:<20}{suite.__doc__}" for name, suite in available.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "suites", nargs="+", choices=[*available, "all"], metavar="SUITE", help="or all"
    )
    parser.add_argument("--data", type=Path, help="the folder that docs/benchmarks.md describes")
    parser.add_argument(
        "--only", default="", help="a regular expression that picks cases, mostly by their graph"
    )
    parser.add_argument("--seconds", type=float, help="in place of a suite's own time limit")
    parser.add_argument("--release", type=Path, help="a Python that has the last release installed")
    parser.add_argument("--save", type=Path, help="a folder for python -m bench.page to read")
    arguments = parser.parse_args(words)
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"--data: {arguments.data} is not a folder")
    if arguments.seconds is not None and not 0 < arguments.seconds < math.inf:
        parser.error("--seconds must be finite and above 0")
    try:
        re.compile(arguments.only)
    except re.error as error:
        parser.error(f"--only is not a regular expression: {error}")
    if arguments.save and (arguments.only or arguments.seconds):
        parser.error("only a whole suite, with its own time limit, can be saved")
    if arguments.save and arguments.save.is_file():
        parser.error(f"--save: {arguments.save} is not a folder")
    return arguments


def run(name: str, suite: Callable, arguments: argparse.Namespace) -> str | None:
    """What kept the suite from being run or saved, if anything did."""
    origin = arguments.save and (commit(), machine())
    # Each suite has its own B.
    context = Context(arguments.data, arguments.only, arguments.seconds, arguments.release)
    print(f"\n## {name}: {suite.__doc__}\n")
    try:
        rows = list(printed(suite(context)))
    except NeedsDataError as error:
        return f"{name} needs {error}; see docs/benchmarks.md"
    except StatisticsError:  # a mean of no cases
        if not context.wanted_none:
            raise
    if context.wanted_none:
        return f"{name} has no case that matches {context.only}"
    if context.left_out:
        print(f"\nLeft out without --data: {', '.join(sorted(context.left_out))}.")
    if context.left_out or context.only or context.seconds:
        print(
            "\nThis is not the suite as its heading has it, so its verdicts may not be the page's."
        )
    if arguments.save:
        if context.left_out:
            return f"{name} is not saved, as it needs --data to be whole"
        Saved(suite.__doc__, *origin, rows).save(arguments.save / f"{name}.json")
    return None


def main(words: Sequence[str] | None = None) -> None:
    available = suites.available()
    arguments = parsed(words, available)
    names = available if "all" in arguments.suites else arguments.suites
    if faults := [fault for name in names if (fault := run(name, available[name], arguments))]:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
