"""Which columns hold the nodes: one rule for files, sheets and frames."""

import contextlib
import csv
import io
import random
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import unknit
from reference import edge_set
from tables import KINDS, field_case, plain_case, random_case

INPUTS = Path(__file__).parent / "data" / "inputs"
EXPECTED = list(csv.DictReader((INPUTS / "expected.tsv").read_text().splitlines(), delimiter="\t"))
WAYS_OUT = {
    "biogrid.tab3.txt": {
        "columns": ["Official Symbol Interactor A", "Official Symbol Interactor B"]
    },
    "routes.dat": {"columns": [2, 4]},
    "two_mode.csv": {"bipartite": True},
    "falling-path.txt": {"header": False},
    "gephi-adj.csv": {"format": "adjlist"},
    "tallies-a.csv": {"columns": ["food", "fish"]},
    "stacked-matrix.csv": {"where": "weight != 0"},
}
READ_ALL_THE_SAME = ("gtfs-a.txt", "cytoscape-a.xgmml", "water.inp", "grid_matpower.m")
RING = [(f"n{u}", f"n{v}") for u, v in nx.circular_ladder_graph(6).edges]


def text_edges(graph):
    return {frozenset(map(str, edge)) for edge in edge_set(graph)}


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_the_layouts_that_people_bring(row):
    path, options = INPUTS / row["file"], WAYS_OUT.get(row["file"], {})
    row = row | {"must": "read"} if row["file"] in READ_ALL_THE_SAME else row
    if row["must"] in ("refuse", "name") or options:
        assert row["must"] != "read"
        cause = (
            f"{row['what']}.*unknit.Graph" if row["must"] == "name" else next(iter(options), None)
        )
        with pytest.raises(unknit.ReadError, match=cause):
            unknit.read(path)
    if row["must"] in ("read", "either"):
        graph = unknit.read(path, **options)
        assert (graph.num_nodes, graph.num_edges) == (int(row["nodes"]), int(row["edges"]))


@pytest.mark.slow
def test_a_random_table_is_read_right_or_refused(write):
    rng = random.Random(0)
    headed = read = 0
    for _ in range(600):
        case = random_case(rng)
        headed += case.has_header
        try:
            found, refusal = text_edges(unknit.read(write(case.text))), "columns"
            read += case.has_header
        except unknit.ReadError as error:
            found, refusal = case.edges, str(error)
        assert found == case.edges, case.text[:300]
        assert "columns" in refusal
    assert read >= 0.9 * headed


@pytest.mark.slow
def test_a_random_list_with_weights_is_read_from_its_first_columns(write):
    rng = random.Random(0)
    read = 0
    for case in (plain_case(rng) for _ in range(600)):
        with contextlib.suppress(unknit.ReadError):
            assert text_edges(unknit.read(write(case.text))) == case.edges, case.text[:300]
            read += 1
    assert read >= 594


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__[1:])
def test_the_layouts_of_several_fields(write, kind):
    rng, right, wrong = random.Random(0), 0, 0
    for case in (field_case(rng, kind) for _ in range(200)):
        with contextlib.suppress(unknit.ReadError):
            found = text_edges(unknit.read(write(case.text), bipartite=False))
            right, wrong = right + (found == case.edges), wrong + (found != case.edges)
    # Among a dozen rows, two tallies can look more like a network than two kinds of node do.
    assert (wrong <= (2 if kind is KINDS[1] else 0), right > 100) == (True, True), (wrong, right)


@pytest.mark.slow
@pytest.mark.parametrize("size", [30, 3000, 60_000])
@pytest.mark.parametrize("is_sorted", [False, True])
@pytest.mark.parametrize("third", ["small", "wide", "fraction", "clock", "two weights"])
def test_two_ids_and_a_weight_or_time_need_no_options(write, size, is_sorted, third):
    """The largest is judged from its top alone."""
    rng = np.random.default_rng(size)
    edges = unknit.generate.scale_free(size, 4, seed=1).edges()
    edges = edges if is_sorted else rng.permuted(rng.permutation(edges), axis=1)
    more = {
        "small": [rng.integers(1, 6, len(edges))],
        "wide": [rng.integers(1, 10**4, len(edges))],
        "fraction": [rng.random(len(edges)).round(3)],
        "clock": [1_500_000_000 + np.arange(len(edges))],
        "two weights": rng.integers(1, 100, (2, len(edges))),
    }[third]
    rows = zip(*edges.T, *more, strict=True)
    graph = unknit.read(write("".join(" ".join(map(str, row)) + "\n" for row in rows)))
    assert np.array_equal(graph.edges(), unknit.Graph(edges).edges())


@pytest.mark.parametrize("delimiter", "\t,;")
def test_a_table_with_remarks_is_no_adjacency_list(write, delimiter):
    edges, remarks = list(nx.gnm_random_graph(30, 60, 1).edges), ["", "see map", "as on the map"]
    rows = [("id", "remark", "i", "j"), *((i, remarks[i % 3], *e) for i, e in enumerate(edges))]
    graph = unknit.read(write("".join(delimiter.join(map(str, row)) + "\n" for row in rows)))
    assert edge_set(graph) == set(map(frozenset, edges))


@pytest.mark.parametrize(
    ("make", "seed"),
    [
        *((random_case, seed) for seed in (2898, 3809, 11078, 14266, 23293, 36734, 37310, 46216)),
        *((plain_case, seed) for seed in (5931, 10951, 15806, 16525, 18988, 35239)),
    ],
)
def test_small_ids_beside_counts_in_their_range(write, make, seed):
    case = make(random.Random(seed))
    try:
        found, refusal = text_edges(unknit.read(write(case.text))), "columns"
    except unknit.ReadError as error:
        found, refusal = case.edges, str(error)
    assert (found, "columns" in refusal) == (case.edges, True)


TREE = [(i, i + 1, (i + 1) // 2) for i in range(1, 60)]
STOPS = [(i, (i + step) % 40, i // 3, (i + step) % 40 // 3) for i in range(40) for step in (4, 9)]
FLOWS = [(f"pc{i % 50}", f"db{i % 9}", 50_000 + 37 * i, (22, 80, 443)[i % 3]) for i in range(300)]


def as_csv(rows, header=""):
    return f"{header}\n".lstrip() + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("header", "rows", "way_out"),
    [
        ("", TREE, r"columns=\[1, 2\]"),
        (
            "source,target,lines",
            [("", f"m{i % 5}", i) for i in range(9)],
            "--columns source,target",
        ),
        ("pipe_id,junction,drains_to", TREE, '"junction", "drains_to"'),
        ("day,machine,service,src_port,dst_port", [(7, *row) for row in FLOWS], "columns"),
    ],
)
def test_row_numbers_and_attributes_are_not_taken_for_ends(write, header, rows, way_out):
    with pytest.raises(unknit.ReadError, match=way_out):
        unknit.read(write(as_csv(rows, header)))


def test_attributes_before_and_after_the_ends(write):
    stops = unknit.read(write(as_csv(STOPS, "stop,next_stop,from_zone,to_zone")))
    assert edge_set(stops) == {frozenset(row[:2]) for row in STOPS}
    boards = unknit.read(write("year,person,board\n2019,a,X\n2008,a,Y\n2000,b,X\n"))
    assert edge_set(boards) == set(map(frozenset, ["aX", "aY", "bX"]))


@pytest.mark.parametrize(
    "header", ["client,server,src_port,dst_port", "home,away,home_goals,away_goals"]
)
def test_a_pair_of_roles_outweighs_their_attributes(write, header):
    rows = [("pc1", "web", 1, 2), ("pc2", "web", 2, 3), ("pc2", "db", 3, 1), ("pc3", "db", 1, 3)]
    assert edge_set(unknit.read(write(as_csv(rows, header)))) == {frozenset(r[:2]) for r in rows}


@pytest.mark.parametrize(
    "third", [lambda i: i + 1, lambda i: i * 7 % 200 + 1], ids=["step", "weight"]
)
@pytest.mark.parametrize(
    "g",
    [nx.bipartite.gnmk_random_graph(100, 100, 300, 0), nx.star_graph(200), nx.path_graph(200)],
    ids=["two sides", "star", "path"],
)
def test_a_plain_list_whose_third_column_is_like_its_ids(write, g, third):
    graph = unknit.read(write(as_csv((u, v, third(i)) for i, (u, v) in enumerate(g.edges))))
    assert edge_set(graph) == set(map(frozenset, g.edges))


def test_a_frame_of_two_kinds_needs_no_shared_values():
    frame = pd.DataFrame({"person": list("aabc"), "board": list("XYXY"), "fee": [5, 2, 1, 3]})
    assert edge_set(unknit.Graph(frame, bipartite=True)) == set(
        map(frozenset, ["aX", "aY", "bX", "cY"])
    )


def test_users_items_and_play_counts(write):
    rng = np.random.default_rng(0)
    rows = np.c_[rng.integers(1, 200, 2000), rng.integers(1000, 1500, 2000), rng.zipf(1.5, 2000)]
    graph = unknit.read(write("".join(f"{u} {v} {plays}\n" for u, v, plays in rows)))
    assert np.array_equal(graph.edges(), unknit.Graph(rows[:, :2]).edges())


@pytest.mark.parametrize("size", [300, 30_000])
@pytest.mark.parametrize("layers", [1, 3])
def test_a_multiplex_list_with_the_layer_first(write, size, layers):
    edges = np.random.default_rng(0).permutation(unknit.generate.erdos_renyi(size, 4).edges()) + 1
    rows = (f"{1 + i * layers // len(edges)} {u} {v} 1\n" for i, (u, v) in enumerate(edges))
    assert np.array_equal(unknit.read(write("".join(rows))).edges(), unknit.Graph(edges).edges())


@pytest.mark.slow
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_long_contact_log(write, end):
    edges = np.random.default_rng(0).permutation(unknit.generate.erdos_renyi(10**5, 3).edges())
    text = "".join(f"{10**6 + i // 5 * 20}\t{u}\t{v}{end}" for i, (u, v) in enumerate(edges))
    graph = unknit.read(write(text), threads=2)
    assert np.array_equal(graph.edges(), unknit.Graph(edges).edges())
    assert "columns 1 and 2" in graph.notes[0]


@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet", "feather", "pandas", "polars"])
def test_files_sheets_and_frames_follow_one_rule(tmp_path, form):
    def graph_of(table, **options):
        frame, path = pd.DataFrame(table), tmp_path / f"table.{form}"
        if form in ("pandas", "polars"):
            return unknit.Graph(frame if form == "pandas" else pl.DataFrame(table), **options)
        getattr(frame, "to_excel" if form == "xlsx" else f"to_{form}")(path)
        return unknit.read(path, **options)

    u, v = map(list, zip(*RING, strict=True))
    columns = {
        "line": [f"L{i}" for i in range(len(u))],
        "kv": [110, 220] * 9,
        "here": u,
        "there": v,
    }
    graph = graph_of(columns)
    assert text_edges(graph) == set(map(frozenset, RING))
    assert "'here' and 'there'" in graph.notes[0]
    assert graph_of(columns, where="kv > 110").num_edges == 9
    columns |= {"code": [x.upper() for x in u], "other code": [x.upper() for x in v]}
    with pytest.raises(ValueError, match=re.escape('columns=["here", "there"]')) as refusal:
        graph_of(columns)
    assert '--columns "code,other code"' in str(refusal.value)
    assert "'L0'" in str(refusal.value)
    assert graph_of(columns, columns=["code", "other code"]).labels[0] == "N0"


def test_a_refusal_on_the_command_line_gives_a_flag_that_works(cli):
    code, _, errors = cli("info", INPUTS / "routes.dat")
    flags = re.findall(r"--columns (\S+)", errors)
    assert (code, sorted(flags)) == (2, ["2,4", "3,5"])
    assert "13 nodes, 15 edges" in cli("info", INPUTS / "routes.dat", "--columns", flags[0])[1]


def test_the_choice_is_told_on_standard_error(cli, capsys):
    assert "'bus0' and 'bus1'" in cli("info", INPUTS / "pypsa_lines.csv")[2]
    unknit.dismantle(INPUTS / "pypsa_lines.csv")
    assert "'bus0' and 'bus1'" in capsys.readouterr().err


def test_frames_of_other_libraries():
    u, v = np.array(nx.petersen_graph().edges).T
    want = set(map(frozenset, nx.petersen_graph().edges))
    roads = pd.DataFrame({"u": u, "v": v, "key": 0, "osmid": range(15), "length": 0.5})
    lines = {"name": None, "std_type": "NAYY", "from_bus": u, "to_bus": v, "parallel": 1}
    trafos = {"hv_bus": u, "lv_bus": v, "vn_hv_kv": 110.0, "vn_lv_kv": 20.0}
    pipes = {"name": range(15), "link_type": "Pipe", "start_node_name": u, "end_node_name": v}
    for frame in (roads.set_index(["u", "v", "key"]), *map(pd.DataFrame, (lines, trafos, pipes))):
        assert edge_set(unknit.Graph(frame)) == want


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ann Bob\nBob New York\nCy Ann\n", "line 2: this row has 3 fields"),
        ("source,target\nAnn,Bob\nSmith, J,Ann\n", "line 3: this row has 3 fields"),
        ("t i j\n10 1 2\n20 2 3\n3 1\n", "line 4"),
        ("source,target\na,b\n#REF!,b\n", "line 3: a node's cell holds the error"),
        ("0 1 2\n1 3\n2 4 5\n3 4\n", "adjlist"),
        (
            "actor,film,role\nAl,Heat,Vince\nBo,Up,Carl\nAl,Up,Dug\nCy,Jaws,Quint\n",
            "cannot tell which",
        ),
        ("5 4\n1 2\n2 3\n3 4\n4 5\n", "header=False"),
        ("name,bus0,bus1,x\n", "no edges"),
        ("t,i,j\n10,1,\n20,2,\n", "cannot tell which columns"),
        (",e,f,g\nann,#REF!,0,1\nbob,0,1,1\ncy,1,1,0\ndi,0,0,1\n", "may be a matrix"),
        (",e,f,g\n,-,-,-\nann,1,0,1\nbob,0,1,1\ncy,1,1,0\n", "line 2: this row .* has no name"),
        ("a,b,c,d\n0,1,0,1\n1,0,1,0\n0,1,0,1\n", "3 rows and the 4 columns"),
        (",a,b,c,d\na,0,1,0,1\nb,1,0,1,0\nc,0,1,0,1\n", "3 rows and the 4 columns"),
    ],
)
def test_what_has_two_readings_is_refused(write, text, cause):
    with pytest.raises(unknit.ReadError, match=cause):
        unknit.read(write(text))


@pytest.mark.parametrize(
    "title", ["Ring roads\n", "The ring, as of 2020\n\n", "Roads\nby hand\n,\n"]
)
@pytest.mark.parametrize("header", ["SOURCE,TARGET\n", "Town 1,Town 2\n"])
def test_a_title_above_a_header(write, title, header):
    text = title + header + "".join(f"{u},{v}\n" for u, v in RING)
    assert text_edges(unknit.read(write(text))) == set(map(frozenset, RING))


@pytest.mark.parametrize("name", ["matrix-two-mode.csv", "matrix-no-index.csv"])
def test_a_matrix_with_a_separator_at_each_lines_end(write, name):
    text = (INPUTS / name).read_text().replace("\n", ",\n")
    graph, plain = unknit.read(write(text)), unknit.read(INPUTS / name)
    assert (graph.labels.tolist(), edge_set(graph)) == (plain.labels.tolist(), edge_set(plain))


def test_ids_with_an_exponent(write):
    graph = unknit.read(write("1e+05 7\n100000 1.3E+01\n1.5e+07 13\n"))
    assert graph.labels.tolist() == [7, 13, 100_000, 15_000_000]
    assert "rounded" in unknit.read(write("1.23457E+11,7\n8,7\n")).notes[0]


def test_genes_that_look_like_a_pair_of_names_are_an_edge(write):
    assert unknit.read(write("BRCA1 BRCA2\nTP53 MDM2\nMDM2 MDM4\nTP53 EP300\n")).num_edges == 4


@pytest.mark.parametrize(
    "where",
    ["w >= 700", "w<700.5", "w == 7e2", "w != 700", "x > -0.25", "kind = b c", "kind != 'a'",
     "`day` <= 2020-01-20", ["w > 300", "x <= 0.1"]],
)  # fmt: skip
@pytest.mark.parametrize("spell", [int, "n{}".format])
def test_where_keeps_the_rows_that_pandas_keeps(write, where, spell):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(0, 500, (300, 2)), columns=["source", "target"]).map(spell)
    frame["w"], frame["x"] = rng.integers(0, 10, 300) * 100, rng.normal(size=300).round(2)
    frame["kind"] = rng.choice(["a", "b c"], 300)
    frame["day"] = [f"2020-01-{day:02}" for day in rng.integers(1, 31, 300)]
    query = " and ".join(where) if isinstance(where, list) else where
    query = query.replace("= b c", "== 'b c'").replace("2020-01-20", "'2020-01-20'")
    want = edge_set(unknit.Graph(frame.query(query)))
    assert 0 < len(want) < 290
    assert edge_set(unknit.Graph(frame, where=where)) == want
    assert edge_set(unknit.read(write(frame.to_csv()), where=where)) == want


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("__import__('os').getcwd()", "write a column"),
        ("w > 1 and w < 5", "one comparison"),
        ("w => 1", "compare with"),
        ("1 < w", "the column comes first"),
        ("v > 1", "no column 'v'"),
        ("9 > 1", "no such column"),
        ("w > 99", "no row passes"),
        ("kind > 1", "line 2.*'x' is no number"),
        ("big > 1", "thousands"),
    ],
)
def test_a_bad_where_names_the_cause(write, where, cause):
    with pytest.raises(ValueError, match=cause):
        unknit.read(write("from;to;w;kind;big\n1;2;0,5;x;1,234\n"), where=where)


def test_where_tells_of_rows_with_no_value(write, cli):
    text = "from,to,w\n1,2,5\n2,3,\n3,4,NA\n4,5,1\n"
    for graph in (
        unknit.read(write(text), where="w != 1"),
        unknit.Graph(pd.read_csv(io.StringIO(text)), where="w != 1"),
    ):
        assert (graph.edges().tolist(), graph.notes[0][:6]) == ([[1, 2]], "2 rows")
    assert (
        "15 edges" in cli("info", INPUTS / "string_links.txt", "--where", "combined_score>=700")[1]
    )


def test_two_kinds_of_node(write):
    frame = pd.read_csv(INPUTS / "two_mode.csv")
    want = {frozenset((f"person_id {p}", f"board_id {b}")) for p, b in frame.to_numpy()}
    assert edge_set(unknit.read(INPUTS / "two_mode.csv", bipartite=True)) == want
    assert edge_set(unknit.Graph(frame, bipartite=True)) == want
    with pytest.raises(ValueError, match="bipartite=True"):
        unknit.Graph(frame)
    assert unknit.read(INPUTS / "two_mode.csv", bipartite=False).num_nodes == 5
    assert "bipartite" in unknit.read(write("user,film\n1,2\n2,3\n")).notes[0]
    assert unknit.read(write("a x\nb x\n"), bipartite=True).labels.tolist() == ["a", "x", "b"]
    assert unknit.Graph([(1, 1)], bipartite=True).labels.tolist() == ["left 1", "right 1"]


def test_a_filter_that_drops_nothing_gets_a_note(write):
    path = write("from,to,state\nAda,Bo,open\nBo,Cy,closed\n", "links.csv")
    for read in (
        lambda w: unknit.read(path, where=w),
        lambda w: unknit.Graph(pd.read_csv(path), where=w),
    ):
        assert "every row passes" in read("state != shut").notes[0]
        assert [read(f"state != {w}").num_edges for w in ("Closed", "'Closed'")] == [1, 2]
