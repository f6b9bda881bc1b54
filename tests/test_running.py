"""Threads, time limits, progress, Ctrl-C and memory."""

import pickle
import signal
import subprocess
import sys

import numpy as np
import pytest

import unknit
from unknit._solve.method import serving
from unknit._solve.request import able


@pytest.fixture(scope="module")
def large():
    return unknit.generate.erdos_renyi(2_000_000, 5)


@pytest.mark.parametrize("method", [m for m in serving("dismantle") if m != "exact"])
def test_threads_do_not_change_the_answer(method):
    graph = unknit.generate.scale_free(1500, 3)
    one, many = (unknit.dismantle(graph, method=method, threads=t, seed=5) for t in (1, 3))
    assert np.array_equal(one.nodes, many.nodes)
    assert one.largest_component <= 15


@pytest.mark.parametrize("method", serving("dismantle"))
def test_a_method_cut_short_is_still_valid(method):
    result = unknit.dismantle(unknit.generate.erdos_renyi(20_000, 4), method=method, time_limit=0)
    assert result.largest_component <= 200
    assert len(result.nodes) < 18_000
    assert result.stopped_by == "time_limit" or method in ("hd", "degree", "strength")


@pytest.mark.parametrize("method", able("decycle", ["cores"]))
def test_decycling_cut_short_is_still_valid(method):
    result = unknit.decycle(unknit.generate.erdos_renyi(20_000, 4), method=method, time_limit=0)
    assert result.two_core_size == 0
    assert result.stopped_by == ("completion" if method == "corehd" else "time_limit")


@pytest.mark.parametrize("nodes", [34, 20_000])
def test_the_first_answer_finishes_whatever_the_limit(nodes):
    graph = unknit.generate.scale_free(nodes, 5)

    def first(problem, *arguments, **options):
        return getattr(unknit, problem)(graph, *arguments, **options, time_limit=0)

    assert first("decycle").cost == unknit.decycle(graph, method="corehd").cost
    assert (
        first("dismantle", 5).cost
        <= unknit.dismantle(graph, 5, method="corehd", reinsert=False).cost * 1.05
    )
    hubs = unknit.critical_nodes(graph, 0.15, method="hd")
    assert first("critical_nodes", 0.15).objective <= 1.2 * hubs.objective
    assert first("rank").objective < 0.9 * unknit.rank(graph, method="random").objective


def test_progress_ends_with_the_objective():
    reports = []
    result = unknit.dismantle(unknit.generate.erdos_renyi(100, 3), progress=reports.append)
    assert (reports[-1].fraction, reports[-1].best) == (1, result.objective)


def test_an_error_in_the_progress_function_comes_through(large):
    with pytest.raises(ZeroDivisionError):
        unknit.dismantle(large, progress=lambda _: 1 / 0)


@pytest.fixture(scope="module")
def social():
    return unknit.generate.scale_free(100_000, 8, 2.2)


EVERY_CALL = [
    (problem, method, {"budget": 20} | ({} if method in serving("no_hops") else {"hops": 3}))
    if problem == "critical_nodes"
    else (problem, method, {})
    for problem in ("dismantle", "decycle", "critical_nodes", "rank")
    for method in serving(problem)
    if method not in ("exact", "eades")
]


@pytest.mark.slow
@pytest.mark.parametrize(("problem", "method", "arguments"), EVERY_CALL)
def test_ctrl_c_at_once_still_gives_a_valid_answer(social, problem, method, arguments):
    with pytest.raises(unknit.Interrupted) as caught:
        getattr(unknit, problem)(
            social,
            method=method,
            progress=lambda _: signal.raise_signal(signal.SIGINT),
            **arguments,
        )
    result = caught.value.result
    assert {
        "dismantle": lambda: result.largest_component <= 1000,
        "decycle": lambda: result.two_core_size == 0,
        "critical_nodes": lambda: len(result.nodes) == 20,
        "rank": lambda: len(set(result.nodes)) == social.num_nodes,
    }[problem]()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "arguments"),
    [
        ("decycle", {}),
        ("decycle", {"remove": "edges"}),
        ("decycle", {"remove": "edges", "method": "eades"}),
        ("dismantle", {"max_size": 1, "strong": True}),
        ("rank", {"strong": True}),
    ],
)
def test_ctrl_c_at_once_still_breaks_directed_cycles(problem, arguments):
    graph = unknit.generate.erdos_renyi(200_000, 3, directed=True)
    with pytest.raises(unknit.Interrupted) as caught:
        getattr(unknit, problem)(
            graph, progress=lambda _: signal.raise_signal(signal.SIGINT), **arguments
        )
    assert caught.value.result.nodes_on_cycles == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "arguments"),
    [
        ("critical_nodes", {"budget": 20, "hops": 3}),
        ("critical_nodes", {"budget": 20}),
        ("rank", {}),
    ],
)
def test_an_objective_that_there_was_no_time_for_is_measured_on_first_use(problem, arguments):
    graph, reports = unknit.generate.scale_free(5000, 6), []
    result = getattr(unknit, problem)(graph, **arguments, time_limit=0, progress=reports.append)
    assert reports[-1].best is None
    copy, count = pickle.loads(pickle.dumps(result)), len(reports)
    if problem == "rank":
        expected = unknit.evaluate(graph, result).curve[1:].sum() / 5000**2
    else:
        rest = graph.to_igraph()
        rest.delete_vertices(result.nodes.tolist())
        expected = sum(rest.neighborhood_size(order=arguments.get("hops", 5000), mindist=1)) / 2
    assert result.objective == copy.objective == expected
    assert len(reports) > count


def test_ctrl_c_carries_the_best_answer(large):
    def interrupt(progress):
        if progress.best is not None:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as caught:
        unknit.dismantle(large, method="corehd", progress=interrupt)
    assert 0 < caught.value.result.largest_component <= 20_000


@pytest.mark.slow
@pytest.mark.parametrize("seconds", [0.1, 0.2, 0.4])
def test_ctrl_c_keeps_the_fewest_pairs_that_were_reported(seconds):
    graph, reported = unknit.generate.scale_free(5000, 6, 2.5, seed=1), []

    def interrupt(progress):
        if progress.best is not None and progress.seconds > seconds:
            reported.append(progress.best)
            raise KeyboardInterrupt

    with pytest.raises(unknit.Interrupted) as caught:
        unknit.critical_nodes(graph, 900, time_limit=30, progress=interrupt)
    assert caught.value.result.objective <= reported[0]


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
def test_running_out_of_memory_is_an_exception():
    script = """
import resource, unknit
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**28,) * 2)
try:
    unknit.generate.erdos_renyi(10**8, 2)
except MemoryError:
    print("survived")
"""
    assert subprocess.check_output([sys.executable, "-c", script]) == b"survived\n"


@pytest.mark.parametrize(
    ("model", "bytes_a_node"), [("erdos_renyi", 8), ("scale_free", 16), ("geometric", 20)]
)
def test_a_hopeless_size_is_refused_before_any_work(model, bytes_a_node):
    nodes, degree = 10**9, 10**5
    megabytes = nodes * (bytes_a_node + 4 * degree) // 10**6
    with pytest.raises(MemoryError, match=f"needs {megabytes} MB"):
        getattr(unknit.generate, model)(nodes, degree)
