"""Numbers the edges of igraph, NetworKit and rustworkx graphs, without importing those."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.graph.labels import Labels
from engine.graph.relabel import Edges, rank_edges
from engine.support import checks, doubts


def library_edges(g: Any) -> tuple[Edges, bool] | None:
    """The edges and whether they are directed, or None if `g` is none of these graphs."""
    if checks.is_instance(g, "igraph", "Graph"):
        edges = _among(range(g.vcount()), g.get_edgelist())
        edges.labels = _igraph_names(g) or edges.labels
        return edges, g.is_directed()
    if checks.is_instance(g, "networkit", "Graph"):
        return _among(g.iterNodes(), g.iterEdges()), g.isDirected()
    if checks.is_instance(g, "rustworkx", "PyGraph", "PyDiGraph"):
        directed = checks.is_instance(g, "rustworkx", "PyDiGraph")
        return _among(g.node_indices(), g.edge_list()), directed
    return None


def _among(nodes: Iterable[int], pairs: Iterable[tuple[int, int]]) -> Edges:
    """The nodes' numbers become labels, since deleting a node leaves a gap in them."""
    ids: NDArray[np.int64] = np.sort(np.fromiter(nodes, np.int64))
    checks.vertex_count(len(ids))
    ends = np.fromiter(chain.from_iterable(pairs), np.int64)
    return rank_edges(ends[0::2], ends[1::2], ids, overwrite=False)


def _igraph_names(g: Any) -> Labels | None:
    if "name" not in g.vs.attributes():
        return None
    names = g.vs["name"]
    try:
        if len(set(names)) == len(names) and not any(map(checks.is_missing, names)):
            return Labels.of_objects(names)
        fault = "some are missing or repeated"
    except TypeError as error:
        fault = str(error)
    doubts.warn(f"the igraph graph's labels are its vertex ids, not its names: {fault}")
    return None
