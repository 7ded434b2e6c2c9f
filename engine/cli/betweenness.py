"""bfs-engine betweenness"""

from pathlib import Path
from time import perf_counter
from typing import Any

import click
import numpy as np

import engine
from engine.cli import display, inputs, progress
from engine.cli.output import output_option, output_table
from engine.graph.labelled_table import Column, LabelledTable
from engine.support import checks

_HIGHEST_SHOWN = 10


@click.command(epilog=inputs.GRAPH_HELP)
@click.option("--edges", is_flag=True, help="Score the arcs instead of the vertices.")
@click.option(
    "--samples", type=inputs.Quantity(), metavar="COUNT",
    help="Estimate from this many random sources, which --seed picks.  [default: exact, from all]",
)  # fmt: skip
@inputs.threads_option
@output_option("every score")
@display.json_option
@inputs.graph_argument
@inputs.graph_options
def betweenness(
    edges: bool,
    samples: int | None,
    threads: int | None,
    output: Path | None,
    as_json: bool,
    **graph_options: Any,
) -> None:
    """Find how many shortest paths pass through each vertex.

    Pairs are ordered, so in an undirected GRAPH each path counts in both directions.
    """
    name, seed = graph_options["name"], 0
    if samples is not None:
        checks.whole_number(samples, "--samples", 1)
        seed = checks.whole_number(graph_options["seed"] or 0, "--seed", 0)
        if not inputs.takes_seed(name):
            graph_options["seed"] = None

    with output_table(output, name) as write:
        graph = inputs.open_graph(**graph_options)
        size, sources = graph.num_vertices, None
        if samples is not None and samples < size:
            sources = graph.labels[np.random.default_rng(seed).choice(size, samples, replace=False)]
        started = perf_counter()
        with progress.bar("searching") as report:
            scores = engine.betweenness(
                graph, sources, edges=edges, threads=threads, progress=report
            )
        seconds, num_sources = perf_counter() - started, size if sources is None else len(sources)
        scores *= size / num_sources
        heading = "betweenness" if sources is None else "estimated_betweenness"
        table = LabelledTable(graph.labels, [*_names(graph, edges), Column(heading, scores)])
        with progress.writing(output):
            write(table)

    highest = table.take(display.highest(scores, _HIGHEST_SHOWN)).records()
    if as_json:
        facts = {"is_estimate": sources is not None, "num_sources": num_sources}
        display.print_json({"graph": name, **facts, "highest": highest, "seconds": seconds})
        return
    method = "exact, from every source"
    if sources is not None:
        method = f"an estimate, from {num_sources:,} of {size:,} sources with seed {seed}"
    inputs.print_answer(name, graph, {"scores": method}, seconds)
    display.print_records(highest, numeric=[heading])


def _names(graph: engine.Graph, of_arcs: bool) -> list[Column]:
    vertices = np.arange(graph.num_vertices, dtype=np.int32)
    if not of_arcs:
        return [Column("vertex", vertices, holds_positions=True)]
    return [
        Column("source", np.repeat(vertices, graph.degrees), holds_positions=True),
        Column("target", graph.indices, holds_positions=True),
    ]
