"""bfs-engine path"""

import math
from collections.abc import Hashable
from typing import Any

import click

import engine
from engine.cli import display, inputs

_MOST_VERTICES_IN_JSON = 10**7


@click.command(epilog=inputs.GRAPH_HELP)
@click.option(
    "-s", "--source", metavar="VERTEX", help="Another way to give SOURCE; it may start with -."
)
@click.option("-t", "--target", metavar="VERTEX", help="Another way to give TARGET.")
@inputs.avoid_option
@click.option("--reverse", is_flag=True, help="Follow arcs backwards.")
@click.option("--all", "every_path", is_flag=True, help="Count and list all the shortest paths.")
@display.json_option
@inputs.graph_argument
@click.argument("ends", nargs=-1, metavar="SOURCE TARGET")
@inputs.graph_options
def path(
    source: str | None,
    target: str | None,
    ends: tuple[str, ...],
    avoid: tuple[str, ...],
    reverse: bool,
    every_path: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Find a shortest path in GRAPH."""
    given = [end for end in (source, *ends, target) if end is not None]
    if len(given) != 2:
        raise click.UsageError("give one SOURCE and one TARGET")
    graph = inputs.open_graph(**options)
    first, last = inputs.parse_labels(given, graph.labels)
    avoided = inputs.parse_labels(avoid, graph.labels)
    graph = graph.reverse() if reverse else graph
    found = engine.shortest_path(graph, first, last, avoid=avoided)
    facts: dict[str, Any] = {"source": first, "target": last, "hops": _hops(found), "path": found}
    if found is None:
        way_back = graph.directed and engine.shortest_path(graph, last, first, avoid=avoided)
        facts["opposite_hops"] = _hops(way_back or None)
    if every_path:
        facts["num_paths"] = engine.count_shortest_paths(graph, first, last, avoid=avoided)
        facts["paths"] = engine.all_shortest_paths(graph, first, last, avoid=avoided)
    if as_json:
        _print_json(facts)
    elif found is None:
        _print_lack(first, last, facts["opposite_hops"], reverse)
    else:
        _print_paths(facts, " <- " if reverse else " -> ")


def _hops(found: list[Any] | None) -> int | None:
    return None if found is None else len(found) - 1


def _print_json(facts: dict[str, Any]) -> None:
    if "paths" in facts:
        if facts["num_paths"] * len(facts["path"] or ()) > _MOST_VERTICES_IN_JSON:
            raise engine.GraphError(
                f"{_spelled(facts['num_paths'])} paths are too many for --json; "
                "without it they are printed as they are found"
            )
        facts["paths"] = list(facts["paths"])
    display.print_json(facts)


def _print_lack(first: Hashable, last: Hashable, opposite_hops: int | None, reverse: bool) -> None:
    lack = f"there is none from {first} to {last}"
    if opposite_hops is not None:
        remedy = "leave out --reverse" if reverse else "add --reverse or --undirected"
        lack += f", but one of {display.count(opposite_hops, 'hop')} the other way; {remedy}"
    display.print_fields({"path": lack})


def _print_paths(facts: dict[str, Any], arrow: str) -> None:
    hops = f"{facts['hops']:,}"
    if "paths" not in facts:
        display.print_fields({"hops": hops, "path": arrow.join(map(str, facts["path"]))})
        return
    display.print_fields({"hops": hops, "paths": _spelled(facts["num_paths"])})
    for each in facts["paths"]:
        click.echo(display.printable(arrow.join(map(str, each))))


def _spelled(count: int) -> str:
    """Python refuses to print a number of thousands of digits."""
    return f"{count:,}" if count < 10**100 else f"over 10^{math.floor(math.log10(count))}"
