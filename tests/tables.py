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
    columns = dict(zip(rng.choice(PAIRS), zip(*edges, strict=True), strict=True))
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
    return Case(top + "".join(map(line, rows)), set(map(frozenset, edges)), header is not None)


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
    return Case(text, set(map(frozenset, edges)), has_header=False)
