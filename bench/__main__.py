"""Prints each suite as a table of our figure, the published one or a peer's, and their ratio."""

import argparse
import importlib
import pkgutil
from pathlib import Path

from bench import suites
from bench.harness import Context, print_table


def main() -> None:
    available = {}
    for module in pkgutil.iter_modules(suites.__path__):
        found = importlib.import_module(f"bench.suites.{module.name}").SUITES
        available |= {suite.__name__.replace("_", "-"): suite for suite in found}
    parser = argparse.ArgumentParser(
        prog="python -m bench",
        description=__doc__,
        epilog="\n".join(f"  {name:<20}{suite.__doc__}" for name, suite in available.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("suites", nargs="+", choices=available, metavar="SUITE")
    parser.add_argument("--data", type=Path, help="a folder with graphs/ and targets/")
    parser.add_argument("--only", default="", help="a pattern that a graph's name must hold")
    parser.add_argument("--seconds", type=float, help="in place of a suite's own time limit")
    arguments = parser.parse_args()
    context = Context(arguments.data, arguments.only, arguments.seconds)
    for name in arguments.suites:
        print(f"\n## {name}: {available[name].__doc__}\n")
        print_table(available[name](context))


if __name__ == "__main__":
    main()
