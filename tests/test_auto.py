"""The searches behind `auto`."""

import json
import signal

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import unknit
from reference import (
    cost_of,
    fewest_pairs,
    largest,
    pairs_within,
    priced,
    subsets,
    to_unknit,
    without,
)

GRAPH = unknit.generate.geometric(300, 6, seed=2)
UNPROVABLE = unknit.generate.random_regular(300, 8)
# Each problem, its arguments, and its paper's fast method.
PROBLEMS = {
    "dismantle": (unknit.dismantle, {"max_size": 10}, "corehd"),
    "decycle": (unknit.decycle, {}, "corehd"),
    "3-core": (unknit.decycle, {"k": 3}, "corehd"),
    "critical": (unknit.critical_nodes, {"budget": 30}, "greedy"),
    "hops": (unknit.critical_nodes, {"budget": 30, "hops": 3}, "ca_greedy"),
    "rank": (unknit.rank, {}, "reverse_greedy"),
}
every_problem = pytest.mark.parametrize("name", PROBLEMS)


def solve(name, graph=GRAPH, **more):
    problem, arguments, _ = PROBLEMS[name]
    return problem(graph, **arguments | more)


def padded(g, costs, extra):
    """Isolated nodes change no answer, but take the graph past the size that is tried in full."""
    graph = unknit.Graph(g.edges, nodes=len(g) + extra)
    return graph, costs and [*costs, *[1] * extra]


@pytest.mark.slow
@pytest.mark.parametrize("extra", [0, 20])
@given(case=priced(10), size=st.integers(1, 4), by_size=st.booleans())
def test_the_cheapest_set_on_small_graphs(extra, case, size, by_size):
    g, costs, protected = case

    def valid(nodes):
        return (
            largest(g, nodes) <= size if by_size else len(nx.k_core(without(g, nodes), size)) == 0
        )

    problem = unknit.dismantle if by_size else unknit.decycle
    graph, prices = padded(g, costs, extra)
    allowed = [v for v in g if v not in (protected or ())]
    if not valid(allowed):
        with pytest.raises(ValueError, match="impossible"):
            problem(graph, size, costs=prices or None, protected=protected)
        return
    result = problem(graph, size, costs=prices or None, protected=protected)
    assert valid(result.nodes)
    assert set(result.nodes) & set(g) <= set(allowed)
    assert result.objective == min(
        cost_of(nodes, costs) for nodes in subsets(allowed) if valid(nodes)
    )


@pytest.mark.slow
@pytest.mark.parametrize("extra", [0, 20])
@given(case=priced(10), budget=st.integers(0, 5), hops=st.none() | st.integers(1, 4))
def test_the_fewest_pairs_on_small_graphs(extra, case, budget, hops):
    g, costs, protected = case
    graph, prices = padded(g, costs, extra)
    result = unknit.critical_nodes(graph, budget, hops, costs=prices or None, protected=protected)
    assert result.cost <= budget
    assert not set(result.nodes) & (protected or set())
    assert (
        result.objective
        == pairs_within(g, result.nodes, hops)
        == fewest_pairs(g, budget, hops, costs, protected)
    )


@settings(max_examples=30)
@given(priced(30))
def test_a_ranking_weighs_costs_and_leaves_out_protected_nodes(case):
    g, costs, protected = case
    result = unknit.rank(to_unknit(g), costs=costs, protected=protected)
    nodes = result.nodes.tolist()
    assert sorted(nodes) == sorted(set(g) - (protected or set()))
    area = sum(cost_of([v], costs) * largest(g, nodes[: i + 1]) for i, v in enumerate(nodes))
    assert result.objective == pytest.approx(area / (len(g) * cost_of(nodes, costs) or 1))


@every_problem
def test_it_beats_the_papers_method_and_repeats_at_any_thread_count(name):
    one, many = (solve(name, threads=threads, seed=3) for threads in (1, 3))
    assert np.array_equal(one.nodes, many.nodes)
    assert one.objective < solve(name, method=PROBLEMS[name][2], seed=3).objective


@every_problem
def test_a_start_is_never_lost(name):
    good = solve(name)
    assert solve(name, start=good, time_limit=0).objective <= good.objective
    assert (
        solve(name, start=good.nodes[:3]).objective
        < solve(name, method=PROBLEMS[name][2]).objective
    )


@pytest.mark.slow
@every_problem
def test_reports_only_improve_and_end_at_the_answer(name):
    reports = []
    result = solve(name, UNPROVABLE, time_limit=0.3, progress=reports.append)
    values = [report.best for report in reports if report.best is not None]
    assert values == sorted(values, reverse=True)
    assert (values[-1], result.stopped_by) == (result.objective, "time_limit")


@every_problem
def test_ctrl_c_keeps_what_the_search_has_found(name):
    seen = []

    def interrupt(progress):
        if progress.phase == "searching" and progress.best is not None:
            seen.append(progress.best)
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(unknit.Interrupted) as caught:
        solve(name, UNPROVABLE, time_limit=60, progress=interrupt)
    result = caught.value.result
    assert result.stopped_by == "interrupt"
    assert result.objective <= seen[0]


def test_a_plainly_optimal_answer_ends_the_search():
    for problem, g, argument, optimum in [
        (unknit.dismantle, nx.path_graph(100), 9, 10),
        (unknit.dismantle, nx.complete_graph(30), 5, 25),
        (unknit.decycle, nx.disjoint_union_all([nx.cycle_graph(9)] * 5), 2, 5),
        (unknit.critical_nodes, nx.cycle_graph(30), 15, 0),
        (unknit.critical_nodes, nx.barbell_graph(10, 3), 1, 110),
    ]:
        result = problem(to_unknit(g), argument, time_limit=60)
        assert (result.objective, result.proven, result.stopped_by) == (optimum, True, "completion")


def test_a_grid_is_cut_along_lines():
    """Three lines each way leave 16 squares of 9 by 9, for 225 nodes."""
    g = nx.grid_2d_graph(39, 39)
    nodes = unknit.dismantle(to_unknit(g), 81).nodes
    assert len(nodes) <= 225
    assert largest(g, nodes) <= 81


def test_degree_costs_give_a_cheaper_answer():
    graph = unknit.generate.scale_free(500, 4)
    priced_after = unknit.evaluate(graph, unknit.dismantle(graph, 10), costs="degree").cost
    assert unknit.dismantle(graph, 10, costs="degree").objective < priced_after


def test_refusals_name_the_nodes():
    graph = unknit.Graph(zip("abcd", "bcae", strict=True))
    with pytest.raises(ValueError, match="3 protected nodes form a cycle: 'a', 'b', 'c'"):
        unknit.decycle(graph, protected=list("abcd"))
    with pytest.raises(ValueError, match="larger than max_size 1: 'd', 'e'"):
        unknit.dismantle(graph, 1, protected=list("ade"))
    with pytest.raises(ValueError, match="start has 'a', which is protected"):
        unknit.dismantle(graph, 1, protected=["a"], start=["a"])
    with pytest.raises(ValueError, match="does not serve a start; choose from auto"):
        unknit.dismantle(graph, 1, method="corehd", start=["a"])


def test_files_on_the_command_line(cli, write):
    graph = write("a b\nb c\nc d\nd e\n")
    costs = write("Node,Cost\na,1\nb,1.25\nc,9\nd,1\ne,0.5\n", "costs.csv")
    files = [
        "--costs",
        costs,
        "--protected",
        write("d\n", "keep.txt"),
        "--start",
        write("c\n", "plan.txt"),
    ]
    report = json.loads(cli("dismantle", graph, "--max-size", 2, *files, "--json")[1])
    assert (sorted(report["nodes"]), report["objective"]) == (["b", "e"], 1.75)
