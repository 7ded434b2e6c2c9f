"""Which calls the backend takes.

If the backend has priority, NetworkX asks before every call, even within its own algorithms. So a
small call is declined in a few dict lookups, and any longer estimate takes a small share of the
time of the call that it judges.
Each rule takes the arguments of the functions that it judges, and says whether the engine pays.
"""
# ruff: noqa: N803 (NetworkX's argument names)

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

import networkx as nx

import engine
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

# The time that we would have saved on calls that were declined only to avoid importing NumPy.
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


# Rules for one search, which never repays a conversion. They accept only a converted graph, and a
# search large enough to repay checking that the graph is unchanged. They skip that check
# themselves, so their estimate may come from an outdated copy.


def _from_source(
    G: Any, source: Hashable, cutoff: float | None = None, reverse: bool = False
) -> bool:
    if cutoff is not None and cutoff <= 1:
        return False
    reverse = reverse and G.is_directed()
    if (indexed := _converted(G, reverse)) is None or not indexed.repays_check(len(indexed)):
        return False
    # Beyond a few nodes our search takes a hundredth of NetworkX's time, so run it to get its size.
    return _gets_under_way(G._pred if reverse else G._adj, source, cutoff) and indexed.repays_check(
        len(indexed.search(source, cutoff)[0])
    )


def _to_target(G: Any, target: Hashable, cutoff: float | None = None) -> bool:
    return _from_source(G, target, cutoff, reverse=True)


def _at_distance(G: Any, source: Hashable, distance: int) -> bool:
    return _from_source(G, source, distance)


def _component_of(G: Any, n: Hashable) -> bool:
    return _from_source(G, n)


def _ancestors(G: Any, source: Hashable) -> bool:
    if (indexed := _converted(G)) is None or not _gets_under_way(_predecessors(G), source):
        return False
    return indexed.repays_check(len(indexed.search(source, reverse=True)[0]))


def _first_component(G: Any) -> bool:
    """For calls that may end with the component of the first node."""
    return _from_source(G, next(iter(G._adj), None))


def _whole_graph(G: Any) -> bool:
    """For calls in which NetworkX goes over every node."""
    indexed = _converted(G)
    return indexed is not None and len(indexed) * costs.NODE >= costs.JOB / 2


def _bipartite(G: Any) -> bool:
    """NetworkX stops at the first odd cycle, so only a graph that has none repays the check."""
    if (indexed := _converted(G)) is None or not _whole_graph(G):
        return False
    return engine.bipartition(indexed.graph) is not None


def _never(*_args: Any, **_kwargs: Any) -> bool:
    """For a search between two nodes, or a generator that the caller may read only in part.

    NetworkX usually ends those sooner than we could check that the graph is unchanged.
    """
    return False


# Rules for many searches, which may repay a conversion.


def _all_pairs(G: Any, cutoff: float | None = None) -> bool:
    """Accepts all but tiny graphs: `_lengths_from_each` chooses who runs each search."""
    return len(G._adj) >= _FEWEST_NODES


def _path_length(
    G: Any, source: Any = None, target: Any = None, weight: None = None, method: Any = None
) -> bool:
    if source is None:
        return _all_pairs(G) if target is None else _to_target(G, target)
    return target is None and _from_source(G, source)


def _if_connected(G: Any, *_args: Any, **_kwargs: Any) -> bool:
    """Assumes that each search finds every node. If one does not, we stop early like NetworkX."""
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
    targets, starts = _nodes_among(G, nbunch), _nodes_among(G, sources)
    reverse = len(targets) < len(starts)
    fewer = targets if reverse else starts
    # We fill a table with every pair's distance.
    return _searches_repay(G, fewer, reverse=reverse, ours=len(targets) * len(starts) / 100)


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
    """Whether this call's saving repays importing NumPy, or the savings forgone so far do."""
    global _time_forgone
    cost = costs.pending_import()
    if 0 < saving < cost:
        _time_forgone += saving
        return _time_forgone >= costs.PATIENCE * cost
    return saving > 0


def _gets_under_way(rows: Rows, start: Hashable, cutoff: float | None = None) -> bool:
    """Whether a search finds more than a few nodes. It stops as soon as it has."""
    queue, levels = [start], {start: 0}
    for node in queue:
        if cutoff is not None and levels[node] >= cutoff:
            break
        for neighbor in rows[node]:
            if neighbor not in levels:
                if len(queue) >= costs.NODES_FOR_SEARCH:
                    return True
                levels[neighbor] = levels[node] + 1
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
    "has_path": _never,
    "single_source_shortest_path": _from_source,
    "bfs_layers": _never,
    "bfs_edges": _never,
    "bfs_predecessors": _never,
    "bfs_successors": _never,
    "bfs_tree": _never,  # building the DiGraph takes nearly all the time
    "is_bipartite": _bipartite,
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
