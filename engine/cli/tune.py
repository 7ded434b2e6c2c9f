"""bfs-engine tune"""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

import engine
from engine.backends import selection
from engine.backends.switch import spelled
from engine.cli import display, inputs, plots, progress
from engine.cli.destination import check_destination
from engine.search.tuning_record import encode
from engine.tuning import noise

_NEAR_BEST = 1.1


@click.command(epilog=inputs.GRAPH_HELP)
@inputs.device_option
@click.option("--seconds", default=10.0, show_default=True, help="The time to spend.")
@inputs.threads_option
@click.option("--parents", is_flag=True, help="Tune for searches that find parents.")
@click.option(
    "-o", "--output", type=inputs.OUTPUT_FILE,
    help="Save the result for `run --tuning` in a .json file; - is standard output.",
)  # fmt: skip
@click.option(
    "--plot", type=inputs.OUTPUT_FILE,
    help="Draw each rule's time against its ratio in a .png, .svg or .pdf file.",
)  # fmt: skip
@display.json_option
@inputs.graph_argument
@inputs.graph_options
def tune(output: Path | None, plot: Path | None, as_json: bool, **options: Any) -> None:
    """Find the fastest switch rule for GRAPH by measurement.

    A switch rule chooses, for each level of a search, between top-down and bottom-up.
    """
    graph_options = inputs.take_graph_options(options)
    name = graph_options["name"]
    destination = None if output is None else check_destination(output, [".json"], name)
    with (
        destination.opened() if destination else nullcontext() as file,
        plots.figure_file(plot, name) as figure,
    ):
        graph = inputs.open_graph(**graph_options)
        before = noise.core_time()
        with progress.bar("tuning") as report:
            tuning = engine.tune(graph, progress=report, **options)
        doubt = noise.describe_noise(tuning, before, noise.core_time())
        if file is not None:
            file.write(encode(tuning))
        if figure is not None:
            plots.draw_tuning(figure, name, tuning)
    if as_json:
        display.print_json(tuning.to_dict() | {"noise": doubt})
    else:
        _print_tuning(f"{name}: {inputs.describe_graph(graph)}", tuning, doubt)


def _print_tuning(graph: str, tuning: engine.Tuning, doubt: str | None) -> None:
    is_default = tuning.best == selection.backend(tuning.device).default_switch
    cap = "" if tuning.max_depth is None else f", to level {tuning.max_depth:,} only"
    fields = {
        "graph": graph,
        "measured": f"{display.count(tuning.num_sources, 'source')} on the {tuning.device}{cap}",
        "switch": spelled(tuning.best) + ", the default: no rule was clearly faster" * is_default,
    }
    if selection.backend(tuning.device).has_serial_cut_off:
        cut_off = tuning.serial_below
        fields["serial"] = (
            "the default cut-off for running a level on one thread"
            if cut_off is None
            else f"levels of under {cut_off:,} vertices and arcs run on one thread"
        )
    best = tuning.measured["best possible"].seconds
    if doubt:
        fields["noise"] = doubt
    elif tuning.measured["tuned"].seconds > _NEAR_BEST * best:
        fields["note"] = (
            '"best possible" takes the fastest schedule from each source, so noise makes it look '
            "faster than it is; no rule was shown to come nearer to it"
        )
    display.print_fields(fields)
    click.echo()
    headings = ["schedule", "time", "spread", "above the best"]
    rows = (
        [
            name,
            display.milliseconds(seconds),
            f"{spread / seconds:.1%}",
            f"{seconds / best - 1:+.1%}",
        ]
        for name, (seconds, spread) in tuning.measured.items()
    )
    display.print_table(headings, rows, numeric=headings[1:])
