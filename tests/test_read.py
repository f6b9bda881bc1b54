import gzip
import io
import pickle
import random

import numpy as np
import pytest

import unknit
from reference import edge_set


def edges_of(*pairs):
    return {frozenset(pair) for pair in pairs}


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n",
        "1\t2\r\n2\t3",
        "1,2\r2,3\r",
        "1;2;0,5\n2;3;1,5\n",
        "  1 \t 2  \n\n% note\n2 3 # why\n",
        "1 2 0,5\n2 3 0,7\n",
        "1, 2\n2\t3\n1 2\n",
        "1 2 {'a': 1, 'b': 2}\n2 3 {'a': 1, 'b': 2}\n",
        '"1","2"\n"2","3"\n,\n',
        "\ufeffSource,Target\n1,2\n2,3\n",
        "sep=;\nweight;TO;From\n9;1;2\n9;2;3\n",
        "Export: all edges\nsource,target\n1,2\n2,3\n",
        "My network\n\nleft,right\n1,2\n2,3\n",
        ",1,2\n,2,3\n",
        "Title\t\n\t\n1\t2\n2\t3\n",
        ",a,b\n0,1,2\n1,2,3\n",
        "source,target\n1,2\nsource,target\n2,3\n",
        "1.0,2.0\n2,3.00\n",
        "1.000000000000000000e+00 2.000000000000000000e+00\n2.0e+00 3.0e+00\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
def test_every_spelling_of_a_path_is_that_path(write, text, encoding):
    graph = unknit.read(write(text.encode(encoding)))
    assert graph.labels.tolist() == [1, 2, 3]
    assert edge_set(graph) == edges_of((1, 2), (2, 3))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("007 7\n", ["007", "7"]),
        ("+7 7\n-0 0\n", ["+7", "7", "-0", "0"]),
        ("1.1 1.10\n", ["1.1", "1.10"]),
        ("-5 9223372036854775807\n4000000000 0\n", [-5, 0, 4000000000, 2**63 - 1]),
        ("18446744073709551615 1\n", [2**64 - 1, 1]),
        ("New York,Los Angeles\nSan José,New York\n", ["New York", "Los Angeles", "San José"]),
        ("Smith, J\tLee, K\n", ["Smith, J", "Lee, K"]),
        ('"a, b","say ""hi"""\n"two\nlines",c\n', ["a, b", 'say "hi"', "two\nlines", "c"]),
        ('"Al" Y\tb\n', ['"Al" Y', "b"]),
        ("source,target\n#a,#b\n# a comment\n", ["#a", "#b"]),
        ("node1 node2\nnode2 node3\n", ["node1", "node2", "node3"]),
        ("node1 node2\na b\n", ["a", "b"]),
        ("who,whom,weight\na,b,1\n", ["a", "b"]),
        ("a b {'x': 1, 'y': 2}\n", ["a", "b"]),
    ],
)
def test_labels_come_back_exactly(write, text, labels):
    assert unknit.read(write(text)).labels.tolist() == labels


@pytest.mark.parametrize(
    ("text", "labels", "note"),
    [
        ("# Nodes: 4 Edges: 1\n0 2\n", [0, 1, 2, 3], None),
        ("# Nodes: 4 Edges: 1\n1 4\n", [1, 2, 3, 4], None),
        ("# Nodes: 2 Edges: 1\n10 40\n", [10, 40], None),
        ("# Nodes: 2\n", [0, 1], None),
        ("# Nodes: 0 Edges: 0\n", [], None),
        ("# Nodes: 3\n10 40\n", [10, 40], "says 3 nodes, but the file has 2"),
        ("# Nodes: 2 Edges: 5\n0 1\n", [0, 1], "says 5 edges"),
        ("Who,Whom\na,b\nb,c\n", ["Who", "Whom", "a", "b", "c"], "line 1 was read as an edge"),
        ("Ann Bob\nann Bob\n", ["Ann", "Bob", "ann"], "look alike"),
        ("1 2\n2 n/a\n", ["1", "2", "n/a"], "'n/a' may mark a gap"),
        (b"\xe9 \xe8\n", ["é", "è"], "Windows-1252"),
        ("a b\n#c d\n", ["a", "b"], "skipped as comments"),
        ("caf\xe9 \x80\n".encode("latin-1"), ["café", "€"], "Windows-1252"),
    ],
)
def test_headers_and_doubts(write, text, labels, note):
    graph = unknit.read(write(text))
    assert graph.labels.tolist() == labels
    assert note in graph.notes[0] if note else graph.notes == ()


def test_options_override_the_guess(write):
    path = write("a:b:c\nx:y:z\n")
    assert unknit.read(path, delimiter=":", header=True).labels.tolist() == ["x", "y"]
    assert unknit.read(path, delimiter=":", columns=["C", "a"]).labels.tolist() == ["z", "x"]
    assert unknit.read(path, delimiter=":", columns=[1, 2]).num_edges == 2
    assert unknit.read(write("source,target\na,b\n"), header=False).num_edges == 2
    with pytest.raises(unknit.ReadError, match="no column 'c'; the header has 'a', 'b'"):
        unknit.read(write("a,b\n1,2\n"), columns=["a", "c"])


@pytest.mark.slow
@pytest.mark.parametrize(("last", "end"), [("5 6", "\n"), ("x 6", "\r\n"), ('"x\ny" 6', "\r")])
def test_a_file_of_many_blocks_equals_the_edges_in_memory(write, last, end):
    rng = np.random.default_rng(2)
    edges = (
        rng.integers(0, 10**9, (150_000, 2)) // 10 ** rng.integers(0, 9, (150_000, 2))
    ).tolist()
    path = write("".join(f"{u} {v}{end}" for u, v in edges) + last)
    first = last.rsplit(" ", 1)[0].strip('"')
    as_label = int if first.isdigit() else str
    expected = unknit.Graph((as_label(u), as_label(v)) for u, v in [*edges, (first, 6)])
    graph = unknit.read(path, threads=3)
    assert np.array_equal(graph.labels, expected.labels)
    assert np.array_equal(graph.edges(), expected.edges())


@pytest.mark.slow
def test_quoted_line_breaks_may_straddle_blocks(write):
    rows = [f'"a\n\n\n{i}","b\n\n\n{i}"\n' for i in range(100_000)]
    assert unknit.read(write("".join(rows))).num_nodes == 200_000
    with pytest.raises(unknit.ReadError, match="line 700001"):
        unknit.read(write("".join(rows) + "alone\n"))


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", None, "empty"),
        ("# only this\n", None, "no edges"),
        ("1 2\n3\n", 2, "only one field"),
        ("7\n1 2\n", 1, "only one field"),
        ("1 2\n3 # x\n", 2, "only one field"),
        ("a b,c\nNew York\nd,e\n", 2, "only one field"),
        ("1,2\n3,\n", 2, "empty"),
        pytest.param("1 2\r\n" * 500_000 + "3\r\n", 500_001, "only one field", id="far down"),
        ('a,b\n"c,d\ne,f\n', 2, "quote"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0", None, "binary"),
        pytest.param(b"a b\n" * 5000 + b"c \0\0\n", 5001, "binary", id="zeros far down"),
        ("%\n# Nodes: 99999999999999999999999\n", 2, "at most 2000000000"),
        (gzip.compress(b"1 2\n" * 100, mtime=0)[:-5], None, "truncated"),
        (gzip.compress(b"1 2\n", mtime=0)[:-8] + bytes(8), None, "damaged"),
        (gzip.compress(b"1 2\n", mtime=0) + b"3 4\n", None, "damaged"),
    ],
)
def test_a_bad_file_names_the_file_the_line_and_the_cause(write, content, line, cause):
    with pytest.raises(unknit.ReadError, match=cause) as caught:
        unknit.read(write(content, "bad.txt"))
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.line == line
    assert "bad.txt" in str(error)


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "missing", tmp_path):
        with pytest.raises(unknit.ReadError, match=path.name):
            unknit.read(path)


def test_a_gzip_file_may_have_several_members_and_padding(write):
    packed = b"".join(map(gzip.compress, [b"1 2\n2", b"", b" 3\n"])) + bytes(3)
    assert edge_set(unknit.read(write(packed))) == edges_of((1, 2), (2, 3))


def test_a_damaged_gzip_is_never_misread(write):
    text = "".join(f"{i} {i * i % 97}\n" for i in range(300)).encode()
    buffer = io.BytesIO()
    with gzip.GzipFile("name.txt", "wb", fileobj=buffer, mtime=0) as file:
        file.write(text)
    packed = buffer.getvalue()
    expected = edge_set(unknit.read(write(packed)))
    rng = random.Random(3)
    for at in range(2, len(packed), 3):
        with pytest.raises(unknit.ReadError):
            unknit.read(write(packed[:at]))
        damaged = bytearray(packed)
        damaged[at] ^= 1 << rng.randrange(8)
        try:
            graph = unknit.read(write(bytes(damaged)))
        except unknit.ReadError:
            continue
        assert edge_set(graph) == expected


def test_labels_like_exponents_are_no_zeros_of_a_matrix(write):
    graph = unknit.read(write("source,target,weight\nA,E1,1\nB,E2,1\nC,E1,1\nD,E3,1\n", "g.csv"))
    assert graph.edges().tolist() == [["A", "E1"], ["E1", "C"], ["B", "E2"], ["D", "E3"]]


def test_a_declared_size_may_be_padded_with_zeros(write):
    assert unknit.read(write("# Nodes: 0000123 Edges: 0000002\n0 1\n1 2\n")).num_nodes == 123
