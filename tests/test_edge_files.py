"""Edges' columns from every source, and plans of edges in files and on the command line."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.io
from matplotlib.figure import Figure

import unknit

LINES = pd.DataFrame(
    {
        "from": [0, 1, 1, 2, 2, 3],
        "to": [1, 2, 2, 1, 3, 3],
        "km": [1.5, 2, 3, 5, 0.25, None],
        "keep": [0, 0, 1, 0, 0, 0],
    }
)
SIMPLE = nx.Graph([(0, 1, {"weight": 1.5}), (1, 2, {"weight": 5.0}), (2, 3, {"weight": 0.25})])


def costs(graph, name):
    return [
        unknit.evaluate(graph, edges=[edge], costs=name).cost for edge in graph.edges().tolist()
    ]


@pytest.mark.parametrize("form", ["csv", "german", "parquet", "excel", "pandas", "polars", "pipe"])
def test_parallel_rows_add_up(tmp_path, monkeypatch, form):
    path = tmp_path / "lines.xlsx"
    if form in ("pandas", "polars"):
        graph = unknit.Graph(LINES if form == "pandas" else pl.from_pandas(LINES))
    elif form == "pipe":
        LINES.to_csv(path)
        with path.open() as stream:
            monkeypatch.setattr("sys.stdin", stream)
            graph = unknit.read("-")
    else:
        LINES.to_csv(path, sep=";", decimal=",") if form == "german" else getattr(
            LINES, f"to_{form}"
        )(path)
        graph = unknit.read(path, nodes=pd.DataFrame({"id": [0, 1, 2, 3, 9]}))
    assert (costs(graph, "km"), costs(graph, "count")) == ([1.5, 10, 0.25], [1, 3, 1])
    assert [1, 2] not in unknit.rank(graph, remove="edges", protected="keep").edges.tolist()
    assert 'costs="count"' in unknit.evaluate(graph, edges=[(2, 1)]).notes[0]
    assert unknit.evaluate(graph, edges=[(0, 1)]).notes == ()
    assert costs(pickle.loads(pickle.dumps(graph)), "km") == [1.5, 10, 0.25]


@pytest.mark.parametrize(
    "write",
    [
        nx.write_graphml,
        nx.write_gexf,
        nx.write_gml,
        nx.write_pajek,
        nx.write_weighted_edgelist,
        lambda g, path: path.write_text(json.dumps(nx.node_link_data(g, edges="links"))),
        lambda g, path: (
            nx.to_pandas_adjacency(g).add_prefix("n").add_prefix("n", axis=0).to_csv(path)
        ),
        lambda g, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(g)),
        lambda g, path: path.write_text("p sp 4 3\na 1 2 1.5\na 2 3 5\na 3 4 0.25\n"),
    ],
)
def test_weights_in_a_graph_file(tmp_path, write):
    write(SIMPLE, tmp_path / "graph.mtx")
    assert costs(unknit.read(tmp_path / "graph.mtx"), "weight") == [1.5, 5, 0.25]


def test_weights_in_other_libraries():
    for g in (SIMPLE, igraph.Graph.from_networkx(SIMPLE), nx.to_scipy_sparse_array(SIMPLE)):
        assert costs(unknit.Graph(g), "weight") == [1.5, 5, 0.25]
    assert costs(unknit.Graph([(5, 7), (5, 7), (7, 5), (7, 9)]), "count") == [3, 1]


def test_later_changes_to_a_source_do_not_reach_the_graph():
    frame = pd.DataFrame({"from": list("abc"), "to": list("bcd"), "weight": [1.5, 5, 0.25]})
    g, matrix = SIMPLE.copy(), nx.to_scipy_sparse_array(SIMPLE)
    dense, rows = matrix.toarray(), np.array([(5, 7), (5, 7), (7, 9)])
    pairs = pd.DataFrame(rows, columns=["from", "to"])
    shared = frame["weight"].to_numpy().copy()
    viewing = pl.DataFrame({"from": list("abc"), "to": list("bcd"), "weight": shared})
    weighted = [*map(unknit.Graph, (frame, viewing, g, matrix)), unknit.Graph.from_adjacency(dense)]
    counted = [unknit.Graph(rows), unknit.Graph(pairs)]
    frame.iloc[:] = frame.iloc[::-1].to_numpy()
    g.edges[0, 1]["weight"] = matrix.data[:] = dense[:] = shared[:] = 9
    matrix.indices[:] = 0
    rows[1] = pairs.iloc[1] = (7, 9)
    assert [costs(graph, "weight") for graph in weighted] == [[1.5, 5, 0.25]] * 5
    assert [costs(graph, "count") for graph in counted] == [[2, 1]] * 2


def test_a_large_matrix_of_ones_has_weights(tmp_path):
    ones = scipy.sparse.csr_array(np.ones((1001, 1001), bool))
    scipy.sparse.save_npz(tmp_path / "ones.npz", ones)
    for graph in (unknit.Graph(ones), unknit.read(tmp_path / "ones.npz")):
        assert unknit.evaluate(graph, edges=[(0, 1), (5, 2)], costs="weight").cost == 2


def test_columns_in_the_types_of_polars(tmp_path):
    frame = pl.DataFrame({"source": list("abc"), "target": list("bcd"), "km": ["1", "2", "4"]})
    frame.write_ipc(tmp_path / "lines")
    graph = unknit.read(tmp_path / "lines", where="source != b")
    assert unknit.evaluate(graph, edges=graph.edges(), costs="km").cost == 5
    assert unknit.Graph(frame.with_columns(x=pl.lit(1, pl.Int128))).num_edges == 3


def test_a_parquet_column_that_lacks_rows(tmp_path):
    path = tmp_path / "lines"
    frame = pd.DataFrame({"source": range(37), "target": range(1, 38), "km": 1.5})
    frame.to_parquet(path, compression=None)
    data = path.read_bytes()
    count = data.rindex(b"\x02km\x15\x00\x16") + 6  # of its values, in the footer
    path.write_bytes(data[:count] + b"\0" + data[count + 1 :])
    with pytest.raises(unknit.ReadError, match="damaged"):
        unknit.evaluate(unknit.read(path), edges=[], costs="km")


@pytest.mark.parametrize("last", ["3 4 40", "x 4 40"])
def test_a_first_row_that_might_have_been_a_size(write, last):
    graph = unknit.read(write(f"1 2 10\n2 3 20\n1 3 30\n{last}\n"))
    assert unknit.evaluate(graph, edges=graph.edges()[:1], costs="weight").cost == 10
    assert sorted(costs(graph, "2")) == [10, 20, 30, 40]


def test_a_bad_column_names_the_cause(write):
    path = write("from,to,km\n1,2,5\n2,3,\n")
    graph = unknit.read(path)
    with pytest.raises(ValueError, match=r"edge \(2, 3\): there is no value"):
        costs(graph, "km")
    with pytest.raises(ValueError, match="no edge column 'miles'; it has 'km'"):
        costs(graph, "miles")
    path.write_text("from,to,km\n1,2,5\n")
    with pytest.raises(unknit.ReadError, match="has changed"):
        costs(graph, "km")


@pytest.mark.parametrize("ending", ["csv", "json", "txt"])
@pytest.mark.parametrize("spell", [int, "=n {}".format, lambda v: (v, "x")])
def test_a_plan_of_edges_is_saved_and_loaded(tmp_path, ending, spell):
    graph = unknit.Graph(nx.relabel_nodes(nx.karate_club_graph(), spell))
    weights = np.arange(34) / 4
    for budget in (0, 6):
        result = unknit.critical_edges(graph, budget, weights=weights)
        result.save(tmp_path / f"plan.{ending}")
        loaded = unknit.load(tmp_path / f"plan.{ending}", graph, weights=weights)
        assert (loaded.edges.tolist(), loaded.connected_pairs) == (
            result.edges.tolist(),
            result.objective,
        )


def test_counting_says_when_there_is_nothing_to_count():
    graph = unknit.Graph(LINES)
    (note,) = unknit.critical_edges(graph, 1, costs="count").notes
    assert "in both directions, such as (1, 2)" in note
    rest = unknit.evaluate(graph).remaining()
    assert "repeats no edge" in unknit.critical_edges(rest, 1, costs="count").notes[0]


def test_a_curve_with_costs_goes_by_their_share():
    result = unknit.evaluate(SIMPLE, edges=[(1, 2), (0, 1)], costs="weight")
    ax = result.plot(ax=Figure().add_subplot())
    assert ax.lines[0].get_xdata() == pytest.approx([0, 5 / 6.75, 6.5 / 6.75])
    assert ax.get_xlabel() == "share of cost removed"


def test_pairs_given_as_nodes_name_the_argument():
    result = unknit.critical_edges(SIMPLE, 1)
    with pytest.raises((TypeError, ValueError), match="as edges="):
        unknit.evaluate(SIMPLE, result.edges)


def test_a_legend_gives_the_weights():
    result = unknit.evaluate(SIMPLE, edges=[(1, 2)], weights=[1, 2, 3, 4.5])
    legend = result.draw(ax=Figure().add_subplot()).get_legend()
    texts = {text.get_text() for text in legend.get_texts()}
    assert texts == {"1 edge removed", "2 nodes, weight 7.5", "2 nodes, weight 3"}


def test_graphml_marks_the_edges(tmp_path):
    result = unknit.dismantle(nx.barbell_graph(5, 0), 5, remove="edges")
    result.save(tmp_path / "plan.graphml")
    g = nx.read_graphml(tmp_path / "plan.graphml")
    assert [(u, v) for u, v, step in g.edges(data="removal_order") if step] == [("4", "5")]
    assert result.to_pandas().to_numpy().tolist() == [[4, 5, 1, 5]]


def test_the_command_line(cli, write, tmp_path):
    lines, plan = write(LINES.to_csv(index=False), "lines.csv"), tmp_path / "plan.csv"
    people = write("node,weight\n0,1\n1,1\n2,2.5\n3,1\n", "people.csv")
    flags = ["--remove", "edges", "--max-size", 3.5, "--weights", people, "--costs", "km"]
    assert "(dropped: 1 self-loop)" in cli("dismantle", lines, *flags, "-o", plan)[1]
    assert plan.read_text().splitlines()[1:] in (
        ["0,1,1,4.5,1", "2,3,2,3.5,1"],
        ["2,3,1,4.5,1", "0,1,2,3.5,1"],
    )
    assert "--nodes gives" in cli("dismantle", lines, "--costs", "km")[2]
    assert json.loads(cli("evaluate", lines, plan, "--costs", "km", "--json")[1])["cost"] == 1.75
    prices, keep = write("1 0 9\n1 2 9\n3 2 1\n", "prices.txt"), write("2 1\n", "keep.txt")
    for flags in (
        ["--costs", prices],
        ["--protected", keep, "--start", write("2,3\n", "start.txt")],
    ):
        found = json.loads(cli("critical-edges", lines, "--budget", 1, *flags, "--json")[1])
        assert found["connected_pairs"] == 3
    assert (
        "is not in the graph"
        in cli("evaluate", lines, write("0 3\n", "bad.txt"), "--remove", "edges")[2]
    )


def test_a_sweep_over_edges_resumes(tmp_path):
    graph = unknit.Graph(nx.karate_club_graph())
    given = {"remove": "edges", "costs": "weight", "checkpoint": tmp_path / "runs"}
    with ThreadPoolExecutor(1) as pool:
        first = unknit.compare(graph, "rank", executor=pool, **given)
    again = unknit.compare(graph, "rank", **given)
    assert again._resumed == 5
    assert np.array_equal(again.best().edges, first.best().edges)


@pytest.mark.parametrize(
    "measure", ["largest_component", "num_components", "efficiency", "two_core"]
)
@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_the_mean_curve_over_seeds(tmp_path, measure, remove):
    graph = unknit.Graph(nx.petersen_graph())
    table = unknit.compare(graph, "rank", ["random"], seeds=3, remove=remove)
    name = "two_core_size" if measure == "two_core" else measure
    firsts = [
        unknit.evaluate(graph, **{remove: getattr(t.result, remove)[:6]}) for t in table.trials
    ]
    values = [getattr(result, name) for result in firsts]
    table.save_curves(tmp_path / "curves.csv", measure=measure)
    row = pd.read_csv(tmp_path / "curves.csv").set_index("removed").loc[6]
    assert (row[measure], row["spread"]) == pytest.approx((np.mean(values), np.std(values, ddof=1)))
    assert len(table.plot(measure=measure, ax=Figure().add_subplot()).collections) == 1


@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_a_picture_keeps_the_components_apart(remove):
    g = nx.relabel_nodes(nx.barbell_graph(8, 1), "${}".format)
    result = unknit.dismantle(g, 9, remove=remove)
    ax = result.draw(ax=Figure().add_subplot())
    points, pieces = ax.collections[1].get_offsets(), result.components[result.components >= 0]
    one, other = points[pieces == 0], points[pieces == 1]
    radii = sum(np.linalg.norm(part - part.mean(0), axis=1).max() for part in (one, other))
    assert np.linalg.norm(one.mean(0) - other.mean(0)) > 0.9 * radii
    assert ax.texts[0].get_text().startswith("$")
    assert ax.get_legend().get_texts()[0].get_text() == f"1 {remove[:-1]} removed"


def test_a_series_by_pair_loses_no_parallel_link():
    table = pd.DataFrame({"a": [1, 1, 2], "b": [2, 2, 3], "km": [5, 7, 1]})
    with pytest.raises(ValueError, match="twice; to add parallel links up"):
        unknit.evaluate(table, edges=[(1, 2)], costs=table.set_index(["a", "b"]).km)


def test_a_column_called_count_is_used(tmp_path):
    path = tmp_path / "calls.csv"
    path.write_text("source,target,count\na,b,10\nb,c,2\nc,d,7\n")
    plan = unknit.dismantle(path, 2, remove="edges", costs="count")
    assert plan.cost == 2
    assert unknit.evaluate(plan.graph, edges=plan.to_pandas(), costs="count").cost == 2


@pytest.mark.parametrize(
    ("name", "text", "nodes"),
    [
        ("plan.json", '{"edges": [], "nodes": ["b"]}', ["b"]),
        ("plan.txt", "source,target\nb\n", ["source,target", "b"]),
    ],
)
def test_a_plan_of_nodes_is_not_taken_for_edges(tmp_path, name, text, nodes):
    (tmp_path / name).write_text(text)
    graph = unknit.Graph([("source,target", "b"), ("b", "c")])
    assert list(unknit.load(tmp_path / name, graph).nodes) == nodes


def test_load_says_when_the_weights_are_not_the_plans(tmp_path):
    graph, path = unknit.Graph(nx.path_graph(5)), tmp_path / "plan.json"
    unknit.rank(graph, weights=[1, 2, 3, 4, 5]).save(path)
    assert unknit.load(path, graph, weights=[1, 2, 3, 4, 5]).notes == ()
    assert "without these weights" in unknit.load(path, graph, weights="degree").notes[0]


def test_a_released_checkpoint_with_costs_resumes(tmp_path):
    path = tmp_path / "sweep.jsonl"
    saved = (Path(__file__).parent / "data" / "sweep-v1-costs.jsonl").read_bytes()
    path.write_bytes(saved)
    graph = unknit.Graph([(0, 1), (1, 2), (2, 3)])
    unknit.compare(graph, max_size=2, costs=[1, 2, 3, 4], checkpoint=path)
    assert path.read_bytes() == saved


@pytest.mark.parametrize("header", ["id,u,v", "line,bus0,bus1"])
def test_a_list_of_edges_has_its_ends_where_a_graph_would(cli, write, header):
    path = write(f"{header}\n1,2,3\n2,1,2\n3,3,4\n4,4,5\n5,1,3\n", "g.csv")
    plan = write(f"{header}\n1,2,3\n", "p.csv")
    assert json.loads(cli("evaluate", path, plan, "--remove", "edges", "--json")[1])["edges"] == [
        [2, 3]
    ]


def test_a_plan_of_nodes_is_no_list_of_edges(cli, write, tmp_path):
    path = write("1 2\n2 3\n3 4\n4 5\n2 5\n2 6\n")
    for name, cause in (("plan.csv", "it lists nodes"), ("plan.graphml", "GraphML is not read")):
        cli("critical-nodes", path, "--budget", 1, "-o", tmp_path / name)
        assert cause in cli("evaluate", path, tmp_path / name, "--remove", "edges")[2]


@pytest.mark.parametrize("name", ["mw", "count"])
def test_a_link_in_both_directions_among_others_gets_a_note(name):
    lines = pd.DataFrame({"bus0": [1, 2, 2, 3], "bus1": [2, 1, 3, 4], "mw": [100, 100, 150, 9]})
    assert "such as (1, 2)" in unknit.evaluate(lines, edges=[], costs=name).notes[0]
    both = pd.DataFrame({"bus0": [1, 2, 2, 3], "bus1": [2, 1, 3, 2], "mw": [100, 100, 9, 9]})
    assert "counts once" in unknit.evaluate(both, edges=[], costs=name).notes[0]


def test_edges_where_nodes_are_needed_get_a_hint(cli, write):
    path = write("from,to,km\n1,2,5\n2,3,7\n")
    assert "remove edges" in cli("dismantle", path, "--costs", "km")[2]
    for pairs in ([[1, 2]], [(1, 2)], np.array([[1, 2]]), pd.DataFrame([[1, 2]])):
        with pytest.raises((TypeError, ValueError), match="edges="):
            unknit.evaluate(path, pairs)


def test_a_short_list_of_edges_under_other_names(cli, write):
    path = write("".join(f"{u} {v}\n" for u, v in nx.karate_club_graph().edges))

    def evaluate(text):
        return cli("evaluate", path, write(text, "p.csv"), "--remove", "edges", "--json")

    out = evaluate("member,friend,year\n1,30,2\n2,32,3\n3,13,1\n")[1]
    assert json.loads(out)["edges"] == [[1, 30], [2, 32], [3, 13]]
    assert json.loads(evaluate("no,member,friend\n20,1,30\n")[1])["edges"] == [[1, 30]]
    assert "cannot tell" in evaluate("no,member,friend\n1,2,3\n")[2]
