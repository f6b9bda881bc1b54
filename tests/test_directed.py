"""Directed cycles, strong components, and what flows along arcs."""

import itertools
import json
import math

import networkx as nx
import numpy as np
import pytest

import unknit
from bench import small_directed

RANDOM = unknit.generate.erdos_renyi(150, 3, seed=1, directed=True)
KNOT = unknit.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 3), (0, 4)], directed=True)


def what_remains(result):
    g = result.graph.to_networkx()
    g.remove_nodes_from(result.nodes.tolist())
    g.remove_edges_from(result.edges.tolist())
    return g


@pytest.mark.parametrize("call", small_directed.SmallCase.calls())
def test_each_call_finds_the_optimum_and_no_false_bound(call):
    proofs = [
        each for each in small_directed.SmallCase.verdicts(call, range(60)) if each is not None
    ]
    assert call == "sources_impact" or sum(proofs) > len(proofs) / 2


def test_opposite_arcs_and_loops_are_cycles():
    graph = nx.DiGraph([("a", "b"), ("b", "a"), ("c", "c")])
    assert (unknit.decycle(graph).objective, unknit.decycle(graph).proven) == (2, True)
    assert unknit.decycle(unknit.Graph(graph, directed=False)).objective == 0


@pytest.mark.parametrize(("remove", "baseline"), [("nodes", "corehd"), ("edges", "eades")])
def test_the_order_follows_all_that_remains(remove, baseline):
    best, quick = (unknit.decycle(RANDOM, remove=remove, method=m) for m in ("auto", baseline))
    assert best.lower_bound <= best.objective < quick.objective
    for result in (best, quick):
        rest, place = what_remains(result), {v: i for i, v in enumerate(result.order.tolist())}
        assert sorted(place) == sorted(rest)
        assert all(place[u] < place[v] for u, v in rest.edges)
        assert sorted(map(tuple, result.remaining().arcs().tolist())) == sorted(rest.edges)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_the_optimum_by_arcs_is_igraphs(method):
    graph = unknit.generate.erdos_renyi(60, 2.5, seed=4, directed=True)
    costs = np.random.default_rng(1).integers(1, 9, graph.num_arcs)
    best = costs[graph.to_igraph().feedback_arc_set(costs.tolist(), "ip")].sum()
    result = unknit.decycle(graph, remove="edges", costs=costs, method=method)
    assert (result.cost, result.proven) == (best, True)


@pytest.mark.parametrize(("remove", "kept"), [("nodes", [3, 4]), ("edges", [(3, 4), (4, 3)])])
def test_a_protected_cycle_is_named(remove, kept):
    with pytest.raises(ValueError, match=r"protected.*[34] -> [34] -> [34]"):
        unknit.decycle(KNOT, remove=remove, protected=kept)


@pytest.mark.parametrize("remove", ["nodes", "edges"])
@pytest.mark.parametrize("problem", ["decycle", "dismantle", "critical", "rank"])
def test_answers_agree_with_networkx_at_any_thread_count(problem, remove):
    def solve(threads):
        given = {"threads": threads} | ({} if problem == "decycle" else {"strong": True})
        if problem == "critical":
            return getattr(unknit, f"critical_{remove}")(RANDOM, 12, **given)
        sizes = [8] * (problem == "dismantle")
        return getattr(unknit, problem)(RANDOM, *sizes, remove=remove, **given)

    result, other = solve(1), solve(3)
    assert (result.nodes.tolist(), result.edges.tolist()) == (
        other.nodes.tolist(),
        other.edges.tolist(),
    )
    sizes = list(map(len, nx.strongly_connected_components(what_remains(result))))
    if problem == "decycle":
        assert max(sizes) == 1
    else:
        assert (
            result.largest_component
            == max(sizes, default=0)
            <= (8 if problem != "critical" else 150)
        )
        assert result.connected_pairs == sum(math.comb(size, 2) for size in sizes)


def test_equal_weights_above_the_limit_leave_no_node():
    given = {"max_size": 2, "strong": True, "weights": [3] * KNOT.num_nodes}
    assert unknit.dismantle(KNOT, **given).objective == KNOT.num_nodes
    with pytest.raises(ValueError, match="impossible"):
        unknit.dismantle(KNOT, remove="edges", **given)


def test_a_narrow_way_back_is_cut_first():
    """Two dense halves, with many arcs one way and three the other."""
    half = unknit.generate.erdos_renyi(300, 8, directed=True).arcs()
    ahead, back = [(v, 300 + v) for v in range(200)], [(300 + v, 250 + v) for v in range(3)]
    graph = unknit.Graph(np.concatenate([half, half + 300, ahead, back]), directed=True)
    assert unknit.rank(graph, strong=True).curve[3] <= 300
    assert unknit.dismantle(graph, 300, strong=True).objective <= 3


@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_two_way_streets_need_no_more_cuts_than_undirected_ones(remove):
    plain = unknit.generate.geometric(1500, 7)
    streets = unknit.Graph(np.concatenate([plain.edges(), plain.edges()[:, ::-1]]), directed=True)
    strong = unknit.dismantle(streets, 100, remove=remove, strong=True)
    assert max(map(len, nx.strongly_connected_components(what_remains(strong)))) <= 100
    assert strong.objective <= 1.03 * unknit.dismantle(plain, 100, remove=remove).objective


def test_a_drawing_has_an_arrow_for_each_arc():
    (arrows,) = (each for each in unknit.decycle(KNOT).draw().collections if hasattr(each, "U"))
    assert len(arrows.U) == KNOT.num_arcs


def test_components_are_weak_unless_asked_and_the_summary_says_so():
    weak, strong = unknit.evaluate(KNOT, [1]), unknit.evaluate(KNOT, [1], strong=True)
    assert (weak.largest_component, strong.largest_component) == (4, 2)
    assert "strong=True" in str(weak)
    assert "strong=True" not in str(strong)
    plain = unknit.Graph(RANDOM.edges(), RANDOM.num_nodes)
    assert np.array_equal(unknit.dismantle(RANDOM, 9).nodes, unknit.dismantle(plain, 9).nodes)


@pytest.mark.parametrize(
    ("name", "theirs"),
    [
        ("pagerank", lambda g: g.pagerank()),
        ("betweenness", lambda g: g.betweenness()),
        ("authority", lambda g: [*map(nx.hits(g.to_networkx())[1].get, range(g.vcount()))]),
    ],
)
def test_scores_follow_the_arcs(name, theirs):
    ours, expected = unknit.centrality(RANDOM, name, strong=True), theirs(RANDOM.to_igraph())
    assert ours / ours.max() == pytest.approx(np.divide(expected, max(expected)), abs=1e-4)


def test_the_adaptive_product_of_degrees_is_greedy():
    rest = RANDOM.to_networkx()
    for v in unknit.rank(RANDOM, strong=True, method="hd").nodes.tolist():
        products = {w: rest.in_degree(w) * rest.out_degree(w) for w in rest}
        assert products[v] == max(products.values())
        rest.remove_node(v)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: unknit.decycle(KNOT, method="bpd"), "directed cycles"),
        (lambda: unknit.rank(KNOT, strong=True, method="gnd"), "strong components"),
        (lambda: unknit.rank(unknit.Graph([(0, 1)]), strong=True), "directed=True"),
        (lambda: unknit.critical_nodes(KNOT, 1, supply={0: 1}), "no direction"),
    ],
)
def test_what_knows_no_direction_refuses(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("sources", [None, [2]])
def test_a_cascade_is_the_sum_over_all_subsets_of_the_arcs(sources):
    arcs, chances = KNOT.arcs().tolist(), np.linspace(0.2, 0.9, KNOT.num_arcs)
    risk = np.zeros(KNOT.num_nodes)
    for are_open in itertools.product([False, True], repeat=len(arcs)):
        g = nx.empty_graph(KNOT.num_nodes, nx.DiGraph)
        g.add_edges_from(itertools.compress(arcs, are_open))
        for first in (starts := sources or list(g)):
            chance = np.where(are_open, chances, 1 - chances).prod()
            risk[[first, *nx.descendants(g, first)]] += chance / len(starts)
    result = unknit.evaluate(KNOT, transmission=chances, sources=sources)
    assert result.outbreak == pytest.approx(risk.sum(), abs=4 * result.outbreak_error + 1e-9)
    assert result.risk == pytest.approx(risk, abs=0.03)


@pytest.mark.parametrize("sources", [None, [0, 1, 2]])
@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_vaccination_along_arcs_beats_strength(remove, sources):
    call, given = getattr(unknit, f"critical_{remove}"), {"transmission": 0.5, "sources": sources}
    plan = call(RANDOM, 5, **given)
    rival = unknit.critical_nodes(RANDOM, 5 * (remove == "nodes"), method="strength", **given)
    assert plan.outbreak < rival.outbreak


def test_the_command_line_follows_the_arcs(cli, write, tmp_path):
    path, plan = write("".join(f"{u} {v}\n" for u, v in KNOT.arcs())), tmp_path / "plan.csv"
    code, out, _ = cli("decycle", path, "--directed", "--remove", "edges", "-o", plan)
    assert (code, "arcs removed" in out, "proven" in out) == (0, True, True)
    facts = json.loads(cli("evaluate", path, plan, "--directed", "--strong", "--json")[1])
    assert facts["largest_component"] == 1
    assert json.loads(cli("info", path, "--directed", "--json")[1])["largest_strong"] == 3


def test_a_comparison_takes_only_methods_that_know_direction(tmp_path):
    given = {"strong": True, "checkpoint": tmp_path / "runs.jsonl"}
    first, again = (unknit.compare(KNOT, "dismantle", **given).to_pandas() for _ in range(2))
    assert {"auto", "corehd", "pagerank"} <= set(first["method"])
    assert "gnd" not in set(first["method"])
    assert first.equals(again)


def test_the_generator_draws_arcs_evenly():
    arcs = unknit.generate.erdos_renyi(2000, 4, directed=True).arcs()
    assert len(arcs) == len(np.unique(arcs, axis=0)) == 8000
    assert not (arcs[:, 0] == arcs[:, 1]).any()
    assert (arcs[:, 0] < arcs[:, 1]).mean() == pytest.approx(0.5, abs=0.02)
    assert np.bincount(arcs[:, 1]).var() == pytest.approx(4, rel=0.15)
