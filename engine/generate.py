"""Synthetic graphs, undirected unless asked otherwise, without loops or repeated edges.

The same arguments give the same graph on any number of threads.
"""

from cpu_omp.runtime.threads import default_threads
from engine.graph import Graph, generated_edges
from engine.support import memory

__all__ = ["chain", "erdos_renyi", "grid", "kronecker", "star", "uniform"]


def kronecker(scale: int, edge_factor: int = 16, *, seed: int = 0, directed: bool = False) -> Graph:
    """Generate the Graph500 graph, which has skewed degrees and few levels, like a social network.

    Args:
        scale: The graph has 2**scale vertices, numbered in random order. From 0 to 30.
        edge_factor: The edges drawn for each vertex. Loops and repeats are then dropped.
        seed: Chooses among the random graphs of this size. From 0 to 2**64 - 1.
        directed: Keep each edge in the direction in which it was drawn.

    Returns:
        A Graph whose labels are its positions. Many of its vertices have no edge.

    Raises:
        GraphError: An argument is out of range.
        CapacityError: The graph does not fit in memory.

    Examples:
        >>> kronecker(10).num_vertices
        1024
    """
    return _build(generated_edges.kronecker(scale, edge_factor, seed=seed, directed=directed))


def uniform(scale: int, edge_factor: int = 16, *, seed: int = 0, directed: bool = False) -> Graph:
    """Generate a random graph in which both ends of each edge are drawn uniformly.

    Args:
        scale: This and every other argument are those of `kronecker`.

    Returns:
        A Graph of 2**scale vertices, whose labels are its positions.

    Raises:
        GraphError, CapacityError: As for `kronecker`.

    Examples:
        >>> uniform(10, edge_factor=4, seed=1).num_vertices
        1024
    """
    return _build(generated_edges.uniform(scale, edge_factor, seed=seed, directed=directed))


def erdos_renyi(n: int, p: float, *, seed: int = 0, directed: bool = False) -> Graph:
    """Generate G(n, p), in which each pair of vertices is an edge with the same probability.

    Args:
        n: The number of vertices.
        p: The probability of each edge, from 0 to 1.
        seed: Chooses among the random graphs of this size. From 0 to 2**64 - 1.
        directed: Draw the two directions of each pair independently.

    Returns:
        A Graph whose labels are its positions.

    Raises:
        GraphError: An argument is out of range.
        CapacityError: The graph does not fit in memory.

    Examples:
        >>> erdos_renyi(4, 1.0)
        <Graph: 4 vertices, 12 arcs, undirected>
    """
    return _build(generated_edges.erdos_renyi(n, p, seed=seed, directed=directed))


def grid(rows: int, columns: int | None = None, *, directed: bool = False) -> Graph:
    """Generate a lattice, in which a vertex is joined to those beside, above and below it.

    Args:
        rows: The number of rows.
        columns: The number of columns; by default as many as rows.
        directed: Arcs lead only right and down.

    Returns:
        A Graph whose vertices are numbered row by row. `Graph.from_grid` labels by coordinates.

    Raises:
        GraphError: A size is below 1, or there would be more than 2**31 - 1 vertices.
        CapacityError: The graph does not fit in memory.

    Examples:
        >>> grid(2, 3)
        <Graph: 6 vertices, 14 arcs, undirected>
    """
    return _build(generated_edges.grid(rows, columns, directed=directed))


def chain(n: int, *, directed: bool = False) -> Graph:
    """Generate the path 0, 1, ..., n - 1, which is the deepest graph of its size.

    Args:
        n: The number of vertices.
        directed: Arcs lead only from each vertex to the next.

    Returns:
        A Graph whose labels are its positions.

    Raises:
        GraphError: `n` is not from 1 to 2**31 - 1.
        CapacityError: The graph does not fit in memory.

    Examples:
        >>> chain(4)
        <Graph: 4 vertices, 6 arcs, undirected>
    """
    return _build(generated_edges.chain(n, directed=directed))


def star(n: int, *, directed: bool = False) -> Graph:
    """Generate a star: an edge from vertex 0 to each of the others.

    Args:
        n: The number of vertices, the centre included.
        directed: Arcs lead only away from the centre.

    Returns:
        A Graph whose labels are its positions.

    Raises:
        GraphError: `n` is not from 1 to 2**31 - 1.
        CapacityError: The graph does not fit in memory.

    Examples:
        >>> star(4, directed=True)
        <Graph: 4 vertices, 3 arcs, directed>
    """
    return _build(generated_edges.star(n, directed=directed))


def _build(model: generated_edges.EdgeModel) -> Graph:
    memory.require(model.build_bytes, f"generating {model.num_edges:,} edges")
    ends = model.make_edges(generated_edges.Share(), default_threads())
    return Graph.from_edges(*ends, num_vertices=model.num_vertices, directed=model.directed)
