"""Betweenness by position."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from cpu_omp.betweenness import _brandes, _repeats
from cpu_omp.graph import survey
from cpu_omp.graph._csr import Csr
from engine.backends.batches import Progress, batches
from engine.errors import CapacityError
from engine.graph.storage import GraphStorage
from engine.support import memory

# In-arcs let wide levels go bottom-up. Building them pays from these sizes on.
_FEWEST_SOURCES_FOR_INCOMING = 8
_FEWEST_ARCS_FOR_INCOMING = 1 << 12
_DEGREE_FOR_INCOMING = 4


def sum_path_shares(
    graph: GraphStorage,
    sources: NDArray[np.int32],
    threads: int,
    progress: Progress | None = None,
    *,
    of_arcs: bool = False,
    endpoints: bool = False,
) -> NDArray[np.float64]:
    """What `engine.betweenness` gives. With `endpoints`, a path also counts for its two ends."""
    simple, kept_arcs = _without_repeats(graph, threads)
    incoming = None if of_arcs else _incoming_if_it_pays(simple, len(sources), threads)
    rows, symmetric = simple.outgoing, simple.known_symmetric
    size = _brandes.worker_bytes(rows, symmetric, of_arcs)
    answer_bytes = 8 * (graph.num_arcs if of_arcs else graph.num_vertices)
    memory.require(size + answer_bytes, f"counting the paths among {graph.num_vertices:,} vertices")
    workers = min(threads, max(1, len(sources)))
    workers = memory.workers_that_fit(size, workers, answer_bytes) if workers > 1 else 1

    sums = _brandes.Brandes(rows, incoming, symmetric, of_arcs, endpoints, workers)
    for batch in batches(len(sources), rows.num_vertices + rows.num_arcs, workers, progress):
        sums.add(sources[batch], threads)
    scores = sums.finish(threads)
    del sums  # whose buffers make room for the array below
    if not of_arcs or kept_arcs is None:
        return scores
    by_stored_arc = np.zeros(graph.num_arcs)
    by_stored_arc[kept_arcs] = scores
    return by_stored_arc


def _without_repeats(
    graph: GraphStorage, threads: int
) -> tuple[GraphStorage, NDArray[np.bool_] | None]:
    """The graph itself and None, or a copy and a mask of the arcs that it has kept."""
    rows = graph.outgoing
    if survey.survey(rows, threads, symmetry=False).canonical:
        return graph, None
    memory.require(12 * rows.num_vertices + 5 * rows.num_arcs, "leaving out repeated arcs")
    is_first, offsets = _repeats.first_arcs(rows)
    if offsets[-1] == rows.num_arcs:
        return graph, None
    simple = Csr(offsets, rows.targets[is_first])
    return GraphStorage(simple, True if graph.known_symmetric else None), is_first


def _incoming_if_it_pays(graph: GraphStorage, num_sources: int, threads: int) -> Csr | None:
    fewest_arcs = max(_FEWEST_ARCS_FOR_INCOMING, _DEGREE_FOR_INCOMING * graph.num_vertices)
    pays = num_sources >= _FEWEST_SOURCES_FOR_INCOMING and graph.num_arcs >= fewest_arcs
    if pays or graph.has_incoming():
        with suppress(CapacityError):
            return graph.incoming(threads)
    return None
