"""Arguments that could be taken for something else, and the terms that a result brings."""

import datetime
import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import unknit
from unknit._model.load import read_list

PATH = unknit.Graph(nx.path_graph(7))
KARATE = unknit.Graph(nx.karate_club_graph())
MARKS = [0, 0, 0, 1, 0, 0, 0]
LINES = {"source": [2, 0, 1], "target": [3, 1, 2], "km": [1, 20, 300]}


@pytest.mark.parametrize(
    "marks",
    [
        MARKS,
        [3],
        {3},
        np.array(MARKS, float),
        np.array(MARKS, bool),
        ["", "no", None, "YES", "n", "0", "false"],
        pd.Series(MARKS),
        pd.Series(MARKS[::-1], index=[0, 1, 2, 3, 4, 5, 6][::-1]),
        pd.Series([True, False], index=[3, 2]),
        pd.Series([None, None, None, True, False, None, None], dtype="boolean"),
        pd.Series([3], index=[5]),
        pl.Series(MARKS),
        dict(enumerate(MARKS)),
        {3: True, 2: False},
        nx.path_graph(7).subgraph([3]).nodes,
    ],
    ids=lambda marks: type(marks).__name__,
)
def test_marks_are_not_read_as_labels(marks):
    result = unknit.critical_nodes(PATH, 1, protected=marks)
    assert (result.connected_pairs, 3 in result.nodes) == (7, False)
    assert unknit.evaluate(PATH, marks).nodes.tolist() == [3]


def test_a_mapping_protects_only_what_it_marks():
    assert unknit.critical_nodes(PATH, 1, protected={v: v == 0 for v in range(7)}).objective == 6
    assert unknit.critical_nodes(PATH, 1, protected=[0, 1]).objective == 6


@pytest.mark.parametrize(
    ("marks", "cause"),
    [
        ([0, 0, 0, 1, 0, 0], "each of the 7 nodes"),
        ([False, True], "each of the 7 nodes"),
        ({3: 2.5}, r"list\(...\)"),
        (dict.fromkeys([3]), r"list\(...\)"),
        ({9: True}, "not in the graph"),
    ],
)
def test_marks_that_do_not_fit_are_refused(marks, cause):
    with pytest.raises(ValueError, match=cause):
        unknit.critical_nodes(PATH, 1, protected=marks)


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("node,protected\n0,yes\n3,no\n", 6),
        ("node,protected\n0,no\n3,yes\n", 7),
        ("Bus;Name;Keep\n0;a;TRUE\n3;b;\n", 6),
        ("node,keep\n0,1\n3,0\n", 6),
        ("0 yes\n3 no\n", 6),
        ("".join(f"{v},{int(v == 0)}\n" for v in range(7)), 6),
        ("node,why\n0,tank\n3,pump\n", 7),
        ("node,score\n0,1\n3,0\n", 7),
    ],
)
def test_a_file_of_marks(cli, write, text, pairs):
    PATH.save(graph := write("", "path.txt"))
    out = cli("critical-nodes", graph, "--budget", 1, "--protected", write(text, "p.csv"), "--json")
    assert json.loads(out[1])["objective"] == pairs


def test_a_column_that_may_be_marks_is_refused_with_a_way_out(write):
    text = "node,load,tank\n0,5,1\n" + "".join(f"{v},7,0\n" for v in range(1, 7))
    with pytest.raises(unknit.ReadError, match=r"'tank' may say which.*'selected'"):
        unknit.load(write(text, "p.csv"), PATH)
    assert unknit.load(write(text.replace("tank", "selected"), "p.csv"), PATH).nodes.tolist() == [0]


@pytest.mark.parametrize(
    ("text", "plan", "protected"),
    [
        ("node,is_generator\n3,0\n2,0\n", [3, 2], [3, 2]),
        ("node,step\n3,0\n5,1\n", [3, 5], [3, 5]),
        ("node,removal_order,start_km\n3,1,2\n5,2,1\n", [3, 5], [3, 5]),
        ("node,load,tank\n0,5,1\n3,7,0\n", [0, 3], [0, 3]),
        ("node,protected,removed\n3,no,yes\n5,yes,no\n", [3], [5]),
        ("node,protected,selected\n3,no,yes\n5,yes,no\n", [3], [3]),
        ("node,keep\n3,no\n5,yes\n", None, [5]),
        ("node,removable\n3,no\n5,yes\n", None, None),
    ],
)
def test_only_a_column_named_for_the_argument_marks_rows(write, text, plan, protected):
    def listed(argument):
        try:
            return read_list(write(text, "p.csv"), PATH, argument=argument)[0].nodes.tolist()
        except unknit.ReadError as error:
            return None if "'selected'" in str(error) else error

    assert (listed("plan"), listed("protected")) == (plan, protected)


def test_a_series_that_repeats_a_label():
    star = nx.star_graph(5)
    assert 0 not in unknit.critical_nodes(star, 1, protected=pd.Series([0, 0, 0])).nodes
    unclear = pd.Series([1, 0, 0], index=[0, 4, 5])
    with pytest.raises(ValueError, match="labels or marks"):
        unknit.critical_nodes(star, 1, protected=unclear)
    for way in (list(unclear), unclear.astype(bool)):
        assert 0 not in unknit.critical_nodes(star, 1, protected=way).nodes


def test_a_ranking_keeps_its_area_when_it_is_measured_again():
    ranked = unknit.rank(karate := nx.karate_club_graph(), protected=[0, 33])
    again = unknit.evaluate(karate, ranked)
    assert (again.area(3), again.robustness) == (ranked.area(3), pytest.approx(ranked.robustness))


def test_a_checkpoint_that_took_marks_for_labels_is_not_resumed(tmp_path):
    path, given = tmp_path / "sweep", {"budget": 1, "protected": [0, 0, 0, 1, 0, 0, 0]}
    for _ in range(2):
        best = unknit.compare(PATH, "critical_nodes", ["auto"], checkpoint=path, **given).best()
        assert 3 not in best.nodes
    path.write_text(path.read_text().replace('"the form of protected": "marks", ', ""))
    with pytest.raises(unknit.ReadError, match="the form of protected"):
        unknit.compare(PATH, "critical_nodes", ["auto"], checkpoint=path, **given)


def sources(tmp_path):
    frame = pd.DataFrame(LINES, index=[7, 8, 9])
    frame.to_csv(tmp_path / "lines.csv", index=False)
    edges = list(zip(LINES["source"], LINES["target"], strict=True))
    return frame, pl.DataFrame(LINES), tmp_path / "lines.csv", igraph.Graph(edges)


def test_numbers_follow_the_order_of_the_source_that_they_come_with(tmp_path):
    for source in sources(tmp_path):
        assert unknit.critical_edges(source, 1, costs=LINES["km"]).edges.tolist() == [[2, 3]]
        assert unknit.evaluate(source, edges=[(0, 1)], costs=np.array(LINES["km"])).cost == 20
        assert unknit.rank(source, remove="edges", protected=[0, 1, 1]).edges.tolist() == [[2, 3]]
        table = unknit.compare(source, "critical_edges", ["auto"], budget=1, costs=LINES["km"])
        assert table.best().edges.tolist() == [[2, 3]]
    g = nx.Graph([(2, 3), (0, 1), (1, 2)])
    costs = [{1: 20, 3: 300, 5: 1}[u + v] for u, v in g.edges]
    assert unknit.critical_edges(g, 1, costs=costs).edges.tolist() == [[2, 3]]
    graph = unknit.Graph(pd.DataFrame(LINES))
    assert unknit.critical_edges(graph, 1, costs=[20, 300, 1]).edges.tolist() == [[2, 3]]


def test_a_series_goes_with_its_own_frame_alone():
    frame = pd.DataFrame(LINES)
    assert unknit.critical_edges(frame, 1, costs=frame.km).edges.tolist() == [[2, 3]]
    for graph, costs in ((unknit.Graph(frame), frame.km), (frame, frame.km[::-1])):
        with pytest.raises(ValueError, match='costs="km"'):
            unknit.critical_edges(graph, 1, costs=costs)
    marked = frame.assign(protected=["no", "yes", "yes"])
    assert unknit.rank(frame, remove="edges", protected=marked).edges.tolist() == [[2, 3]]


def test_a_series_whose_index_may_only_count_the_rows_is_refused():
    nodes = pd.DataFrame({"id": [2, 0, 1], "price": [5, 6, 7]})
    graph = unknit.Graph([(0, 1), (1, 2)], nodes=nodes)
    with pytest.raises(ValueError, match=r"to_numpy\(\)"):
        unknit.evaluate(graph, [2], costs=nodes.price)
    for costs in (nodes.price.to_numpy(), nodes.set_index("id").price, "PRICE"):
        assert unknit.evaluate(graph, [2], costs=costs).cost == 5


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_durations_are_seconds(tmp_path, unit):
    times = pd.to_timedelta([1, 2, 3], "min").as_unit(unit)
    frame = pd.DataFrame(LINES).assign(time=times)
    frame.to_parquet(tmp_path / "lines")
    for source in (frame, pl.from_pandas(frame), tmp_path / "lines"):
        assert unknit.evaluate(source, edges=[(2, 3)], costs="time").cost == 60
    assert unknit.Graph(frame, where="time > 90").num_edges == 2
    path = unknit.Graph([(0, 1), (1, 2)])
    for costs in (times, times.to_numpy(), list(times.to_numpy()), [datetime.timedelta(0, 60)] * 3):
        assert unknit.evaluate(path, [0], costs=costs).cost == 60


TERMS = [{"hops": 2}, {"costs": "degree"}, {"weights": np.arange(34) / 4}]


def figures(result):
    return result.connected_pairs, result.cost, result.largest_component, result.area(20)


@pytest.mark.parametrize("terms", TERMS, ids=lambda terms: next(iter(terms)))
def test_a_result_brings_its_own_terms(cli, tmp_path, terms):
    result = unknit.critical_nodes(KARATE, 30 if "costs" in terms else 3, **terms)
    plan, again, path = tmp_path / "plan.json", tmp_path / "again.json", tmp_path / "karate.txt"
    shuffled = unknit.Graph(KARATE.edges(), nodes=range(33, -1, -1))
    result.save(plan)
    unknit.load(plan, shuffled).save(again)
    for graph in (KARATE, shuffled):
        for given in (unknit.evaluate(graph, result), unknit.load(again, graph)):
            assert figures(given) == pytest.approx(figures(result))
    KARATE.save(path)
    out = json.loads(cli("evaluate", path, plan, "--json")[1])
    assert (out["connected_pairs"], out["cost"]) == (result.connected_pairs, result.cost)
    assert figures(unknit.evaluate(KARATE, result.nodes)) != figures(result)


def test_other_terms_take_their_place():
    result = unknit.critical_nodes(KARATE, 3, hops=2)
    assert unknit.evaluate(KARATE, result).connected_pairs == 99
    assert unknit.evaluate(KARATE, result, hops=34).connected_pairs == 200


def test_a_plan_without_its_weights_is_not_saved_as_if_it_had_them(cli, tmp_path):
    weights, path = np.arange(34) + 1, tmp_path / "plan.json"
    unknit.rank(KARATE, weights=weights).save(path)
    with pytest.raises(ValueError, match="without the weights"):
        unknit.load(path, KARATE, weights=weights[::-1]).save(tmp_path / "again.json")
    saved = json.loads(path.read_text())
    path.write_text(json.dumps({k: v for k, v in saved.items() if k != "weights"}))
    with pytest.raises(ValueError, match="without the weights"):
        unknit.load(path, KARATE).save(tmp_path / "again.csv")
    unknit.evaluate(KARATE, unknit.load(path, KARATE)).save(tmp_path / "plain.json")
    assert "total_weight" not in (tmp_path / "plain.json").read_text()
    unknit.load(path, KARATE, weights=weights).save(path)
    assert json.loads(path.read_text()) == saved


@pytest.mark.parametrize("protected", [None, [5]])
def test_the_area_is_the_start_of_r(protected):
    costs = np.arange(34) % 5 + 1
    result = unknit.rank(KARATE, costs=costs, protected=protected)
    steps = np.cumsum(costs[result.nodes] * result.curve[1:]) / (34 * result.cost)
    assert steps[-1] == pytest.approx(result.robustness)
    assert result.area(4) == pytest.approx(steps[np.argmax(result.curve[1:] <= 4)])


def test_a_comparison_with_costs_runs_every_method_that_takes_them():
    rows = unknit.compare(KARATE, max_size=5, costs="degree").rows
    assert {"bpd", "minsum"} <= {row["method"] for row in rows if not row.get("error")}
