"""An Atheris target for the readers in Python; docs/architecture.md says how to run it."""

import contextlib
import io
import os
import sys

import atheris

with atheris.instrument_imports(include=["unknit"]):
    import unknit
    from unknit import _core
    from unknit._io.plans import read_values
    from unknit._model.load import read_list

FORMAT = os.environ.get("FORMAT")  # keeps to one reader
GRAPHS = [unknit.Graph([(1, 2)]), unknit.Graph([("a", "b c")])]
_core.available_memory = lambda: 1 << 22  # a header may rightly ask for gigabytes


def attempt(read, data, *arguments, **options):
    sys.stdin = io.TextIOWrapper(io.BytesIO(data))
    with contextlib.suppress(unknit.ReadError):
        read("-", *arguments, **options)


def add_nodes(path):
    unknit.Graph([("a", "b"), ("b", "1")], nodes=path)


def read_with_costs(path, **options):
    graph = unknit.read(path, **options)
    for name in ("weight", "count"):
        with contextlib.suppress(ValueError):
            unknit.evaluate(graph, edges=[], costs=name)


def test_one(data):
    if FORMAT:
        attempt(read_with_costs, data, format=FORMAT)
        return
    attempt(add_nodes, data)
    attempt(read_with_costs, data)
    graph = GRAPHS[len(data) % 2]
    attempt(read_list, data, graph, len(data) % 3 == 0)
    attempt(read_values, data, graph._network, "cost")


atheris.Setup(sys.argv, test_one)
atheris.Fuzz()
