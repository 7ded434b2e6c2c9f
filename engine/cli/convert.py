"""bfs-engine convert, and bfs-engine generate"""

import warnings
from pathlib import Path
from typing import Any

import click

import engine
from engine.cli import display, inputs, progress
from engine.cli.destination import STANDARD_OUTPUT, Destination, refuse_to_replace
from engine.io import disk_sort, saving
from engine.io.formats import edge_list
from engine.io.text import Text

_OUTPUT_HELP = """OUTPUT ends in .bfsg, which keeps everything and opens fastest, or in .csrbin,
.sg, .mtx, .parquet, .csv, .tsv, .txt or .el. Add .gz, .bz2, .xz or .zst to compress it. With -
an edge list, as in .txt, goes to standard output.

"""


def _output_parameters(command: inputs.Command) -> inputs.Command:
    path = inputs.OUTPUT_FILE
    command = click.option("-o", "--output", "flagged", type=path, help="The same as OUTPUT.")(
        command
    )
    return click.argument("output", type=path, required=False, metavar="OUTPUT")(command)


@click.command(epilog=_OUTPUT_HELP + inputs.GRAPH_HELP)
@click.option(
    "--memory-limit", type=inputs.Quantity(),
    help="Make a .bfsg of an integer edge list in this much memory, by sorting on disk.",
)  # fmt: skip
@display.json_option
@inputs.graph_argument
@_output_parameters
@inputs.graph_options
def convert(
    output: Path | None,
    flagged: Path | None,
    memory_limit: int | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Write GRAPH in another format."""
    path = _one_output(output, flagged, options["name"])
    if memory_limit is None:
        _save(inputs.open_graph(**options), path, as_json)
        return
    if path.suffix.lower() == ".bfsg" and not inputs.is_spec(options["name"]):
        with inputs.open_file(**options, block_bytes=disk_sort.block_bytes(memory_limit)) as (
            file,
            checked,
        ):
            if file.format == "edgelist" and isinstance(file.content, Text):
                _report(
                    path, *disk_sort.convert(file.content, checked, path, memory_limit), as_json
                )
                return
    raise click.UsageError("--memory-limit applies only from an edge list to .bfsg")


@click.command(
    epilog=_OUTPUT_HELP
    + inputs.GRAPH_HELP.replace("GRAPH is a file, - for standard input, or", "SPEC is")
)
@click.option(
    "--directed/--undirected",
    default=None,
    help="Store each edge one way, or both ways.  [default: undirected]",
)
@click.option("--seed", type=int, help="The seed of a random graph.  [default: 0]")
@display.json_option
@click.argument("spec")
@_output_parameters
def generate(
    spec: str, output: Path | None, flagged: Path | None, as_json: bool, **options: Any
) -> None:
    """Write a generated graph."""
    path = _one_output(output, flagged, spec)
    _save(inputs.generate(spec, **options), path, as_json)


def _one_output(output: Path | None, flagged: Path | None, graph_name: str) -> Path:
    if (path := output or flagged) is None or (output and flagged):
        raise click.UsageError("give one OUTPUT")
    if path != STANDARD_OUTPUT:
        saving.output_suffixes(str(path))
    refuse_to_replace(path, graph_name)
    return path


def _save(graph: engine.Graph, path: Path, as_json: bool) -> None:
    if path == STANDARD_OUTPUT:
        with Destination(path, ".txt", "").opened() as stream:
            for loss in edge_list.write(graph, stream, ".txt"):
                warnings.warn(f"standard output: {loss}; .bfsg would keep everything", stacklevel=1)
    else:
        with progress.saving(str(path)) as report:
            saving.write_file(graph, str(path), report)
    _report(path, graph.num_vertices, graph.num_arcs, graph.directed, as_json)


def _report(path: Path, num_vertices: int, num_arcs: int, directed: bool, as_json: bool) -> None:
    size = None if path == STANDARD_OUTPUT else path.stat().st_size
    if as_json:
        counts = {"num_vertices": num_vertices, "num_arcs": num_arcs, "directed": directed}
        display.print_json({"output": str(path), **counts, "bytes": size})
        return
    sizes = inputs.describe_sizes(num_vertices, num_arcs, directed)
    text = f"standard output: {sizes}" if size is None else f"{path}: {sizes}, {display.size(size)}"
    display.print_fields({"wrote": text})
