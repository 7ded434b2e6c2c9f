"""Components, in NetworkX's order. NetworkX itself checks the graph's direction."""
# ruff: noqa: N803 (NetworkX's argument names)

from collections.abc import Hashable, Iterator
from itertools import islice, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.algorithms.connectivity import bipartition, components
from engine.backends.cpu.strong_components import finishing_numbers
from engine.graph import storage_of
from engine.networkx_backend.conversion import BackendGraph
from engine.networkx_backend.indexed import IndexedGraph


def connected_components(G: BackendGraph) -> Iterator[set[Any]]:
    """The first component, which is often all that the caller reads, takes only one search."""
    indexed = G.indexed()
    first = indexed.reached_from(indexed.nodes[0])
    are_more = len(first) < len(G)
    yield first
    if are_more:
        yield from _groups(indexed, components(indexed.graph), skip=1)


def number_connected_components(G: BackendGraph) -> int:
    return _count(components(G.indexed().graph))


def is_connected(G: BackendGraph) -> bool:
    indexed = G.indexed()
    return indexed.reaches_all(indexed.nodes[0])


def node_connected_component(G: BackendGraph, n: Hashable) -> set[Any]:
    return G.indexed().reached_from(n)


def weakly_connected_components(G: BackendGraph) -> Iterator[set[Any]]:
    indexed = G.indexed()
    yield from _groups(indexed, components(indexed.graph))


number_weakly_connected_components = number_connected_components


def is_weakly_connected(G: BackendGraph) -> bool:
    return number_weakly_connected_components(G) == 1


def strongly_connected_components(G: BackendGraph) -> Iterator[set[Any]]:
    """In the order in which a depth-first search finishes them, on which `condensation` builds."""
    indexed = G.indexed()
    yield from _groups(indexed, finishing_numbers(storage_of(indexed.graph)))


def number_strongly_connected_components(G: BackendGraph) -> int:
    return _count(components(G.indexed().graph, connection="strong"))


def is_strongly_connected(G: BackendGraph) -> bool:
    indexed = G.indexed()
    return all(indexed.reaches_all(indexed.nodes[0], reverse) for reverse in (False, True))


def is_bipartite(G: BackendGraph) -> bool:
    return bipartition(G.indexed().graph) is not None


def _count(roots: NDArray[np.int32]) -> int:
    return int(np.count_nonzero(roots == np.arange(len(roots))))


def _groups(
    indexed: IndexedGraph, labels: NDArray[np.integer], skip: int = 0
) -> Iterator[set[Any]]:
    """The nodes that share each label, from the smallest label up."""
    order = np.argsort(labels, kind="stable")
    nodes = indexed.nodes_at(order)
    bounds = [0, *(1 + np.flatnonzero(np.diff(labels[order]))).tolist(), len(nodes)]
    for first, end in islice(pairwise(bounds), skip, None):
        yield set(nodes[first:end])
