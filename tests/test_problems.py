"""What every problem promises, whatever the method."""

import dataclasses
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import unknit
from reference import graphs, largest, pairs, to_unknit, without
from unknit._solve.method import serving
from unknit._solve.request import able

PATH = to_unknit(nx.path_graph(100))


@given(graphs(), st.data())
def test_evaluate_agrees_with_networkx(g, data):
    order = data.draw(st.permutations(list(g)))
    nodes = order[: data.draw(st.just(len(g)) | st.integers(0, len(g)))]
    result = unknit.evaluate(to_unknit(g), nodes)
    curve = [largest(g, nodes[:i]) for i in range(len(nodes) + 1)]
    assert result.curve.tolist() == curve
    assert (result.largest_component, result.connected_pairs) == (curve[-1], pairs(g, nodes))
    assert result.two_core_size == len(nx.k_core(without(g, nodes), 2))
    assert result.core_size(3) == len(nx.k_core(without(g, nodes), 3))
    r = pytest.approx(sum(curve[1:]) / max(len(g), 1) ** 2) if len(nodes) == len(g) else None
    assert result.robustness == r


def test_pairs_are_counted_in_64_bits():
    n = 200_000
    path = unknit.Graph(np.column_stack([np.arange(n - 1), np.arange(1, n)]))
    assert unknit.evaluate(path, []).connected_pairs == n * (n - 1) // 2


@pytest.mark.parametrize("method", serving("dismantle"))
def test_dismantling_the_plainest_graphs(method):
    def removed(g, max_size=0.01):
        return unknit.dismantle(to_unknit(g), max_size, method=method).objective

    assert [removed(nx.empty_graph(n)) for n in (0, 1, 50)] == [0, 0, 0]
    assert removed(nx.complete_graph(20), 5) == 15
    assert removed(nx.disjoint_union_all([nx.complete_graph(4)] * 3), 4) == 0
    assert removed(nx.cycle_graph(9), 10**30) == 0


@pytest.mark.parametrize("method", able("decycle", ["cores"]))
def test_decycling_the_plainest_graphs(method):
    cases = [
        nx.empty_graph(0),
        nx.empty_graph(1),
        nx.star_graph(9),
        nx.cycle_graph(9),
        nx.complete_graph(9),
    ]
    assert [unknit.decycle(to_unknit(g), method=method).objective for g in cases] == [0, 0, 0, 1, 7]


@pytest.mark.parametrize(
    ("share", "count"), [(0.29, 29), (0.57, 57), (np.float32(0.29), 29), (0.299, 29), (1e-9, 1)]
)
def test_a_share_rounds_down_without_surprises(share, count):
    assert unknit.dismantle(PATH, share, method="corehd").parameters == {"max_size": count}


def test_answers_are_in_the_users_labels():
    graph = unknit.Graph([(("hub", 1), leaf) for leaf in "abcde"])
    assert unknit.dismantle(graph, 1).nodes.tolist() == [("hub", 1)]
    assert unknit.evaluate(graph, {("hub", 1)}).connected_pairs == 0


def test_a_result_is_immutable_and_picklable():
    result = unknit.dismantle(PATH, 10, method=unknit.CoreHD(), seed=4)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.method, copy.seed, copy.stopped_by) == ("corehd", 4, "completion")
    assert np.array_equal(copy.curve, result.curve)
    assert "9 (9.00%)" in str(copy)
    with pytest.raises(dataclasses.FrozenInstanceError):
        copy.objective = 0
    for array in (copy.nodes, copy.curve):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        *[({"max_size": v}, ValueError, "max_size") for v in (0, -3, 0.0, 1.0, 1.5, float("nan"))],
        ({"max_size": "1%"}, TypeError, "max_size"),
        ({"max_size": True}, TypeError, "max_size"),
        ({"method": "best"}, ValueError, "choose from auto, corehd"),
        ({"seed": -1}, ValueError, "seed"),
        ({"seed": 1.5}, TypeError, "seed"),
        ({"threads": 0}, ValueError, "threads"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"time_limit": float("nan")}, ValueError, "time_limit"),
        ({"progress": "yes"}, TypeError, "progress"),
        ({"reinsert": "no"}, TypeError, "reinsert"),
    ],
)
def test_a_bad_argument_is_refused_by_name(arguments, error, message):
    with pytest.raises(error, match=message):
        unknit.dismantle(PATH, **arguments)


def test_other_refusals():
    with pytest.raises(ValueError, match="'hd' does not serve decycle; choose from auto"):
        unknit.decycle(PATH, method="hd")
    with pytest.raises(ValueError, match="k must be at least 1"):
        unknit.decycle(PATH, 0)
    with pytest.raises(ValueError, match="100, which is not in the graph"):
        unknit.evaluate(PATH, [100])
    with pytest.raises(ValueError, match="labels are integers"):
        unknit.evaluate(PATH, ["7"])
    with pytest.raises(ValueError, match="7 twice"):
        unknit.evaluate(PATH, [7, 8, 7])
    with pytest.raises(TypeError, match="collection"):
        unknit.evaluate(PATH, "7")
