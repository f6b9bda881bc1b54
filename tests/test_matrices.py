"""Matrices whose names or values could be taken for something else."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import unknit
from reference import edge_set

KARATE = nx.karate_club_graph()


def test_columns_in_another_order_than_the_rows():
    frame = nx.to_pandas_adjacency(KARATE).sample(frac=1, axis=1, random_state=0)
    assert edge_set(unknit.Graph.from_adjacency(frame)) == set(map(frozenset, KARATE.edges))


def test_a_square_frame_with_unnamed_columns():
    frame = pd.DataFrame([[0, 1, 0], [1, 0, 1], [0, 1, 0]], index=list("abc"))
    assert edge_set(unknit.Graph.from_adjacency(frame)) == {frozenset("ab"), frozenset("bc")}


@pytest.mark.parametrize("name", ["All Saints", "Andrena n. sp.", "No 4"])
def test_a_node_whose_name_is_like_a_margins(write, name):
    text = f",e1,e2,e3,e4\nAnn,1,0,0,0\nBob,0,1,1,0\nCy,0,0,1,1\n{name},3,2,0,2\n"
    assert name in unknit.read(write(text), format="matrix").labels


def test_a_constant_variable_among_correlations():
    values = np.corrcoef(np.random.default_rng(0).random((30, 50)))
    values[0] = values[:, 0] = np.nan
    with pytest.raises(ValueError, match="where"):
        unknit.dismantle(unknit.Graph.from_adjacency(values), 5)


def long_table(odd):
    pairs = list(nx.complete_graph(5).edges)
    return pd.DataFrame(pairs, columns=["source", "target"]).assign(
        edge_id=range(10), year=2020, weight=[*odd, *range(1, 11 - len(odd))]
    )


@pytest.mark.parametrize("odd", [[0], [0, np.inf], [np.nan], [0, np.nan, np.inf]])
@pytest.mark.parametrize("where", [[], ["year == 2020"]])
def test_both_ways_out_of_a_long_table(odd, where):
    with pytest.raises(ValueError, match="every pair") as refusal:
        unknit.Graph(long_table(odd), where=where)
    ways = [re.findall('"(.*?)"', part) for part in str(refusal.value).split("where=")[1:]]
    sizes = [unknit.Graph(long_table(odd), where=where + way).num_edges for way in ways]
    assert sizes == [10 - len(odd), 10]


def test_an_id_is_no_value():
    graph = unknit.Graph(long_table([]).drop(columns="weight"))
    assert len(unknit.dismantle(graph, 2).nodes) == 3


def test_rounded_correlations():
    values = np.corrcoef(np.random.default_rng(0).random((30, 500))).round(2)
    with pytest.raises(ValueError, match="where"):
        unknit.dismantle(unknit.Graph.from_adjacency(values), 5)


def test_species_with_a_genus_and_a_running_number(write):
    counts = np.random.default_rng(0).poisson(1, (9, 7))
    rows = [["", "", "genus", *"ABCDEFG"], ["", "", "species", *"abcdefg"]]
    rows += [["genus", "species", "no.", *range(1, 8)]]
    rows += [[f"H{i % 3}", "sp.", i, *row] for i, row in enumerate(counts, 1)]
    path = write("".join("\t".join(map(str, row)) + "\n" for row in rows))
    with pytest.raises(unknit.ReadError, match="--format matrix"):
        unknit.read(path)
    graph = unknit.read(path, format="matrix")
    assert (graph.num_nodes, graph.num_edges) == (16, np.count_nonzero(counts))
    assert {"H1 sp. 4", "C c 3"} < set(graph.labels)


@pytest.mark.parametrize(("label", "count"), [(int, 3), ("P{}".format, 3), ("P{}".format, 2)])
@pytest.mark.parametrize("names", [("id", "friend"), ("ego", "alter")])
def test_a_survey_with_a_column_for_each_friend(write, label, count, names):
    rng = np.random.default_rng(0)
    rows = [[v, *(v + rng.choice(range(1, 40), count, False)) % 40] for v in range(40)]
    rows = [[label(100 + v) for v in row] for row in rows]
    header = [names[0], *(f"{names[1]}{i + 1}" for i in range(count))]
    path = write(pd.DataFrame(rows, columns=header).to_csv(index=False))
    with pytest.raises(unknit.ReadError, match="--format adjlist"):
        unknit.read(path)
    want = {frozenset((row[0], other)) for row in rows for other in row[1:]}
    assert edge_set(unknit.read(path, format="adjlist")) == want
