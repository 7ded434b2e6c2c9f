"""Which calls the backend takes.

Under priority NetworkX asks before every call, those within its own algorithms too. So a small call
is declined in a few dict lookups, and any dearer estimate is a small share of the call it is for.
Each rule takes the arguments of the functions that it judges, and says whether the engine pays.
"""
# ruff: noqa: N803 (NetworkX's argument names)

import math
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

import networkx as nx

from engine.networkx_backend import costs
from engine.networkx_backend.catalog import functions, networkx_version
from engine.networkx_backend.conversion import BackendGraph, undispatched

if TYPE_CHECKING:
    from engine.networkx_backend.indexed import IndexedGraph

Rows = Mapping[Hashable, Collection[Hashable]]

_DECLINED = {name: function.declined for name, function in functions().items()}
_CACHE_KEY = (False, False)  # NetworkX's for a conversion without edge or node attributes
_FEWEST_NODES = 32  # with fewer, nothing pays
_SEARCHES_PER_PROBE = 16
_MOST_PROBES = 8
_NO_GAIN = "NetworkX is likely to be as fast"

# What NetworkX has spent on calls that were declined only to save an import.
_time_forgone = 0.0


def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
    """True, or why not."""
    graph = args[0] if args else kwargs["G"]
    if not hasattr(graph, "__networkx_backend__"):
        return "it is no NetworkX graph"
    for keyword, position in _DECLINED[name]:
        if (args[position] if position < len(args) else kwargs.get(keyword)) is not None:
            return f"`{keyword}` was given"
    if BackendGraph.any_unpickled and getattr(_cached(graph), "original", graph) is None:
        graph.__networkx_cache__["backends"]["bfs_engine"].clear()
    return True


def should_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
    """True, or why not. It is asked when the backend has priority but was not named."""
    graph = args[0] if args else kwargs["G"]
    try:
        if name in _ONE_SEARCH and not graph.__networkx_cache__:
            return _NO_GAIN
        if not _RULES[name](*args, **kwargs):
            return _NO_GAIN
    except (AttributeError, KeyError, TypeError):
        return "the arguments are unusual"
    kind = type(graph)
    if kind.adjacency is not nx.Graph.adjacency or kind.__getitem__ is not nx.Graph.__getitem__:
        return "the graph's class has neighbours of its own making"
    return True


# One search never repays converting, so these take only a graph that has been converted.


def _from_source(G: Any, source: Hashable, cutoff: float | None = None) -> bool:
    return _is_wide(G, G._adj, source, cutoff)


def _to_target(G: Any, target: Hashable, cutoff: float | None = None) -> bool:
    return _is_wide(G, _predecessors(G), target, cutoff, reverse=G.is_directed())


def _at_distance(G: Any, source: Hashable, distance: int) -> bool:
    return _from_source(G, source, distance)


def _component_of(G: Any, n: Hashable) -> bool:
    return _from_source(G, n)


def _ancestors(G: Any, source: Hashable) -> bool:
    return _is_wide(G, _predecessors(G), source)


def _between(G: Any, source: Hashable, target: Hashable) -> bool:
    after = G._adj[source]
    if target in after or source == target:
        return False
    # Two hops are quick too. To look for them between hubs would not be.
    before = _predecessors(G)[target]
    is_cheap = min(len(after), len(before)) < costs.NODES_FOR_SEARCH
    if is_cheap and not after.keys().isdisjoint(before.keys()):
        return False
    return bool(before) and _is_wide(G, G._adj, source)


def _first_component(G: Any) -> bool:
    """For calls that may end with the component of the first node."""
    indexed = _converted(G)
    return indexed is not None and indexed.first_reaches_far and _whole_graph(G)


def _whole_graph(G: Any) -> bool:
    """For calls in which NetworkX goes over every node."""
    indexed = _converted(G)
    return indexed is not None and len(indexed) * costs.NODE >= costs.JOB / 4


def _layers(G: Any, sources: Any) -> bool:
    """Nothing tells how many will be read, and the first few are faster than their dispatch."""
    return False


def _is_wide(
    G: Any, rows: Rows, start: Hashable, cutoff: float | None = None, reverse: bool = False
) -> bool:
    """Whether a search is likely to find many nodes: most do, and this one gets under way."""
    if cutoff is None:
        if not G.__networkx_cache__ or not _gets_under_way(rows, start):
            return False
        indexed = _converted(G, reverse)
        return indexed is not None and indexed.hops_that_pay < math.inf
    if cutoff <= 1 or (indexed := _converted(G, reverse)) is None:
        return False
    hops = indexed.hops_that_pay
    return hops <= cutoff and hops < math.inf and _gets_under_way(rows, start)


# Many searches may repay it.


def _all_pairs(G: Any, cutoff: float | None = None) -> bool:
    """The generator decides as it goes."""
    return len(G._adj) >= _FEWEST_NODES


def _path_length(
    G: Any, source: Any = None, target: Any = None, weight: None = None, method: Any = None
) -> bool:
    if source is None:
        return _all_pairs(G) if target is None else _to_target(G, target)
    if not G.__networkx_cache__:
        return False
    return _is_wide(G, G._adj, source) if target is None else _between(G, source, target)


def _if_connected(G: Any, *_args: Any, **_kwargs: Any) -> bool:
    """Every search finds every node. If not, the function stops early, as NetworkX does."""
    rows = G._adj
    size = len(rows)
    if size < _FEWEST_NODES or not _gets_under_way(rows, next(iter(rows))):
        return False
    return _repays(G, size * (costs.CALL + size * costs.NODE))


def _extent(G: Any, e: None = None, usebounds: bool = False, weight: None = None) -> bool:
    if usebounds is not True or G.is_directed():
        return _if_connected(G)
    # NetworkX makes at least three searches, and updates every node's bounds after each.
    size = len(G._adj)
    return size >= _FEWEST_NODES and _repays(G, 3 * size * 5 * costs.NODE)


def _center(G: Any, e: None = None, usebounds: bool = False, weight: None = None) -> bool:
    return _extent(G, e, usebounds) and (usebounds is True or not costs.may_be_tree(G))


def _barycenter(G: Any, *_args: Any, **_kwargs: Any) -> bool:
    return _if_connected(G) and not (networkx_version() >= (3, 6) and costs.may_be_tree(G))


def _eccentricity(G: Any, v: Any = None, sp: None = None, weight: None = None) -> bool:
    if v is None:
        return _if_connected(G)
    if v in G:
        return _from_source(G, v)
    count = len(_nodes_among(G, v))
    return count > 1 and _repays(G, (count - 1) * (costs.CALL + len(G) * costs.NODE))


def _from_all(G: Any) -> bool:
    return len(G._adj) >= _FEWEST_NODES and _searches_repay(G, G)


def _closeness(G: Any, u: Any = None, *_args: Any, **_kwargs: Any) -> bool:
    if u is None:
        return _from_all(G)
    if not G.is_directed():
        return _from_source(G, u)
    # NetworkX first copies the graph, to reverse it.
    size = len(G._adj)
    return size >= _FEWEST_NODES and _repays(G, 3 * (size + costs.count_arcs(G)))


def _harmonic(G: Any, nbunch: Any = None, distance: None = None, sources: Any = None) -> bool:
    if nbunch is None and sources is None:
        return _from_all(G)
    for given in nbunch, sources, G._adj:
        if type(given) in (list, set, dict) and len(given) < _SEARCHES_PER_PROBE:
            return False
    targets, starts = _nodes_among(G, nbunch), _nodes_among(G, sources)
    reverse = len(targets) < len(starts)
    fewer = targets if reverse else starts
    # Each of our searches fills a row with every node's distance.
    return _searches_repay(G, fewer, reverse=reverse, ours=len(fewer) * len(G) / 100)


def _betweenness(G: Any, k: int | None = None, *_args: Any, **_kwargs: Any) -> bool:
    size = len(G._adj)
    if size < _FEWEST_NODES:
        return False
    if _whole_graph(G):
        return True
    count = size if k is None else k
    # NetworkX sets up every node for each source, and goes over what it finds three times.
    return _searches_repay(G, G, count, each=size * costs.NODE / 2, passes=3, ours=size)


def _searches_repay(
    G: Any,
    sources: Collection[Hashable],
    count: int | None = None,
    *,
    reverse: bool = False,
    each: float = costs.CALL,
    passes: int = 1,
    ours: float = 0,
) -> bool:
    """Whether searches of unknown reach pay. If that is in doubt, a few are tried.

    Args:
        G: The graph.
        sources: The nodes that they may start from.
        count: How many searches there are; by default one from each source.
        reverse: Whether they follow arcs backwards.
        each: What one costs NetworkX even if it finds nothing.
        passes: How often NetworkX goes over the nodes that it finds.
        ours: What the call costs us, apart from the usual.
    """
    count = len(sources) if count is None else count
    probes = min(count * passes // _SEARCHES_PER_PROBE, _MOST_PROBES, len(sources))
    if probes <= 0:
        return False
    theirs, cost = count * each - ours, _cost(G)
    search = undispatched(
        nx.single_target_shortest_path_length if reverse else nx.single_source_shortest_path_length
    )
    step = len(sources) // probes
    for source in islice(sources, step // 2, step * probes, step):
        if theirs >= cost + costs.pending_import():
            break
        theirs += count / probes * passes * len(search(G, source)) * costs.NODE
    return _repays_import(theirs - cost)


def _repays(G: Any, theirs: float) -> bool:
    """Whether we would beat NetworkX's time."""
    size = len(G._adj)
    if theirs > costs.JOB + costs.conversion(size, size * size) + costs.pending_import():
        return True  # without the time that counting the arcs takes
    return theirs > costs.JOB and _repays_import(theirs - _cost(G))


def _cost(G: Any) -> float:
    if _converted(G) is not None:
        return costs.JOB
    return costs.JOB + costs.conversion(len(G), costs.count_arcs(G))


def _repays_import(saving: float) -> bool:
    """Whether this call repays it, or many calls together would have."""
    global _time_forgone
    cost = costs.pending_import()
    if 0 < saving < cost:
        _time_forgone += saving
        return _time_forgone >= costs.PATIENCE * cost
    return saving > 0


def _gets_under_way(rows: Rows, start: Hashable) -> bool:
    """Whether a search finds more than a few nodes. It stops as soon as it has."""
    queue, found = [start], {start}
    for node in queue:
        for neighbor in rows[node]:
            if neighbor not in found:
                if len(queue) >= costs.NODES_FOR_SEARCH:
                    return True
                found.add(neighbor)
                queue.append(neighbor)
    return False


def _nodes_among(G: Any, nbunch: Any) -> Collection[Hashable]:
    if nbunch is None:
        nodes: Collection[Hashable] = G
        return nodes
    if nbunch in G:
        return [nbunch]
    if not isinstance(nbunch, Collection):
        raise TypeError("to look at an iterator would use it up")
    return set(filter(G._adj.__contains__, nbunch))


def _predecessors(G: Any) -> Any:
    return G._pred if G.is_directed() else G._adj


def _cached(G: Any) -> BackendGraph | None:
    cache = getattr(G, "__networkx_cache__", None)
    if not cache or "backends" not in cache:
        return None
    ours = cache["backends"].get("bfs_engine")
    return ours.get(_CACHE_KEY) if ours else None


def _converted(G: Any, reverse: bool = False) -> "IndexedGraph | None":
    cached = _cached(G)
    if cached is None or not nx.config.cache_converted_graphs:
        return None
    return cached.converted_reverse if reverse else cached.converted


_ONE_SEARCH: dict[str, Callable[..., bool]] = {
    "single_source_shortest_path_length": _from_source,
    "single_target_shortest_path_length": _to_target,
    "has_path": _between,
    "bfs_layers": _layers,
    "descendants": _from_source,
    "ancestors": _ancestors,
    "descendants_at_distance": _at_distance,
    "connected_components": _first_component,
    "number_connected_components": _whole_graph,
    "is_connected": _first_component,
    "node_connected_component": _component_of,
    "weakly_connected_components": _first_component,
    "number_weakly_connected_components": _whole_graph,
    "is_weakly_connected": _first_component,
    "strongly_connected_components": _first_component,
    "number_strongly_connected_components": _whole_graph,
    "is_strongly_connected": _first_component,
}
_RULES: dict[str, Callable[..., bool]] = _ONE_SEARCH | {
    "all_pairs_shortest_path_length": _all_pairs,
    "shortest_path_length": _path_length,
    "eccentricity": _eccentricity,
    "diameter": _extent,
    "radius": _extent,
    "center": _center,
    "periphery": _extent,
    "barycenter": _barycenter,
    "centroid": _barycenter,
    "average_shortest_path_length": _if_connected,
    "wiener_index": _if_connected,
    "global_efficiency": _from_all,
    "closeness_centrality": _closeness,
    "harmonic_centrality": _harmonic,
    "betweenness_centrality": _betweenness,
    "edge_betweenness_centrality": _betweenness,
}
