"""Sources and capacities: each call against brute force, and what a planner sees of it."""

import csv
import itertools
import json
import pickle

import networkx as nx
import numpy as np
import pytest

import unknit
from bench import small_supply

#  tank - a - b - c      d has no supply
#          \_____/ \_ e
TOWN = unknit.Graph([("tank", "a"), ("a", "b"), ("b", "c"), ("a", "c"), ("c", "e"), ("d", "far")])
DEMAND = {"a": 0.1, "b": 0.2, "c": 4, "e": 2.5, "d": 7}
FED = {"sources": ["tank"], "weights": DEMAND}
ROADS = unknit.generate.geometric(1500, 7, seed=2)
DEPOTS = list(range(0, 1500, 100))


def reached_by_networkx(result, sources=DEPOTS, hops=None):
    g = result.graph.to_networkx()
    g.remove_nodes_from(result.nodes.tolist())
    g.remove_edges_from(result.edges.tolist())
    return len(nx.multi_source_dijkstra_path_length(g, set(sources), cutoff=hops))


@pytest.mark.parametrize("call", small_supply.SmallCase.calls())
def test_each_call_finds_the_optimum_and_no_false_bound(call):
    proofs = [each for each in small_supply.SmallCase.verdicts(call, range(70)) if each is not None]
    assert call == "impact" or sum(proofs) > len(proofs) / 2


@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_dismantling_to_nothing_is_a_minimum_cut(remove):
    rng = np.random.default_rng(3)
    costs = rng.random(ROADS.num_edges if remove == "edges" else ROADS.num_nodes)
    near = set(DEPOTS).union(*(ROADS.to_networkx()[v] for v in DEPOTS))
    towns = dict.fromkeys(set(range(50, 1500, 37)) - near, 1)
    result = unknit.dismantle(ROADS, 0, remove=remove, sources=DEPOTS, weights=towns, costs=costs)
    flows = nx.DiGraph([*(("s", (v, 1)) for v in DEPOTS), *(((v, 0), "t") for v in towns)])
    for v in range(ROADS.num_nodes):
        flows.add_edge((v, 0), (v, 1), **({"capacity": costs[v]} if remove == "nodes" else {}))
    for i, ends in enumerate(ROADS.edges().tolist()):
        for u, v in (ends, ends[::-1]):
            flows.add_edge((u, 1), (v, 0), **({"capacity": costs[i]} if remove == "edges" else {}))
    if remove == "nodes":  # a town may itself be removed
        flows.remove_node("t")
        flows.add_edges_from(((v, 1), "t") for v in towns)
    assert (result.reached, result.proven) == (0, True)
    assert result.cost == pytest.approx(nx.minimum_cut_value(flows, "s", "t"))


@pytest.mark.parametrize("remove", ["nodes", "edges"])
@pytest.mark.parametrize("hops", [None, 6])
def test_the_search_beats_the_baselines_at_any_thread_count(remove, hops):
    call = getattr(unknit, f"critical_{remove}")
    ours, alone = (call(ROADS, 9, hops, sources=DEPOTS, threads=t) for t in (3, 1))
    assert getattr(ours, remove).tolist() == getattr(alone, remove).tolist()
    assert ours.objective == ours.reached == reached_by_networkx(ours, hops=hops)
    assert ours.cut_off == len(ours.cut_off_nodes)
    assert ours.proven or hops
    for method in ("greedy", "degree", "random"):
        other = call(ROADS, 9, hops, sources=DEPOTS, method=method)
        assert ours.reached < other.reached == reached_by_networkx(other, hops=hops)


@pytest.mark.slow
def test_a_corner_is_found_where_the_bound_is_loose():
    """With k nodes, a diagonal cuts off k (k + 1) / 2 of a square lattice."""
    side, middle = 150, [75 * 150 + 75 + step for step in range(0, 60, 3)]
    grid = unknit.Graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)))
    result = unknit.critical_nodes(grid, 24, sources=middle)
    assert result.cut_off >= 300
    assert result.lower_bound <= result.reached
    assert result.gap == pytest.approx(1 - result.cut_off / (side**2 - result.lower_bound))


def test_exact_proves_what_the_default_cannot_within_hops():
    graph = unknit.generate.geometric(300, 6, seed=1)
    for call in (unknit.critical_nodes, unknit.critical_edges):
        given = graph, 6, 4
        start, best = (call(*given, sources=DEPOTS[:3], method=m) for m in ("auto", "exact"))
        assert best.proven
        assert best.reached <= start.reached
        assert best.objective == reached_by_networkx(best, DEPOTS[:3], 4)


def test_a_ranking_goes_from_cut_to_cut():
    ours, usual = (
        unknit.rank(ROADS, sources=DEPOTS, method=m) for m in ("auto", "impact:adaptive")
    )
    assert sorted(ours.nodes) == sorted(usual.nodes) == sorted(set(range(1500)) - set(DEPOTS))
    assert ours.robustness == pytest.approx(ours.to_pandas()["reached"].mean() / 1500)
    assert ours.robustness < 0.8 * usual.robustness


def test_a_time_limit_and_a_start_are_obeyed():
    best = unknit.critical_nodes(ROADS, 9, sources=DEPOTS)
    hasty = unknit.critical_nodes(ROADS, 9, sources=DEPOTS, start=best, time_limit=0)
    assert hasty.reached == best.reached
    for call in (unknit.rank, lambda g, **k: unknit.dismantle(g, 100, **k)):
        assert call(ROADS, sources=DEPOTS, time_limit=0).reached <= 100
    plan = unknit.harden(ROADS, 3, 9, sources=DEPOTS, time_limit=0)
    assert not plan.proven
    assert plan.stopped_by == "time_limit"


def test_the_summary_counts_what_is_lost_and_not_what_was():
    result = unknit.critical_nodes(TOWN, 1, protected=["a"], **FED)
    assert (result.nodes.tolist(), result.cut_off, result.reached) == (["c"], 6.5, 0.3)
    assert sorted(result.cut_off_nodes) == ["c", "e"]
    assert result.gap == 0
    for words in ("6.5 (95.59%)", "7 of the weight had no supply", "no value for 2 of the 7 nodes"):
        assert words in str(result)
    assert result.to_pandas()["cut_off"].tolist() == [6.5]
    assert unknit.critical_nodes(TOWN, 1).cut_off is None


def test_a_capacity_serves_its_own_component_and_can_fail():
    given = {"supply": {"tank": 5, "e": 3}, "weights": DEMAND}
    assert unknit.evaluate(TOWN, ["tank"], **given).cut_off == 3.8
    assert unknit.evaluate(TOWN, edges=[("c", "e")], **given).cut_off == 0
    assert sorted(unknit.critical_nodes(TOWN, 2, **given).nodes) in (["e", "tank"], ["a", "e"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sources": ["tank", "well"]}, "sources.*'well'"),
        ({"sources": "well"}, "neither a node nor a column"),
        ({"sources": []}, "at least one node"),
        ({"sources": [False] * 7}, "at least one node"),
        ({"supply": {"tank": -1}}, "supply must be finite and not negative.*'tank'"),
        ({"supply": {"tank": 0}}, "above 0 for at least one"),
        ({"sources": ["tank"], "supply": {"tank": 1}}, "not both"),
        ({"supply": {"tank": 1}, "hops": 2}, "hops goes with sources"),
        ({"sources": ["tank"], "start": ["tank"]}, "is a source"),
        ({"sources": ["tank"], "method": "mis"}, "does not serve sources.*greedy"),
        ({"alternatives": 2, "method": "exact"}, "does not serve alternatives"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        unknit.critical_nodes(TOWN, 1, **arguments)


def test_the_sources_own_weight_cannot_be_cut_off():
    with pytest.raises(ValueError, match=r"impossible.*'tank'.*max_size=1$"):
        unknit.dismantle(TOWN, 0, sources="tank")
    assert unknit.dismantle(TOWN, 1, sources="tank").nodes.tolist() == ["a"]
    with pytest.raises(ValueError, match="is a source"):
        unknit.evaluate(TOWN, ["tank"], **FED)


@pytest.mark.parametrize("hops", [None, 2])
@pytest.mark.parametrize("seed", range(4))
def test_hardening_and_alternatives_serve_pairs_too(seed, hops):
    graph = unknit.generate.erdos_renyi(9, 2.6, seed=seed)
    sets = [frozenset(s) for k in range(3) for s in itertools.combinations(range(9), k)]
    left = {s: unknit.evaluate(graph, list(s), hops).connected_pairs for s in sets}
    plan = unknit.harden(graph, 2, 2, hops)
    assert plan.proven
    assert plan.before.objective == min(left.values())
    assert plan.worst.objective == max(min(left[s] for s in sets if not s & kept) for kept in sets)
    result = unknit.critical_nodes(graph, 2, hops, alternatives=5)
    rest = [s for s in sets if all(left[s - {v}] > left[s] for v in s)]
    for each in (result, *result.alternatives):
        assert frozenset(each.nodes) in rest
        assert each.objective == min(map(left.get, rest))
        rest = [s for s in rest if not s <= set(each.nodes)]


def test_hardening_is_proven_only_if_its_attacks_are():
    plan = unknit.harden(ROADS, 2, 4, sources=DEPOTS, method="greedy")
    assert not plan.proven
    assert "a worse removal, may exist" in str(plan)
    assert not set(plan.nodes) & set(plan.worst.nodes)


@pytest.mark.parametrize("feed", [{"sources": ["tank"]}, {"supply": {"tank": 5, "e": 3}}])
@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_all_is_saved_and_opens_again(tmp_path, feed, remove):
    given = feed | {"weights": DEMAND, "costs": np.arange(1, 8 - (remove == "edges")) / 2}
    result = getattr(unknit, f"critical_{remove}")(TOWN, 2.5, alternatives=2, **given)
    curve = unknit.tradeoff(TOWN, 2.5, remove=remove, **given)
    plan = unknit.harden(TOWN, 1, 2.5, remove=remove, **given)
    shuffled = unknit.Graph(TOWN.edges()[::-1])

    def figures(results):
        return [(r.objective, r.cut_off, r.cost, r.proven, len(r.cut_off_nodes)) for r in results]

    for whole, parts in [
        (result, lambda r: [r, *r.alternatives]),
        (curve, lambda t: [t.at(cost=c) for c in (0.5, 1.5, 2.5)]),
        (plan, lambda h: [h.before, h.worst]),
    ]:
        whole.save(tmp_path / "saved.json")
        for again in (
            unknit.load(tmp_path / "saved.json", shuffled),
            pickle.loads(pickle.dumps(whole)),
        ):
            assert figures(parts(again)) == figures(parts(whole))
    assert unknit.evaluate(shuffled, result).cut_off == result.cut_off == curve.at(2.5).cut_off


def test_compare_measures_every_method_by_the_supply(tmp_path):
    given = {"budget": 9, "sources": DEPOTS, "checkpoint": tmp_path / "runs"}
    first, again = (
        unknit.compare(ROADS, "critical_nodes", ["degree", "auto"], **given) for _ in "ab"
    )
    assert again.best().cut_off == first.best().cut_off > 0
    assert first.rows[1]["objective"] == first.best().reached < first.rows[0]["objective"]
    with pytest.raises(ValueError, match="sources"):
        unknit.compare(ROADS, "critical_nodes", ["degree", "auto"], **given | {"sources": [1]})


def test_the_pictures_mark_the_sources_and_the_loss():
    legend = unknit.harden(TOWN, 1, 1, remove="edges", **FED).draw().get_legend()
    assert [text.get_text() for text in legend.get_texts()] == [
        "1 edge removed",
        "cut off: 2.5 (36.76%)",
        "still served",
        "had no supply",
        "1 source",
        "1 protected",
    ]
    assert unknit.tradeoff(TOWN, 2, **FED).plot().lines[0].get_ydata().tolist() == [0, 6.8, 6.8]
    assert unknit.critical_nodes(TOWN, 1, **FED).plot().lines[0].get_ydata()[-1] == pytest.approx(
        6.8
    )


def test_the_commands_take_files_columns_and_labels(cli, write, tmp_path):
    TOWN.save(graph := tmp_path / "town.csv")
    demand = write("node,demand\n" + "".join(f"{v},{w}\n" for v, w in DEMAND.items()), "demand.csv")
    table = write("node,is_tank,load\ntank,yes,\na,no,0.1\nb,no,0.2\nc,,4\ne,0,2.5\n", "nodes.csv")
    for flags in (
        ("--sources", "tank", "--weights", demand),
        ("--sources", write("tank\n", "tanks.txt"), "--weights", demand),
        ("--sources", table, "--weights", demand),
        ("--nodes", table, "--sources", "is_tank", "--weights", "load"),
        ("--supply", write("tank,9\n", "supply.csv"), "--weights", demand),
    ):
        code, out, _ = cli("critical-edges", graph, "--budget", 1, *flags, "--json")
        assert (code, json.loads(out)["cut_off"]) == (0, 6.8)
    fed, plan = ("--sources", "tank", "--weights", demand), tmp_path / "plan.csv"
    assert (
        "proven optimal" in cli("harden", graph, "--budget", 1, "--against", 1, *fed, "-o", plan)[1]
    )
    cli("critical-nodes", graph, "--budget", 1, *fed, "--protected", plan, "-o", tmp_path / "r.csv")
    assert next(csv.DictReader((tmp_path / "r.csv").read_text().split()))["cut_off"] == "6.5"
    assert "6.5 (95.59%)" in cli("evaluate", graph, tmp_path / "r.csv", *fed)[1]
    assert "0, from 1 source" in cli("dismantle", graph, "--max-size", 0, *fed)[1]
    assert "'well'" in cli("rank", graph, "--sources", "tank,well")[2]


@pytest.mark.parametrize("weights", [[0.1 + 0.2] + [1] * 40, [1 / 41] * 41, [3 * 1.1] * 41])
def test_ties_among_multiples_of_one_unit_are_proven(weights):
    star = unknit.Graph([(0, i) for i in range(1, 41)])
    result = unknit.critical_edges(star, 10, sources=[0], weights=weights)
    assert result.proven
    assert result.cut_off == pytest.approx(10 * weights[1], rel=1e-14)


def test_small_losses_beside_a_huge_weight_are_told_apart():
    star = unknit.Graph([(0, 1), (0, 2), (0, 3)])
    fed = {"sources": [0], "weights": [1e13, 1e-4, 3e-4, 2e-4]}
    assert unknit.harden(star, 1, against=1, **fed).nodes.tolist() == [2]
    others = unknit.critical_nodes(star, 1, alternatives=2, **fed).alternatives
    assert [each.nodes.tolist() for each in others] == [[3], [1]]


def test_saving_twice_keeps_costs_and_doubts(tmp_path):
    karate, path = unknit.Graph(nx.karate_club_graph()), tmp_path / "saved.json"
    plan = unknit.harden(karate, 1, against=4, sources=[0, 33], costs=np.arange(10, 44) / 10)
    listed = unknit.critical_nodes(karate, 2, alternatives=3, method="degree", sources=[0, 33])
    again = []
    for each in (plan, listed):
        each.save(path)
        unknit.load(path, karate).save(path)
        again.append(unknit.load(path, karate))
    assert again[0].before.cost == plan.before.cost
    assert again[1].notes == listed.notes != ()
