"""bfs-engine path"""

from typing import Any

import click

import engine
from engine.cli import display, inputs


@click.command(epilog=inputs.GRAPH_HELP)
@click.option(
    "-s", "--source", metavar="VERTEX", help="Another way to give SOURCE; it may start with -."
)
@click.option("-t", "--target", metavar="VERTEX", help="Another way to give TARGET.")
@display.json_option
@inputs.graph_argument
@click.argument("ends", nargs=-1, metavar="SOURCE TARGET")
@inputs.graph_options
def path(
    source: str | None, target: str | None, ends: tuple[str, ...], as_json: bool, **options: Any
) -> None:
    """Find a shortest path in GRAPH."""
    given = [end for end in (source, *ends, target) if end is not None]
    if len(given) != 2:
        raise click.UsageError("give one SOURCE and one TARGET")
    graph = inputs.open_graph(**options)
    first, last = (inputs.parse_label(end, graph.labels) for end in given)
    found = engine.shortest_path(graph, first, last)
    hops = None if found is None else len(found) - 1
    if as_json:
        display.print_json({"source": first, "target": last, "hops": hops, "path": found})
    elif found is None:
        display.print_fields({"path": f"there is none from {first} to {last}"})
    else:
        display.print_fields({"hops": f"{hops:,}", "path": " -> ".join(map(str, found))})
