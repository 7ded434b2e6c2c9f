"""Searches from the sources that reach little, in time that follows what they reach."""

import numpy as np

from cpu_omp.multi_source import _local
from engine.backends.multi_source import MultiSourceJob, SourceIndices
from engine.graph.storage import GraphStorage
from engine.support import memory

# Every other method sweeps all n vertices at least once. In the time of that sweep, a local search
# reads about n / _SWEEP_ADVANTAGE vertices and arcs.
_SWEEP_ADVANTAGE = 16
_FIRST_BATCH = 1024
_BATCH_WORK = 1 << 22  # vertices and arcs for each thread: some hundredths of a second


def sweep_budget(graph: GraphStorage) -> int:
    """The vertices and arcs that a search may read before a whole one would have been as quick."""
    return 64 + graph.num_vertices // _SWEEP_ADVANTAGE


def search_locally(job: MultiSourceJob, budget: int) -> SourceIndices:
    """Try the sources that are not done. Returns those that reach more than the budget."""
    graph, count = job.graph, len(job.sources)
    size = _local.worker_bytes(graph.num_vertices, budget)
    memory.require(size, f"searching {graph.num_vertices:,} vertices")
    workers = memory.workers_that_fit(size, min(job.threads, count), job.distances_bytes)
    rows = graph.arcs(job.reverse, job.threads)
    search = _local.LocalSearch(rows, graph.known_symmetric, budget, job.max_depth, workers)

    done, batch_size = 0, _FIRST_BATCH
    while done < count:
        part = job.part(done, done + batch_size)
        finished_before = np.count_nonzero(part.totals.num_reached)
        work = search.run(part.sources, part.totals, part.distances, job.column_of, job.threads)
        job.require_fit(int(part.totals.eccentricity.max()))
        if finished := int(np.count_nonzero(part.totals.num_reached) - finished_before):
            job.advance(finished)
        done += batch_size
        batch_size = min(8 * batch_size, 1 + batch_size * _BATCH_WORK * workers // (1 + work))
    return np.flatnonzero(job.totals.num_reached == 0)
