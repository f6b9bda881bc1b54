"""Prints each suite as a table of our figure, the published one or a peer's, and their ratio."""

import argparse
from pathlib import Path

from bench import suites
from bench.harness import Context, NeedsDataError, printed
from bench.saved import Saved, commit, machine


def main() -> None:
    available = suites.available()
    parser = argparse.ArgumentParser(
        prog="python -m bench",
        description=__doc__,
        epilog="\n".join(f"  {name:<20}{suite.__doc__}" for name, suite in available.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "suites", nargs="+", choices=[*available, "all"], metavar="SUITE", help="or all"
    )
    parser.add_argument("--data", type=Path, help="a folder with graphs/ and targets/")
    parser.add_argument("--only", default="", help="a pattern that a graph's name must hold")
    parser.add_argument("--seconds", type=float, help="in place of a suite's own time limit")
    parser.add_argument("--save", type=Path, help="a folder for python -m bench.page to read")
    arguments = parser.parse_args()
    if arguments.save and (arguments.only or arguments.seconds or not arguments.data):
        parser.error("only a whole suite, with --data and its own time limit, can be saved")
    for name in available if "all" in arguments.suites else arguments.suites:
        suite, origin = available[name], arguments.save and (commit(), machine())
        print(f"\n## {name}: {suite.__doc__}\n")
        try:  # each measures its own B
            rows = list(printed(suite(Context(arguments.data, arguments.only, arguments.seconds))))
        except NeedsDataError:
            if "all" not in arguments.suites:
                parser.error(f"{name} needs --data; see docs/benchmarks.md")
            print("left out: it needs --data")
            continue
        if arguments.save:
            Saved(suite.__doc__, *origin, rows).save(arguments.save / f"{name}.json")


if __name__ == "__main__":
    main()
