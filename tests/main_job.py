"""What a user does, with nothing installed but the wheel. Give it the path of the sources."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import unknit


def command(*words):
    return subprocess.check_output([sys.executable, "-m", "unknit", *map(str, words)])


def largest(graph, removed):
    pieces = {v: {v} for v in set(graph.labels.tolist()) - set(removed)}
    for u, v in graph.edges().tolist():
        if u in pieces and v in pieces and pieces[u] is not pieces[v]:
            pieces[u] |= pieces[v]
            pieces.update(dict.fromkeys(pieces[v], pieces[u]))
    return max(map(len, pieces.values()))


def main(source, folder):
    lines, binary, plan = (
        source / "docs/data/lines.csv",
        folder / "grid.unknit",
        folder / "plan.csv",
    )
    command("convert", lines, binary)
    printed = json.loads(command("dismantle", binary, "--max-size", "5%", "-o", plan, "--json"))
    graph = unknit.read(binary)
    graph.save(binary)  # while it is open
    result = unknit.load(plan, graph)
    assert result.nodes.tolist() == printed["nodes"]
    assert largest(graph, printed["nodes"]) == result.largest_component <= 94
    assert len(result.nodes) < len(unknit.dismantle(graph, 0.05, method="corehd").nodes)
    assert graph.labels.dtype == result.components.dtype == np.int64

    loaded = unknit.read(lines, nodes=lines.with_name("buses.csv"))
    cut = unknit.critical_edges(loaded, 10, weights="load_mw", costs="count")
    assert 0 < cut.cost <= 10
    assert cut.largest_component < cut.curve[0]
    assert unknit.decycle(graph).two_core_size == 0
    assert unknit.rank(graph).robustness < unknit.rank(graph, method="degree").robustness
    sweep = ["compare", binary, "--methods=hd,bpd", "--workers=2", "--checkpoint", folder / "runs"]
    assert command(*sweep, "--json") == command(*sweep, "--json")
    assert unknit.read(source / "tests/data/graph-v1.unknit").num_edges > 0
    assert b"auto" in command("demo")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(suffix="réseau 网络") as name:
        main(Path(sys.argv[1]), Path(name))
    print(
        f"done, with Python {sys.version.split()[0]} and NumPy {np.__version__} on {sys.platform}"
    )
