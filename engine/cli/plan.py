"""bfs-engine plan"""

from typing import Any

import click

import engine
from cpu_omp.runtime.threads import default_threads
from engine.backends.forecast import Forecast, free_gpu_bytes
from engine.cli import display, inputs
from engine.graph import storage_of
from engine.support import checks

_FIELDS = ("device", "strategy", "reason", "device_bytes", "host_bytes")


@click.command(epilog=inputs.GRAPH_HELP)
@click.option("--vertices", type=inputs.Quantity(), help="The number of vertices, without GRAPH.")
@click.option(
    "--arcs", type=inputs.Quantity(),
    help="The number of arcs, without GRAPH. An undirected edge is two arcs.",
)  # fmt: skip
@click.option(
    "--gpu-memory", type=inputs.Quantity(),
    help="Plan for a GPU with this much free, such as 16GB.  [default: the GPU here]",
)  # fmt: skip
@inputs.device_option
@click.option("--parents", is_flag=True, help="Plan for finding parents too.")
@display.json_option
@click.argument("name", metavar="[GRAPH]", required=False)
@inputs.graph_options
def plan(
    vertices: int | None,
    arcs: int | None,
    gpu_memory: int | None,
    device: str,
    parents: bool,
    as_json: bool,
    **graph_options: Any,
) -> None:
    """Show how GRAPH would be searched, and in how much memory.

    In place of GRAPH, --vertices and --arcs describe one, which is undirected unless --directed.
    """
    graph = None
    if graph_options["name"] is not None and vertices is None and arcs is None:
        graph = inputs.open_graph(**graph_options)
        sizes = (
            graph.num_vertices,
            graph.num_arcs,
            storage_of(graph).is_symmetric(default_threads()),
        )
    elif graph_options["name"] is None and vertices is not None and arcs is not None:
        sizes = checks.vertex_count(vertices), arcs, not graph_options.pop("directed")
        for option, value in graph_options.items():
            if value is not None:
                raise click.UsageError(
                    f"{inputs.as_flag(option, value)} does not apply without GRAPH"
                )
    else:
        raise click.UsageError("give either GRAPH, or both --vertices and --arcs")

    room = free_gpu_bytes() if gpu_memory is None else gpu_memory
    if room is None and graph is None and device != "cpu":
        raise click.UsageError("there is no usable GPU here, so give --gpu-memory")
    forecast = Forecast(*sizes, parents, room or 0)
    if graph is not None and gpu_memory is None:
        chosen = engine.plan(graph, device=device, parents=parents)
    else:
        chosen = forecast.choice(device)

    weighed = [] if room is None else forecast.gpu_plans()
    if as_json:
        paths = [_record(each) for each in weighed]
        display.print_json(_record(chosen) | {"gpu_memory": room, "gpu_paths": paths})
    else:
        _print_plans(forecast, chosen, weighed)


def _record(chosen: engine.Plan) -> dict[str, object]:
    return {field: getattr(chosen, field) for field in _FIELDS}


def _print_plans(forecast: Forecast, chosen: engine.Plan, weighed: list[engine.Plan]) -> None:
    display.print_fields(
        {
            "graph": f"{forecast.num_vertices:,} vertices, {forecast.num_arcs:,} arcs",
            "plan": f"{chosen.device} {chosen.strategy}: {chosen.reason}",
            "GPU memory": display.size(chosen.device_bytes),
            "host memory": f"{display.size(chosen.host_bytes)} beyond the graph",
        }
    )
    if weighed:
        click.echo()
        headings = ["GPU path", "GPU memory", "host memory"]
        rows = (
            [
                each.strategy,
                display.size(each.device_bytes),
                display.size(each.host_bytes),
                "yes" if each.device_bytes <= forecast.gpu_bytes else "no",
            ]
            for each in weighed
        )
        fits = f"fits in {display.size(forecast.gpu_bytes)}"
        display.print_table([*headings, fits], rows, numeric=headings[1:])
