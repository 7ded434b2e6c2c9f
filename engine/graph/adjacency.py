"""Converts between CSR and rows of Python objects: NetworkX graphs, and dicts of neighbours."""

from collections.abc import Collection, Hashable, Mapping, Set
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cpu_omp.construction import _relabel
from cpu_omp.graph._csr import Csr
from cpu_omp.runtime.threads import default_threads
from engine.errors import EngineError, GraphError
from engine.graph import csr
from engine.graph.labels import Labels
from engine.layout.names import named_ends
from engine.support import checks

if TYPE_CHECKING:
    import networkx

Rows = list[Collection[Hashable]]

_MOST_COLUMNS = 64  # keys to look at, in a dict that might be a table


def from_networkx(g: Any) -> tuple[Csr, list[Hashable]]:
    """The arcs, with each row in NetworkX's own order, and the nodes by position."""
    nodes = list(g)
    checks.vertex_count(len(nodes))
    owners = []
    rows: Rows = []
    for node, row in g.adjacency():
        owners.append(node)
        # In a filtered view of a multigraph, len(row) counts hidden neighbours too, so copy it.
        rows.append(row if type(row) is dict else [*row])
    if owners != nodes:  # a view may list its nodes and its rows in different orders
        rows = list(map(dict(zip(owners, rows, strict=True)).__getitem__, nodes))
    return _from_rows(nodes, rows, g.is_directed()), nodes


def to_networkx(arcs: Csr, labels: Labels, directed: bool) -> "networkx.Graph[Any]":
    try:
        import networkx
    except ImportError:
        raise EngineError("to_networkx needs NetworkX: install the networkx extra") from None
    g: networkx.Graph[Any] = networkx.DiGraph() if directed else networkx.Graph()
    nodes = np.asarray(labels, object)  # so that all mentions of a node share one object
    g.add_nodes_from(nodes)
    for sources, targets in csr.arc_blocks(arcs):
        once = slice(None) if directed else sources <= targets
        g.add_edges_from(zip(nodes[sources[once]], nodes[targets[once]], strict=True))
    return g


def from_dict(neighbours: Mapping[Any, Any]) -> tuple[Csr, Labels]:
    """A directed graph. Its vertices are the keys, and then any others as they are first named."""
    if isinstance(neighbours, Set):
        raise GraphError(f"a {checks.type_name(neighbours)} is no graph; pass the graph itself")
    keys = list(neighbours)
    rows = [_checked_row(key, row) for key, row in neighbours.items()]
    try:
        vertices = list(dict.fromkeys(chain(keys, chain.from_iterable(rows))))
    except TypeError as error:
        raise GraphError(f"a neighbour in the dict cannot be a label: {error}") from None
    checks.vertex_count(len(vertices))
    others = vertices[len(keys) :]
    _refuse_other_shapes(keys, rows, others)
    return _from_rows(vertices, rows + [()] * len(others), True), Labels.of_objects(vertices)


def _checked_row(key: Hashable, row: Any) -> Collection[Hashable]:
    if isinstance(row, str | bytes) or not np.iterable(row):
        raise GraphError(
            f"the neighbours of {checks.show(key)} must be a list, not {checks.show(row)}"
        )
    return list(row.tolist() if isinstance(row, np.ndarray) else row)


def _refuse_other_shapes(keys: list[Any], rows: Rows, others: list[Any]) -> None:
    """Some dicts of lists would make a graph, but not the one that was meant."""
    if named_ends(list(map(str, keys[:_MOST_COLUMNS]))) and set(keys).isdisjoint(
        chain.from_iterable(rows)
    ):
        raise GraphError(
            f"the keys {checks.show(keys)} look like columns, not vertices; "
            "make the dict a DataFrame or an Arrow table"
        )
    has_tuples = any(isinstance(key, tuple) for key in keys)
    for other in others:
        if checks.is_missing(other) or (isinstance(other, tuple) and not has_tuples):
            raise GraphError(
                f"the neighbour {checks.show(other)} is no vertex; "
                "list only labels, without weights or gaps"
            )


def _from_rows(vertices: list[Hashable], rows: Rows, directed: bool) -> Csr:
    """Row i lists the neighbours of vertices[i], all of which are among the vertices."""
    offsets = np.zeros(len(rows) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, rows), np.int64, len(rows)), out=offsets[1:])
    targets = _positions_by_hash(vertices, rows, offsets[-1])
    if targets is None:
        positions = {vertex: position for position, vertex in enumerate(vertices)}
        found = map(positions.__getitem__, chain.from_iterable(rows))
        targets = np.fromiter(found, np.int32, offsets[-1])
    return csr.from_arrays(offsets, targets, directed)


def _positions_by_hash(
    vertices: list[Hashable], rows: Rows, count: int
) -> NDArray[np.int32] | None:
    """The neighbours' positions, or None if their hashes do not settle them.

    Every neighbour equals some vertex. So if no two vertices share a hash, the hash alone says
    which. Looking up all the hashes at once avoids the chain of cache misses in a dict lookup.
    """
    hashes = np.fromiter(map(hash, vertices), np.int64, len(vertices))
    order = np.argsort(hashes).astype(np.int32)
    known = hashes[order]
    if (known[1:] == known[:-1]).any():
        return None
    wanted = np.fromiter(map(hash, chain.from_iterable(rows)), np.int64, count)
    ranks = np.empty(count, np.int32)
    # The kernel needs values within the known range. A stray one fails the comparison below.
    _relabel.IdIndex(known).look_up(wanted.clip(known[0], known[-1]), ranks, default_threads())
    return order[ranks] if np.array_equal(known[ranks], wanted) else None
