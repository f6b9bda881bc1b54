"""Tables whose names, comments or first rows point the wrong way."""

import io
import json
import re

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import feather

import unknit
from reference import edge_set

KARATE = nx.karate_club_graph()
EDGES = set(map(frozenset, KARATE.edges))
NAMED = nx.relabel_nodes(KARATE, "m {}".format)


def pairs(text):
    return {frozenset(pair.split("-")) for pair in text.split()}


@pytest.mark.parametrize(
    "comment", ["# Format: source target", "# edges from to", "% edge u v", "# Columns: u v w"]
)
def test_a_comment_does_not_move_the_ends(write, comment):
    rows = "".join(f"{u} {v} {w}\n" for u, v, w in KARATE.edges(data="weight"))
    assert edge_set(unknit.read(write(f"{comment}\n{rows}"))) == EDGES


@pytest.mark.parametrize(
    ("text", "want"),
    [
        ("NA,US,5\nNA,ZA,7\nNA,AO,2\nUS,ZA,3\n", "NA-US NA-ZA NA-AO US-ZA"),
        ("big small\nhot cold\nhead tail\nup down\n", "big-small hot-cold head-tail up-down"),
        ("Ann Bob\n\nCat Dan\nDan Eve\nEve Cat\n", "Ann-Bob Cat-Dan Dan-Eve Eve-Cat"),
        ("tf,target,source\nA,B,chip\nB,C,lit\nC,A,chip\nC,D,lit\n", "A-B B-C C-A C-D"),
        ("h a road\nh b rail\nh c road\nh d road\nh e rail\n", "h-a h-b h-c h-d h-e"),
        (
            "".join(f"{i} {i + 1} {i}\n" for i in range(30)),
            " ".join(f"{i}-{i + 1}" for i in range(30)),
        ),
    ],
)
def test_the_first_two_columns_stand(write, text, want):
    assert {frozenset(map(str, edge)) for edge in edge_set(unknit.read(write(text)))} == pairs(want)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_weights_in_the_range_of_the_ids(write, seed):
    edges, rng = nx.gnm_random_graph(1000, 3000, seed).edges, np.random.default_rng(seed)
    text = "".join(f"{u} {v} {rng.integers(1, 1001)}\n" for u, v in edges)
    assert edge_set(unknit.read(write(text))) == set(map(frozenset, edges))


@pytest.mark.parametrize(
    ("text", "way_out"),
    [
        ("station1,station2,u,v\nA,B,1,2\nB,C,2,3\nC,A,3,1\nC,D,1,3\n", "station1,station2"),
        ("drug,target,source\nasa,P1,lit\nibu,P1,db\nasa,P2,db\nnap,P3,lit\n", "drug,target"),
        ("who,firm,from,to\nAl,X,1990,1995\nBo,X,1995,2001\nAl,Y,1990,2001\n", "who,firm"),
        ("who,ward,start,end\nAl,X,1,4\nBo,X,4,6\nAl,Y,6,9\nCy,Y,1,6\n", "who,ward"),
        ("id,manager_id,dept\n2,1,ops\n3,1,hr\n4,2,ops\n5,2,ops\n6,3,hr\n", "id,manager_id"),
    ],
)
def test_a_refusal_offers_the_right_columns(write, text, way_out):
    with pytest.raises(unknit.ReadError, match=f"--columns {way_out}"):
        unknit.read(write(text))


def test_a_survey_of_three_friends_is_no_list_of_pairs(write):
    rng = np.random.default_rng(0)
    rows = [[i, *(i + rng.choice(np.arange(1, 50), 3, replace=False)) % 50] for i in range(50)]
    path = write(
        pd.DataFrame(rows, columns=["id", "friend1", "friend2", "friend3"]).to_csv(index=False)
    )
    with pytest.raises(unknit.ReadError, match="neighbours"):
        unknit.read(path)
    want = {frozenset((row[0], friend)) for row in rows for friend in row[1:]}
    assert edge_set(unknit.read(path, format="adjlist", header=True)) == want


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1000 5\n5 17\n17 23\n23 42\n42 5\n5 23\n", "size, or be an edge"),
        ("source,target,weight\nAl,Bo,1\nCy,4\n", "line 3: this row has 2 fields"),
        (
            "\n".join(" ".join(map(str, ends)) for ends in zip(*KARATE.edges, strict=True)),
            "transpose",
        ),
        ("1 Ann\n2 Bob\n#\n1 2\n", "TGF"),
        ("1::1193::5::978300760\n1::661::3::978302109\n", "sep='::'"),
    ],
)
def test_what_is_no_plain_list_is_refused(write, text, cause):
    with pytest.raises(unknit.ReadError, match=cause):
        unknit.read(write(text))


@pytest.mark.parametrize("label", ["NA", "Unknown", "-1"])
def test_a_placeholder_in_one_row_gets_a_note(write, label):
    assert "gap" in str(unknit.read(write(f"1,2\n2,3\n{label},3\n")).notes)


def test_a_last_row_that_may_be_a_sum_is_refused(write):
    path = write("from,to,km\na,b,2\nb,c,3\nTotal,2,5\n")
    with pytest.raises(unknit.ReadError, match=r'may be a sum.*missing="keep"'):
        unknit.read(path)
    assert unknit.read(path, missing="keep").num_nodes == 5


def test_a_long_sorted_list_of_ratings_is_refused(write):
    rng = np.random.default_rng(0)
    rows = ((u, v, 1 + v % 5) for u in range(1, 400) for v in rng.integers(1, 1000, 100))
    with pytest.raises(unknit.ReadError, match="bipartite=True"):
        unknit.read(write("".join(f"{u} {v} {r}\n" for u, v, r in rows)))


def test_ends_beyond_the_judged_columns():
    frame = pd.DataFrame(np.random.default_rng(0).random((78, 300))).add_prefix("c")
    ends = pd.DataFrame(list(KARATE.edges), columns=["gene_a", "gene_b"])
    assert edge_set(unknit.Graph(frame.join(ends))) == EDGES


def test_an_index_that_counts_the_rows_is_no_end(tmp_path):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        frame = pd.DataFrame(
            {"person": rng.integers(100, 130, 60), "club": rng.integers(0, 50, 60)}
        )
        assert edge_set(unknit.Graph(frame.rename_axis("record"))) == edge_set(unknit.Graph(frame))
    frame = pd.DataFrame({"target": [1, 2, 3], "w": [7, 8, 9]}).rename_axis("source")
    frame.to_parquet(tmp_path / "path")
    for graph in (unknit.Graph(frame), unknit.read(tmp_path / "path")):
        assert graph.edges().tolist() == [[0, 1], [1, 2], [2, 3]]


@pytest.mark.parametrize("is_dense", [False, True])
def test_a_matrix_in_a_frame_or_in_parquet_is_refused(tmp_path, is_dense):
    matrix = nx.to_pandas_adjacency(NAMED) + is_dense * np.random.default_rng(0).random((34, 34))
    matrix.to_parquet(tmp_path / "matrix")
    for source in (tmp_path / "matrix", matrix.reset_index(), pl.from_pandas(matrix)):
        with pytest.raises(ValueError, match="from_adjacency"):
            unknit.dismantle(source)


@pytest.mark.parametrize("spell", ["V{}".format, "X{}".format])
@pytest.mark.parametrize("half", [np.triu, np.array])
def test_the_names_that_r_gives_a_matrixs_columns(write, spell, half):
    frame = pd.DataFrame(half(nx.to_numpy_array(KARATE, weight=None, dtype=int)))
    assert edge_set(unknit.read(write(frame.rename(columns=spell).to_csv()))) == EDGES


def test_a_cross_table_that_leaves_out_empty_rows(write):
    path = write(pd.crosstab(*map(list, zip(*NAMED.edges, strict=True))).to_csv())
    want = set(map(frozenset, NAMED.edges))
    assert edge_set(unknit.read(path, format="matrix", bipartite=False)) == want


def test_json_links_that_name_nodes_by_number(write):
    g = nx.Graph([(2, 0), (0, 1), (1, 3)])
    nodes, links = [{"name": v} for v in g], [{"source": u, "target": v} for u, v in g.edges]
    for document in (nx.cytoscape_data(g), {"multigraph": False, "nodes": nodes, "links": links}):
        found = edge_set(unknit.read(write(json.dumps(document))))
        assert {frozenset(map(int, edge)) for edge in found} == set(map(frozenset, g.edges))
    with pytest.raises(unknit.ReadError, match="names or positions"):
        unknit.read(write(json.dumps({"nodes": nodes, "links": links})))


def test_a_late_deletion_in_a_konect_file(write):
    rows = "".join(f"{i} {i + 1} 1 {i}\n" for i in range(1, 301))
    assert unknit.read(write(f"% sym positive\n{rows}1 2 -1 999\n")).num_edges == 299


@pytest.mark.parametrize(
    ("where", "edges"),
    [("ok != 0", 2), ("ok == 0", 1), ("t <= 2020-12-31", 2), ("day >= 2020-01-02 00:00", 2)],
)
def test_where_means_the_same_in_every_form(tmp_path, where, edges):
    times = pd.to_datetime(["2020-06-01 12:00", "2020-12-31 23:30", "2021-01-01 00:30"])
    frame = pd.read_csv(io.StringIO("u,v,ok\n1,2,True\n2,3,False\n3,4,True\n"))
    frame["t"], frame["day"] = (
        times.tz_localize("-05:00"),
        ["2020-01-01", "2020-01-02", "2020-01-03"],
    )
    frame.to_csv(tmp_path / "text")
    frame.to_parquet(tmp_path / "parquet")
    graphs = [unknit.read(tmp_path / name, where=where) for name in ("text", "parquet")]
    graphs += [unknit.Graph(table, where=where) for table in (frame, pl.from_pandas(frame))]
    assert [graph.num_edges for graph in graphs] == [edges] * 4


@pytest.mark.parametrize("colour", ['"#FF0000"', '"#1"', "#ff0000", '"{a}"'])
def test_a_last_column_that_looks_like_a_remark(write, colour):
    rows = "".join(f'"{i}" {u} {v} {colour}\n' for i, (u, v) in enumerate(KARATE.edges, 1))
    assert edge_set(unknit.read(write('"from" "to" "color"\n' + rows))) == EDGES


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("a b 3\n#ai c 2\nb c 1\n", "skipped as comments"),
        ("#ai c 2\na b 3\nb c 1\n", "skipped as comments"),
        ("source,target\nA,B; C\nB,C\nC,A\n", "'B; C' was read as one node"),
        ("From,To,kV\nname,site,kV\nA,B,110\nB,C,220\nC,A,110\n", "line 2 was skipped"),
    ],
)
def test_rows_that_may_not_be_what_they_seem_get_a_note(write, text, note):
    assert re.search(note, "\n".join(unknit.read(write(text)).notes))


@pytest.mark.parametrize(
    "text",
    [
        "#made by hand\na b 1\nb c 2\n",
        "#user,tag,count\na,#ai,1\nb,#ai,2\n",
        "From,To\nA,B\nB,C\nC,A\n# more\nX,Y\n",
        "From,To\nA,B\nB,C\n\nC,D\n",
        "From,To\nA,B; x\nB,A\n",
    ],
)
def test_ordinary_rows_get_none(write, text):
    assert unknit.read(write(text)).notes == ()


def test_a_total_in_a_node_table():
    nodes = pd.DataFrame({"id": [1, 2, "Total"], "people": [5, 6, 11]})
    graph = unknit.Graph([(1, 2)], nodes=nodes)
    assert (graph.labels.tolist(), "'Total', was left out" in graph.notes[0]) == ([1, 2], True)


def test_two_blocks_side_by_side(write):
    path = write("From,To,,From,To\nA,B,,D,E\nB,C,,E,F\n")
    with pytest.raises(unknit.ReadError, match="--columns 3,4"):
        unknit.read(path)
    with pytest.raises(ValueError, match="two ends twice"):
        unknit.Graph(pd.read_csv(path))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("header", "rest"),
    [
        ("team,opponent,home,away", lambda rng: rng.integers(0, 6, 2)),
        ("who,whom,i,j", lambda rng: rng.integers(0, 6, 2)),
        ("node,neighbor,parent", lambda rng: [f"rack{rng.integers(4)}"]),
    ],
)
def test_a_pair_of_names_does_not_outweigh_two_clear_ends(write, seed, header, rest):
    rng = np.random.default_rng(seed)
    rows = [[*edge, *rest(rng)] for edge in NAMED.edges]
    path = write(pd.DataFrame(rows, columns=header.split(",")).to_csv(index=False))
    assert is_right_or_offered(path, set(map(frozenset, NAMED.edges)), header.split(",")[:2])


def is_right_or_offered(path, edges, columns):
    try:
        return edge_set(unknit.read(path)) == edges
    except unknit.ReadError as error:
        return f"--columns {columns[0]},{columns[1]}" in str(error)


@pytest.mark.parametrize("header", ["bait,prey,rep1,rep2", "drug,protein,spec_A,spec_B"])
def test_two_counts_are_no_ends(write, header):
    rng = np.random.default_rng(0)
    rows = [[f"B{i % 9}", f"P{i * 7 % 60}", *rng.integers(5, 30, 2)] for i in range(80)]
    path = write(pd.DataFrame(rows, columns=header.split(",")).to_csv(index=False))
    assert is_right_or_offered(path, {frozenset(r[:2]) for r in rows}, header.split(","))


@pytest.mark.parametrize(("times", "first_id"), [(100, 100), (5, 5), (5, 8)])
def test_a_log_whose_times_end_where_its_ids_begin(write, times, first_id):
    edges = np.array(nx.gnm_random_graph(200, 600, 0).edges) + first_id
    rows = np.random.default_rng(0).permuted(edges, axis=1)[np.arange(600) * 7 % 600].tolist()
    path = write("".join(f"{i * times // 600} {u} {v}\n" for i, (u, v) in enumerate(rows)))
    assert is_right_or_offered(path, set(map(frozenset, rows)), (1, 2))


def test_two_kinds_among_three_columns_of_ids():
    frame = pd.DataFrame({"order": range(500, 540), "buyer": [20, 31, 45, 57] * 10})
    frame["item"] = [900, 917, 930, 944, 958] * 8
    with pytest.raises(ValueError, match="cannot tell"):
        unknit.Graph(frame, bipartite=True)
    frame["order"] //= 4
    assert "'order' and 'buyer'" in unknit.Graph(frame, bipartite=True).notes[0]


def test_a_column_of_lists():
    with pytest.raises(ValueError, match="'target' holds lists"):
        unknit.Graph(pl.DataFrame({"source": ["a", "b"], "target": [["b", "c"], ["c"]]}))
    with pytest.raises(ValueError, match="'target' holds lists"):
        unknit.Graph(pd.DataFrame({"source": [1, 2], "target": [2, [3, 4]]}))


@pytest.mark.parametrize(
    "header", ["user,site,client_bytes,server_bytes", "a,z,home_goals,away_goals"]
)
def test_two_counts_beside_numbered_ends(write, header):
    rng = np.random.default_rng(0)
    rows = np.c_[rng.integers(0, 30, (200, 2)) + np.array([0, 100]), rng.integers(1, 60, (200, 2))]
    path = write(pd.DataFrame(rows, columns=header.split(",")).to_csv(index=False))
    assert is_right_or_offered(path, set(map(frozenset, rows[:, :2].tolist())), header.split(","))


@pytest.mark.parametrize("seed", range(10))
def test_a_weighted_tree_is_a_plain_list(write, seed):
    rng, tree = np.random.default_rng(seed), nx.balanced_tree(3, 4)
    path = write("".join(f"{u} {v} {rng.integers(1, 101)}\n" for u, v in tree.edges))
    assert edge_set(unknit.read(path)) == set(map(frozenset, tree.edges))


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("a b\nb c #100234\nc d\nd a\n", 4),
        ("".join(f"u{i % 7} g{i % 5} #c25c{i:02}\n" for i in range(30)), 30),
        ("client1 server1\nclient2 server2\nclient3 server2\nclient3 server4\n", 4),
        ("\tInit node \tTerm node \tFree Flow Time\t;\n\t1\t2\t9000\t;\n\t3\t4\t9000\t;\n", 2),
    ],
)
def test_colours_numbered_roles_and_names_with_spaces(write, text, edges):
    graph = unknit.read(write(text))
    assert graph.num_edges == edges
    assert 9000 not in graph.labels.tolist()


@pytest.mark.parametrize("grades", [[1, 2, 3, 4, 5], [0.5, 1.0, 2.5, 4.0]])
def test_long_sorted_ratings_may_be_of_two_kinds(write, grades):
    rng = np.random.default_rng(0)
    rows = sorted({(u, int(2000 * x**4) + 1) for u in range(1, 900) for x in rng.random(30)})
    path = write("".join(f"{u} {v} {rng.choice(grades)}\n" for u, v in rows))
    with pytest.raises(unknit.ReadError, match="bipartite=True"):
        unknit.read(path)


def test_a_chart_of_managers_is_of_one_kind():
    frame = pd.DataFrame({"employee_id": range(2, 100), "manager_id": np.arange(2, 100) // 2})
    assert unknit.Graph(frame).notes == ()


def test_split_text_before_a_cell_that_is_compared(write):
    path = write("from,to,kv,name,owner,km\n1,2,110,'North, old',A,7\n2,3,220,South,A,9\n")
    assert unknit.read(path, where="kv > 100").num_edges == 2
    with pytest.raises(unknit.ReadError, match="wrong column"):
        unknit.read(path, where="owner == A")
    with pytest.raises(unknit.ReadError, match="wrong column"):
        unknit.evaluate(unknit.read(path), edges=[], costs="km")


def test_a_header_above_an_adjacency_list(write):
    path = write("id,friend1,friend2\n1,2,3\n2,3\n3,4\n")
    assert unknit.read(path, format="adjlist").num_nodes == 4
    assert unknit.read(path, format="adjlist", header=True).num_nodes == 4


def test_a_node_table_that_may_be_off_by_one():
    edges = [(5, v) for v in range(1, 30) if v != 5]
    buses = pd.DataFrame({"name": range(1, 31), "vital": np.arange(30) == 5})
    with pytest.raises(ValueError, match="'name' and index may each"):
        unknit.Graph(edges, nodes=buses)
    graph = unknit.Graph(edges, nodes=buses.rename_axis("node"))
    assert 5 not in unknit.dismantle(graph, 2, protected="vital").nodes
    with pytest.raises(ValueError, match="counts from 1, and the edges from 0"):
        unknit.Graph(KARATE, nodes=pd.DataFrame({"club": ["x"] * 34}, index=range(1, 35)))


def test_a_coded_gap(tmp_path):
    ends = pa.array(["b", "c", None]).dictionary_encode(null_encoding="encode")
    feather.write_feather(pa.table({"source": list("abc"), "target": ends}), tmp_path / "lines")
    with pytest.raises(unknit.ReadError, match="no value in row 2"):
        unknit.read(tmp_path / "lines")


def test_what_only_looks_like_those_traps(write):
    students = pd.DataFrame({"student": range(1, 10), "x": 1.5})
    assert unknit.Graph([(1, 2), (2, 3)], nodes=students).labels.tolist() == list(range(1, 10))
    zones = np.random.default_rng(0).integers(1, 40, (900, 2)).tolist()
    trips = "".join(f"{i},2.5,{a},{b}\n" for i, (a, b) in enumerate(zones))
    assert unknit.read(write("trip,fare,from_zone,to_zone\n" + trips)).num_nodes == 39
    roads = write("from,to,type,weight,note\n5,6,road,3,old, narrow\n6,7,road,1,new\n")
    assert unknit.read(roads, where="weight > 1").num_edges == 1
    tickets = "".join(f"u{i % 7},#10000{i % 5},1\n" for i in range(30))
    assert unknit.read(write(tickets)).num_nodes == 12


def test_a_commented_header_below_another(write):
    rows = "".join(f"{i}\t{u}\t{v}\n" for i, (u, v) in enumerate(NAMED.edges))
    path = write("Details\tGenes\t\n#Interaction ID\tInteractor A\tInteractor B\n" + rows)
    graph = unknit.read(path, columns=[1, 2], header=True)
    assert edge_set(graph) == set(map(frozenset, NAMED.edges))
