"""Outbreaks: the figures against exact sums and a simulation, the search, and what users see."""

import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import unknit
from bench.graphs import gated
from bench.small_outbreak import Epidemic, SmallEpidemic

KARATE = unknit.Graph(nx.karate_club_graph())
CHANCES = np.random.default_rng(1).random(KARATE.num_edges) ** 2
LOG = "time,i,j\n20,ann,bo\n40,bo,ann\n60,ann,bo\n60,bo,cy\n80,cy,ann\n100,cy,di\n120,cy,di\n"
ROWS = {("ann", "bo"): 3, ("bo", "cy"): 1, ("ann", "cy"): 1, ("cy", "di"): 2}


def non_backtracking(graph, chances, removed=()):
    arcs = [
        (u, v, p)
        for ends, p in zip(graph.edges().tolist(), chances, strict=True)
        for u, v in (ends, ends[::-1])
        if not {u, v} & set(removed)
    ]
    matrix = [[p * (v == x and y != u) for x, y, p in arcs] for u, v, _ in arcs]
    return abs(np.linalg.eigvals(matrix)).max()


@pytest.mark.parametrize("call", ["critical", "tradeoff"])
def test_small_graphs_get_the_optimum_and_a_true_figure(call):
    above, off = np.array([SmallEpidemic(seed).verdict(call) for seed in range(40)]).T
    assert above.max() <= 1
    assert off.max() < 3
    assert np.mean(off**2) > 0.3  # the errors are not inflated either


@pytest.mark.parametrize("seed", range(12))
def test_risks_and_impacts_are_those_of_the_exact_sum(seed):
    case = SmallEpidemic(seed)
    total = case.weights.sum()
    assert unknit.evaluate(case.graph, **case.terms).risk == pytest.approx(
        case.exact_risks(), abs=0.04
    )
    for of, plans in (
        ("nodes", [([v] * (v not in case.sources), ()) for v in range(case.graph.num_nodes)]),
        ("edges", [((), [ends]) for ends in case.ends]),
    ):
        savings = [case.exact() - case.exact(*plan) for plan in plans]
        found = unknit.centrality(case.graph, "impact", of=of, **case.terms)
        assert found == pytest.approx(savings, abs=0.02 * total)


@pytest.mark.parametrize("sources", [(), (0, 33)])
@pytest.mark.parametrize("call", [unknit.critical_nodes, unknit.critical_edges])
def test_the_figure_agrees_with_a_simulation_and_the_threads_change_nothing(call, sources):
    model = Epidemic(KARATE, CHANCES, sources, np.arange(34) % 3)
    one, two = (call(KARATE, 5, threads=threads, **model.terms) for threads in (1, 2))
    mean, error = model.simulated(one, 3000)
    assert abs(one.outbreak - mean) < 3 * np.hypot(error, one.outbreak_error)
    assert 0 < one.outbreak_error < 0.011 * one.outbreak
    assert (one.objective, one.proven, one.lower_bound) == (one.outbreak, False, None)
    assert one.risk @ model.weights == pytest.approx(one.outbreak)
    assert one.to_pandas().equals(two.to_pandas())
    assert one.risk.tolist() == two.risk.tolist()


@pytest.mark.slow
def test_the_search_sees_hubs_at_a_low_chance_and_walls_at_a_high_one():
    graph = gated(1200, 15, 6, hubs=True).graph
    plain = unknit.critical_nodes(graph, 15)
    for chance, most in ((0.1, 1), (0.7, 0.4)):
        model = Epidemic(graph, chance)
        ours, strength = (
            model.sampled(unknit.critical_nodes(graph, 15, transmission=chance, method=way), 2e6)[0]
            for way in ("auto", "strength:adaptive")
        )
        assert ours < 1.02 * min(most * strength, model.sampled(plain, 2e6)[0])


def test_a_chance_of_one_is_exact():
    ours, plain = (unknit.critical_nodes(KARATE, 2, transmission=each) for each in (1, None))
    assert (ours.connected_pairs, ours.outbreak_error) == (plain.connected_pairs, 0)
    assert (ours.outbreak, ours.proven) == ((2 * plain.connected_pairs + 32) / 34, True)
    ring = unknit.critical_edges(KARATE, 4, transmission=1, sources=[0])
    assert ring.outbreak == unknit.critical_edges(KARATE, 4, sources=[0]).reached


def test_the_reproduction_number_is_the_non_backtracking_eigenvalue():
    result = unknit.evaluate(KARATE, [0, 33], transmission=CHANCES)
    assert (result.reproduction_number_before, result.reproduction_number) == pytest.approx(
        (non_backtracking(KARATE, CHANCES), non_backtracking(KARATE, CHANCES, [0, 33])), rel=1e-5
    )
    for other, value in ((nx.path_graph(9), 0), (nx.cycle_graph(8), 0.5), (nx.cubical_graph(), 1)):
        assert unknit.evaluate(other, transmission=0.5).reproduction_number == pytest.approx(value)


@pytest.mark.parametrize("r0", [0.01, 2.5, 5.2])
def test_r0_gives_the_rate_that_has_it(r0):
    rate = unknit.evaluate(KARATE, transmission=unknit.Transmission("weight", r0=r0)).rate
    exposures = [nx.karate_club_graph().edges[ends]["weight"] for ends in KARATE.edges().tolist()]
    assert non_backtracking(KARATE, -np.expm1(-rate * np.array(exposures))) == pytest.approx(
        r0, 1e-5
    )


def test_a_log_counts_its_rows_and_parallel_chances_combine(write):
    def figures(graph, given):
        return unknit.evaluate(graph, transmission=given).risk.tolist()

    log = unknit.read(write(LOG, "log.csv"))
    by_pair = figures(log, {pair: 1 - 0.8**rows for pair, rows in ROWS.items()})
    assert figures(log, unknit.Transmission("count", rate=-np.log(0.8))) == by_pair
    frame = pd.read_csv(write(LOG, "log.csv"))[["i", "j"]].assign(p=0.2)
    assert figures(frame, "p") == figures(frame, frame["p"]) == by_pair
    assert "each pair has the chance once" in unknit.evaluate(log, transmission=0.2).notes[0]


def test_the_baselines_follow_their_rules():
    def order(method):
        return unknit.critical_nodes(KARATE, 6, transmission=CHANCES, method=method).nodes.tolist()

    def greedily(score):
        chosen = []
        for _ in range(6):
            chosen.append(max(set(range(34)) - set(chosen), key=lambda v: score(v, chosen)))
        return chosen

    matrix = np.zeros((34, 34))
    matrix[tuple(KARATE.edges().T)] = matrix[tuple(KARATE.edges().T[::-1])] = CHANCES
    values, vectors = np.linalg.eigh(matrix)
    u = abs(vectors[:, -1])
    assert order("strength") == greedily(lambda v, _: matrix[v].sum())
    assert order("strength:adaptive") == greedily(lambda v, s: matrix[v].sum() - matrix[v, s].sum())
    assert order("netshield") == greedily(
        lambda v, s: u[v] * (values[-1] * u[v] - matrix[v, s] @ u[s])
    )
    model = Epidemic(KARATE, CHANCES)
    singles = {v: model.sampled(unknit.evaluate(KARATE, [v]), 1e5)[0] for v in range(34)}
    assert singles[order("greedy")[0]] < 1.03 * min(singles.values())


def test_an_acquaintance_is_a_random_neighbour_of_a_random_node():
    graph = unknit.Graph([(0, 1), (0, 2), (2, 3)])
    firsts = [unknit.rank(graph, method="acquaintance", seed=seed).nodes[0] for seed in range(800)]
    assert np.bincount(firsts) / 800 == pytest.approx([3 / 8, 1 / 8, 3 / 8, 1 / 8], abs=0.05)


@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_a_saved_plan_keeps_its_model(remove, tmp_path):
    graph = unknit.Graph([(f"n{u}", f"n{v}") for u, v in KARATE.edges().tolist()])
    given = {"transmission": unknit.Transmission(CHANCES, r0=2), "sources": ["n5"], "seed": 3}
    result = getattr(unknit, f"critical_{remove}")(graph, 1, **given)
    result.save(path := tmp_path / "plan.json")
    for again in (
        unknit.load(path, graph),
        unknit.evaluate(graph, result),
        pickle.loads(pickle.dumps(result)),
    ):
        for name in ("outbreak", "outbreak_error", "rate", "reproduction_number"):
            assert getattr(again, name) == getattr(result, name)
    shuffled = unknit.evaluate(unknit.Graph(graph.edges()[::-1]), result)
    assert shuffled.reproduction_number == pytest.approx(result.reproduction_number)
    assert abs(shuffled.outbreak - result.outbreak) < 5 * result.outbreak_error
    result.save(tmp_path / "plan.graphml")
    assert nx.read_graphml(tmp_path / "plan.graphml").nodes["n5"]["risk"] == 1


def test_a_tradeoff_falls_and_opens_again(tmp_path):
    curve = unknit.tradeoff(KARATE, 5, transmission=CHANCES)
    table = curve.to_pandas()
    assert table.outbreak.is_monotonic_decreasing
    assert not table.proven.any()
    mean, error = Epidemic(KARATE, CHANCES).sampled(curve.at(3), 1e6)
    assert abs(curve.at(3).outbreak - mean) < 3 * np.hypot(error, table.outbreak_error[3])
    curve.save(tmp_path / "curve.json")
    assert unknit.load(tmp_path / "curve.json", KARATE).to_pandas().equals(table)
    assert curve.plot(tmp_path / "curve.png").get_ylabel() == "expected outbreak"


def test_a_comparison_resumes_only_under_the_same_model(tmp_path):
    def compared(rate):
        given = {"budget": 3, "transmission": unknit.Transmission("weight", rate=rate)}
        methods = ["strength", "random"]
        return unknit.compare(KARATE, "critical_nodes", methods, checkpoint=tmp_path / "c", **given)

    first, again = compared(0.1), compared(0.1)
    assert first.rows == again.rows
    assert first.rows[0]["outbreak_error"] == again.best().outbreak_error > 0
    assert again.best().outbreak == first.rows[0]["objective"] < first.rows[1]["objective"]
    with pytest.raises(ValueError, match="transmission"):
        compared(0.2)


def test_the_command_line_goes_from_a_log_to_risks(cli, write, tmp_path):
    log, risk = write(LOG, "log.csv"), tmp_path / "risk.csv"
    model = ("--exposure", "count", "--rate", 0.5)
    pictures = ("--plot", tmp_path / "a.png", "--draw", tmp_path / "b.png")
    code, out, _ = cli(
        "critical-nodes", log, "--budget", 1, *model, "--sources", "di", "--risk", risk, *pictures
    )
    assert code == 0
    assert "with no plan" in out
    assert pd.read_csv(risk).set_index("node").risk.to_dict() == {
        "ann": 0,
        "bo": 0,
        "cy": 0,
        "di": 1,
    }
    chances = write("a,b,chance\nann,bo,.5\nann,bo,.5\nbo,cy,0\nann,cy,0\ncy,di,1\n", "p.csv")
    out = cli("evaluate", log, write("di\n", "plan.txt"), "--transmission", chances, "--json")[1]
    assert sorted(json.loads(out)["transmission"]["chances"]) == pytest.approx([0, 0, 0.75, 1])
    assert "--rate or --r0" in cli("tradeoff", log, "--budget", 1, "--exposure", "count")[2]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"transmission": 1.5}, "a chance, from 0 to 1"),
        ({"transmission": float("nan")}, "a chance, from 0 to 1"),
        ({"transmission": "weight"}, "a chance must be from 0 to 1"),
        ({"transmission": -CHANCES}, r"edge \(0, 1\): a chance must"),
        (
            {"transmission": unknit.Transmission(-CHANCES, rate=1)},
            "exposure must be finite and not",
        ),
        ({"transmission": unknit.Transmission(r0=6)}, "even if every contact infects, it is 5.29"),
        ({"transmission": 0.1, "sources": [99]}, "99"),
        ({"transmission": 0.1, "sources": [0], "start": [0]}, "is a source"),
        ({"transmission": 0.1, "hops": 2}, "hops does not go"),
        ({"transmission": 0.1, "supply": {0: 1}}, "supply does not go"),
        ({"transmission": 0.1, "alternatives": 2}, "alternatives does not go"),
        ({"transmission": 0.1, "method": "exact"}, "does not serve a transmission"),
        ({"transmission": 0.1, "method": "mis"}, "does not serve a transmission"),
    ],
)
def test_bad_input_names_its_cause(given, cause):
    with pytest.raises(ValueError, match=cause):
        unknit.critical_nodes(KARATE, 2, **given)


@pytest.mark.parametrize("graph", [unknit.Graph([], 0), unknit.Graph([], 3), KARATE])
@pytest.mark.parametrize("limit", [0, None])
def test_nothing_spreads_without_a_chance(graph, limit):
    kept = max(graph.num_nodes - 2, 0)
    result = unknit.critical_nodes(graph, 2, transmission=0, time_limit=limit)
    assert (result.outbreak, result.reproduction_number) == (kept / (graph.num_nodes or 1), 0)


@pytest.mark.parametrize("spare", [0, 30])
def test_a_ring_that_the_budget_pays_for_is_closed_and_no_dose_is_wasted(spare):
    graph, cases = unknit.generate.erdos_renyi(1000, 8), list(range(10))
    ring = nx.node_boundary(graph.to_networkx(), cases)
    result = unknit.critical_nodes(
        graph, len(ring) + spare, sources=cases, transmission=0.3, time_limit=0.3
    )
    assert (result.outbreak, set(result.nodes.tolist())) == (10, ring)


def test_the_error_allows_for_a_bridge_that_is_seldom_open():
    graph = unknit.Graph([(0, 1)] + [(1, v) for v in range(2, 2001)])
    chances = [1e-4] + [1] * 1999
    for seed in range(3):
        result = unknit.evaluate(graph, sources=[0], transmission=chances, seed=seed)
        assert abs(result.outbreak - 1.2) < 3 * result.outbreak_error < 0.2


@pytest.mark.parametrize(("steps", "chance"), [(2, 0.005), (15, 0.5)])
def test_the_error_allows_for_a_town_at_the_end_of_an_unlikely_path(steps, chance):
    path = [(v, v + 1) for v in range(steps)]
    graph = unknit.Graph(path + [(steps, steps + v) for v in range(1, 20_000)])
    chances = [chance] * steps + [1] * 19_999
    risks = chance ** np.arange(steps + 1)
    true = risks.sum() + risks[-1] * 19_999
    heavy = np.arange(graph.num_nodes) == 0
    for seed in range(3):
        known = unknit.evaluate(graph, sources=[0], transmission=chances, seed=seed)
        assert abs(known.outbreak - true) < 3 * known.outbreak_error
    anywhere = unknit.evaluate(graph, weights=heavy * graph.num_nodes, transmission=chances)
    assert abs(anywhere.outbreak - true) < 3 * anywhere.outbreak_error


def test_a_small_dense_spot_sets_the_reproduction_number_of_a_large_graph():
    def number(side):
        ids = np.arange(side * side).reshape(side, side)
        pairs = [(ids, np.roll(ids, 1, axis)) for axis in (0, 1)] + [(ids[:1, :3], ids[1:2, 1:4])]
        ends = np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])
        return unknit.evaluate(unknit.Graph(ends), transmission=1).reproduction_number

    assert 3.03 < number(40) == pytest.approx(number(400), rel=0.003)


def test_a_long_ring_has_the_geometric_mean_of_its_chances():
    result = unknit.evaluate(
        unknit.Graph(nx.cycle_graph(1000)), transmission=[0.9] * 500 + [0.1] * 500
    )
    assert result.reproduction_number == pytest.approx(0.3)


def test_a_dense_log_is_drawn_by_its_likeliest_edges(tmp_path):
    graph = unknit.generate.geometric(400, 14)
    chances = np.random.default_rng(1).random(graph.num_edges) ** 9
    for plan in ({"nodes": [0]}, {"edges": graph.edges()[:3]}):
        axes = unknit.evaluate(graph, **plan, transmission=chances).draw(tmp_path / "risk.png")
        assert any("likeliest" in text.get_text() for text in axes.get_legend().get_texts())
