"""Lets every function that takes a Graph take the usual stand-ins for one."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from engine.errors import GraphError
from engine.graph import adjacency
from engine.graph.core import Graph, assemble, from_numbered_edges, is_networkx
from engine.graph.frames import is_table
from engine.graph.libraries import library_edges
from engine.support import checks

# A Graph, or anything else that `as_graph` takes.
GraphLike = Any


def as_graph(graph: GraphLike) -> Graph:
    if isinstance(graph, Graph):
        return graph
    if hasattr(type(graph), "tocoo"):
        return Graph.from_scipy(graph)
    if isinstance(graph, str | os.PathLike):
        from engine.io.loading import load

        return load(graph)
    # Tables come first, because a DataFrame has an attribute for each of its columns.
    if is_table(graph):
        return Graph.from_table(graph)
    if is_networkx(graph):
        return Graph.from_networkx(graph)
    if hasattr(graph, "tocoo") or isinstance(graph, np.ndarray):
        return Graph.from_scipy(graph)
    if isinstance(graph, Mapping):
        arcs, labels = adjacency.from_dict(graph)
        return assemble(arcs, True, labels)
    if isinstance(graph, list | tuple | set | frozenset | Iterator) and not hasattr(graph, "read"):
        return Graph.from_pairs(graph)
    if (found := library_edges(graph)) is not None:
        return from_numbered_edges(*found)
    raise GraphError(
        "expected an engine.Graph, a matrix, a table, a list of pairs, a dict of neighbour lists, "
        "a NetworkX, igraph, NetworKit or rustworkx graph, or a path, "
        f"not an object of type {checks.type_name(graph)}"
    )
