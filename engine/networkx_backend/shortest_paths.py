"""Shortest paths and their lengths. No NumPy is imported: all-pairs calls may never need it."""
# ruff: noqa: N803 (NetworkX's argument names)

from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx

from engine.networkx_backend import costs
from engine.networkx_backend.conversion import BackendGraph, undispatched

Lengths = dict[Any, int]


def single_source_shortest_path(
    G: BackendGraph, source: Hashable, cutoff: float | None = None
) -> dict[Any, list[Any]]:
    if source not in G:
        raise nx.NodeNotFound(f"Source {source} not in G")
    paths = {source: [source]}
    for parent, child in zip(*G.indexed().tree_edges(source, cutoff), strict=True):
        paths[child] = paths[parent] + [child]
    return paths


def single_source_shortest_path_length(
    G: BackendGraph, source: Hashable, cutoff: float | None = None
) -> Lengths:
    _require_node(G, "Source", source)
    return G.indexed().lengths(source, cutoff)


def single_target_shortest_path_length(
    G: BackendGraph, target: Hashable, cutoff: float | None = None
) -> Lengths:
    _require_node(G, "Target", target)
    return G.indexed_reverse().lengths(target, cutoff)


def all_pairs_shortest_path_length(
    G: BackendGraph, cutoff: float | None = None
) -> Iterator[tuple[Any, Lengths]]:
    return _lengths_from_each(G, cutoff)


def shortest_path_length(
    G: BackendGraph,
    source: Hashable | None = None,
    target: Hashable | None = None,
    weight: None = None,
    method: str = "dijkstra",
) -> int | Lengths | Iterator[tuple[Any, Lengths]]:
    if method not in ("dijkstra", "bellman-ford"):
        raise ValueError(f"method not supported: {method}")
    if source is None and target is None:
        return all_pairs_shortest_path_length(G)
    if target is None:
        return single_source_shortest_path_length(G, source)
    if source is None:
        _require_node(G, "Source", target)  # as NetworkX calls it, having reversed the graph
        return G.indexed_reverse().lengths(target)
    _require_node(G, "Source", source)
    _require_node(G, "Target", target)
    if (distance := G.indexed().distance(source, target)) is None:
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    return distance


def has_path(G: BackendGraph, source: Hashable | None, target: Hashable | None) -> bool:
    if source is None or target is None:  # which NetworkX takes for any node
        return bool(undispatched(nx.has_path)(G.original, source, target))
    _require_node(G, "Source", source)
    _require_node(G, "Target", target)
    return G.indexed().distance(source, target) is not None


def _lengths_from_each(G: BackendGraph, cutoff: float | None) -> Iterator[tuple[Any, Lengths]]:
    """Each source's lengths, from NetworkX's own search or from the engine's.

    The caller may stop at any time, so NetworkX searches until it has spent PATIENCE times the cost
    of converting. The caller may also change the graph between two items. So NetworkX also runs
    searches too short to repay a check for that, and those of a view, which cannot be checked.
    """
    search = undispatched(nx.single_source_shortest_path_length)
    found, num_arcs = 0, None
    for done, source in enumerate(G.original):
        use_engine = not G.is_view and found >= max(1, done) * (
            costs.NODES_FOR_SEARCH + costs.CHECK_SHARE * len(G)
        )
        if use_engine and G.converted is None:
            affordable = found * costs.NODE / costs.PATIENCE - costs.pending_import()
            # Even counting the arcs has to wait until it is affordable.
            if num_arcs is None and affordable >= len(G):
                num_arcs = costs.count_arcs(G.original)
            use_engine = num_arcs is not None and affordable >= costs.conversion(len(G), num_arcs)
        if use_engine and G.converted is not None and not G.converted.matches(G.original._adj):
            G.converted, use_engine, found = None, False, 0  # NetworkX's time counts from 0 again
        if use_engine:
            lengths = (G.converted or G.indexed()).lengths(source, cutoff)
        else:
            lengths = search(G.original, source, cutoff)
        found += len(lengths)
        yield source, lengths


def _require_node(G: BackendGraph, role: str, node: Hashable) -> None:
    if node not in G:
        raise nx.NodeNotFound(f"{role} {node} is not in G")
