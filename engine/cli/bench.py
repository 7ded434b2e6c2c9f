"""bfs-engine bench"""

from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

import engine
from cpu_omp.runtime.threads import MAX_THREADS
from engine.cli import display, inputs, progress
from engine.support import checks

_QUARTILES = ("min", "first_quartile", "median", "third_quartile", "max")


def _parse_threads(_context: object, _option: object, given: str | None) -> list[int]:
    if given is None:
        return []
    try:
        counts = [int(count) for count in given.split(",")]
    except ValueError:
        raise click.BadParameter(f"{given!r} is not a number, or a list such as 1,2,4") from None
    return sorted({checks.whole_number(count, "threads", 1, MAX_THREADS) for count in counts})


@click.command(epilog=inputs.GRAPH_HELP)
@click.option("--scale", type=int, help="Without GRAPH, search kronecker:SCALE.  [default: 18]")
@click.option(
    "--roots", type=click.IntRange(1), default=64, show_default=True, help="The number of searches."
)
@click.option(
    "--device",
    type=click.Choice(["cpu", "gpu"]),
    help="Where to search.  [default: each usable one]",
)
@click.option(
    "--threads",
    metavar="N[,N...]",
    callback=_parse_threads,
    help="CPU threads. A list, such as 1,2,4, adds a table of speed-ups.  "
    "[default: as many as this process may use]",
)
@display.json_option
@click.argument("name", metavar="[GRAPH]", required=False)
@inputs.graph_options
def bench(
    scale: int | None,
    roots: int,
    device: str | None,
    threads: list[int],
    as_json: bool,
    **graph_options: Any,
) -> None:
    """Time validated searches, as Graph500 does.

    Each search finds parents, from a random root that has an arc to another vertex. MTEPS is
    millions of traversed edges a second; an undirected or repeated edge counts once.
    """
    if graph_options["name"] is None:
        graph_options["name"] = f"kronecker:{18 if scale is None else scale}"
    elif scale is not None:
        raise click.UsageError("give either GRAPH or --scale")
    if len(threads) > 1 and device == "gpu":
        raise click.UsageError("a list of --threads is for the CPU")
    graph = inputs.open_graph(**graph_options)
    chosen = _choose_roots(graph, roots)
    devices = (
        [device] if device else [name for name, each in engine.devices().items() if each.usable]
    )
    results = {name: _measure(graph, chosen, name, max(threads, default=None)) for name in devices}
    curve = _measure_curve(graph, chosen, threads, results["cpu"]) if len(threads) > 1 else []

    if as_json:
        sizes = {"num_vertices": graph.num_vertices, "num_arcs": graph.num_arcs}
        head = {"graph": graph_options["name"], **sizes, "roots": len(chosen), "validated": True}
        display.print_json(head | {"devices": results} | ({"scaling": curve} if curve else {}))
        return
    description = f"{graph_options['name']}: {inputs.describe_graph(graph)}"
    display.print_fields({"graph": description, "roots": f"{len(chosen)}, each validated"})
    click.echo()
    names = [*_QUARTILES, "harmonic_mean", "harmonic_stddev"]
    rows = [
        [
            f"MTEPS, {name.replace('_', ' ')}",
            *(f"{each['teps'][name] / 1e6:,.1f}" for each in results.values()),
        ]
        for name in names
    ]
    rows.append(
        ["mean time", *(display.milliseconds(each["seconds"]["mean"]) for each in results.values())]
    )
    display.print_table(["", *results], rows, numeric=list(results))
    if curve:
        click.echo()
        _print_curve(curve)


def _measure_curve(
    graph: engine.Graph, roots: list[Any], threads: list[int], at_most: dict[str, dict[str, float]]
) -> list[dict[str, Any]]:
    """A point for each of the rising thread counts. The last has been measured already."""
    results = [*(_measure(graph, roots, "cpu", count) for count in threads[:-1]), at_most]
    baseline = results[0]["seconds"]["mean"]
    return [
        {"threads": count, "speedup": baseline / each["seconds"]["mean"], **each}
        for count, each in zip(threads, results, strict=True)
    ]


def _print_curve(curve: list[dict[str, Any]]) -> None:
    headings = ["threads", "mean time", "MTEPS", "speed-up", "efficiency"]
    rows = [
        [
            str(point["threads"]),
            display.milliseconds(point["seconds"]["mean"]),
            f"{point['teps']['harmonic_mean'] / 1e6:,.1f}",
            f"{point['speedup']:.2f}x",
            f"{point['speedup'] * curve[0]['threads'] / point['threads']:.0%}",
        ]
        for point in curve
    ]
    display.print_table(headings, rows, numeric=headings)


def _choose_roots(graph: engine.Graph, count: int) -> list[Any]:
    offsets, roots = graph.indptr, []
    for position in np.random.default_rng(0).permutation(np.flatnonzero(np.diff(offsets))):
        if (graph.indices[offsets[position] : offsets[position + 1]] != position).any():
            roots.append(graph.labels[position])
        if len(roots) == count:
            break
    if not roots:
        raise engine.GraphError("no vertex has an arc to another, so there is nothing to time")
    return roots


def _measure(
    graph: engine.Graph, roots: list[Any], device: str, threads: int | None
) -> dict[str, dict[str, float]]:
    graph.prepare(device)
    # Untimed: the first search on so many threads starts them, and maps their memory.
    engine.run(graph, roots[0], device=device, threads=threads, parents=True)
    samples = []
    with progress.bar(f"searching on the {device}") as report:
        for root in roots:
            result = engine.run(
                graph, root, device=device, threads=threads, parents=True, verify=True
            )
            samples.append((result.seconds, result.teps))
            if report:
                report(len(samples), len(roots))
    seconds, teps = np.array(samples).T
    mean = 1 / np.mean(1 / teps)
    # Norris's estimate for a harmonic mean, as in the Graph500 specification.
    deviation = mean**2 * np.sqrt(np.sum((1 / teps - 1 / mean) ** 2)) / max(1, len(teps) - 1)
    return {
        "seconds": _quartiles(seconds) | {"mean": float(seconds.mean())},
        "teps": _quartiles(teps)
        | {"harmonic_mean": float(mean), "harmonic_stddev": float(deviation)},
    }


def _quartiles(values: NDArray[np.float64]) -> dict[str, float]:
    return dict(zip(_QUARTILES, np.quantile(values, np.linspace(0, 1, 5)).tolist(), strict=True))
