"""The binary graph format, and writing that cannot half succeed."""

import errno
import gzip
import os
import pickle
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import unknit

DATA = Path(__file__).parent / "data"
KEPT_EDGES = [("a", "Zoë"), ("Zoë", "=c"), ("=c", "a"), ("=c", "d, e")]
LABELS = {
    "indices": [0, 1, 2, 3],
    "integers": [7, -2, 2**62, 0],
    "text": ["", "007", "a\0b", "東京"],
    "digits": ["1", "2", "3", "4"],
    "mixed": [1, "1", (2.5, ("x", None)), 2**70],
    "surrogate": ["\udc80", "a", "b", "c"],
}
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and /proc")


def path_on(labels):
    return unknit.Graph([labels[:2], labels[1:3]], nodes=labels)


def same(a, b):
    return a.labels.tolist() == b.labels.tolist() and a.edges().tolist() == b.edges().tolist()


def by_the_manual(offsets, targets, kind=0, numbers=(), text=b"", version=1, ways=()):
    """A file made from docs/files.md alone."""
    sizes = (len(offsets) - 1, len(targets) // 2, len(text))
    data = b"\x89UNKNIT\n" + struct.pack("<IIQQQ", version, kind, *sizes)
    data += struct.pack(
        f"<{len(offsets)}Q{len(targets)}I{len(numbers)}q", *offsets, *targets, *numbers
    )
    data += text + bytes(-len(text) % 8) + bytes(ways) + bytes(-len(ways) % 8)
    total = 0
    for i, (word,) in enumerate(struct.iter_unpack("<Q", data)):
        x = (word + (i + 1) * 0x9E3779B97F4A7C15) % 2**64
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
        total += x ^ x >> 31
    return data + struct.pack("<Q", total % 2**64)


@pytest.mark.parametrize("name", ["g.unknit", "g.bin", "g.unknit.gz"])
@pytest.mark.parametrize("kind", LABELS)
def test_labels_come_back_exactly(tmp_path, kind, name):
    graph = path_on(LABELS[kind])
    graph.save(tmp_path / name)
    copy = unknit.read((tmp_path / name).rename(tmp_path / "no ending"))
    assert copy.format == "binary"
    assert same(copy, graph)
    assert same(pickle.loads(pickle.dumps(copy)), graph)
    rest = unknit.evaluate(copy, [LABELS[kind][0]]).remaining()
    assert rest.labels.tolist() == LABELS[kind][1:]


@pytest.mark.parametrize("graph", [unknit.Graph(), unknit.generate.scale_free(200_000, 5, 2.1)])
def test_a_graph_is_mapped_and_outlives_its_file(tmp_path, graph):
    graph.save(tmp_path / "g.unknit")
    copy = unknit.read(tmp_path / "g.unknit")
    if sys.platform == "linux":
        assert str(tmp_path) in Path("/proc/self/maps").read_text()
        unknit.Graph([(0, 1)]).save(tmp_path / "g.unknit")
    assert np.array_equal(copy.edges(), graph.edges())


def test_the_manual_describes_the_bytes(tmp_path):
    unknit.Graph([("a", "bc")]).save(tmp_path / "g.unknit")
    assert (tmp_path / "g.unknit").read_bytes() == by_the_manual(
        [0, 1, 2], [1, 0], 2, [1, 3], b"abc"
    )


def test_a_label_that_would_change_is_refused(tmp_path):
    with pytest.raises(ValueError, match="cannot hold the label b'x'"):
        unknit.Graph([(b"x", 1)]).save(tmp_path / "g.unknit")
    assert not list(tmp_path.iterdir())


def test_every_cut_and_every_changed_byte_is_refused(write):
    data = (DATA / "graph-v1.unknit").read_bytes()
    for size in range(len(data)):
        with pytest.raises(unknit.ReadError, match="truncated"):
            unknit.read(write(data[:size], f"cut{size}.unknit"))
    for at in range(len(data)):
        for flip in (1, 128):
            changed = data[:at] + bytes([data[at] ^ flip]) + data[at + 1 :]
            with pytest.raises(unknit.ReadError, match=r"damaged|later release|not a binary graph"):
                unknit.read(write(changed, f"flip{at}-{flip}.unknit"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (by_the_manual([0, 1, 2], [1, 0], version=3), "version 3 needs a later release"),
        (by_the_manual([0, 1, 2], [1, 0], version=2, ways=[1, 1, 0, 0]), "directions do not fit"),
        (by_the_manual([0, 1, 2], [1, 0], version=2, ways=[1, 2, 1, 0]), "directions do not"),
        (by_the_manual([0, 1, 2], [1, 0]) + bytes(8), "its header calls for"),
        (by_the_manual([0, 1, 2], [5, 0]), "out of range"),
        (by_the_manual([0, 2**40, 2], [1, 0]), "offsets are out of order"),
        (by_the_manual([0, 1, 2, 2], [1, 2]), "only one of its ends"),
        (by_the_manual([0, 2, 4], [1, 1, 0, 0]), "rising order"),
        (by_the_manual([0, 0], [], 2, [99], b"a"), "labels are out of order"),
        (by_the_manual([0, 0], [], 2, [1], b"\xff"), "not UTF-8"),
        (by_the_manual([0, 0], [], 3, [1], b"{"), "its labels"),
        (gzip.compress(by_the_manual([0, 1, 2], [1, 0]))[:-9], "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_right_checksum_does_not_excuse_a_bad_file(write, data, cause):
    with pytest.raises(unknit.ReadError, match=cause):
        unknit.read(write(data, "g.unknit"))


def test_files_of_version_2_open(write):
    data = by_the_manual([0, 1, 3, 4], [1, 0, 2, 1], version=2, ways=[2, 1, 3, 3, 3, 0, 0])
    assert unknit.read(write(data)).arcs().tolist() == [[0, 0], [1, 0], [1, 2], [2, 1]]
    kept = unknit.read(DATA / "graph-v2.unknit")
    assert sorted(map(tuple, kept.arcs().tolist())) == sorted([*KEPT_EDGES, ("a", "a")])


def test_files_of_version_1_open():
    """tests/data holds what users have stored: never change those files."""
    graph = unknit.read(DATA / "graph-v1.unknit")
    assert same(graph, unknit.Graph(KEPT_EDGES, nodes=["a", "Zoë", "=c", "d, e", "alone"]))
    for kind in ("indices", "integers", "mixed"):
        assert same(unknit.read(DATA / f"graph-v1-{kind}.unknit"), path_on(LABELS[kind]))
    for ending in ("csv", "txt", "json"):
        result = unknit.load(DATA / f"result-v1.{ending}", graph)
        assert (result.nodes.tolist(), result.curve.tolist()) == (["=c"], [4, 2])
    assert (result.problem, result.method, result.seed) == ("dismantle", "hd", 3)
    assert (dict(result.parameters), result.objective) == ({"max_size": 2}, 1)


def test_the_commands(cli, write, tmp_path):
    assert (
        cli("generate", "erdos-renyi", 50, "--mean-degree", 3, "-o", tmp_path / "a.unknit")[0] == 0
    )
    assert same(unknit.read(tmp_path / "a.unknit"), unknit.generate.erdos_renyi(50, 3))
    text = write(gzip.compress(b"x y\ny z\n"), "g.txt.gz")
    assert cli("convert", text, tmp_path / "b.unknit")[0] == 0
    assert "read as binary" in cli("dismantle", tmp_path / "b.unknit", "--max-size", 1)[1]
    assert same(unknit.read(tmp_path / "b.unknit"), unknit.read(text))


@pytest.mark.slow
@linux
@pytest.mark.parametrize("name", ["g.unknit", "g.txt"])
@pytest.mark.parametrize("action", ["SIG_IGN", "SIG_DFL"], ids=["full disk", "killed"])
def test_a_write_that_fails_leaves_the_earlier_file(tmp_path, name, action):
    """Past its limit on file sizes, a process is killed, or else its write fails."""
    (tmp_path / name).write_bytes(b"earlier")
    script = f"""
import resource, signal, unknit
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
signal.signal(signal.SIGXFSZ, signal.{action})
unknit.generate.erdos_renyi(10_000, 4).save({name!r})
"""
    done = subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, capture_output=True)
    assert done.returncode < 0 if action == "SIG_DFL" else b"OSError" in done.stderr
    assert (tmp_path / name).read_bytes() == b"earlier"
    assert action == "SIG_DFL" or [path.name for path in tmp_path.iterdir()] == [name]


def test_a_graph_too_large_for_the_disk_is_refused_at_once(tmp_path, monkeypatch):
    usage = type("Usage", (), {"total": 10**9, "free": 100})
    monkeypatch.setattr("shutil.disk_usage", lambda _: usage)
    with pytest.raises(OSError, match="MB free") as caught:
        unknit.generate.erdos_renyi(100, 3).save(tmp_path / "g.unknit")
    assert (caught.value.errno, list(tmp_path.iterdir())) == (errno.ENOSPC, [])


def test_writing_needs_no_hard_links(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EPERM, "no links here")

    monkeypatch.setattr(os, "link", refuse)
    graph = unknit.generate.erdos_renyi(100, 3)
    graph.save(tmp_path / "g.unknit")
    assert same(unknit.read(tmp_path / "g.unknit"), graph)
