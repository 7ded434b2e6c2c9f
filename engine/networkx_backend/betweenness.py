"""Betweenness, sampled and scaled as in NetworkX."""
# ruff: noqa: N803 (NetworkX's argument names)

import math
from itertools import chain
from operator import itemgetter
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.backends.cpu.betweenness import sum_path_shares
from engine.graph import storage_of
from engine.networkx_backend.catalog import networkx_version
from engine.networkx_backend.conversion import BackendGraph
from engine.networkx_backend.indexed import Positions
from engine.search.options import check_threads


def betweenness_centrality(
    G: BackendGraph,
    k: int | None = None,
    normalized: bool = True,
    weight: None = None,
    endpoints: bool = False,
    seed: Random | None = None,
) -> dict[Any, float]:
    sources = _sample(G, None if k == len(G) else k, seed)  # as NetworkX, draw nothing if k is n
    storage = storage_of(G.indexed().graph)
    sums = sum_path_shares(storage, sources, check_threads(None), endpoints=bool(endpoints))

    # Without endpoints, a node's score counts only paths that start and end at other nodes.
    num_ends = len(G) if endpoints else len(G) - 1
    if num_ends >= 2:
        scales = np.full(len(G), _scale(G, len(sources), num_ends, normalized))
        if not endpoints:
            others = len(sources) - 1
            scales[sources] = _scale(G, others, num_ends, normalized) if others else math.nan
        sums *= scales
    return dict(zip(G.original, sums.tolist(), strict=True))


def edge_betweenness_centrality(
    G: BackendGraph,
    k: int | None = None,
    normalized: bool = True,
    weight: None = None,
    seed: Random | None = None,
) -> dict[Any, float]:
    sources = _sample(G, k, seed)
    indexed = G.indexed()
    graph = indexed.graph
    by_arc = sum_path_shares(storage_of(graph), sources, check_threads(None), of_arcs=True)
    if len(G) >= 2:
        # NetworkX 3.5 does not scale a sample up to all the sources.
        num_sources = len(sources) if networkx_version() >= (3, 6) else len(G)
        by_arc *= _scale(G, num_sources, len(G), normalized)

    # An edge gets the sum of its one or two arcs, which parallel edges share equally.
    edges = list(iter(G.original.edges))  # without `iter`, the list would first count them
    ends = indexed.positions_of(chain.from_iterable(map(itemgetter(0, 1), edges)))
    tails = np.repeat(np.arange(len(G)), graph.degrees)
    pairs, pair_of_arc = np.unique(_pair_ids(G, tails, graph.indices), return_inverse=True)
    pair_of_edge = pairs.searchsorted(_pair_ids(G, ends[::2], ends[1::2]))
    sums = np.bincount(pair_of_arc, by_arc)[pair_of_edge] / np.bincount(pair_of_edge)[pair_of_edge]
    return dict(zip(edges, sums.tolist(), strict=True))


def _sample(G: BackendGraph, k: int | None, seed: Random | None) -> Positions:
    """NetworkX has made `seed` a generator, and this draws from it what NetworkX would."""
    if k is None:
        return np.arange(len(G), dtype=np.int32)
    assert seed is not None
    return G.indexed().positions_of(seed.sample(list(G.original), k))


def _scale(G: BackendGraph, num_sources: int, num_ends: int, normalized: bool) -> float:
    """The factor that turns a sum over ordered pairs into a mean, or an estimate for all pairs."""
    if normalized:
        return 1 / (num_sources * (num_ends - 1))
    return num_ends / (num_sources * (1 if G.is_directed() else 2))


def _pair_ids(
    G: BackendGraph, tails: NDArray[np.integer], heads: NDArray[np.integer]
) -> NDArray[np.int64]:
    """A number for each pair of positions, which is unordered if the graph is undirected."""
    if not G.is_directed():
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    ids: NDArray[np.int64] = tails.astype(np.int64) * len(G) + heads
    return ids
