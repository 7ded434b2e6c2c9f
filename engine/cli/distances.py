"""bfs-engine distances"""

from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click
import numpy as np

import engine
from engine.algorithms.summary import closeness
from engine.backends.multi_source import DistanceMatrix
from engine.cli import display, inputs, matrix_output, progress
from engine.cli.destination import OUTPUT_HELP, check_destination, refuse_to_replace
from engine.cli.source_list import SourceList, check_source_options, source_options

_ROWS_SHOWN = 20


@click.command(epilog=inputs.GRAPH_HELP)
@source_options
@inputs.device_option
@click.option("--reverse", is_flag=True, help="Follow arcs backwards.")
@click.option("--max-depth", type=int, help="Search only so many hops from each source.")
@click.option(
    "--top", type=click.IntRange(1), metavar="COUNT",
    help="Show so many sources of highest closeness, in place of the first.",
)  # fmt: skip
@inputs.threads_option
@click.option(
    "-o", "--output", type=inputs.OUTPUT_FILE,
    help="Write the matrix, a row for each source, to .npy, .csv or .tsv. " + OUTPUT_HELP,
)  # fmt: skip
@click.option(
    "--dtype", type=click.Choice(["int8", "int16", "int32"]),
    help="The integer type of the matrix that -o writes.  [default: int32]",
)  # fmt: skip
@display.json_option
@inputs.graph_argument
@inputs.graph_options
def distances(
    labels: tuple[str, ...],
    list_name: str | None,
    everyone: bool,
    output: Path | None,
    dtype: str | None,
    top: int | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Search GRAPH from each of many sources."""
    graph_options = inputs.take_graph_options(options)
    check_source_options(labels, list_name, everyone, graph_options["name"])
    destination = None
    if output is not None:
        destination = check_destination(output, matrix_output.SUFFIXES, graph_options["name"])
        refuse_to_replace(output, list_name or "", "the list of sources")
    elif dtype is not None:
        raise click.UsageError("--dtype applies only with -o")
    listed = None if list_name is None else SourceList(list_name, graph_options["encoding"])

    with destination.opened() if destination else nullcontext() as file:
        graph = inputs.open_graph(**graph_options)
        sources: list[Any] = inputs.parse_labels(labels, graph.labels)
        sources += graph.labels if everyone else listed.among(graph.labels) if listed else []
        # Rows are written as they are found, so one bar stands for both.
        with progress.writing(output) if output else progress.bar("searching") as report:
            if file is None or destination is None:
                summary = engine.summarize(graph, sources, progress=report, **options)
            else:
                blocks = engine.iter_distances(
                    graph, sources, dtype=dtype or "int32", progress=report, **options
                )
                suffix = destination.suffix
                blocks = matrix_output.written(file, suffix, graph.labels, sources, blocks)
                summary = _summarize(blocks)
    columns: dict[str, Any] = summary._asdict()
    if top is not None:
        columns["closeness"] = closeness(graph.num_vertices, *summary[:2])
        rows = display.highest(columns["closeness"], top)
        sources = [sources[row] for row in rows]
        columns = {name: values[rows] for name, values in columns.items()}
    if as_json:
        listed_columns = {name: values.tolist() for name, values in columns.items()}
        display.print_json({"sources": sources, **listed_columns})
    else:
        _print_summary(sources, columns, top or _ROWS_SHOWN)


def _summarize(blocks: Iterator[DistanceMatrix]) -> engine.Summary:
    parts = []
    for rows in blocks:
        unreached = np.count_nonzero(rows < 0, axis=1)
        totals = rows.sum(axis=1, dtype=np.int64) + unreached
        parts.append((rows.shape[1] - unreached, totals, rows.max(axis=1)))
    return engine.Summary(*map(np.concatenate, zip(*parts, strict=True)))


def _print_summary(sources: list[Any], columns: dict[str, Any], num_shown: int) -> None:
    headings = ["source", "reached", "mean distance", "eccentricity", "closeness"]
    rows = (
        [str(source), f"{reached:,}", f"{total / max(1, reached - 1):,.3f}", f"{depth:,}"]
        + [f"{score:.4g}" for score in scores]
        for source, reached, total, depth, *scores in zip(
            sources[:num_shown], *columns.values(), strict=False
        )
    )
    display.print_table(headings[: 1 + len(columns)], rows, numeric=headings[1:])
    if len(sources) > num_shown:
        click.echo(f"... and {len(sources) - num_shown:,} more, which --json would show")
