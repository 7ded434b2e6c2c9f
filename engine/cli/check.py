"""bfs-engine check"""

from dataclasses import asdict
from typing import Any

import click

import engine
from engine.backends.diagnostics import machine
from engine.cli import display, inputs, progress
from engine.cli.check_backends import check_backends
from engine.search.crosscheck import CheckedRun


@click.command(epilog=inputs.GRAPH_HELP)
@click.option(
    "-s",
    "--source",
    metavar="VERTEX",
    help="Where to start.  [default: a vertex of highest degree]",
)
@display.json_option
@inputs.graph_argument
@inputs.graph_options
def check(source: str | None, as_json: bool, **graph_options: Any) -> None:
    """Cross-check every usable device and strategy on GRAPH.

    It also checks many-source searches and components, and launches every GPU kernel. With --json
    it names the hardware and versions, for a report. The exit status is 1 if anything is wrong.
    """
    graph = inputs.open_graph(**graph_options)
    label = None if source is None else inputs.parse_label(source, graph.labels)
    with progress.bar("checking"):
        report = engine.cross_check(graph, label)
        others = check_backends(graph)
    ok, unavailable = report.ok and others.ok, report.unavailable | others.unavailable
    runs = report.runs + others.runs
    cpu_times = {run.strategy: run.seconds for run in runs if run.device == "cpu"}

    def cpu_seconds(run: CheckedRun) -> float | None:
        """The CPU's time for the same work, by its default strategy if it lacks this one."""
        if run in others.runs:
            return cpu_times.get(run.strategy)
        return cpu_times.get(run.strategy, None if run.max_depth else cpu_times.get("auto"))

    def record(run: CheckedRun) -> dict[str, object]:
        return asdict(run) | {"cpu_seconds": cpu_seconds(run)}

    def row(run: CheckedRun) -> list[str]:
        beside = None if run.device == "cpu" else cpu_seconds(run)
        times = display.milliseconds(run.seconds), display.milliseconds(beside) if beside else ""
        return [run.device, run.strategy, *times, run.verdict]

    if as_json:
        display.print_json(
            {
                "ok": ok,
                "machine": {"bfs_engine": engine.__version__, **machine()},
                "graph": {"num_vertices": graph.num_vertices, "num_arcs": graph.num_arcs},
                "runs": list(map(record, report.runs)),
                "other_runs": list(map(record, others.runs)),
                "unavailable": unavailable,
            }
        )
    else:
        times = ["time", "on the CPU"]
        display.print_table(["device", "strategy", *times, "result"], map(row, runs), numeric=times)
        click.echo()
        for name, reason in unavailable.items():
            click.echo(display.printable(f"{name} is unavailable: {reason}"))
        click.echo(f"All {len(runs)} agree." if ok else "The check FAILED.")
    if not ok:
        raise SystemExit(1)
