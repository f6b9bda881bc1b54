"""Writes the tables and the plot of docs/benchmarks.md from the output that `--save` kept.

In the page, each stands between a comment that says what it is and `<!-- end -->`.
"""

import argparse
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from bench.harness import Row, figure
from bench.saved import ROOT, Saved
from bench.suites import available

BLOCK = re.compile(r"(<!-- (run|rows|brief|misses)([^>]*) -->\n).*?(?=<!-- end -->)", re.DOTALL)
HEAD = "| suite | case | ours | against | ratio | target |\n|---|---|--:|---|--:|---|\n"
FEW = 3  # with more cases against one rival, a brief table sums them up


def rival(row: Row) -> str:
    """Without its own time or number of runs."""
    return re.sub(r", [\d.]+ (s|runs)$", "", row.source)


def cells(row: Row) -> list[str]:
    against = "B" if row.source == "B" else f"{row.source}: {figure(row.other)}"
    return [row.case, figure(row.ours), against, row.shown_ratio(), row.verdict()]


def summed_up(rows: list[Row]) -> list[str]:
    """The mean leaves out ratios of 0, and those to a rival that has no answer."""
    ratios = [row.ratio for row in rows if 0 < row.ratio < math.inf]
    least, most = min(row.ratio for row in rows), max(row.ratio for row in rows)
    judged = [row for row in rows if row.is_met is not None]
    targets = " or ".join(sorted({row.target() for row in judged}))
    met = f"{targets}: {sum(row.is_met for row in judged)} of {len(judged)} met" if judged else ""
    spread = f"{least:.3f} to {most:.3f}" + (
        f"; mean {geometric_mean(ratios):.3f}" if ratios else ""
    )
    return [f"{len(rows)} cases", "", rival(rows[0]), spread, met]


def briefly(rows: list[Row]) -> Iterator[list[str]]:
    for name in dict.fromkeys(map(rival, rows)):
        group = [row for row in rows if rival(row) == name]
        yield from map(cells, group) if len(group) <= FEW else [summed_up(group)]


def table(lines: dict[str, list[list[str]]]) -> str:
    return HEAD + "".join(
        f"| {' | '.join([suite * (i == 0), *line])} |\n"
        for suite, own in lines.items()
        for i, line in enumerate(own)
    )


def written(page: str, runs: dict[str, Saved]) -> str:
    shown = [name for _, _, names in BLOCK.findall(page) for name in names.split()]
    if missing := [name for name in shown if name not in runs]:
        raise ValueError(f"no output is saved for {', '.join(missing)}")
    origins = {f"commit {run.commit}, on {run.machine}" for run in runs.values()}
    if len(origins) > 1:
        raise ValueError(f"the output is from different runs: {'; '.join(sorted(origins))}")
    yardsticks = [row.other for run in runs.values() for row in run.rows if row.source == "B"]

    def block(found: re.Match[str]) -> str:
        comment, kind, names = found.groups()
        if kind == "run":
            b = f" B was {min(yardsticks):.1f} to {max(yardsticks):.1f} s." if yardsticks else ""
            return f"{comment}Every figure is from the library at {min(origins)}.{b}\n"
        if kind == "misses":
            missed = {n: [r for r in runs[n].rows if r.is_met is False] for n in runs}
            return comment + table({f"`{n}`": list(map(cells, missed[n])) for n in missed})
        show = briefly if kind == "brief" else lambda rows: map(cells, rows)
        return comment + table(
            {f"`{n}`: {runs[n].about}": list(show(runs[n].rows)) for n in names.split()}
        )

    return BLOCK.sub(block, page)


def plot(rows: list[Row], path: Path) -> None:
    """One panel a graph, from cases named `graph: method`."""
    from matplotlib.figure import Figure

    graphs = dict.fromkeys(row.case.partition(": ")[0] for row in rows)
    picture = Figure((3.8 * len(graphs), 3.6), layout="constrained")
    for graph, ax in zip(graphs, picture.subplots(1, len(graphs), squeeze=False)[0], strict=True):
        own = [row for row in rows if row.case.startswith(f"{graph}: ")]
        searches = sorted((row.seconds, row.ours) for row in own if ": auto" in row.case)
        ax.plot(*zip(*searches, strict=True), "k.-", label="auto, with ever more time")
        default = next(row for row in own if row.case.endswith(": auto"))
        ax.plot(default.seconds, default.ours, "ko", ms=10, mfc="none", label="its default call")
        for row, marker in zip(
            (r for r in own if ": auto" not in r.case), "osv^DP*X", strict=False
        ):
            ax.plot(row.seconds, row.ours, marker, label=row.case.partition(": ")[2])
        ax.set(title=graph, xscale="log", xlabel="seconds", ylabel="nodes removed to reach 1%")
    picture.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    picture.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.page", description=__doc__)
    parser.add_argument("folder", type=Path)
    if not (folder := parser.parse_args().folder).is_dir():
        parser.error(f"{folder} is not a folder")
    runs = {path.stem: Saved.load(path) for path in sorted(folder.glob("*.json"))}
    if missing := sorted(available().keys() - runs.keys()):  # their misses would go unseen
        sys.exit(f"no output is saved for {', '.join(missing)}")
    page = ROOT / "docs/benchmarks.md"
    try:
        page.write_text(written(page.read_text("utf-8"), runs), "utf-8")
    except ValueError as error:
        sys.exit(str(error))
    plot(runs["quality-time"].rows, page.with_name("quality-time.png"))


if __name__ == "__main__":
    main()
