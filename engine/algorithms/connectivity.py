"""Which vertices belong together."""

from collections.abc import Hashable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from cpu_omp.components import _sides
from cpu_omp.runtime.threads import default_threads
from engine.backends import selection
from engine.backends.cpu.strong_components import strong_components
from engine.errors import CapacityError, GraphError
from engine.graph import storage_of
from engine.graph.coerce import GraphLike, as_graph
from engine.search.api import run
from engine.search.options import check_memory_limit
from engine.support import checks, memory


def components(
    graph: GraphLike,
    *,
    connection: str = "weak",
    device: str = "auto",
    memory_limit: int | None = None,
) -> NDArray[np.int32]:
    """Find the connected components.

    Weak ones are found by union-find, in four bytes a vertex. Strong ones are found on the CPU, in
    linear time and without the in-arcs.

    Args:
        graph: Anything that `run` takes.
        connection: "weak" ignores the arcs' direction. With "strong", the vertices of a component
            all reach one another.
        device: "cpu", "gpu", or "auto", which means the GPU only for a graph that was given there.
        memory_limit: Bytes of GPU memory that may be used.

    Returns:
        For each vertex, the smallest position in its component.

    Raises:
        GraphError: The graph or an argument is bad.
        DeviceError: The GPU was asked for, and cannot be used.
        CapacityError: The answer does not fit in memory.

    Examples:
        >>> from engine import Graph
        >>> components(Graph.from_edges([3, 4], [1, 2]))
        array([0, 1, 2, 1, 2], dtype=int32)
        >>> components(Graph.from_edges([0, 1, 2], [1, 2, 1]), connection="strong")
        array([0, 1, 1], dtype=int32)
    """
    storage, memory_limit = storage_of(as_graph(graph)), check_memory_limit(memory_limit)
    if not isinstance(connection, str) or connection not in ("weak", "strong"):
        raise GraphError(f'connection must be "weak" or "strong", not {checks.show(connection)}')
    if connection == "strong":
        if selection.check_device(device) == "gpu":
            raise GraphError('strong components are found on the CPU only; leave out device="gpu"')
        return strong_components(storage, default_threads())
    *preferred, last_resort = selection.candidates(storage, device, single_pass=True)
    for candidate in preferred:
        with suppress(CapacityError):
            return candidate.backend.components(storage, memory_limit)
    return last_resort.backend.components(storage, memory_limit)


def bipartition(graph: GraphLike) -> NDArray[np.bool_] | None:
    """Divide the vertices into two sides, so that every edge joins one side to the other.

    Direction is ignored. It runs on the CPU, and stops at the first odd cycle that it meets.

    Args:
        graph: Anything that `run` takes.

    Returns:
        Each vertex's side, by position: False for the smallest position of each component. None if
        the graph has a loop or an odd cycle.

    Raises:
        GraphError: The graph is bad.
        CapacityError: The answer does not fit in memory.

    Examples:
        >>> from engine import generate
        >>> bipartition(generate.chain(4))
        array([False,  True, False,  True])
    """
    storage = storage_of(as_graph(graph))
    if _sides.starts_with_odd_cycle(storage.outgoing):
        return None
    memory.require(5 * storage.num_vertices, f"dividing {storage.num_vertices:,} vertices")
    return _sides.sides(storage.outgoing, storage.known_symmetric, default_threads())


def reachable(
    graph: GraphLike, source: Hashable, *, device: str = "auto", memory_limit: int | None = None
) -> NDArray[np.bool_]:
    """Find the vertices that can be reached from one.

    This is a search. If that does not fit in memory and the graph is symmetric, `components` gives
    the answer instead.

    Args:
        graph: Anything that `run` takes.
        source: The label of the vertex to start from.
        device: "auto", "cpu" or "gpu".
        memory_limit: Bytes of GPU memory that may be used.

    Returns:
        A mask by position.

    Raises:
        GraphError, DeviceError, CapacityError: As for `run`.

    Examples:
        >>> from engine import Graph
        >>> reachable(Graph.from_edges([0, 1], [1, 2]), 1)
        array([False,  True,  True])
    """
    graph = as_graph(graph)
    position = graph.position(source)
    try:
        return run(graph, source, device=device, memory_limit=memory_limit).reached
    except CapacityError:
        if not storage_of(graph).is_symmetric(default_threads()):
            raise
    roots = components(graph, device=device, memory_limit=memory_limit)
    mask: NDArray[np.bool_] = roots == roots[position]
    return mask
