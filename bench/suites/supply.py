"""What loses its supply, and what to harden."""

import csv
import gzip
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean, median

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, sparse
from scipy.sparse import csgraph

import unknit
from bench import small_supply
from bench.check import require
from bench.graphs import mesh
from bench.harness import Context, Row, in_new_process, timed


class Model:
    """A network with a demand, a supply and costs, all in the graph's order."""

    def __init__(
        self,
        graph: unknit.Graph,
        demand: np.ndarray,
        supply: np.ndarray,
        costs: np.ndarray | None = None,
    ) -> None:
        self.graph, self.demand, self.supply, self.costs = graph, demand, supply, costs
        self.ends = graph.edges()

    @classmethod
    def read(cls, context: Context, name: str) -> "Model":
        def table(part: str) -> list[list[str]]:
            with gzip.open(context.path(f"graphs/{name}.{part}.csv.gz"), "rt") as file:
                return list(csv.reader(file))[1:]

        nodes = table("nodes")
        place = {row[0]: v for v, row in enumerate(nodes)}
        costs = {tuple(sorted((place[u], place[v]))): float(c) for u, v, c in table("edges")}
        demand, supply = np.array([row[1:] for row in nodes], float).T
        prices = np.array([costs[edge] for edge in sorted(costs)])
        return cls(unknit.Graph(sorted(costs), len(nodes)), demand, supply, prices)

    def terms(self, kind: str, remove: str) -> dict:
        given = {kind: np.flatnonzero(self.supply) if kind == "sources" else self.supply}
        return given | {"weights": self.demand, "costs": self.costs if remove == "edges" else None}

    def reached(self, kind: str, nodes: ArrayLike = (), edges: ArrayLike = ()) -> float:
        n, (u, v) = self.graph.num_nodes, self.ends.T
        is_kept = np.ones(n, bool)
        is_kept[np.asarray(nodes, int)] = False
        cut = np.sort(np.reshape(edges, (-1, 2)), axis=1) @ [n, 1]
        live = is_kept[u] & is_kept[v] & ~np.isin(u * n + v, cut)
        links = sparse.csr_array((np.ones(live.sum()), (u[live], v[live])), shape=(n, n))
        part = csgraph.connected_components(links, directed=False)[1]
        demand, supply = (np.bincount(part, x * is_kept) for x in (self.demand, self.supply))
        return (demand * (supply > 0) if kind == "sources" else np.minimum(demand, supply)).sum()

    def cut_off(self, kind: str, result: unknit.Result) -> float:
        """By SciPy, which must agree with the result where that has a figure."""
        require(result.cost <= result.parameters["budget"], "the budget is passed")
        require(kind == "supply" or not self.supply[result.nodes].any(), "a source is removed")
        lost = self.reached(kind) - self.reached(kind, result.nodes, result.edges)
        require(result.cut_off is None or abs(lost - result.cut_off) < 1e-6, "cut_off is wrong")
        return lost

    def programme(
        self, kind: str, remove: str, budget: int, plan: unknit.Hardening | None = None
    ) -> float:
        """The plain one on HiGHS. An x is 1 for what is cut off, and a y for what is removed."""
        n, m = self.graph.num_nodes, len(self.ends)
        u, v = (sparse.csr_array((np.ones(m), (range(m), x)), shape=(m, n)) for x in self.ends.T)
        is_open = (self.supply == 0) | (kind == "supply")
        gains = self.demand - self.supply * (kind == "supply")
        if remove == "edges":
            y = sparse.eye_array(m)
            rows = [[u - v, -y], [v - u, -y], [None, self.costs[None]]]
            most, gains, upper = np.zeros(2 * m), np.r_[gains, np.zeros(m)], np.ones(m)
        else:
            y = sparse.eye_array(n)
            rows = [[u - v, -v], [v - u, -u], [y, y], [None, np.ones((1, n))]]
            most, gains, upper = (
                np.r_[np.zeros(2 * m), np.ones(n)],
                np.r_[gains, self.demand],
                is_open,
            )
        if plan is not None:
            upper = upper.copy()
            upper[plan.nodes] = 0
            upper[np.flatnonzero(np.isin(self.ends @ [n, 1], plan.edges @ [n, 1]))] = 0
        return -optimize.milp(
            -gains,
            constraints=optimize.LinearConstraint(sparse.block_array(rows), ub=[*most, budget]),
            bounds=optimize.Bounds(0, np.r_[is_open, upper].astype(float)),
            integrality=np.ones(len(gains)),
            options={"mip_rel_gap": 0},
        ).fun


def _on_targets(context: Context, **more: object) -> Iterator[tuple[Row, bool, float, partial]]:
    for row in context.targets("supply"):
        model, budget = Model.read(context, row["graph"]), int(row["budget"])
        kind, remove = row["model"], row["remove"]
        call = getattr(unknit, f"critical_{remove}")
        seconds, result = timed(
            partial(call, model.graph, budget, **model.terms(kind, remove), **more)
        )
        case = f"{row['graph']}, {kind}, {budget} {remove}, {seconds:.3f} s"
        found = Row(
            case,
            model.cut_off(kind, result),
            float(row["most_cut_off"]),
            "the optimum",
            within=1e-3,
        )
        yield found, result.proven, seconds, partial(model.programme, kind, remove, budget)


def supply(context: Context) -> Iterator[Row]:
    """the demand that default calls cut off in grids and water networks; higher is better"""
    ratios, unproven = [], 0
    for row, is_proven, seconds, programme in _on_targets(context):
        ratios.append(seconds / timed(programme)[0])
        unproven += not is_proven
        yield row
    yield Row(f"not proven, of {len(ratios)}", unproven, 16, "the most allowed", 1)
    yield Row("the time", geometric_mean(ratios), 1, "the plain programme on HiGHS", 0.5)


def supply_exact(context: Context) -> Iterator[Row]:
    """the same by `exact` in 60 s"""
    found = list(_on_targets(context, method="exact", time_limit=60))
    yield from (row for row, *_ in found)
    yield Row(f"not proven, of {len(found)}", sum(not each[1] for each in found), 0, "none", 1)


def supply_harden(context: Context) -> Iterator[Row]:
    """the worst loss after hardening, confirmed by HiGHS"""
    for row in context.targets("harden"):
        model, remove = Model.read(context, row["graph"]), row["remove"]
        given = int(row["budget"]), int(row["against"])
        plan = unknit.harden(model.graph, *given, remove=remove, **model.terms("sources", remove))
        require(abs(model.cut_off("sources", plan.before) - float(row["before"])) < 1e-3, "before")
        require(len(plan.nodes) + len(plan.edges) <= given[0], "too much is protected")
        worst = model.programme("sources", remove, given[1], plan)
        require(abs(worst - model.cut_off("sources", plan.worst)) < 1e-3, "a removal is worse")
        case = f"{row['graph']}, {given[0]} {remove} against {given[1]}"
        yield Row(
            case + ", proven" * plan.proven, worst, float(row["after"]), "the optimum", within=1e-3
        )
        yield Row(f"{case}, s", plan.seconds, 5, "the most allowed", 1)


def _with_random_sources(graph: unknit.Graph, count: int) -> Model:
    supply = np.zeros(graph.num_nodes)
    supply[np.random.default_rng(count).choice(graph.num_nodes, count, replace=False)] = 1
    return Model(graph, np.ones(graph.num_nodes), supply)


def _with_hub(model: Model, remove: str, budget: int) -> float:
    """The plain call, with all sources joined to one heavy node that is protected."""
    n, sources = model.graph.num_nodes, np.flatnonzero(model.supply)
    spokes = np.c_[sources, np.full(len(sources), n)]
    graph, kept = unknit.Graph(np.r_[model.ends, spokes], n + 1), [*sources, n]
    call, weights = getattr(unknit, f"critical_{remove}"), np.r_[model.demand, 1000 * n]
    found = call(graph, budget, weights=weights, protected=spokes if remove == "edges" else kept)
    return model.cut_off("sources", found)


def supply_large(context: Context) -> Iterator[Row]:
    """the nodes cut off from random sources; the rivals' over ours, so lower is better"""
    gaps, times = [], []
    for name, graph in context.graphs(["more/roads-ny"], {"mesh": partial(mesh, 10**6)}):
        for remove, budget in ((r, b) for r in ("nodes", "edges") for b in (10, 100, 1000)):
            call = partial(getattr(unknit, f"critical_{remove}"), graph, budget)
            plain = call().seconds
            for count in (5, 50, 500):
                model = _with_random_sources(graph, count)
                given = {"sources": np.flatnonzero(model.supply)}
                result = call(**given)
                ours = model.cut_off("sources", result)
                gaps.append(result.gap)
                times.append(result.seconds / plain)
                case = f"{name}, {count} sources, {budget} {remove}, gap {result.gap:.0%}"
                if result.proven:
                    yield Row(case, ours, ours, "a proof", 1)
                    continue
                greedy = model.cut_off("sources", call(method="greedy", time_limit=3, **given))
                rival = max(greedy, _with_hub(model, remove, budget))
                yield Row(case, rival, ours, "ours, beside greedy and a heavy hub", 1)
    yield Row("the median gap", median(gaps), 0.05, "the most allowed", 1)
    yield Row("the time", geometric_mean(times), 1, "the plain call's", 1)
    yield Row("the longest time", max(times), 1, "the plain call's", 1)


def _seconds_on_mesh(size: int, remove: str) -> float:
    graph = mesh(size)
    sources = np.flatnonzero(_with_random_sources(graph, size // 1000).supply)
    return getattr(unknit, f"critical_{remove}")(graph, 100, sources=sources).seconds


def supply_growth(context: Context) -> Iterator[Row]:
    """a default call on meshes of 10^5 and 10^6 nodes, with a source for each thousand"""
    for remove in ("nodes", "edges"):
        small, large = (in_new_process(_seconds_on_mesh, n, remove) for n in (10**5, 10**6))
        yield Row(f"by {remove}, s", large[0], small[0], "a tenth of the size", 15)
        yield Row(f"by {remove}, MB", large[1] / 1e6, small[1] / 1e6, "a tenth of the size", 11)


def supply_small(context: Context) -> Iterator[Row]:
    """each call against trying all sets, on 3,000 small graphs; any miss ends the suite"""
    for call in filter(context.wants, small_supply.SmallCase.calls()):
        found = list(small_supply.SmallCase.verdicts(call, range(3000)))
        yield Row(f"{call}, right but not proven", found.count(False), len(found), "all cases")


SUITES = (supply, supply_exact, supply_harden, supply_large, supply_growth, supply_small)
