"""Directed cycles and strong components."""

import multiprocessing
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

import unknit
from bench import small_directed
from bench.check import require
from bench.harness import Context, Row, peak_bytes, timed


def _read(context: Context, row: dict[str, str]) -> unknit.Graph:
    return unknit.read(context.path(f"graphs/{row['graph']}.txt.gz"), directed=True)


def _strong_sizes(arcs: np.ndarray, n: int) -> np.ndarray:
    matrix = sparse.csr_array((np.ones(len(arcs)), tuple(arcs.T)), (n, n))
    return np.bincount(csgraph.connected_components(matrix, connection="strong")[1])


def _checked(result: unknit.Result) -> float:
    """By SciPy, for a graph whose labels are 0 to N - 1, with no loops and no costs."""
    arcs, n = result.graph.arcs(), result.graph.num_nodes
    is_gone = np.isin(arcs, result.nodes).any(1) | np.isin(arcs @ [n, 1], result.edges @ [n, 1])
    require(_strong_sizes(arcs[~is_gone], n).max() == 1, "a cycle is left")
    require(result.objective == len(result.nodes) + len(result.edges), "the objective is wrong")
    require((result.lower_bound or 0) <= result.objective, "the bound is above the answer")
    return result.objective


def _case(row: dict[str, str], result: unknit.Result) -> str:
    name = row["graph"].removeprefix("directed/")
    return f"{name}, {result.seconds:.2f} s" + ", proven" * result.proven


def feedback_nodes(context: Context) -> Iterator[Row]:
    """directed cycles by nodes: default calls where the optimum is known, then `exact` in 60 s"""
    unproven = total = 0
    for row in context.targets("directed-nodes"):
        if row["proven_optimal"] == "yes":
            result = unknit.decycle(graph := _read(context, row))
            best = int(row["best_known"])
            yield Row(_case(row, result), _checked(result), best, "the optimum", within=0)
            if "pace" in row["graph"]:
                if not result.proven:
                    result = unknit.decycle(graph, method="exact", time_limit=60)
                    yield Row(f"{_case(row, result)}, exact", _checked(result), best, "the optimum")
                total, unproven = total + 1, unproven + (not result.proven)
    yield Row(f"not proven, of PACE's {total}", unproven, max(total - 25, 0), "allowed", 1)


def feedback_quick(context: Context) -> Iterator[Row]:
    """the same in 2 s, on PACE 2022's heuristic track"""
    for row in context.targets("directed-nodes"):
        if "pace-heuristic" in row["graph"]:
            result = unknit.decycle(_read(context, row), time_limit=2)
            rival = row["dreyfvs_4s"]
            other = (int(rival), "DreyFVS in 4 s", 1) if rival else (int(row["best_known"]), "best")
            yield Row(_case(row, result), _checked(result), *other)


def feedback_records(context: Context) -> Iterator[Row]:
    """the same in 10 s, on those and on the random graphs of Pardalos and others"""
    ratios = []
    for row in context.targets("directed-nodes"):
        if "pace-exact" not in row["graph"]:
            result = unknit.decycle(_read(context, row), time_limit=context.seconds or 10)
            ratios.append(_checked(result) / (best := int(row["best_known"])))
            most = max(1.01, (best + 1) / best)
            yield Row(_case(row, result), result.objective, best, "the best known", most)
    yield Row("the geometric mean", geometric_mean(ratios), 1, "the best known", 1.002)


def _time_igraph(arcs: list[list[int]]) -> float:
    import igraph

    return timed(partial(igraph.Graph(arcs, directed=True).feedback_arc_set, method="ip"))[0]


def _igraph_seconds(graph: unknit.Graph, most: float = 20) -> float:
    """It has no time limit of its own."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_time_igraph, [graph.arcs().tolist()]).get(most + 2)
        except multiprocessing.TimeoutError:
            return most


def feedback_arcs(context: Context) -> Iterator[Row]:
    """directed cycles by arcs: default calls, and 5 s where no optimum is known"""
    times, unproven, missed = [], 0, 0
    for row in context.targets("directed-arcs"):
        graph, best = _read(context, row), int(row["best_known"])
        call = partial(unknit.decycle, graph, remove="edges")
        if row["proven_optimal"] == "no":
            result = call(time_limit=5)
            yield Row(_case(row, result), _checked(result), best, "the best known", 1)
        elif "iscas" in row["graph"]:
            seconds, result = timed(call, 3)
            times.append(seconds / _igraph_seconds(graph))
            unproven += not result.proven
            require(call(method="exact", time_limit=60).proven, "exact has no proof")
            yield Row(_case(row, result), _checked(result), best, "the optimum", within=0)
        else:
            missed += _checked(result := call()) > best
            yield Row(_case(row, result), result.objective, best, "the optimum")
    yield Row("circuits that are not proven", unproven, 5, "allowed", 1)
    yield Row("other optima that are missed", missed, 2, "allowed", 1)
    if times:
        yield Row(
            "the time on circuits",
            geometric_mean(times),
            1,
            "igraph's exact solver, at most 20 s",
            0.5,
        )


def strong_rank(context: Context) -> Iterator[Row]:
    """the area under the largest strong component, from 0 removals on, by a default `rank`"""
    ratios, published = [], []
    for row in context.targets("strong"):
        result = unknit.rank(graph := _read(context, row), strong=True)
        n, area = graph.num_nodes, 0
        arcs = np.argsort(result.nodes)[graph.arcs()]
        for step in range(n):
            largest = _strong_sizes(arcs := arcs[arcs.min(1) >= step], n).max()
            area += largest if largest > 1 else n - step
            if largest == 1:
                break
        require(area == result.curve[:-1].sum(), "the curve is wrong")
        ratios.append((ours := round(area / n**2, 6)) / float(row["trial_area"]))
        published.append(ours / float(row["tad_area"]))
        yield Row(_case(row, result), ours, float(row["trial_area"]), "a trial search", 1)
    yield Row("the geometric mean", geometric_mean(ratios), 1, "a trial search", 0.95)
    yield Row("the geometric mean", geometric_mean(published), 1, "TAD, as published")


def directed_corehd(_: Context) -> Iterator[Row]:
    """on random graphs of mean out-degree 3.5"""
    graph = unknit.generate.erdos_renyi(10**7, 3.5, directed=True)
    search = partial(csgraph.connected_components, graph.to_scipy(), connection="strong")
    seconds, result = timed(partial(unknit.decycle, graph, method="corehd"))
    _checked(result)
    yield Row("10^7 nodes, s", seconds, timed(search)[0], "SciPy's strong components", 5)
    del graph, search, result
    call = "unknit.decycle(unknit.generate.erdos_renyi(2 * 10**8 // 7, {}), method='corehd')"
    ours, plain = (peak_bytes(call.format(how)) / 1e6 for how in ("3.5, directed=True", "7"))
    yield Row("10^8 arcs, MB", ours, plain, "as many undirected edges", 2)


def directed_small(context: Context) -> Iterator[Row]:
    """each call against trying all sets, on 3,000 small graphs; any miss ends the suite"""
    for call in filter(context.wants, small_directed.SmallCase.calls()):
        found = list(small_directed.SmallCase.verdicts(call, range(3000)))
        yield Row(f"{call}, right but not proven", found.count(False), len(found), "all cases")


SUITES = (
    feedback_nodes,
    feedback_quick,
    feedback_records,
    feedback_arcs,
    strong_rank,
    directed_corehd,
    directed_small,
)
