"""The GRAPH argument, which is a file or the spec of a generated graph, and its vertices."""

import os
import re
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from inspect import signature
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import click

import engine
from engine.cli import progress, reading_report
from engine.cli.display import count, milliseconds, print_fields
from engine.graph.labels import Labels
from engine.io import loading, out_of_memory
from engine.io.options import LoadOptions, check_load_options
from engine.io.reading import Reading
from engine.io.table import cells
from engine.layout import kinds
from engine.support import checks

Command = TypeVar("Command", bound=Callable[..., None])

GRAPH_HELP = """GRAPH is a file, - for standard input, or one of

\b
  kronecker:SCALE[,EDGE_FACTOR]   uniform:SCALE[,EDGE_FACTOR]
  erdos_renyi:N,P   grid:ROWS[xCOLUMNS]   chain:N   star:N
"""

_SIZE = re.compile(r"(\d{1,20}(?:\.\d{1,20})?(?:e\+?\d\d?)?) ?(?:([kmgt])(i?)b?)?")
_UNITS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}


class Quantity(click.ParamType[int]):
    """A whole number such as 3000, 65.6M, 3.6e9, 16GB or 16GiB."""

    name = "size"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        if (amount := _amount(str(value))) is None:
            self.fail(
                f"{checks.show(value)} is not a size such as 3000, 65.6M or 16GiB", param, ctx
            )
        return int(amount)


class FileName(click.Path):
    """Expands a leading ~, which a shell does not in --output=~/x or in a quoted name."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(checks.path(value), param, ctx)


INPUT_FILE, OUTPUT_FILE = FileName(readable=False), FileName(path_type=Path)

device_option = click.option(
    "--device", type=click.Choice(["auto", "cpu", "gpu"]), default="auto", show_default=True,
    help="Where to search; auto moves to a GPU only for work that repays the upload.",
)  # fmt: skip
memory_limit_option = click.option(
    "--memory-limit", type=Quantity(), help="The most GPU memory to use, such as 4GiB."
)
threads_option = click.option(
    "--threads", type=int, help="CPU threads.  [default: as many as this process may use]"
)
avoid_option = click.option(
    "--avoid", multiple=True, metavar="VERTEX", help="Never enter it; repeat it for several."
)
graph_argument = click.argument("name", metavar="GRAPH", type=INPUT_FILE)


def _parse_columns(_context: object, _option: object, given: tuple[str, str] | None) -> object:
    return given and tuple(map(parse_integer, given))


def _parse_delimiter(_context: object, _option: object, given: str | None) -> str | None:
    return given and {"tab": "\t", "\\t": "\t", "space": " "}.get(given, given)


_OPTIONS = [
    click.option(
        "--directed/--undirected",
        default=None,
        help="Follow or ignore direction.  [default: as the file declares]",
    ),
    click.option(
        "--format",
        type=click.Choice(list(loading.FORMATS)),
        metavar="FORMAT",
        help=f"One of {', '.join(loading.FORMATS)}.  [default: detected from the content]",
    ),
    click.option(
        "--relabel/--no-relabel",
        default=None,
        help="An edge list's vertices are the ids that occur in it or, with --no-relabel, all "
        "integers from 0 to its largest id.",
    ),
    click.option(
        "--columns",
        nargs=2,
        callback=_parse_columns,
        metavar="SOURCE TARGET",
        help="The columns that hold an edge's two ends, by name or counted from 0.",
    ),
    click.option("--header/--no-header", default=None, help="Whether the first row is a header."),
    click.option(
        "--delimiter",
        callback=_parse_delimiter,
        help="The character between columns, or the word tab or space.",
    ),
    click.option(
        "--ids",
        type=click.Choice(["integer", "text"]),
        help="Read an edge list's ids as integers or as text.",
    ),
    click.option("--encoding", help="The encoding of text that is not UTF-8, such as cp1252."),
    click.option("--names", metavar="ATTRIBUTE", help="Label the nodes by this, such as label."),
    click.option("--sheet", metavar="NAME", help="A workbook's sheet, or a .mat file's variable."),
    click.option(
        "--bipartite",
        is_flag=True,
        default=None,
        help="Each column has vertices of its own: the id 7 is L7 in one and R7 in the other.",
    ),
    click.option("--seed", type=int, help="The seed of a random graph.  [default: 0]"),
]


def graph_options(command: Command) -> Command:
    """Add the options that `open_graph` takes."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def take_graph_options(options: dict[str, Any]) -> dict[str, Any]:
    """Remove and return those of a command's options that say which graph to open."""
    keys = ("name", "format", "seed", *signature(check_load_options).parameters)
    return {key: options.pop(key) for key in keys}


def open_graph(name: str, **options: Any) -> engine.Graph:
    return open_with_facts(name, **options)[0]


def open_with_facts(name: str, **options: Any) -> tuple[engine.Graph, dict[str, Any]]:
    """The graph, and the facts about how it was read."""
    if is_spec(name):
        format, reading = "generated", Reading(generate(name, **options))
    else:
        with open_file(name, **options) as (file, checked):
            format, reading = file.format, file.reading(checked)
        labels = reading.graph.labels
        if not checked.relabel and (labels[0], labels[-1]) != (0, len(labels) - 1):
            warnings.warn(f"--no-relabel has no effect on this {format} file", stacklevel=1)
    return reading.graph, reading_report.as_facts(format, reading, options.get("directed"))


def is_spec(name: str) -> bool:
    """Whether the name asks for a generated graph, such as grid:5. A file of that name wins."""
    kind, colon, _ = name.partition(":")
    return bool(colon) and kind.replace("-", "_").isidentifier() and not os.path.lexists(name)


def takes_seed(name: str) -> bool:
    """Whether the name asks for a random graph."""
    return (
        is_spec(name)
        and "seed" in signature(getattr(engine.generate, parse_spec(name)[0])).parameters
    )


def parse_spec(spec: str) -> tuple[str, list[Any]]:
    """The name of a function of `engine.generate`, and its arguments, whose values it checks."""
    kind, _, sizes = spec.partition(":")
    if (kind := kind.replace("-", "_")) not in engine.generate.__all__:
        known = ", ".join(engine.generate.__all__)
        raise engine.GraphError(f"{spec}: neither a file nor one of the generators {known}")
    arguments = [_number(size) for size in re.split("[,xX:]", sizes)]
    try:
        signature(getattr(engine.generate, kind)).bind(*arguments)
    except TypeError:
        raise click.UsageError(f"wrong number of sizes in {checks.show(spec)}") from None
    return kind, arguments


def generate(spec: str, **options: Any) -> engine.Graph:
    kind, arguments = parse_spec(spec)
    make: Callable[..., engine.Graph] = getattr(engine.generate, kind)
    with progress.bar(f"generating {spec}"), out_of_memory.naming(spec, "generating"):
        return make(*arguments, **_applicable(make, spec, options))


@contextmanager
def open_file(
    name: str, format: str | None, block_bytes: int = 0, **options: Any
) -> Iterator[tuple[loading.Opened, LoadOptions]]:
    checked = check_load_options(**_applicable(check_load_options, name, options))
    name, stream = ("standard input", standard_input()) if name == "-" else (name, None)
    with (
        # A bar would overwrite what is being typed.
        nullcontext() if stream and stream.isatty() else progress.reading(name) as report,
        loading.opened(name, format, checked, stream, report, block_bytes) as file,
    ):
        yield file, checked


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise engine.GraphError("standard input is closed")
    return sys.stdin.buffer


def _applicable(function: Callable[..., object], name: str, options: dict[str, Any]) -> Any:
    """The options that were given, all of which the function must take."""
    given = {option: value for option, value in options.items() if value is not None}
    for option in given.keys() - signature(function).parameters.keys():
        flag = as_flag(option, given[option])
        raise click.UsageError(f"{flag} does not apply to {checks.show(name)}")
    return given


def as_flag(option: str, value: object) -> str:
    """The flag that was typed to give an option this value."""
    if value is False:
        return "--undirected" if option == "directed" else f"--no-{option}"
    return "--sources" if option == "list_name" else f"--{option.replace('_', '-')}"


def warn_of_unused_limit(memory_limit: int | None, is_on_cpu: bool) -> None:
    """Someone who limits the memory of work on the CPU must not think that the limit holds."""
    if memory_limit is not None and is_on_cpu:
        warnings.warn("--memory-limit is for GPU memory; it has no effect on the CPU", stacklevel=1)


def parse_integer(text: str) -> int | str:
    return int(text) if re.fullmatch(r"[-+]?[0-9]{1,1000}", text) else text


def parse_label(text: str, labels: Labels) -> Hashable:
    """The label that a typed vertex stands for: 007 is 7.

    It drops the apostrophe that -o puts before text that a spreadsheet would take for a formula.
    """
    if text in labels:
        return text
    if isinstance(labels[0], tuple):  # a cell of a grid, as 3,4 or (3, 4)
        return tuple(parse_integer(part.strip()) for part in text.strip("(, )").split(","))
    number = None if isinstance(labels[0], str) else kinds.as_integer(text)
    return cells.unguarded(text) if number is None else number


def parse_labels(texts: Iterable[str], labels: Labels) -> list[Hashable]:
    return [parse_label(text, labels) for text in texts]


def describe_graph(graph: engine.Graph) -> str:
    return describe_sizes(graph.num_vertices, graph.num_arcs, graph.directed)


def print_answer(name: str, graph: engine.Graph, fields: dict[str, str], seconds: float) -> None:
    """Print what was found, between the graph and the time that it took."""
    print_fields(
        {"graph": f"{name}: {describe_graph(graph)}", **fields, "time": milliseconds(seconds)}
    )


def describe_sizes(num_vertices: int, num_arcs: int, directed: bool) -> str:
    sizes = count(num_vertices, "vertex", "vertices"), count(num_arcs, "arc")
    return ", ".join([*sizes, "directed" if directed else "undirected"])


def _amount(text: str) -> Fraction | None:
    if not (found := _SIZE.fullmatch(text.lower())):
        return None
    unit: int = (1024 if found[3] else 1000) ** _UNITS[found[2] or ""]
    return Fraction(found[1]) * unit


def _number(text: str) -> float | str:
    """Text that is no number is passed on, for the generator to name in its error."""
    if (amount := _amount(text)) is not None:
        return int(amount) if amount.denominator == 1 else float(amount)
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        return text
