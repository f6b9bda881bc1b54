"""Values on edges reach the graph unchanged, by one rule, from every source."""

import json
import random

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx
import scipy.io
from pyarrow import feather, parquet
from scipy import sparse

import unknit


def costs(graph, name):
    """By the text of the ends."""
    return {
        "-".join(sorted(map(str, edge))): unknit.evaluate(graph, edges=[edge], costs=name).cost
        for edge in graph.edges().tolist()
    }


def protected(graph, name):
    free = unknit.rank(graph, remove="edges", costs="count", protected=name).edges.tolist()
    return set(costs(graph, "count")) - {"-".join(sorted(map(str, edge))) for edge in free}


def frame_of(rows):
    return pd.DataFrame(rows, columns=["source", "target", "km"])


def pajek(rows, path):
    lines = "".join(f"{u} {v} {weight}\n" for u, v, weight, _ in rows)
    path.write_text(f"*Vertices 9\n*Edges\n{lines}")


def as_networkx(rows):
    g = nx.MultiGraph()
    for u, v, weight, keep in rows:
        g.add_edge(u, v, weight=weight, **({} if keep is None else {"keep": keep}))
    return g


def as_igraph(rows):
    names = list(map(str, range(10)))
    values = {"weight": [row[2] for row in rows], "keep": [row[3] or "" for row in rows]}
    return igraph.Graph(10, [r[:2] for r in rows], vertex_attrs={"name": names}, edge_attrs=values)


def as_rustworkx(rows):
    g = rustworkx.PyGraph()
    g.add_nodes_from(range(10))
    g.add_edges_from([(u, v, {"weight": weight, "keep": keep}) for u, v, weight, keep in rows])
    return g


def table(rows):
    return pd.DataFrame(rows, columns=["source", "target", "weight", "keep"])


def coded(rows):
    return table(rows).astype({"weight": "category", "keep": "category"})


def node_link(rows, path):
    path.write_text(json.dumps(nx.node_link_data(as_networkx(rows), edges="links")))


def stream(rows, path):
    arrow = pa.table(table(rows))
    with pa.ipc.new_stream(path, arrow.schema) as writer:
        writer.write(arrow)


OBJECTS = {
    "pandas": table,
    "categories": coded,
    "nullable": lambda rows: table(rows).convert_dtypes(),
    "polars": lambda rows: pl.from_pandas(table(rows)),
    "arrow": lambda rows: pa.table(coded(rows)),
    "batches": lambda rows: pa.table(table(rows)).to_reader(),
    "networkx": as_networkx,
    "igraph": as_igraph,
    "rustworkx": as_rustworkx,
}
FILES = {
    "csv": lambda rows, path: table(rows).to_csv(path, index=False),
    "german": lambda rows, path: table(rows).to_csv(path, sep=";", decimal=",", na_rep="NA"),
    "xlsx": lambda rows, path: table(rows).to_excel(path, index=False),
    "parquet": lambda rows, path: coded(rows).to_parquet(path),
    "parts": lambda rows, path: parquet.write_to_dataset(
        pa.table(table(rows)), path, max_rows_per_file=5, row_group_size=5
    ),
    "feather": lambda rows, path: feather.write_feather(coded(rows), path),
    "arrows": stream,
    "graphml": lambda rows, path: nx.write_graphml(as_networkx(rows), path),
    "igraphml": lambda rows, path: as_igraph(rows).write_graphml(str(path)),
    "gexf": lambda rows, path: nx.write_gexf(as_networkx(rows), path),
    "gml": lambda rows, path: nx.write_gml(as_networkx(rows), path),
    "igml": lambda rows, path: as_igraph(rows).write_gml(str(path)),
    "json": node_link,
    "net": pajek,
}
TABLES = {"pandas", "categories", "nullable", "polars", "arrow", "batches", *list(FILES)[:7]}


def random_rows(seed):
    """With parallel links in both directions, a loop, zeros and gaps."""
    rng = random.Random(seed)
    pairs = [rng.sample(range(1, 10), 2) for _ in range(12)]
    pairs += [pairs[0], pairs[1][::-1], [4, 4]]
    weights, marks = [0.0, 1e-05, 0.25, 3.0, 1500.5], ["yes", "no", None, None]
    rows = [(u, v, rng.choice(weights), rng.choice(marks)) for u, v in pairs]
    return [(*rows[0][:2], 7.5, "yes"), *rows[1:]]


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in range(1, 6))]
)
@pytest.mark.parametrize("form", [*OBJECTS, *FILES])
def test_one_graph_through_every_format_and_library(tmp_path, form, seed):
    rows, path = random_rows(seed), tmp_path / f"graph.{form}"
    if form in FILES:
        FILES[form](rows, path)

    def graph(**options):
        if form in FILES:
            return unknit.read(path, **options)
        return unknit.Graph(OBJECTS[form](rows), **options)

    def summed(value, least=0.0):
        found = {}
        for row in rows:
            if row[0] != row[1] and row[2] >= least:
                key = "-".join(sorted(map(str, row[:2])))
                found[key] = found.get(key, 0) + value(row)
        return found

    said = {"both_ways": "add"} if form in TABLES else {}
    assert costs(graph(), "count") == summed(lambda _: 1)
    assert costs(graph(**said), "weight") == pytest.approx(summed(lambda row: row[2]))
    strong = graph(where="weight >= 0.25", **said)
    assert costs(strong, "WEIGHT") == pytest.approx(summed(lambda row: row[2], 0.25))
    if form != "net":
        marked = summed(lambda row: row[3] == "yes")
        assert protected(graph(), "keep") == {edge for edge in marked if marked[edge]}
    try:
        unsaid, cause = costs(graph(), "weight"), "both_ways"
    except ValueError as error:
        unsaid, cause = summed(lambda row: row[2]), str(error)
    assert (unsaid, "both_ways" in cause) == (pytest.approx(summed(lambda row: row[2])), True)


MATRICES = {
    "array": lambda m, path, **o: unknit.Graph.from_adjacency(m, **o),
    "gaps": lambda m, path, **o: unknit.Graph.from_adjacency(np.where(m, m, np.nan), **o),
    "sparse": lambda m, path, **o: unknit.Graph(sparse.coo_array(m), **o),
    "frame": lambda m, path, **o: unknit.Graph.from_adjacency(pd.DataFrame(m), **o),
    "csv": lambda m, path: pd.DataFrame(np.where(m, m, np.inf)).to_csv(path),
    "npz": lambda m, path: sparse.save_npz(path, sparse.csr_array(m)),
    "mtx": lambda m, path: scipy.io.mmwrite(path, sparse.coo_array(np.pad(m, (0, 0)))),
}


@pytest.mark.parametrize("form", MATRICES)
def test_one_matrix_through_every_format(tmp_path, form):
    path, first = tmp_path / f"matrix.{form}", int(form == "mtx")

    def found(matrix, **options):
        if form in ("csv", "npz", "mtx"):
            MATRICES[form](matrix, path)
            graph = unknit.read(path, **options)
        else:
            graph = MATRICES[form](matrix, path, **options)
        assert graph.num_nodes == 5
        return {
            tuple(int(v) - first for v in k.split("-")): c
            for k, c in costs(graph, "weight").items()
        }

    upper = np.zeros((5, 5))
    upper[0, 1], upper[1, 2], upper[2, 4] = 10, 0.25, 3
    want = {(0, 1): 10, (1, 2): 0.25, (2, 4): 3}
    assert found(upper) == found(upper + upper.T) == want
    assert found(upper + upper.T, where="weight > 0.5") == {(0, 1): 10, (2, 4): 3}
    upper[1, 0] = 10.0001
    with pytest.raises(ValueError, match=r"10\.0001.*both_ways"):
        found(upper)
    assert found(upper, both_ways="min") == want


@pytest.mark.parametrize(
    ("rows", "km", "count"),
    [
        ([(1, 2, 10), (2, 1, 10)], 20, 2),
        ([(1, 2, 10), (2, 1, 10), (2, 3, 1)], 20, 2),
        ([(1, 2, 10), (1, 2, 9), (2, 3, 1)], 19, 2),
        ([(1, 2, 10), (2, 1, 10), (2, 3, 1), (3, 2, 1)], 10, 1),
    ],
)
def test_one_rule_for_the_whole_table(rows, km, count):
    graph = unknit.Graph(frame_of(rows))
    assert [costs(graph, name)["1-2"] for name in ("km", "count")] == [km, count]


@pytest.mark.parametrize(("way", "km"), [("add", 19), ("mean", 9.5), ("min", 9), ("max", 10)])
def test_unequal_directions_are_refused_until_the_user_says(cli, write, way, km):
    path = write(frame_of([(1, 2, 10), (2, 1, 9), (2, 3, 1)]).to_csv(index=False), "flows.csv")
    words = "evaluate", path, write("1 2\n", "plan.txt"), "--remove", "edges", "--json", "--costs"
    for column in ("km", write(path.read_text(), "costs.csv")):
        assert "--both-ways add" in cli(*words, column)[2]
        assert json.loads(cli(*words, column, "--both-ways", way)[1])["cost"] == km


def test_a_gap_among_coded_costs_is_no_other_value(tmp_path):
    frame = frame_of([(0, 1, 5), (1, 2, None), (2, 3, 7), (3, 4, 8)]).astype({"km": "category"})
    frame.to_parquet(tmp_path / "lines")
    with pytest.raises(ValueError, match=r"edge \(1, 2\): there is no value"):
        costs(unknit.read(tmp_path / "lines"), "km")


def test_large_integers_beside_a_gap_are_compared_exactly(tmp_path):
    ids = [2**60 + 1, 2**60, None]
    arrow = pa.table({"source": [1, 2, 3], "target": [2, 3, 4], "id": ids})
    parquet.write_table(arrow, tmp_path / "lines")
    where = f"id == {ids[0]}"
    frames = arrow, pl.from_arrow(arrow), arrow.to_pandas(types_mapper=pd.ArrowDtype)
    graphs = [unknit.Graph(frame, where=where) for frame in frames]
    for graph in (*graphs, unknit.read(tmp_path / "lines", where=where)):
        assert graph.edges().tolist() == [[1, 2]]


def test_what_a_graph_file_leaves_unsaid_or_spells_oddly(write):
    gexf = '<gexf><graph><node id="a"/><node id="b"/><edge source="a" target="b"/></graph></gexf>'
    assert costs(unknit.read(write(gexf)), "weight") == {"a-b": 1}
    gml = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight<links> 1e-05 ] ]"
    assert costs(unknit.read(write(gml)), "weight<links>") == {"1-2": 1e-05}
