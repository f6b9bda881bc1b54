"""`exact`: its proofs against brute force, and its limits."""

import dataclasses
import math
import random
import signal
import subprocess
import sys
from functools import partial

import networkx as nx
import numpy as np
import pytest

import unknit
from brute_force import CASES, COSTS, Case
from unknit._solve import branch_and_cut, exact, relaxation
from unknit._solve.request import Request


@pytest.fixture
def poor_start(monkeypatch):
    """Leaves `exact` to find the answer as well as to prove it."""
    solve = Request._solve_in_core

    def poorly(request):
        result = solve(request)
        nodes = np.setdiff1d(np.arange(result.graph.num_nodes), request.protected)
        nodes = nodes[: 0 if result.problem == "critical_nodes" else None].astype(np.uint32)
        return dataclasses.replace(result, _indices=nodes, objective=math.nan, lower_bound=None)

    monkeypatch.setattr(Request, "_solve_in_core", poorly)


@pytest.mark.parametrize("seed", CASES)
def test_exact_dismantling(seed, poor_start):
    case = Case(seed, weighs=False)
    size = case.rng.randint(1, 6)
    solve = partial(unknit.dismantle, case.graph, size, method="exact")
    case.check_cheapest(solve, lambda nodes: case.largest(nodes) <= size, True)


@pytest.mark.parametrize("seed", CASES)
def test_exact_critical_nodes(seed, poor_start):
    Case(seed, weighs=False).check_pairs(must_prove=True, method="exact")


@pytest.mark.parametrize("seed", CASES)
def test_exact_decycling(seed, poor_start):
    case = Case(seed, weighs=False)
    solve = partial(unknit.decycle, case.graph, method="exact")
    case.check_cheapest(solve, lambda nodes: not case.has_core(nodes, 2), True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", CASES[: len(CASES) // 3])
def test_branch_and_cut_alone_agrees_with_the_cores_branching(seed, poor_start, monkeypatch):
    """The reductions would solve a graph that is small enough for brute force."""
    rng, g = random.Random(seed), unknit.generate.random_regular(64, 3, seed=seed)
    costs = [COSTS[seed % 2](rng) or 1 for _ in range(64)]
    with monkeypatch.context() as patch:
        patch.setattr(unknit._core.CyclePiece, "branch", lambda _, best, *__: (best, 0, False))
        cut = unknit.decycle(g, costs=costs, method="exact")
    monkeypatch.undo()
    branched = unknit.decycle(g, costs=costs, time_limit=60)
    assert (cut.proven, branched.proven, cut.two_core_size) == (True, True, 0)
    assert cut.objective == branched.objective


@pytest.mark.parametrize("seed", CASES[:8])
def test_wrong_duals_cannot_make_a_false_proof(seed, poor_start, monkeypatch):
    rng, bound = np.random.default_rng(seed), relaxation.safe_bound

    def misled(rows, duals, *rest):
        return bound(rows, duals * rng.uniform(0, 2, len(duals)), *rest)

    monkeypatch.setattr(relaxation, "safe_bound", misled)
    monkeypatch.setattr(branch_and_cut, "_MOST_HELD", 100)
    case = Case(seed, weighs=False)
    solve = partial(unknit.dismantle, case.graph, 3, method="exact")
    case.check_cheapest(solve, lambda nodes: case.largest(nodes) <= 3, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "solve",
    [
        unknit.decycle,
        partial(unknit.dismantle, max_size=10),
        partial(unknit.critical_nodes, budget=25),
    ],
)
def test_exact_at_its_time_limit_gives_the_gap(solve):
    seen = []
    result = solve(
        unknit.generate.random_regular(300, 7), method="exact", time_limit=1, progress=seen.append
    )
    assert (result.proven, result.stopped_by) == (False, "time_limit")
    assert 0 < result.gap == 1 - result.lower_bound / result.objective < 1
    assert (seen[-1].best, seen[-1].lower_bound) == (result.objective, result.lower_bound)


@pytest.mark.slow
def test_exact_does_not_depend_on_the_threads(poor_start):
    g = unknit.generate.erdos_renyi(110, 5, seed=2)
    for solve in (unknit.decycle, partial(unknit.critical_nodes, budget=4, hops=2)):
        one, two = (solve(g, method="exact", threads=threads).nodes for threads in (1, 2))
        assert one.tolist() == two.tolist()


def test_exact_refuses_early(monkeypatch):
    g = unknit.generate.erdos_renyi(5000, 4)
    for given in ({"k": 3}, {"remove": "edges"}):
        with pytest.raises(ValueError, match="'exact' does not serve"):
            unknit.decycle(g, method="exact", **given)
    monkeypatch.setattr(exact.core, "available_memory", lambda: 10**6)
    with pytest.raises(ValueError, match=r"too large.*'auto'"):
        unknit.critical_nodes(g, 5, method="exact")
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(ImportError, match="'exact' extra"):
        unknit.critical_nodes(g, 5, method="exact")


def test_exact_with_a_cost_that_highs_would_take_for_infinite(poor_start):
    given = {"costs": [10**15 + 1] + [1] * 23, "protected": set(range(24)) - {0, 8, 16, 17}}
    result = unknit.critical_nodes(nx.cycle_graph(24), 10**15 + 3, method="exact", **given)
    assert (result.objective, result.proven) == (3 * 21, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "solve", [unknit.decycle, partial(unknit.critical_nodes, budget=25, hops=3)]
)
def test_ctrl_c_in_exact_keeps_the_answer_and_the_bound(solve):
    def press(progress):
        if progress.phase == "proving":
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(unknit.Interrupted) as caught:
        solve(unknit.generate.random_regular(300, 7), method="exact", time_limit=20, progress=press)
    result = caught.value.result
    assert (result.method, result.stopped_by) == ("exact", "interrupt")
    assert 0 < result.lower_bound < result.objective


def test_a_round_of_inequalities_is_small_however_large_the_graph():
    g, watch = unknit.generate.random_regular(5000, 4), (1, None)
    for max_size in (5, 2000):
        sizes = unknit._core.size_programme(g._csr, np.ones(5000), max_size, watch)
        lengths, columns, *_ = sizes.violated(np.zeros(5000), watch)
        assert 0 < len(lengths) < 600
        assert len(columns) < 400_000


def test_exact_leaves_an_unmeasured_objective_unmeasured(monkeypatch):
    """Counting it could take far longer than the limit."""
    solve = Request._solve_in_core

    def unmeasured(request):
        return dataclasses.replace(solve(request), objective=math.nan, lower_bound=1)

    monkeypatch.setattr(Request, "_solve_in_core", unmeasured)
    monkeypatch.delattr(unknit.Result, "_measured_objective")
    g = unknit.generate.random_regular(300, 7)
    for limit in (0, 0.3):
        result = unknit.critical_nodes(g, 25, 3, method="exact", time_limit=limit)
        assert result.stopped_by == "time_limit"


def test_highs_is_left_free_for_the_users_own_programmes():
    script = """if True:
        import highspy, unknit
        def own(threads):
            solver = highspy.Highs()
            solver.setOptionValue("output_flag", False)
            solver.setOptionValue("threads", threads)
            solver.addVariable(0, 1)
            return solver.run() == highspy.HighsStatus.kOk
        g = unknit.generate.erdos_renyi(24, 3)
        for _ in range(2):
            print(unknit.critical_nodes(g, 3, 3, method="exact", time_limit=20).proven, own(3))
    """
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"True"] * 4
