"""bfs-engine run"""

from pathlib import Path
from time import perf_counter
from typing import Any

import click

import engine
from engine.backends.switch import Switch, parse_rule
from engine.cli import display, inputs, plots, progress, report, run_mpi, source_list
from engine.cli.destination import OUTPUT_HELP, refuse_to_replace
from engine.cli.output import output_table


def _parse_switch(_context: click.Context, _option: object, text: str | None) -> Switch | None:
    try:
        return None if text is None else parse_rule(text)
    except engine.GraphError as error:
        raise click.BadParameter(str(error)) from None


@click.command(epilog=inputs.GRAPH_HELP)
@click.option(
    "-s", "--source", "labels", multiple=True, metavar="VERTEX",
    help="Where to start; repeat it for several.  [default: the first vertex]",
)  # fmt: skip
@source_list.list_option
@click.option(
    "-t", "--target", multiple=True, metavar="VERTEX",
    help="Stop after the level that has it; with several, the last of them.",
)  # fmt: skip
@inputs.avoid_option
@inputs.device_option
@click.option(
    "--strategy", default="auto", show_default=True,
    help="top-down, bottom-up, hybrid, or one of the GPU's, which `bfs-engine devices` lists.",
)  # fmt: skip
@click.option(
    "--switch", callback=_parse_switch, metavar="RULE",
    help="How hybrid chooses between top-down and bottom-up: frontier[:RATIO], edge[:RATIO], "
    "beamer[:ALPHA,BETA] or guarded[:ALPHA,BETA].  [default: guarded]",
)  # fmt: skip
@click.option("--tuning", type=click.Path(), help="A file that `bfs-engine tune -o` wrote.")
@click.option("--parents", is_flag=True, help="Also find each vertex's parent.")
@click.option(
    "--ordered", is_flag=True,
    help="Find the textbook queue's parents, the same on every run, and write rows in its order.",
)  # fmt: skip
@click.option("--max-depth", type=int, help="Stop after this level.")
@click.option("--reverse", is_flag=True, help="Follow arcs backwards.")
@inputs.threads_option
@inputs.memory_limit_option
@click.option("--verify", is_flag=True, help="Check the result against the graph.")
@click.option("--trace", is_flag=True, help="Show each level's direction, size and time.")
@click.option(
    "-o", "--output", type=inputs.OUTPUT_FILE,
    help="Write each vertex's level, and parent if found, to .csv, .tsv, .parquet or .npy. "
    + OUTPUT_HELP,
)  # fmt: skip
@click.option("--origins", is_flag=True, help="Write each vertex's nearest source too.")
@click.option("--reached-only", is_flag=True, help="Write no rows for unreached vertices.")
@click.option(
    "--plot", type=inputs.OUTPUT_FILE,
    help="Draw each level's frontier, direction and time in a .png, .svg or .pdf file.",
)  # fmt: skip
@click.option(
    "--mpi", is_flag=True,
    help="Under mpiexec: divide a .bfsg or .csrbin file, or a generated graph, among the ranks.",
)  # fmt: skip
@display.json_option
@inputs.graph_argument
@inputs.graph_options
def run(
    labels: tuple[str, ...],
    output: Path | None,
    plot: Path | None,
    origins: bool,
    reached_only: bool,
    trace: bool,
    as_json: bool,
    mpi: bool,
    **options: Any,
) -> None:
    """Search GRAPH and print a summary."""
    outputs = report.Outputs(output, plot, trace, as_json, origins, reached_only)
    if output is None and (origins or reached_only):
        raise click.UsageError(
            f"{'--origins' if origins else '--reached-only'} applies only with -o"
        )
    options["parents"] |= origins
    if mpi:
        run_mpi.run(options.pop("name"), labels, options, outputs)
        return
    graph_options = inputs.take_graph_options(options)
    name = graph_options["name"]
    list_name, listed = options.pop("list_name"), None
    if list_name is not None:
        source_list.refuse_to_share_input(list_name, name, "sources")
        if output is not None:
            refuse_to_replace(output, list_name, "the list of sources")
        listed = source_list.SourceList(list_name, graph_options["encoding"])
    inputs.warn_of_unused_limit(options["memory_limit"], options["device"] == "cpu")
    if options["tuning"] is not None:
        options["tuning"] = engine.Tuning.load(options["tuning"])
    with output_table(output, name) as write, plots.figure_file(plot, name) as figure:
        started = perf_counter()
        graph, facts = inputs.open_with_facts(**graph_options)
        load_seconds = perf_counter() - started
        sources = inputs.parse_labels(labels, graph.labels)
        sources = sources + (listed.among(graph.labels) if listed else []) or [graph.labels[0]]
        options["targets"] = inputs.parse_labels(options.pop("target"), graph.labels) or None
        options["avoid"] = inputs.parse_labels(options["avoid"], graph.labels)
        result = engine.run(graph, sources=sources, trace=trace or bool(plot), **options)
        with progress.writing(output or plot):
            report.write_files(write, figure, name, result, outputs)

    summary = report.summarize(name, graph, sources, result, result.teps)
    summary |= facts | {"load_seconds": load_seconds, "verified": options["verify"]}
    if targets := options["targets"]:
        summary |= {"targets": targets, "target_levels": list(map(result.level_of, targets))}
    is_cut_short = result._last_level == 0 or bool(options["avoid"])
    report.show(summary, result.level_sizes.tolist(), result.steps or [], outputs, is_cut_short)
