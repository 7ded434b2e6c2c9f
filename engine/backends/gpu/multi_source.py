"""Many searches on the GPU, in bit-parallel passes of 64."""

from contextlib import suppress

import numpy as np

from engine.backends.gpu.copies import DeviceCopies, on_home_device
from engine.backends.gpu.planning import csr_bytes
from engine.backends.multi_source import MAX_PASS_DEPTH, MultiSourceJob, SourceIndices
from engine.errors import CapacityError
from gpu.in_core import multi_source as kernels
from gpu.in_core.row_queue import can_count


def search_in_passes(job: MultiSourceJob) -> SourceIndices:
    """Returns the sources that are left: those that went too deep, or all if no pass fits."""
    graph, count, column_of = job.graph, len(job.sources), job.column_of
    unfinished, done = [np.empty(0, np.intp)], 0
    with suppress(CapacityError), on_home_device(graph):
        copies = DeviceCopies(graph, job.threads)
        directions = 1 if graph.is_symmetric(job.threads) else 2
        uploads = directions - (graph.device_arcs is not None)
        needed = kernels.pass_bytes(
            graph.num_vertices, copies.wide, job.num_columns, column_of is not None
        )
        needed += uploads * csr_bytes(graph.num_vertices, graph.num_arcs, copies.wide)
        if can_count(graph.num_vertices, graph.num_arcs) and needed <= copies.room(needed):
            arcs = copies.whole([job.reverse, not job.reverse], needed)
            passes = kernels.Passes(arcs[0], arcs[1], job.num_columns, column_of)
            for first in range(0, count, kernels.PASS_SOURCES):
                part = slice(first, first + kernels.PASS_SOURCES)
                level_sizes = passes.search(job.sources[part], min(MAX_PASS_DEPTH, job.max_depth))
                width = level_sizes.shape[1]
                if job.distances is not None:
                    job.distances[part] = passes.download_distances(width)
                unfinished.append(job.record_pass(first + np.arange(width), level_sizes))
                done += width
                job.advance(width - len(unfinished[-1]))
                if 2 * len(unfinished[-1]) > kernels.PASS_SOURCES:
                    break  # the graph is too deep for passes
    return np.concatenate([*unfinished, np.arange(done, count)])
