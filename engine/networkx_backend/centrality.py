"""Closeness and harmonic centrality, which NetworkX defines by the distances to a node."""
# ruff: noqa: N803 (NetworkX's argument names)

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from engine.algorithms.multi_source import iter_distances
from engine.networkx_backend.conversion import BackendGraph
from engine.networkx_backend.indexed import IndexedGraph


def closeness_centrality(
    G: BackendGraph,
    u: Hashable | None = None,
    distance: None = None,
    wf_improved: bool = True,
    *,
    sp: None = None,
) -> dict[Any, float] | float:
    if u is not None and u not in G:
        raise nx.NodeNotFound(f"Source {u} is not in G")
    totals = G.indexed().totals(None if u is None else [u], reverse=True)
    others = totals.num_reached - 1.0
    closeness = others / np.maximum(totals.total_distance, 1)
    if wf_improved:
        closeness *= others / max(1, len(G) - 1)
    if u is not None:
        return float(closeness[0])
    return dict(zip(G.original, closeness.tolist(), strict=True))


def harmonic_centrality(
    G: BackendGraph, nbunch: Any = None, distance: None = None, sources: Any = None
) -> dict[Any, float]:
    """As in NetworkX, the keys are in a set's order, and an empty sum is the int 0."""
    targets = list(set(G.original.nbunch_iter(nbunch)))
    starts = None if sources is None else list(set(G.original.nbunch_iter(sources)))
    indexed = G.indexed()
    if starts is not None and len(starts) < len(G):
        sums = _harmonic_between(indexed, starts, targets)
    elif len(targets) == len(G):
        # Taken in the graph's order, the sources of a pass lie close together, which is faster.
        sums = indexed.totals(reverse=True).harmonic[indexed.positions_of(targets)]
    else:
        sums = indexed.totals(targets, reverse=True).harmonic
    return {node: total or 0 for node, total in zip(targets, sums.tolist(), strict=True)}


def _harmonic_between(
    indexed: IndexedGraph, sources: list[Hashable], targets: list[Hashable]
) -> NDArray[np.float64]:
    """For each target, the sum over the sources. It searches from whichever are fewer."""
    sums, done = np.zeros(len(targets)), 0
    reverse = len(targets) < len(sources)
    starts, ends = map(indexed.positions_of, (targets, sources) if reverse else (sources, targets))
    for hops in iter_distances(indexed.graph, starts, targets=ends, reverse=reverse):
        shares = (hops > 0) / np.maximum(hops, 1)
        if reverse:
            sums[done : done + len(hops)] = shares.sum(axis=1)
        else:
            sums += shares.sum(axis=0)
        done += len(hops)
    return sums
