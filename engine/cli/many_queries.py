"""bfs-engine pair-distances, and bfs-engine neighborhoods"""

from pathlib import Path
from typing import Any

import click
import numpy as np

import engine
from engine.algorithms.many_queries import neighborhood_sizes
from engine.cli import display, inputs, progress
from engine.cli.destination import refuse_to_replace
from engine.cli.output import output_option, output_table
from engine.cli.source_list import (
    PairList,
    SourceList,
    check_source_options,
    refuse_to_share_input,
    source_options,
)
from engine.graph.labelled_table import Column, LabelledTable
from engine.graph.labels import positions_of

_ROWS_SHOWN = 20


@click.command("pair-distances", epilog=inputs.GRAPH_HELP)
@inputs.threads_option
@output_option("each pair and its distance")
@display.json_option
@inputs.graph_argument
@click.argument("list_name", metavar="PAIRS", type=inputs.INPUT_FILE)
@inputs.graph_options
def pair_distances(
    list_name: str, threads: int | None, output: Path | None, as_json: bool, **graph_options: Any
) -> None:
    """Find the distance in GRAPH between each of many pairs.

    PAIRS is a file, or -, with a source and a target on each line. No path gives -1.
    """
    refuse_to_share_input(list_name, graph_options["name"], "pairs")
    if output is not None:
        refuse_to_replace(output, list_name, "the list of pairs")
    listed = PairList(list_name, graph_options["encoding"])
    with output_table(output, graph_options["name"]) as write:
        graph = inputs.open_graph(**graph_options)
        ends = listed.pairs_among(graph.labels)
        with progress.bar("searching") as report:
            hops = engine.pair_distances(graph, *ends, threads=threads, progress=report)
        columns = [
            Column(name, positions_of(graph.labels, labels), holds_positions=True)
            for name, labels in zip(["source", "target"], ends, strict=True)
        ]
        table = LabelledTable(graph.labels, [*columns, Column("distance", hops)])
        with progress.writing(output):
            write(table)
    _print_rows(table, "pairs", as_json)


@click.command(epilog=inputs.GRAPH_HELP)
@click.option("--hops", type=int, required=True, help="The greatest distance to include.")
@source_options
@click.option("--reverse", is_flag=True, help="Follow arcs backwards.")
@inputs.threads_option
@output_option("a row for each source and each vertex near it")
@display.json_option
@inputs.graph_argument
@inputs.graph_options
def neighborhoods(
    labels: tuple[str, ...],
    list_name: str | None,
    everyone: bool,
    output: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Find the vertices within a few hops of each source."""
    graph_options = inputs.take_graph_options(options)
    check_source_options(labels, list_name, everyone, graph_options["name"])
    if output is not None:
        refuse_to_replace(output, list_name or "", "the list of sources")
    listed = None if list_name is None else SourceList(list_name, graph_options["encoding"])
    with output_table(output, graph_options["name"]) as write:
        graph = inputs.open_graph(**graph_options)
        sources: list[Any] = inputs.parse_labels(labels, graph.labels)
        sources += graph.labels if everyone else listed.among(graph.labels) if listed else []
        positions = positions_of(graph.labels, sources)
        if output is None:
            with progress.bar("searching") as report:
                sizes = neighborhood_sizes(graph, sources, progress=report, **options)
        else:
            with progress.bar("searching") as report:
                offsets, near, levels = engine.neighborhoods(
                    graph, sources, progress=report, **options
                )
            sizes = np.diff(offsets)
            with progress.writing(output):
                owners = Column("source", np.repeat(positions, sizes), holds_positions=True)
                members = Column("vertex", positions_of(graph.labels, near), holds_positions=True)
                write(LabelledTable(graph.labels, [owners, members, Column("level", levels)]))
    columns = [Column("source", positions, holds_positions=True), Column("size", sizes)]
    _print_rows(LabelledTable(graph.labels, columns), "neighborhoods", as_json)


def _print_rows(table: LabelledTable, key: str, as_json: bool) -> None:
    last = table.columns[-1]
    if as_json:
        display.print_json({key: table.records()})
        return
    display.print_records(table.take(slice(_ROWS_SHOWN)).records(), numeric=[last.name])
    if len(last.values) > _ROWS_SHOWN:
        click.echo(f"... and {len(last.values) - _ROWS_SHOWN:,} more, which --json would show")
