"""Flags that several commands share, and the parsers of their values."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from unknit._base.errors import ReadError, printable
from unknit._base.files import file_name
from unknit._base.text import counted
from unknit._io import attributes, columns, lookup
from unknit._io.formats import READERS
from unknit._io.options import BothWays, Missing
from unknit._io.plans import read_values
from unknit._model.graph import Graph
from unknit._model.load import read_list
from unknit._model.read import read
from unknit._model.transmission import Transmission, check_alone, edge_values
from unknit._solve.method import MethodLike, Order, Scores

Command = TypeVar("Command", bound=Callable[..., Any])


def combined(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _decimal(text: str) -> Decimal | None:
    try:
        value = Decimal(text)
    except ArithmeticError:
        return None
    return value if value.is_finite() and value.adjusted() < 30 else None


def count(text: str) -> int:
    """`1000000` or `1e6`."""
    value = _decimal(text)
    if value is None or value != value.to_integral_value():
        raise ValueError(f"{text!r} is not a whole number")
    return int(value)


def size(text: str) -> int | float:
    """`50`, `0.01` or `1%`."""
    value = _decimal(text.removesuffix("%"))
    if value is not None:
        share = value / 100 if text.endswith("%") else value
        if 0 < share < 1:
            return float(share)
        if value == value.to_integral_value() >= 0 and not set(text) & set(".%"):
            return int(value)
    raise ValueError(f"{text!r} is neither a count such as 50 nor a share such as 0.01 or 1%")


def component_size(context: click.Context, _: object, text: str | None) -> int | float | None:
    """With weights, it need not be whole."""
    try:
        value = None if text is None else (budget if context.params.get("weights") else size)(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None
    if value == 0 and not context.params.get("sources"):
        raise click.BadParameter("it must be at least 1, not 0")
    return value


def budget(text: str) -> int | float:
    """A size, or a cost such as `12.5`."""
    value = _decimal(text)
    return float(value) if value is not None and value >= 1 and "." in text else size(text)


def names_a_file(text: str | None, graph: Graph, *words: str) -> bool:
    """Or else a node column. A file of the same name comes first."""
    if text is None or text in words:
        return False
    names = graph._network.attributes
    is_column = attributes.find(graph._network, text) is not None
    if not is_column and text != "-" and not Path(text).exists() and (names or "." not in text):
        known = ", ".join(map(repr, names)) or "none; --nodes gives a table of them"
        cause = f"there is no such file, and the node columns are {known}"
        if any("columns" in lost for lost in graph.dropped):
            cause += "; an edge column can only price or protect edges, as with --remove edges"
        raise ReadError(text, None, cause)
    return not is_column or Path(text).is_file()


def take_transmission(arguments: dict[str, Any]) -> Any:
    """Joins its flags into one argument, and returns the name of its file or column, if any."""
    if "transmission" not in arguments:
        return None
    exposure, rate, r0 = map(arguments.pop, ("exposure", "rate", "r0"))
    if (text := arguments["transmission"]) is not None:
        if (exposure, rate, r0) != (None, None, None):
            raise click.UsageError("give --transmission, or --exposure, --rate and --r0, not both")
        if (chance := _decimal(text.removesuffix("%"))) is not None:
            arguments["transmission"] = float(chance / (100 if text.endswith("%") else 1))
            check_alone(arguments["transmission"])
    elif (exposure, rate, r0) != (None, None, None):
        if (rate is None) == (r0 is None):
            raise click.UsageError("give either --rate or --r0")
        arguments["transmission"] = Transmission(exposure, rate, r0)
    return edge_values(arguments["transmission"])


def read_files(
    arguments: dict[str, Any], graph: Graph, by_edges: bool, has_supply: bool = False
) -> None:
    """Replaces the names of files among a command's arguments by what they hold."""
    costs, protected = arguments.get("costs"), arguments.get("protected")
    follows = graph.directed  # it is the graph as the command takes it
    if by_edges:
        if costs is not None and costs != "count" and (costs == "-" or Path(costs).is_file()):
            arguments["costs"] = _values(costs, graph, "cost", by_edges)
        if protected is not None and (protected == "-" or Path(protected).is_file()):
            listed = read_list(
                protected, graph, by_edges, argument="protected", follows_arcs=follows
            )[0]
            arguments["protected"] = (
                listed if follows and not listed._follows_arcs else listed.edges
            )
    else:
        if names_a_file(costs, graph, "degree"):
            arguments["costs"] = _values(arguments["costs"], graph, "cost")
        if names_a_file(protected, graph):
            arguments["protected"] = node_file(arguments["protected"], graph, "protected")
    name = edge_values(given := arguments.get("transmission"))
    if name not in (None, "count") and (name == "-" or Path(name).is_file()):
        arguments["transmission"] = (
            replace(given, exposure=_values(name, graph, "exposure", True))
            if isinstance(given, Transmission)
            else _values(name, graph, "chance", True)
        )
    may_lack = has_supply or any(arguments.get(name) for name in ("sources", "supply"))
    for name, what in (("weights", "weight"), ("supply", "supply")):
        if names_a_file(arguments.get(name), graph, "degree"):
            arguments[name] = _values(arguments[name], graph, what, may_lack=may_lack)
    if (sources := arguments.get("sources")) is not None:
        arguments["sources"] = _sources(sources, graph)
    if (start := arguments.get("start")) is not None:
        arguments["start"] = read_list(
            start, graph, by_edges, arguments["progress"], follows_arcs=follows
        )[0]


def _sources(text: str, graph: Graph) -> Any:
    """A file, a column, or labels with commas between them."""
    if not Path(text).is_file() and attributes.find(graph._network, text) is None:
        finder = lookup.Finder(graph._labels)
        for words in ([text], [word.strip() for word in text.split(",")]):
            if (found := finder.find(columns.as_cells(words))).min() >= 0:
                return graph._labels.take(found).tolist()
        if found.max() >= 0:
            raise ValueError(f"--sources has {words[found.argmin()]!r}, which is not in the graph")
    return node_file(text, graph, "sources") if names_a_file(text, graph) else text


def _values(
    path: str, graph: Graph, what: str, by_edges: bool = False, *, may_lack: bool = False
) -> Any:
    values, notes = read_values(path, graph._network, what, by_edges, may_lack)
    for note in notes:
        click.echo(printable(f"note: {path}: {note}"), err=True)
    if may_lack and not (is_given := values == values).all():
        return dict(zip(graph.labels[is_given].tolist(), values[is_given], strict=True))
    return values


def node_file(path: str, graph: Graph, argument: str = "plan") -> Any:
    if (plan := read_list(path, graph, argument=argument)[0])._removes_edges:
        raise ReadError(path, None, "it lists edges, but nodes are needed")
    return plan.nodes


def method(text: str, graph: Graph) -> MethodLike:
    """A method as Python names it, or `order:FILE`, or `scores:FILE`."""
    kind, _, path = text.partition(":")
    if kind == "order" and path:
        return Order(node_file(path, graph))
    if kind == "scores" and path:
        return Scores(_values(path, graph, "score"))
    return text


def _columns(text: str) -> list[int | str]:
    return [int(name) if name.isdecimal() else name for name in map(str.strip, text.split(","))]


def _delimiter(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)


seed = click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    show_default=True,
    metavar="N",
    help="The random seed.",
)
time_limit = click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="How long to search, not counting the time to read the graph.",
)
reinsert = click.option(
    "--reinsert/--no-reinsert",
    default=None,
    help="Put back needless nodes.  [default: as in the method's paper]",
)
hops = click.option(
    "--hops",
    type=click.IntRange(1),
    metavar="H",
    help="Count only pairs within H edges, or nodes within H of a source.",
)
costs = click.option(
    "--costs",
    metavar="FILE|COLUMN",
    help="The cost of each removal: a column's name, a file with a node or edge and its cost on "
    "each line, 'degree' for nodes, or 'count' for edges.",
)
weights = click.option(
    "--weights",
    is_eager=True,
    metavar="FILE|COLUMN",
    help="What each node counts for: a node column's name, a file with a node and its weight on "
    "each line, or 'degree'.",
)
sources = click.option(
    "--sources",
    is_eager=True,
    metavar="FILE|COLUMN|A,B",
    help="The nodes that feed the network, or are infected. What counts is the weight they reach.",
)
supply = click.option(
    "--supply",
    metavar="FILE|COLUMN",
    help="Each node's capacity, given as --weights is. A component is served up to their sum.",
)
transmission = combined(
    click.option(
        "--transmission",
        metavar="CHANCE|FILE|COLUMN",
        help="The chance that an edge infects, for all edges or for each. What counts is then the "
        "expected outbreak, from --sources or from one random node.",
    ),
    click.option(
        "--exposure",
        metavar="FILE|COLUMN",
        help="In its place, with --rate or --r0: an amount for each edge, or 'count' for its rows.",
    ),
    click.option("--rate", type=float, metavar="X", help="A chance is 1 - exp(-rate * exposure)."),
    click.option(
        "--r0", type=float, metavar="R", help="The rate that gives this reproduction number."
    ),
)
strong = click.option(
    "--strong", is_flag=True, help="In a directed graph, a component is what has paths both ways."
)
remove = click.option("--remove", type=click.Choice(["nodes", "edges"]), help="[default: nodes]")
protected = click.option(
    "--protected",
    metavar="FILE|COLUMN",
    help="What must stay: a file that lists it or marks it, or a column of yes and no.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
execution = combined(
    click.option("--threads", type=click.IntRange(1), metavar="N", help="[default: all cores]"),
    click.option(
        "--progress/--no-progress",
        default=lambda: sys.stderr.isatty(),
        help="Show progress on long work.  [default: on a terminal]",
    ),
)
_layout = combined(
    click.option("--format", metavar="NAME", help=f"One of {', '.join(READERS)}."),
    click.option("--encoding", metavar="NAME", help="If not UTF-8, UTF-16 or Windows-1252."),
    click.option("--sheet", metavar="NAME", help="Of an .xlsx workbook."),
    click.option("--delimiter", type=_delimiter, metavar="CHAR", help="Or 'tab', or 'space'."),
    click.option(
        "--header/--no-header", default=None, help="Whether the first row names the columns."
    ),
    click.option(
        "--columns", type=_columns, metavar="A,B", help="The node columns, by name or from 0."
    ),
    click.option(
        "--where", multiple=True, metavar="TEST", help="Keep rows such as 'score >= 700'."
    ),
    click.option(
        "--bipartite/--no-bipartite", default=None, help="Whether the columns name different nodes."
    ),
    click.option(
        "--missing", type=click.Choice(get_args(Missing)), help="Rows whose end is empty, or NA."
    ),
    click.option(
        "--both-ways",
        type=click.Choice(get_args(BothWays)),
        help="How the values of a-b and b-a combine.",
    ),
    click.option(
        "--directed/--undirected",
        default=None,
        help="Whether rows are arcs.  [default: as the file declares]",
    ),
    click.option("--nodes", metavar="FILE", help="A table of the nodes, and their columns."),
)
graph_argument = click.argument("graph")
graph_flags = combined(_layout, execution)


def take_layout(arguments: dict[str, Any]) -> dict[str, Any]:
    names = (
        "format",
        "encoding",
        "sheet",
        "delimiter",
        "header",
        "columns",
        "bipartite",
        "nodes",
        "missing",
        "both_ways",
        "directed",
    )
    where = list(arguments.pop("where")) or None
    return {name: arguments.pop(name) for name in names} | {"where": where}


@dataclass(frozen=True)
class GraphFile:
    """The graph argument, and the flags that say how to read it."""

    path: str
    flags: dict[str, Any]

    @classmethod
    def take(cls, arguments: dict[str, Any]) -> GraphFile:
        """Takes what is its own out of a command's arguments."""
        flags = take_layout(arguments) | {name: arguments[name] for name in ("threads", "progress")}
        return cls(arguments.pop("graph"), flags)

    def read(self, *, quiet: bool, uses_column: bool = False) -> Graph:
        graph = read(self.path, **self.flags)
        for note in graph.notes:
            click.echo(printable(f"note: {note}"), err=True)
        if not quiet:
            click.echo(printable(f"{file_name(self.path)}: {describe(graph, uses_column)}"))
        return graph


def describe(graph: Graph, uses_column: bool = False) -> str:
    """With an edge column in use, neither the columns nor the repeats are dropped."""
    network, noun = graph._network, "arc" if graph.directed else "edge"
    text = f"{counted(graph.num_nodes, 'node')}, {counted(network.num_links, noun)}"
    loops = 0 if graph.directed else graph.self_loops
    losses = ((loops, "self-loop"), (network.repeated_links, f"repeated {noun}"))
    lost = [*(counted(*loss) for loss in losses if loss[0]), *graph.dropped]
    if graph._network.is_model:  # it keeps its links' names
        lost = [word for word in lost if "self-loop" in word]
    if uses_column:
        lost = [word for word in lost if "self-loop" in word or word == "direction"]
    dropped = ", ".join(lost)
    text += f", read as {graph.format}" if graph.format else ""
    return f"{text} (dropped: {dropped})" if dropped else text
