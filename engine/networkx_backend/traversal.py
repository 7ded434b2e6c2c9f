"""The nodes that a search finds, and its tree."""
# ruff: noqa: N803 (NetworkX's argument names)

import warnings
from collections.abc import Hashable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

import networkx as nx

from engine.networkx_backend.catalog import networkx_version
from engine.networkx_backend.conversion import BackendGraph


def bfs_layers(G: BackendGraph, sources: Any) -> Iterator[list[Any]]:
    first_layer = list(set([sources] if sources in G else sources))  # in NetworkX's order
    for source in first_layer:
        _require_node(G, source)
    if first_layer:
        yield first_layer
        yield from G.indexed().layers_beyond(first_layer)


def bfs_edges(
    G: BackendGraph,
    source: Hashable,
    reverse: bool = False,
    depth_limit: int | None = None,
    sort_neighbors: None = None,
) -> Iterator[tuple[Any, Any]]:
    _require_node(G, source, "digraph" if G.is_directed() else "graph")
    indexed = G.indexed_reverse() if reverse else G.indexed()
    yield from zip(*indexed.tree_edges(source, depth_limit), strict=True)


def bfs_tree(
    G: BackendGraph,
    source: Hashable,
    reverse: bool = False,
    depth_limit: int | None = None,
    sort_neighbors: None = None,
) -> "nx.DiGraph[Any]":
    tree: nx.DiGraph[Any] = nx.DiGraph()
    tree.add_node(source)
    tree.add_edges_from(bfs_edges(G, source, reverse, depth_limit))
    return tree


def bfs_predecessors(
    G: BackendGraph, source: Hashable, depth_limit: int | None = None, sort_neighbors: None = None
) -> Iterator[tuple[Any, Any]]:
    if networkx_version() >= (3, 7):  # which warns too, but only if it runs the call itself
        notice = "bfs_predecessors is deprecated in NetworkX; swap the ends of bfs_edges instead"
        warnings.warn(notice, DeprecationWarning, stacklevel=2)
    yield from map(itemgetter(1, 0), bfs_edges(G, source, depth_limit=depth_limit))


def bfs_successors(
    G: BackendGraph, source: Hashable, depth_limit: int | None = None, sort_neighbors: None = None
) -> Iterator[tuple[Any, list[Any]]]:
    """As in NetworkX, the source is listed even if it has no children."""
    edges = list(bfs_edges(G, source, depth_limit=depth_limit))
    if not edges:
        yield source, []
    for parent, family in groupby(edges, itemgetter(0)):
        yield parent, [child for _, child in family]


def descendants(G: BackendGraph, source: Hashable) -> set[Any]:
    return _others_reached(G, source, reverse=False)


def ancestors(G: BackendGraph, source: Hashable) -> set[Any]:
    return _others_reached(G, source, reverse=True)


def descendants_at_distance(G: BackendGraph, source: Hashable, distance: int) -> set[Any]:
    _require_node(G, source)
    indexed = G.indexed()
    positions, levels = indexed.search(source, distance)
    return set(indexed.nodes_at(positions[levels == distance]))


def _others_reached(G: BackendGraph, source: Hashable, reverse: bool) -> set[Any]:
    _require_node(G, source, "digraph" if G.is_directed() else "graph")
    indexed = G.indexed()
    return set(indexed.nodes_at(indexed.search(source, reverse=reverse)[0][1:]))


def _require_node(G: BackendGraph, node: Hashable, kind: str = "graph") -> None:
    if node not in G:
        raise nx.NetworkXError(f"The node {node} is not in the {kind}.")
