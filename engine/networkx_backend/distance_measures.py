"""Measures of the distances between all pairs of nodes. Most need a connected graph."""
# ruff: noqa: N803 (NetworkX's argument names)

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

import engine
from engine.algorithms.extents import extremes
from engine.networkx_backend import costs
from engine.networkx_backend.catalog import networkx_version
from engine.networkx_backend.conversion import BackendGraph, undispatched

_METHODS = ("unweighted", "dijkstra", "bellman-ford", "floyd-warshall", "floyd-warshall-numpy")


def eccentricity(
    G: BackendGraph, v: Any = None, sp: None = None, weight: None = None
) -> dict[Any, int] | int:
    if v is None:
        return dict(zip(G.original, engine.eccentricities(_connected(G)).tolist(), strict=True))
    nodes = list(dict.fromkeys(G.original.nbunch_iter(v)))
    if len(nodes) > 1 and not _reaches_all(G, nodes[0]):
        raise _infinite_length(G)
    totals = G.indexed().totals(nodes)
    if (totals.num_reached < len(G)).any():
        raise _infinite_length(G)
    values: list[int] = totals.eccentricity.tolist()
    return values[0] if v in G else dict(zip(nodes, values, strict=True))


def diameter(G: BackendGraph, e: None = None, usebounds: bool = False, weight: None = None) -> int:
    """Here and below, bounds are always used, so `usebounds` only words the error."""
    return engine.diameter(_connected(G, usebounds))


def radius(G: BackendGraph, e: None = None, usebounds: bool = False, weight: None = None) -> int:
    return extremes(_connected(G, usebounds), "radius")[0]


def center(
    G: BackendGraph, e: None = None, usebounds: bool = False, weight: None = None
) -> list[Any]:
    _, positions = extremes(_connected(G, usebounds), "center")
    return G.indexed().nodes_at(positions)


def periphery(
    G: BackendGraph, e: None = None, usebounds: bool = False, weight: None = None
) -> list[Any]:
    _, positions = extremes(_connected(G, usebounds), "periphery")
    return G.indexed().nodes_at(positions)


def barycenter(
    G: BackendGraph, weight: None = None, attr: None = None, sp: None = None
) -> list[Any]:
    if networkx_version() >= (3, 6) and costs.may_be_tree(G.original):
        # On a tree NetworkX takes linear time, and has an order of its own.
        return list(undispatched(nx.barycenter)(G.original))
    if not _is_connected(G):
        raise nx.NetworkXNoPath(
            f"Input graph {G.original} is disconnected, so every induced subgraph "
            "has infinite barycentricity."
        )
    sums = G.indexed().totals().total_distance
    return G.indexed().nodes_at(np.flatnonzero(sums == sums.min()))


centroid = barycenter


def average_shortest_path_length(
    G: BackendGraph, weight: None = None, method: str | None = None
) -> float:
    """Without weights every method gives the same."""
    if method is not None and method not in _METHODS:
        raise ValueError(f"method not supported: {method}")
    if len(G) == 1:
        return 0
    if not _is_connected(G):
        raise nx.NetworkXError(f"Graph is not {'strongly ' * G.is_directed()}connected.")
    return _total_distance(G) / (len(G) * (len(G) - 1))


def wiener_index(G: BackendGraph, weight: None = None) -> float:
    if not _is_connected(G):
        return float("inf")
    return _total_distance(G) if G.is_directed() else _total_distance(G) / 2


def global_efficiency(G: BackendGraph) -> float:
    if len(G) == 1:
        return 0
    return float(G.indexed().totals().harmonic.sum()) / (len(G) * (len(G) - 1))


def _total_distance(G: BackendGraph) -> int:
    return int(G.indexed().totals().total_distance.sum(dtype=object))


def _connected(G: BackendGraph, usebounds: bool = False) -> engine.Graph:
    if not _is_connected(G):
        raise _infinite_length(G, usebounds)
    return G.indexed().graph


def _is_connected(G: BackendGraph) -> bool:
    """Strongly, if it is directed."""
    first = next(iter(G.original))
    if not G.is_directed() or len(G) == 1:
        return _reaches_all(G, first)
    if G.converted is None:
        # Most directed graphs have a node that no arc enters or leaves, which is quick to see.
        rows = zip(G.original._succ.values(), G.original._pred.values(), strict=True)
        if not all(map(all, rows)):
            return False
    return _reaches_all(G, first) and G.indexed().reaches_all(first, reverse=True)


def _reaches_all(G: BackendGraph, source: Hashable) -> bool:
    """Whether the source reaches every node, found without converting the graph.

    If it does not, the caller stops after this one search, which would not repay a conversion.
    """
    if G.converted is not None:
        return G.indexed().reaches_all(source)
    if G.is_directed():
        found = undispatched(nx.single_source_shortest_path_length)(G.original, source)
    else:
        found = nx.node_connected_component(G.original, source, backend="networkx")
    return len(found) == len(G)


def _infinite_length(G: BackendGraph, usebounds: bool = False) -> Exception:
    if usebounds is True and not G.is_directed():
        return nx.NetworkXError("Cannot compute metric because graph is not connected.")
    which = "digraph is not strongly" if G.is_directed() else "graph is not"
    return nx.NetworkXError(f"Found infinite path length because the {which} connected")
