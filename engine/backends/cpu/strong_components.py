"""Strong components by position."""

import numpy as np
from numpy.typing import NDArray

from cpu_omp.components import _afforest
from cpu_omp.strong_components import _strong
from engine.backends.cpu.search import RepeatedSearch
from engine.graph.storage import GraphStorage
from engine.support import memory

_PIVOT_SAMPLES = 256
# If the first _TRIAL_DEPTH levels average under _LEAST_WIDTH vertices, the graph is too narrow for
# threads and too deep for sweeps, so Tarjan's method runs alone.
_TRIAL_DEPTH, _LEAST_WIDTH = 64, 256


def strong_components(graph: GraphStorage, threads: int) -> NDArray[np.int32]:
    """For each vertex, the smallest position in its strong component."""
    rows, size = graph.outgoing, graph.num_vertices
    purpose = f"finding the strong components of {size:,} vertices"
    if graph.known_symmetric or graph.num_arcs == 0:
        memory.require(4 * size, purpose)
        return _afforest.components(rows, True, threads)
    needed = _strong.peak_bytes(size) + RepeatedSearch.bytes_for(graph, threads)
    memory.require(needed, purpose)
    # A sample of arcs' targets favours many in-arcs; of those, take the one with most out-arcs.
    stride = graph.num_arcs // _PIVOT_SAMPLES | 1
    arcs = np.arange(0, graph.num_arcs, stride, dtype=rows.offsets.dtype)
    sample = rows.targets[arcs]
    pivot = sample[[(rows.offsets[sample + 1] - rows.offsets[sample]).argmax()]]
    forward = RepeatedSearch(graph, False, threads)
    found = forward.search(pivot, forward.levels, _TRIAL_DEPTH)
    if found.depth == _TRIAL_DEPTH:
        if found.num_reached < _LEAST_WIDTH * _TRIAL_DEPTH:
            leads_up = sample >= rows.offsets.searchsorted(arcs, "right")
            return _strong.deep_components(rows, bool(leads_up.mean() > 0.5))
        forward.search(pivot, forward.levels)
    return _strong.components(rows, pivot.item(), forward.levels, threads)


def finishing_numbers(graph: GraphStorage) -> NDArray[np.int32]:
    """Numbers the strong components in the order in which a depth-first search finishes them.

    That search starts from the vertices in order, and follows each row in order.
    """
    size = graph.num_vertices
    memory.require(_strong.peak_bytes(size), f"ordering the strong components of {size:,} vertices")
    roots, order = _strong.ordered_components(graph.outgoing)
    numbers = np.zeros(size, np.int32)
    numbers[order[1:]] = np.cumsum(np.diff(roots[order]) != 0)
    return numbers
