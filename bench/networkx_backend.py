"""Times every function of the NetworkX backend on tiny, local and whole-graph calls.

Three contenders take turns: plain NetworkX; NetworkX with priority for a backend that declines
everything, which shows what its own dispatch costs; and NetworkX with priority for bfs_engine.
"""

import gc
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from statistics import median
from time import perf_counter
from types import SimpleNamespace
from typing import Any

import click
import networkx as nx

from bench.tables import print_table
from engine.networkx_backend.catalog import functions

LIMIT = 1.2  # our time, as a multiple of NetworkX's with its dispatch
SAMPLE_SECONDS = 0.001
PRIORITIES = {"plain": [], "dispatch": ["declining"], "ours": ["bfs_engine"]}
FROM_ONE_NODE = [
    "single_source_shortest_path_length",
    "single_target_shortest_path_length",
    "shortest_path_length",
    "single_source_shortest_path",
    "bfs_layers",
    "bfs_edges",
    "bfs_tree",
    "bfs_predecessors",
    "bfs_successors",
    "descendants",
    "ancestors",
    "node_connected_component",
]
EXTENTS = ["diameter", "radius", "center", "periphery"]


@dataclass
class Case:
    function: str
    graph: Any
    arguments: tuple[Any, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    note: str = ""
    items: int | None = None  # to read from a generator
    converted: bool = False  # before the call; if not, the cache is cleared

    def run(self) -> None:
        if not self.converted:
            self.graph.__networkx_cache__.clear()
        with suppress(nx.NetworkXError, nx.NetworkXNoPath):  # a graph that is not connected
            answer = getattr(nx, self.function)(self.graph, *self.arguments, **self.options)
            if isinstance(answer, Iterator):
                deque(islice(answer, self.items), maxlen=0)

    def __str__(self) -> str:
        options = [f"{keyword}={value}" for keyword, value in self.options.items()]
        return ", ".join(filter(None, [f"`{self.function}`", *options, self.note]))


class Graphs:
    """A graph and a directed copy, of which each function gets the one that it is for."""

    def __init__(self, graph: Any) -> None:
        self.undirected, self.directed = graph, graph.to_directed()

    def suited_to(self, name: str) -> Any:
        is_directed = "ly_connected" in name or name == "ancestors" or "_target_" in name
        return self.directed if is_directed else self.undirected

    def default_case(self, name: str, **details: Any) -> Case:
        graph = self.suited_to(name)
        further = {"has_path": (0, len(graph) // 2), "descendants_at_distance": (0, 6)}
        return Case(
            name, graph, (0,) if name in FROM_ONE_NODE else further.get(name, ()), **details
        )


def small_world(size: int) -> Any:
    return nx.connected_watts_strogatz_graph(size, 8, 0.3, seed=1)


def is_one_search(name: str) -> bool:
    return (
        name in [*FROM_ONE_NODE, "has_path", "descendants_at_distance", "is_bipartite"]
        or "connected" in name
    )


def tiny_cases(_scale: float) -> Iterator[Case]:
    graphs = Graphs(nx.cycle_graph(4))
    return map(graphs.default_case, functions())


def small_cases(_scale: float) -> Iterator[Case]:
    """Around the size at which many searches begin to be taken."""
    for size in 40, 80, 160:
        graphs = Graphs(small_world(size))
        for name in functions():
            if not is_one_search(name):
                yield graphs.default_case(name, note=f"{size} nodes")


def local_cases(scale: float) -> Iterator[Case]:
    """Calls that see little of a large, converted graph. Its first two nodes lie apart."""
    graph = nx.Graph([(-1, -2)])
    graph.update(small_world(int(100_000 * scale)))
    graphs, near = Graphs(graph), next(iter(graph[0]))
    calls: list[tuple[str, tuple[Any, ...], dict[str, Any], str, int | None]] = [
        *(
            (name, (0,), {"cutoff": hops}, "", None)
            for name in FROM_ONE_NODE[:2]
            for hops in (1, 3)
        ),
        *((name, (-1,), {}, "2 nodes", None) for name in FROM_ONE_NODE),
        ("descendants_at_distance", (0, 1), {}, "1 hop", None),
        ("has_path", (0, near), {}, "neighbours", None),
        ("shortest_path_length", (0, near), {}, "neighbours", None),
        ("bfs_layers", (0,), {}, "first two", 2),
        ("all_pairs_shortest_path_length", (), {"cutoff": 1}, "first ten", 10),
        ("closeness_centrality", (-1,), {}, "2 nodes", None),
        ("harmonic_centrality", ([-1],), {"sources": [-2]}, "2 nodes", None),
        ("betweenness_centrality", (), {"k": 1, "seed": 1}, "", None),
        ("edge_betweenness_centrality", (), {"k": 1, "seed": 1}, "", None),
    ]
    for name in functions():
        if name not in FROM_ONE_NODE and "connected" in name and "number" not in name:
            calls.append((name, (), {}, "first component", 1))
    for name in *EXTENTS, "eccentricity", "wiener_index", "average_shortest_path_length":
        calls.append((name, (), {}, "not connected", None))
    for name, *details in calls:
        yield Case(name, graphs.suited_to(name), *details, converted=True)  # type: ignore[arg-type, misc]


def whole_cases(scale: float) -> Iterator[Case]:
    """One search of a converted graph, or many of a smaller one that is not converted."""
    large, small = Graphs(small_world(int(20_000 * scale))), Graphs(small_world(int(300 * scale)))
    for name in functions():
        if is_one_search(name):
            yield large.default_case(name, converted=True, note="converted")
        else:
            yield small.default_case(name)


def awkward_cases(scale: float) -> Iterator[Case]:
    """Graphs that are not converted, on which NetworkX has little to do for their size."""
    size = int(30_000 * scale)
    path, world = nx.path_graph(size), small_world(size)
    pairs = nx.Graph((node, node ^ 1) for node in range(size))
    for name in EXTENTS:
        yield Case(name, path, options={"usebounds": True}, note="path")
    yield Case("center", path, note="path")
    yield Case("barycenter", path, note="path")
    yield Case("single_source_shortest_path_length", world, (0,))
    yield Case("number_connected_components", world)
    yield Case("all_pairs_shortest_path_length", world, options={"cutoff": 1})
    yield Case("all_pairs_shortest_path_length", world, note="first two", items=2)
    yield Case("betweenness_centrality", world, options={"k": 1, "seed": 1})
    yield Case("diameter", nx.disjoint_union(world, nx.path_graph(2)), note="not connected")
    for name in "closeness_centrality", "harmonic_centrality", "global_efficiency":
        yield Case(name, pairs, note="separate edges")
    clique = nx.complete_graph(int(300 * scale))
    for name in "diameter", "closeness_centrality", "all_pairs_shortest_path_length":
        yield Case(name, clique, note="clique")


def add_declining_backend() -> None:
    backend = SimpleNamespace(can_run=lambda *_: True, should_run=lambda *_: False)
    vars(backend).update(dict.fromkeys(functions()))
    registry = sys.modules["networkx.utils.backends"]
    registry._loaded_backends["declining"] = backend
    registry.backends["declining"] = registry.backend_info["declining"] = {}


def give_priority(contender: str) -> None:
    nx.config.backend_priority = PRIORITIES[contender]


def seconds_of(case: Case, contender: str, repeats: int) -> float:
    give_priority(contender)
    started = perf_counter()
    for _ in range(repeats):
        case.run()
    return (perf_counter() - started) / repeats


def measure(case: Case, rounds: int) -> tuple[float, float, float]:
    """NetworkX's seconds, and ours as a multiple of them without and with its dispatch."""
    if case.converted:
        nx.single_source_shortest_path_length(case.graph, 0, 0, backend="bfs_engine")
        nx.single_target_shortest_path_length(case.graph, 0, 0, backend="bfs_engine")
    seconds_of(case, "ours", 1)
    repeats = int(SAMPLE_SECONDS / seconds_of(case, "ours", 1))
    if repeats:
        repeats = min(repeats, int(SAMPLE_SECONDS / seconds_of(case, "plain", 1)))
    samples = []
    for _ in range(10 * rounds if repeats else rounds):
        plain, dispatch, ours = (seconds_of(case, each, repeats or 1) for each in PRIORITIES)
        samples.append((plain, ours / plain, ours / dispatch))
    plain, of_plain, of_dispatch = map(median, zip(*samples, strict=True))
    return plain, of_plain, of_dispatch


GROUPS: dict[str, Callable[[float], Iterator[Case]]] = {
    "tiny": tiny_cases,
    "small": small_cases,
    "local": local_cases,
    "whole": whole_cases,
    "awkward": awkward_cases,
}


@click.command()
@click.option("--rounds", default=3, show_default=True)
@click.option("--scale", default=0.5, show_default=True, help="Of the graphs' numbers of nodes.")
@click.option("--only", default="", help="Time the cases whose names contain this.")
@click.argument("groups", nargs=-1, type=click.Choice(list(GROUPS)))
def main(rounds: int, scale: float, only: str, groups: tuple[str, ...]) -> None:
    add_declining_backend()
    nx.config.warnings_to_ignore.add("cache")
    # Until the engine and SciPy have been imported, the backend would decline more than it does.
    next(nx.strongly_connected_components(nx.DiGraph([(0, 1)]), backend="bfs_engine"))
    for group in groups or GROUPS:
        give_priority("plain")
        cases, rows = [case for case in GROUPS[group](scale) if only in str(case)], {}
        gc.freeze()  # or each collection would walk all the graphs
        for case in cases:
            plain, of_plain, of_dispatch = measure(case, rounds)
            rows[str(case)] = {
                "NetworkX, ms": f"{1e3 * plain:,.3f}",
                "ours / NetworkX": f"{of_plain:.3g}",
                "ours / with dispatch": f"{of_dispatch:.3g}" + " (over)" * (of_dispatch > LIMIT),
            }
        gc.unfreeze()
        if rows:
            print_table(rows, corner=group)


if __name__ == "__main__":
    main()
