"""Bounds and proofs, against brute force in exact arithmetic.

`UNKNIT_PROOF_CASES=1000` runs that many graphs for each problem.
"""

import dataclasses
import math
import os
import random
import signal
import sys
from fractions import Fraction
from functools import partial
from itertools import count, islice, product

import networkx as nx
import numpy as np
import pytest

import unknit
from unknit._solve import branch_and_cut, exact, relaxation
from unknit._solve.request import Request

CASES = range(int(os.environ.get("UNKNIT_PROOF_CASES", 25)))
PADDING = 17  # lone nodes, so that no call can just try every set
COSTS = [
    lambda rng: 1,
    lambda rng: rng.randint(0, 5),
    lambda rng: rng.choice([0.1, 0.2, 0.3]),
    lambda rng: rng.uniform(1, 3),
    lambda rng: 10 ** rng.uniform(-9, 15),
    lambda rng: rng.choice([1e-9, 2e-9, 1e15]),
    lambda rng: 1e15 + rng.randint(0, 3),
    lambda rng: 1e-9 * rng.choice([1, 2, 4]),
]


class Case:
    def __init__(self, seed, padding=PADDING, weighs=True):
        self.rng = rng = random.Random(seed)
        self.n = n = rng.randint(6, 11)
        self.g = nx.gnm_random_graph(n, round(n * rng.choice([1.1, 1.5, 2, 3])), seed)
        self.graph = unknit.Graph(self.g.edges, nodes=n + padding)
        self.costs = [COSTS[seed % len(COSTS)](rng) for _ in range(n + padding)]
        self.protected = rng.sample(range(n), rng.choice([0, 0, 1, 3]))
        self.given = {"costs": self.costs if seed % len(COSTS) else None}
        self.given["protected"] = self.protected
        self.weights = [1] * n
        if weighs and rng.random() < 0.4:
            self.weights = [rng.choice([0, 1, 2, 5]) for _ in range(n)]
            self.given["weights"] = self.weights + [1] * padding
        self.rows = [sum(1 << w for w in self.g[v]) for v in range(n)]

    def cost(self, nodes):
        return sum(Fraction(self.costs[v]) for v in nodes)

    def weight(self, mask):
        return sum(w for v, w in enumerate(self.weights) if mask >> v & 1)

    def ball(self, v, kept, hops=None):
        seen = 1 << v
        for _ in range(hops or self.n):
            before = seen
            for w in range(self.n):
                seen |= self.rows[w] & kept if before >> w & 1 else 0
            if seen == before:
                break
        return seen

    def kept(self, removed):
        nodes = [v for v in range(self.n) if v not in removed]
        return nodes, sum(1 << v for v in nodes)

    def has_core(self, removed, k):
        nodes, kept = self.kept(removed)
        while low := [v for v in nodes if (self.rows[v] & kept).bit_count() < k]:
            nodes, kept = [v for v in nodes if v not in low], kept - sum(1 << v for v in low)
        return bool(nodes)

    def largest(self, removed):
        nodes, kept = self.kept(removed)
        return max((self.weight(self.ball(v, kept)) for v in nodes), default=0)

    def pairs(self, removed, hops):
        nodes, kept = self.kept(removed)
        return sum(
            self.weights[v] * self.weight(self.ball(v, kept, hops) % (1 << v)) for v in nodes
        )

    def sets(self):
        free = [v for v in range(self.n) if v not in self.protected]
        return ({v for i, v in enumerate(free) if m >> i & 1} for m in range(1 << len(free)))

    def check_cheapest(self, solve, is_enough, must_prove):
        best = next(filter(is_enough, sorted(self.sets(), key=self.cost)), None)
        if best is None:
            with pytest.raises(ValueError, match="impossible"):
                solve(**self.given)
            return
        result = solve(**self.given)
        nodes = set(result.nodes.tolist())
        assert is_enough(nodes)
        assert not nodes & set(self.protected)
        check(result, self.cost(nodes), self.cost(best), must_prove)

    def check_pairs(self, must_prove, **more):
        hops = self.rng.choice([None, 1, 2, 3])
        budget = math.ceil(self.cost(self.rng.sample(range(self.n), self.rng.randint(1, 4))))
        if self.given["costs"] and budget < 2**53:
            budget = max(float(self.cost(self.rng.sample(range(self.n), 3))) * 1.01, 1e-12)
        asked = budget / math.fsum(self.costs) if budget < 1 else budget
        result = unknit.critical_nodes(self.graph, asked, hops, **self.given, **more)
        budget = Fraction(result.parameters["budget"])
        best = min(self.pairs(s, hops) for s in self.sets() if self.cost(s) <= budget)
        assert self.cost(result.nodes) <= budget * (1 + Fraction(1, 2**50))
        found = self.pairs(set(result.nodes.tolist()), hops)
        check(result, found, min(best, found), must_prove and budget < 2**53)


def check(result, found, best, must_prove):
    assert result.objective in (found, float(found))
    assert result.proven or not must_prove
    if result.proven:
        assert found == best
    else:
        assert Fraction(result.lower_bound or 0) <= best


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


@pytest.mark.parametrize("padding", [0, PADDING])
@pytest.mark.parametrize("seed", CASES)
def test_default_decycling(seed, padding):
    case = Case(seed, padding, weighs=False)
    k = case.rng.choice([1, 2, 2, 2, 3])
    solve = partial(unknit.decycle, case.graph, k)
    case.check_cheapest(solve, lambda nodes: not case.has_core(nodes, k), k < 3)


@pytest.mark.parametrize("padding", [0, PADDING])
@pytest.mark.parametrize("seed", CASES)
def test_default_dismantling(seed, padding):
    case = Case(seed, padding)
    size = case.rng.randint(1, 6)
    solve = partial(unknit.dismantle, case.graph, size)
    case.check_cheapest(solve, lambda nodes: case.largest(nodes) <= size, not padding)


@pytest.mark.parametrize("seed", CASES)
def test_default_critical_nodes(seed):
    Case(seed).check_pairs(must_prove=False)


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


@pytest.mark.parametrize("seed", CASES)
def test_bounds_by_edges(seed):
    """Lone edges, which are protected, make them too many to try every set."""
    case, more = Case(seed, 0), [(20 + 2 * i, 21 + 2 * i) for i in range(PADDING)]
    edges = sorted(case.g.edges)[:10]
    costs = {edge: COSTS[seed % len(COSTS)](case.rng) for edge in edges}
    small, padded = unknit.Graph(edges), unknit.Graph(edges + more)
    calls = [partial(unknit.dismantle, max_size=3, remove="edges")]
    calls += [partial(unknit.critical_edges, budget=3, hops=hops) for hops in (None, 2)]
    for call in calls:
        is_priced = "max_size" in call.keywords
        prices = costs if is_priced else {edge: case.rng.randint(1, 2) for edge in edges}
        weights = {v: case.rng.randint(0, 1) if seed % 2 else 1 for v in small.labels.tolist()}
        best = call(small, costs=prices, weights=weights, protected=edges[:1])
        weights |= {v: 1 for edge in more for v in edge}
        prices = prices | dict.fromkeys(more, 1)
        result = call(padded, costs=prices, weights=weights, protected=edges[:1] + more)
        assert best.proven
        assert (result.lower_bound or 0) <= best.objective + (0 if is_priced else len(more))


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


@pytest.mark.parametrize(
    ("bound", "said"),
    [
        (1000, "proven optimal"),
        (970, "at most 3.1% above the optimum, which is at least 970"),
        (999.99999999999, "at most 0.01% above the optimum, which is at least 999.9999999"),
        (3, None),
        (None, None),
    ],
)
def test_the_summary_rounds_against_itself(bound, said):
    result = unknit.decycle(nx.cycle_graph(3))
    text = str(dataclasses.replace(result, objective=1000, lower_bound=bound))
    assert said in text if said else "optim" not in text


def test_a_gap_is_printed_saved_and_shown_as_progress(tmp_path, cli):
    g, seen = unknit.generate.erdos_renyi(3000, 8), []
    g.save(tmp_path / "g.txt")
    result = unknit.decycle(g, time_limit=0.5, progress=seen.append)
    assert 0 < seen[-1].lower_bound == result.lower_bound < result.objective
    result.save(tmp_path / "plan.json")
    assert unknit.load(tmp_path / "plan.json", g).gap == result.gap
    assert "% above the optimum" in "".join(
        cli("decycle", tmp_path / "g.txt", "--time-limit", 0.3)[1:]
    )


def test_a_shuffled_grid_is_decycled_to_within_two_per_cent():
    edges = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(100, 100)).edges)
    result = unknit.decycle(unknit.Graph(np.random.default_rng(0).permutation(10_000)[edges]))
    assert result.two_core_size == 0
    assert 3268 <= result.lower_bound <= result.objective <= 1.02 * 3268  # (99 * 99 + 1) / 3


@pytest.mark.parametrize("seed", range(3))
def test_a_long_strip_is_proven_whatever_its_costs(seed):
    """Branching alone cannot close it. Another numbering gives other tables."""
    rng, strip = random.Random(seed), nx.grid_2d_graph(300, 5)
    costs = {v: rng.choice([0.1, 0.2, 0.3, rng.random()]) for v in strip}
    result = unknit.decycle(strip, costs=costs)
    assert (result.proven, result.two_core_size) == (True, 0)
    shuffled = nx.Graph(rng.sample(list(strip.edges), len(strip.edges)))
    assert unknit.decycle(shuffled, costs=costs).lower_bound == pytest.approx(
        result.objective, 1e-14
    )


def test_exact_with_a_cost_that_highs_would_take_for_infinite(poor_start):
    given = {"costs": [10**15 + 1] + [1] * 23, "protected": set(range(24)) - {0, 8, 16, 17}}
    result = unknit.critical_nodes(nx.cycle_graph(24), 10**15 + 3, method="exact", **given)
    assert (result.objective, result.proven) == (3 * 21, True)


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


@pytest.mark.parametrize("label", [int, "n{}".format])
def test_a_saved_proof_holds_only_for_its_own_edges(tmp_path, label):
    def graph(pairs):
        return nx.Graph((label(int(u)), label(int(v))) for u, v in pairs.split())

    costs = {label(v): 3 for v in range(6)}
    unknit.decycle(graph("01 12 20 34 45 53"), costs=costs).save(tmp_path / "plan.json")
    same = unknit.load(tmp_path / "plan.json", graph("54 35 43 21 02 10"))
    assert (same.proven, same.notes) == (True, ())
    assert "  cost               6" in str(same)
    rewired = unknit.load(tmp_path / "plan.json", graph("01 12 23 34 45 50"))
    assert (rewired.lower_bound, "other edges" in rewired.notes[0]) == (None, True)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_costs_that_floats_cannot_hold_prove_nothing(method):
    solve = partial(unknit.decycle, nx.complete_graph(4), method=method)
    result = solve(costs=[2**55 + 3, 2**55 + 2, 2**55 + 1, 2**55])
    assert (result.proven, "2^53" in result.notes[0]) == (False, True)
    assert 2**55 < result.lower_bound <= 2**56 + 1
    assert solve(costs=[4e20, 3e20, 2e20, 1e20]).proven


def test_a_large_clique_is_proven():
    result = unknit.decycle(unknit.Graph.from_adjacency(1 - np.eye(400)))
    assert (result.objective, result.proven) == (398, True)


def test_a_round_of_inequalities_is_small_however_large_the_graph():
    g, watch = unknit.generate.random_regular(5000, 4), (1, None)
    for max_size in (5, 2000):
        sizes = unknit._core.size_programme(g._csr, np.ones(5000), max_size, watch)
        lengths, columns, *_ = sizes.violated(np.zeros(5000), watch)
        assert 0 < len(lengths) < 600
        assert len(columns) < 400_000


def test_a_comparison_shows_the_bound():
    rows = unknit.compare(nx.petersen_graph(), "decycle", methods=["corehd", "exact"]).rows
    assert [row["lower_bound"] for row in rows] == [None, 3]


@pytest.mark.parametrize("seed", CASES)
def test_a_budget_over_many_components(seed):
    """The optimum is a knapsack of each component's own. The budget may exceed any of them."""
    rng, hops, fewest, graphs = random.Random(seed), [None, None, 2][seed % 3], {0: 0}, []
    small = (c for i in count(1000 * seed) if (c := Case(i, 0, weighs=False)).n <= 8)
    for case in islice(small, rng.randint(4, 10)):
        case.protected, own, before, fewest = [], {}, fewest, {}
        for nodes in case.sets():
            own[len(nodes)] = min(own.get(len(nodes), math.inf), case.pairs(nodes, hops))
        for (spent, pairs), (more, left) in product(before.items(), own.items()):
            fewest[spent + more] = min(fewest.get(spent + more, math.inf), pairs + left)
        graphs.append(case.g)
    graph = unknit.Graph(nx.disjoint_union_all(graphs))
    for share in (0.1, 0.3, 0.5, 0.55):
        budget, seen = int(share * graph.num_nodes), []
        result = unknit.critical_nodes(graph, budget, hops, time_limit=0.02, progress=seen.append)
        check(result, result.connected_pairs, fewest[budget], False)
        assert all((progress.lower_bound or 0) <= fewest[budget] for progress in seen)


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
