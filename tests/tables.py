"""Known graphs, written as tables in the many ways that people write them."""

import datetime
from dataclasses import dataclass

import networkx as nx

PAIRS = [
    ("source", "target"), ("From", "To"), ("bus0", "bus1"), ("node_1", "node_2"), ("i", "j"),
    ("U", "V"), ("Gene A", "Gene B"), ("start_station", "end_station"), ("fromNode", "toNode"),
    ("bank1", "bank2"), ("a_city", "b_city"), ("PLANT_I", "PLANT_J"), ("caller", "callee"),
    ("who", "whom"), ("person", "friend"),
]  # fmt: skip
LABELS = [
    str,
    lambda v: str(v + 1),
    lambda v: str(1500 + 7 * v),
    "N{:03}".format,
    lambda v: "Q" + "".join(chr(65 + v // 26**i % 26) for i in range(3)),
    lambda v: f"St {chr(65 + v % 26)}{'aeiou'[v // 26 % 5]}{'l' * (v // 130)}",
]
DAY = datetime.date(2020, 1, 1)
EXTRAS = [
    (["weight", "w", "strength", "rho"], lambda rng, i: f"{rng.random():.3f}"),
    (["weight", "count", "calls"], lambda rng, i: str(rng.randint(1, 5))),
    (["weight", "hits"], lambda rng, i: str(rng.randint(1, 40))),
    (["score", "length", "s_nom"], lambda rng, i: str(rng.randint(100, 9999))),
    (["t", "time", "seen"], lambda rng, i: str(31000 + 20 * (i // 3))),
    (["timestamp", "created"], lambda rng, i: str(1_600_000_000 + rng.randrange(10**7))),
    (["date", "since"], lambda rng, i: str(DAY + datetime.timedelta(rng.randrange(900)))),
    (["type", "carrier", "layer"], lambda rng, i: rng.choice(["rail", "road", "air"])),
    (["id", "edge_id", "line"], lambda rng, i: str(i + 1)),
    (["name", "ref"], lambda rng, i: f"L{i}"),
    (["active", "directed"], lambda rng, i: rng.choice(["True", "False"])),
    (["year", "built"], lambda rng, i: str(rng.randint(1990, 2020))),
    (["note", "remark"], lambda rng, i: rng.choice(["", "", "see map", "old, but fine"])),
    (["version"], lambda rng, i: "2"),
]


@dataclass
class Case:
    text: str
    edges: set
    has_header: bool
    columns: tuple


def known_edges(rng):
    n, seed = rng.choice([12, 20, 40, 150, 600]), rng.randrange(10**6)
    g = rng.choice(
        [
            lambda: nx.gnm_random_graph(n, 2 * n, seed),
            lambda: nx.barabasi_albert_graph(n, rng.randint(1, 3), seed),
            lambda: nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, n // 3)),
            lambda: nx.watts_strogatz_graph(n, 4, 0.2, seed),
            lambda: nx.cycle_graph(n),
        ]
    )()
    edges = list(g.edges)
    if rng.random() < 0.5:
        edges = [rng.sample(edge, 2) for edge in rng.sample(edges, len(edges))]
    return edges


def random_case(rng):
    spell = rng.choice(LABELS)
    edges = [tuple(map(spell, edge)) for edge in known_edges(rng)]
    columns = dict(zip(ends := rng.choice(PAIRS), zip(*edges, strict=True), strict=True))
    for names, make in rng.sample(EXTRAS, rng.randint(0, 4)):
        columns.setdefault(rng.choice(names), [make(rng, i) for i in range(len(edges))])
    names = rng.sample(list(columns), len(columns)) if rng.random() < 0.7 else list(columns)
    rows = [list(row) for row in zip(*(columns[name] for name in names), strict=True)]
    header = rng.choice(["plain", "plain", "comment", "pandas index", "R index", "R csv", None])
    if header in ("pandas index", "R index", "R csv"):
        rows = [[str(i + (header != "pandas index")), *row] for i, row in enumerate(rows)]
        names = names if header == "R index" else ["", *names]
    delimiter = rng.choice(",,;\t |")

    def line(cells, is_r=header in ("R index", "R csv")):
        def cell(place, text):
            is_text = place == 0 or not text.replace(".", "").isdigit()
            needs_quotes = delimiter in text or (not text and delimiter == " ")
            return f'"{text}"' if needs_quotes or (is_r and is_text) else text

        return delimiter.join(map(cell, range(len(cells)), cells)) + "\n"

    top = "" if header is None else "# " * (header == "comment") + line(names)
    places = tuple(len(rows[0]) - len(names) + names.index(end) for end in ends)
    return Case(
        top + "".join(map(line, rows)), set(map(frozenset, edges)), header is not None, places
    )


def plain_case(rng):
    """Two ids and then weights or times, with no header. The ids may be of two kinds."""
    n, spell = rng.choice([3, 5, 8, 12, 40, 300]), rng.choice(LABELS[:5])
    pairs = rng.choice(
        [
            lambda: known_edges(rng),
            lambda: list(nx.gnm_random_graph(n, 2 * n, rng.randrange(10**6)).edges),
            lambda: [(0, v) for v in range(1, n)],
            lambda: [(v, v + 1) for v in range(n)],
            lambda: [(v, rng.randrange(v)) for v in range(1, n)],
            lambda: [(rng.randrange(n), n + rng.randrange(n)) for _ in range(3 * n)],
            lambda: [rng.sample(range(n), 2) for _ in range(5 * n)],
        ]
    )()
    edges = [tuple(map(spell, pair)) for pair in pairs]
    makers = [make for _, make in rng.sample(EXTRAS[:7], rng.choice([1, 1, 2]))]
    delimiter = rng.choice(",\t ")
    rows = ([*edge, *(make(rng, i) for make in makers)] for i, edge in enumerate(edges))
    text = "".join(delimiter.join(row) + "\n" for row in rows)
    return Case(text, set(map(frozenset, edges)), False, (0, 1))


WORDS = "club firm ward plant bee drug film topic venue host food fish team crop author paper item"
COUNTS = "caught empty hits reads rep1 rep2 goals calls males females pos neg x1 x2 w1 w2 nA nB"


def _graph(rng, is_long):
    if not is_long:
        return known_edges(rng)
    n = rng.choice([300, 20_000, 10**6])
    edges = [(int(n * rng.random() ** 2), rng.randrange(n)) for _ in range(30_000)]
    edges = [edge for edge in edges if edge[0] != edge[1]]
    return sorted(edges) if rng.random() < 0.5 else edges


def _log(rng, edges):
    """A time, a layer or a row number comes first, and perhaps the ends' groups last."""
    spell, groups = rng.choice(LABELS[:4]), rng.choice([0, 0, 5])
    first = rng.choice(
        [
            lambda i: 20 * (i // 3) + 140,
            lambda i: 1_385_982_020 + 20 * (i // 2),
            lambda i: 1 + 3 * i // len(edges),
            lambda i: i,
        ]
    )
    edges = edges + rng.choices(edges, k=len(edges) * rng.choice([0, 1]))
    columns = [
        [first(i) for i in range(len(edges))],
        *zip(*((spell(u), spell(v)) for u, v in edges), strict=True),
    ]
    if groups:
        columns += [[f"{edge[end] // 7 % groups}A" for edge in edges] for end in (0, 1)]
    elif rng.random() < 0.5:
        make = rng.choice(EXTRAS[:2])[1]
        columns.append([make(rng, i) for i in range(len(edges))])
    return None, columns, (1, 2)


def _two_kinds(rng, edges):
    """Names of two kinds, among tallies that share their values."""
    spell = rng.choice([("P{}".format, "B{}".format), (LABELS[5], LABELS[4]), (str, "g{}".format)])
    edges = [(u % 5, v) for u, v in edges] if rng.random() < 0.2 else edges
    names = rng.choice([rng.sample(WORDS.split(), 2)] * 3 + PAIRS[:2])
    named = {name: [spell[end](edge[end]) for edge in edges] for end, name in enumerate(names)}
    ends, most = list(named), rng.choice([4, 12, 60])
    if rng.random() < 0.2 and "From" not in named:
        years = [sorted(rng.sample(range(1990, 2020), 2)) for _ in edges]
        named |= dict(
            zip(
                rng.choice([("from", "to"), ("start", "end")]),
                zip(*years, strict=True),
                strict=True,
            )
        )
    elif rng.random() < 0.1 and "source" not in named and "From" not in named:
        ends[1], named["target"] = "target", named.pop(ends[1])
        named["source"] = [rng.choice(["lit", "db", "chip"]) for _ in edges]
    for name in rng.sample(COUNTS.split(), rng.choice([0, 1, 2, 2, 3])):
        named[name] = [rng.randint(0, most) for _ in edges]
    return _with_extras(rng, named, ends, len(edges))


def _described_ends(rng, edges):
    """Each end has columns of its own, such as its zone or its position."""
    spell, ends = rng.choice(LABELS), list(rng.choice(PAIRS))
    named = {name: [spell(edge[end]) for edge in edges] for end, name in enumerate(ends)}
    describe = {
        "zone": lambda v: v // 4,
        "lat": lambda v: 40 + v % 97 / 8,
        "class": lambda v: "abc"[v % 3] * 2,
        "kv": lambda v: 110 * (1 + v // 30 % 3),
    }
    marks = rng.choice([("from_", "to_"), ("a_", "b_"), ("source_", "target_")])
    for what in rng.sample(list(describe), rng.randint(1, 2)):
        named |= {
            mark + what: [describe[what](edge[end]) for edge in edges]
            for end, mark in enumerate(marks)
        }
    return _with_extras(rng, named, ends, len(edges))


def _tree(rng, edges):
    n, spell = len(edges), rng.choice(LABELS[:4])
    ends = list(rng.choice([("id", "parent_id"), ("employee", "manager"), ("taxon", "within")]))
    parents = [rng.randrange(max(0, v - rng.choice([3, n])), v) for v in range(1, n + 1)]
    named = dict(
        zip(ends, (list(map(spell, range(1, n + 1))), list(map(spell, parents))), strict=True)
    )
    return _with_extras(rng, named, ends, n)


def _list(rng, edges):
    """Published lists: two ids, then signs, ratings, weights or times, and some loops."""
    spell = rng.choice(LABELS[:3])
    edges = edges + [
        (u, u) for u, _ in rng.sample(edges, len(edges) // rng.choice([15, 100, 10**6]))
    ]
    edges = [(u, 10**7 + v % 9) for u, v in edges] if rng.random() < 0.15 else edges
    columns = [[spell(edge[end]) for edge in edges] for end in (0, 1)]
    makers = [make for _, make in EXTRAS[:7]] + [
        lambda rng, i: rng.choice([-1, 1, 1]),
        lambda rng, i: 1,
        lambda rng, i: int(rng.paretovariate(1)),
    ]
    columns += [
        [make(rng, i) for i in range(len(edges))] for make in rng.sample(makers, rng.randint(1, 3))
    ]
    return None, columns, (0, 1)


def _with_extras(rng, named, ends, count):
    for names, make in rng.sample(EXTRAS, rng.randint(1, 3)):
        named.setdefault(rng.choice(names), [make(rng, i) for i in range(count)])
    names = rng.sample(list(named), len(named)) if rng.random() < 0.4 else list(named)
    return names, [named[name] for name in names], tuple(map(names.index, ends))


KINDS = [_log, _two_kinds, _described_ends, _tree, _list]


def field_case(rng, kind, is_long=False):
    """The layouts of one field's files."""
    names, columns, (a, b) = kind(rng, _graph(rng, is_long))
    rows = [list(map(str, row)) for row in zip(*columns, strict=True)]
    text = "".join("\t".join(row) + "\n" for row in [names] * bool(names) + rows)
    edges = {frozenset((row[a], row[b])) for row in rows if row[a] != row[b]}
    return Case(text, edges, names is not None, (a, b))
