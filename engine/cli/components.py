"""bfs-engine components"""

from pathlib import Path
from time import perf_counter
from typing import Any

import click
import numpy as np

import engine
from engine.cli import display, inputs, progress
from engine.cli.output import output_option, output_table
from engine.graph.labelled_table import Column, LabelledTable

_LARGEST_SHOWN = 5


@click.command(epilog=inputs.GRAPH_HELP)
@click.option(
    "--connection", type=click.Choice(["weak", "strong"]), default="weak", show_default=True,
    help="In a strong component, each vertex reaches the others along the arcs.",
)  # fmt: skip
@inputs.device_option
@inputs.memory_limit_option
@output_option("each vertex's component, named after its first vertex,")
@display.json_option
@inputs.graph_argument
@inputs.graph_options
def components(
    connection: str,
    device: str,
    memory_limit: int | None,
    output: Path | None,
    as_json: bool,
    **graph_options: Any,
) -> None:
    """Find the connected components of GRAPH."""
    inputs.warn_of_unused_limit(memory_limit, device == "cpu" or connection == "strong")
    with output_table(output, graph_options["name"]) as write:
        graph = inputs.open_graph(**graph_options)
        started = perf_counter()
        roots = engine.components(
            graph, connection=connection, device=device, memory_limit=memory_limit
        )
        seconds = perf_counter() - started
        with progress.writing(output):
            write(
                LabelledTable.of_vertices(
                    graph.labels, [Column("component", roots, holds_positions=True)]
                )
            )

    sizes = np.bincount(roots)
    sizes = np.sort(sizes[sizes > 0])
    largest = sizes[::-1][:_LARGEST_SHOWN].tolist()
    if as_json:
        display.print_json(
            {
                "graph": graph_options["name"],
                "num_components": len(sizes),
                "largest_sizes": largest,
                "seconds": seconds,
            }
        )
        return
    fields = {
        "components": f"{len(sizes):,}",
        "largest": "; ".join(f"{size:,}" for size in largest),
    }
    inputs.print_answer(graph_options["name"], graph, fields, seconds)
