"""What `run` says of a search, with or without MPI."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click
import numpy as np
from numpy.typing import NDArray

import engine
from engine.cli import display, inputs, plots, reading_report
from engine.cli.output import Write

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from engine.distributed import Part, PartResult

_MOST_LISTED = 20


class Outputs(NamedTuple):
    table: Path | None
    plot: Path | None
    trace: bool
    as_json: bool
    origins: bool
    reached_only: bool


def summarize(
    name: str,
    graph: "engine.Graph | Part",
    sources: list[Any],
    result: "engine.Result | PartResult",
    teps: float,
) -> dict[str, Any]:
    plan = result.plan
    return {
        "graph": name,
        "num_vertices": graph.num_vertices,
        "num_arcs": graph.num_arcs,
        "directed": graph.directed,
        "sources": sources,
        "num_reached": result.num_reached,
        "depth": result.depth,
        "device": plan.device,
        "strategy": plan.strategy,
        "reason": plan.reason,
        "threads": plan.threads,
        "seconds": result.seconds,
        "teps": teps,
    }


def write_files(
    write: Write, figure: "Figure | None", name: str, result: engine.Result, outputs: Outputs
) -> None:
    if outputs.table is not None:
        write(result._table(outputs.origins).take(_rows(result, outputs.reached_only)))
    if figure is not None:
        plots.draw_levels(figure, name, result)


def _rows(result: engine.Result, reached_only: bool) -> slice | NDArray[Any]:
    if not result._options.ordered:
        return result.reached if reached_only else slice(None)
    return (
        result.order if reached_only else np.append(result.order, np.flatnonzero(~result.reached))
    )


def show(
    summary: dict[str, Any],
    level_sizes: list[int],
    steps: list[engine.Step],
    outputs: Outputs,
    is_cut_short: bool = False,
) -> None:
    if outputs.as_json:
        trace = {"steps": [asdict(step) for step in steps]} if outputs.trace else {}
        display.print_json({**summary, "level_sizes": level_sizes, **trace})
        return
    if outputs.trace:
        _print_steps(steps)
    _print_summary(summary)
    if summary["depth"] == 0 and summary["num_arcs"] and not is_cut_short:
        other_way = "; --reverse follows arcs backwards" * summary["directed"]
        click.echo(f"No arc leads on from the source; choose another with --source{other_way}.")


def _print_steps(steps: list[engine.Step]) -> None:
    headings = ["level", "direction", "frontier", "arcs examined", "time"]
    rows = [
        [
            f"{step.level:,}",
            step.direction,
            f"{step.frontier:,}",
            f"{step.arcs_examined:,}",
            display.milliseconds(step.seconds),
        ]
        for step in steps
    ]
    if steps and steps[0].threads_launched is not None:
        headings += ["threads", "active", "labelling"]
        for row, step in zip(rows, steps, strict=True):
            threads = step.threads_launched, step.threads_active, step.threads_labelling
            row.extend(f"{count:,}" for count in threads)
    display.print_table(headings, rows, numeric=["level", *headings[2:]])
    click.echo()


def _print_summary(summary: dict[str, Any]) -> None:
    sizes = inputs.describe_sizes(summary["num_vertices"], summary["num_arcs"], summary["directed"])
    fields = {"graph": f"{summary['graph']}: {sizes}"}
    if summary["format"] != "generated":
        format = reading_report.describe_format(summary)
        fields["read as"] = f"{format}; {reading_report.describe_direction(summary)}"
    fields["source"] = _first_few(list(map(str, summary["sources"])))
    if "targets" in summary:
        ends = zip(summary["targets"], summary["target_levels"], strict=True)
        fields["target"] = _first_few(
            [f"{end} ({f'level {level:,}' if level >= 0 else 'unreached'})" for end, level in ends]
        )
    fields |= {
        "reached": f"{summary['num_reached']:,} of {summary['num_vertices']:,}",
        "depth": str(summary["depth"]),
        "plan": "{device} {strategy}: {reason}".format(**summary),
        "load": f"{summary['load_seconds']:,.2f} s",
        "search": f"{display.milliseconds(summary['seconds'])}, {summary['teps'] / 1e6:,.1f} MTEPS",
    }
    display.print_fields(fields | ({"verified": "yes"} if summary["verified"] else {}))


def _first_few(items: list[str]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
