import itertools
import json
import math
from importlib.metadata import distribution

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import unknit
from reference import (
    cost_of,
    graphs,
    pairs,
    pairs_within,
    priced,
    to_networkx,
    to_unknit,
    without,
)
from unknit._solve.request import able

KARATE = unknit.Graph(nx.karate_club_graph().edges)
CASES = [(m, None) for m in able("critical_nodes", ["no_hops"])] + [
    (m, 2) for m in able("critical_nodes", ["hops"])
]


@given(graphs(150), st.integers(1, 6))
def test_pairs_within_hops_agree_with_networkx(g, hops):
    removed = list(g)[::7]
    assert unknit.evaluate(to_unknit(g), removed, hops).connected_pairs == pairs_within(
        g, removed, hops
    )


@given(priced(20), st.integers(0, 12), st.booleans())
def test_each_greedy_step_is_the_best_that_can_be_afforded(case, budget, tie_break):
    g, costs, protected = case
    method = unknit.Greedy(tie_break)
    result = unknit.critical_nodes(
        to_unknit(g), budget, method=method, costs=costs, protected=protected
    )
    nodes = result.nodes.tolist()
    for step in range(len(nodes) + 1):
        rest = without(g, nodes[:step])
        scores = {
            v: (
                (pairs(rest) - pairs(rest, [v])) / (cost_of([v], costs) + 1e-200),
                rest.degree[v] * tie_break,
                -v,
            )
            for v in rest
            if rest.degree[v]
            and v not in (protected or ())
            and cost_of([*nodes[:step], v], costs) <= budget
        }
        assert nodes[step : step + 1] == sorted(scores, key=scores.get)[-1:]
    assert result.objective == pairs(g, nodes)


@pytest.mark.parametrize("model", ["erdos_renyi", "scale_free", "geometric"])
def test_greedy_stays_exact_while_it_tracks_a_giant_component(model):
    graph = getattr(unknit.generate, model)(4000, 7 if model == "geometric" else 3, seed=1)
    costs = np.random.default_rng(1).integers(1, 3, 4000)
    edges = graph.edges()
    nodes = unknit.critical_nodes(graph, 200, method="greedy", costs=costs).nodes
    assert len(nodes) >= 100
    for node in nodes[:90]:
        rest = unknit.Graph(edges)
        scores = unknit.centrality(rest, "impact") / costs[rest.labels]
        assert node == -max(zip(scores, rest.degrees(), -rest.labels, strict=True))[2]
        edges = edges[(edges != node).all(axis=1)]


def test_greedy_on_a_long_path():
    ids = np.arange(1_000_003)
    result = unknit.critical_nodes(
        unknit.Graph(np.column_stack([ids[1:], ids[:-1]])), 3, method="greedy"
    )
    assert result.objective == result.connected_pairs == 4 * math.comb(250_000, 2)


@given(graphs(16), st.integers(1, 4))
def test_no_swap_improves_on_mis(g, budget):
    nodes = set(unknit.critical_nodes(to_unknit(g), budget, method="mis").nodes)
    assert len(nodes) == budget or pairs(g, nodes) == 0
    swaps = (nodes ^ {u, v} for u in nodes for v in set(g) - nodes)
    assert all(pairs(g, other) >= pairs(g, nodes) for other in swaps)


@pytest.mark.parametrize("hops", [1, 2, 3, 4, 5])
def test_gr3_equals_a_naive_version(hops):
    g = nx.gnm_random_graph(90, 160, seed=hops)
    g.add_edges_from((0, v) for v in range(15, 85) if hops == 3)  # more than one word of sources
    scores = nx.betweenness_centrality(g)
    nodes = set(sorted(g, key=scores.get)[-10:])
    for _ in range(5):
        nodes.remove(min(nodes, key=lambda v: (pairs_within(g, nodes - {v}, hops), v)))
    assert set(unknit.critical_nodes(to_unknit(g), 5, hops, method="gr3").nodes) == nodes


def test_ca_greedy_equals_a_naive_version():
    """A budget of 7 takes three genes of 3, restores 4 and takes 2 more."""
    g = to_networkx(unknit.generate.scale_free(200, 4))
    nodes = []

    def extract(count):
        rest = to_unknit(without(g, nodes))
        nodes.extend(
            rest.labels[np.argsort(-unknit.centrality(rest, "betweenness:hops=3"))[:count]]
        )

    for _ in range(3):
        extract(3)
    for v in sorted(nodes, key=lambda v: (pairs(g, set(nodes) - {v}), -nodes.index(v)))[:4]:
        nodes.remove(v)
    extract(2)
    assert unknit.critical_nodes(to_unknit(g), 7, 3, method="ca_greedy").nodes.tolist() == nodes


def test_ca_evo_finds_the_published_optima_of_the_karate_club():
    for budget, optimum in [(3, 147), (5, 41), (10, 6)]:
        found = (
            unknit.critical_nodes(KARATE, budget, 3, method="ca_evo", seed=s) for s in range(10)
        )
        assert min(result.objective for result in found) == optimum


@pytest.mark.parametrize(("method", "hops"), CASES)
def test_budgets_at_the_extremes(method, hops):
    def solve(graph, budget, **arguments):
        return unknit.critical_nodes(graph, budget, hops, method=method, **arguments)

    g = to_networkx(KARATE)
    assert len(solve(KARATE, 0).nodes) == len(solve(unknit.Graph(), 3).nodes) == 0
    nodes = solve(KARATE, 10**30).nodes
    assert pairs(g, nodes) == 0 < pairs(g, nodes[:-1])
    for result in (solve(KARATE, 0.1), solve(KARATE, 3, time_limit=0)):
        assert len(result.nodes) == 3
        assert result.objective == pairs_within(g, result.nodes, hops)


def test_a_budget_in_cost_units():
    def budget(value, cost):
        return unknit.critical_nodes(KARATE, value, method="greedy", costs=[cost] * 34)

    assert (
        len(budget(6, 2).nodes) == len(budget(7.5, 2.5).nodes) == len(budget(0.1, 0.1).nodes) == 3
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"budget": -1}, "budget"),
        ({"budget": 2.5}, "budget"),
        ({"budget": math.nan}, "budget"),
        ({"hops": 0}, "hops"),
        ({"costs": [-1] + [1] * 33}, "node 0 costs -1"),
        ({"costs": [math.nan] * 34}, "costs has NaN"),
        ({"costs": {"x": 1}}, "costs has 'x'"),
        ({"protected": [99]}, "protected has 99"),
        ({"method": "ca_evo"}, "without hops; choose from auto"),
        ({"method": "mis", "hops": 2}, "a hop limit; choose from auto"),
        ({"method": "degree", "protected": [1]}, "protected nodes; choose from.*greedy"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, message):
    with pytest.raises(ValueError, match=message):
        unknit.critical_nodes(KARATE, **{"budget": 3} | arguments)


def test_comparing_and_plotting_within_hops():
    comparison = unknit.compare(KARATE, "critical_nodes", budget=3, hops=3)
    assert all(row["error"] is None for row in comparison.rows)
    line = comparison.plot(ax=Figure().add_subplot()).lines[0]
    assert line.get_ydata()[[0, -1]].tolist() == [480, comparison.rows[0]["objective"]]


def test_the_command(cli, write):
    graph = write("a b\nb c\nc d\nd e\n")
    costs = write("a 1\nb 1.5\nc 1\nd 9\ne 1\n", "costs.txt")
    words = [
        "--method",
        "greedy",
        "--costs",
        costs,
        "--protected",
        write("c\n", "keep.txt"),
        "--json",
    ]
    report = json.loads(cli("critical-nodes", graph, "--budget", "1.5", *words)[1])
    assert (report["nodes"], report["objective"], report["cost"]) == (["b"], 3, 1.5)
    out = cli("evaluate", graph, write("a\n", "plan.txt"), "--hops", 2, "--json")[1]
    assert json.loads(out)["connected_pairs"] == 5


@pytest.mark.slow
def test_exact_with_costs_finer_than_the_solvers_tolerance():
    graph = unknit.Graph([*((0, leaf) for leaf in range(1, 16)), (16, 17), (18, 19)])
    arguments = {"costs": [1e10] + [1] * 19, "protected": range(1, 16), "time_limit": 20}
    result = unknit.critical_nodes(graph, 10**10, method="exact", **arguments)
    assert (result.objective, result.proven) == (2, True)


def test_ca_evo_gains_from_more_generations():
    graph = unknit.generate.geometric(200, 8)

    def pairs_left(idle):
        runs = (
            unknit.critical_nodes(graph, 12, 3, method=unknit.CAEvo(idle=idle), seed=s)
            for s in range(4)
        )
        return sum(run.objective for run in runs)

    assert pairs_left(30) < pairs_left(1)


def test_each_seed_draws_its_own_restarts():
    ring = to_unknit(nx.cycle_graph(60))
    runs = (unknit.critical_nodes(ring, 3, method="mis", seed=seed) for seed in range(6))
    assert len({frozenset(run.nodes) for run in runs}) > 2


@pytest.mark.parametrize("reports", [3, 5, 8])
def test_the_pairs_are_true_wherever_an_interrupt_falls(reports):
    graph, seen = unknit.generate.scale_free(20_000, 8, 2.5), itertools.count()

    def stop(progress):
        if next(seen) == reports:
            raise KeyboardInterrupt

    with pytest.raises(unknit.Interrupted) as stopped:
        unknit.critical_nodes(graph, 0.1, time_limit=30, progress=stop)
    result = stopped.value.result
    assert result.objective == unknit.evaluate(graph, result.nodes).connected_pairs


def test_the_proof_of_a_small_budget_gives_up_on_a_dense_graph_with_hubs():
    def watch(progress):
        assert progress.seconds < 30  # it would go on for days

    log = distribution("face2face").locate_file("face2face/data/ICCSS17/tij_ICCSS17.dat")
    graph = unknit.read(log)
    assert len(unknit.critical_nodes(graph, 10, progress=watch).nodes) == 10
