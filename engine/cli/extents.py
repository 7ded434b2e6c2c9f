"""bfs-engine diameter, and bfs-engine eccentricities"""

from pathlib import Path
from time import perf_counter
from typing import Any

import click
import numpy as np

import engine
from engine.cli import display, inputs, progress
from engine.cli.output import output_option, output_table
from engine.graph.labelled_table import Column, LabelledTable


@click.command(epilog=inputs.GRAPH_HELP)
@inputs.threads_option
@display.json_option
@inputs.graph_argument
@inputs.graph_options
def diameter(threads: int | None, as_json: bool, **graph_options: Any) -> None:
    """Find the longest finite distance in GRAPH, exactly."""
    name, graph = graph_options["name"], inputs.open_graph(**graph_options)
    started = perf_counter()
    with progress.bar("searching") as report:
        hops = engine.diameter(graph, threads=threads, progress=report)
    seconds = perf_counter() - started
    if as_json:
        display.print_json({"graph": name, "diameter": hops, "seconds": seconds})
    else:
        inputs.print_answer(name, graph, {"diameter": f"{hops:,}"}, seconds)


@click.command(epilog=inputs.GRAPH_HELP)
@inputs.threads_option
@output_option("each vertex's eccentricity")
@display.json_option
@inputs.graph_argument
@inputs.graph_options
def eccentricities(
    threads: int | None, output: Path | None, as_json: bool, **graph_options: Any
) -> None:
    """Find each vertex's largest finite distance in GRAPH."""
    name = graph_options["name"]
    with output_table(output, name) as write:
        graph = inputs.open_graph(**graph_options)
        started = perf_counter()
        with progress.bar("searching") as report:
            hops = engine.eccentricities(graph, threads=threads, progress=report)
        seconds = perf_counter() - started
        with progress.writing(output):
            write(LabelledTable.of_vertices(graph.labels, [Column("eccentricity", hops)]))

    facts = {
        "smallest": int(hops.min()),
        "median": float(np.median(hops)),
        "largest": int(hops.max()),
    }
    if as_json:
        display.print_json({"graph": name, **facts, "seconds": seconds})
    else:
        fields = {fact: f"{value:,.12g}" for fact, value in facts.items()}
        inputs.print_answer(name, graph, fields, seconds)
