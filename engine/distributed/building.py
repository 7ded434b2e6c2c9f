"""Builds each rank's rows from edges that may be spread over the ranks in any way."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cpu_omp.construction import _build
from cpu_omp.graph._csr import Csr
from engine.distributed import machine, signals
from engine.distributed.group import Group
from engine.distributed.part import Part
from engine.distributed.partition import Partition, count_before_words
from engine.graph.labels import Labels
from engine.graph.relabel import number_edges
from engine.support import checks
from engine.support.growable_array import GrowableArray

ROUND_ARCS = 1 << 22  # the most arcs that a rank sends in one exchange

EdgeArrays = tuple[NDArray[np.integer], NDArray[np.integer]]


@signals.held_back()
def from_edges(
    src: ArrayLike,
    dst: ArrayLike,
    *,
    num_vertices: int | None = None,
    directed: bool = True,
    comm: Any = None,
    threads: int | None = None,
) -> Part:
    """Build one graph from the edges src[i] -> dst[i] of all ranks. Repeats are stored once.

    Args:
        src: The source position of each edge that this rank contributes; it may have none.
        dst: The target position of each.
        num_vertices: The same on every rank; by default one more than the largest position.
        directed: False adds the reverse of every edge. The same on every rank.
        comm: An mpi4py communicator; by default COMM_WORLD.
        threads: This rank's threads; by default its share of the machine's cores.

    Returns:
        This rank's Part of the graph.

    Raises:
        GraphError: A position is out of range, or the ranks disagree about an argument.
        DeviceError: MPI cannot be used.
        CapacityError: The rows do not fit in a rank's or a machine's memory.

    Examples:
        >>> from mpi4py import MPI
        >>> rank = MPI.COMM_WORLD.rank
        >>> from_edges([rank], [rank + 1]).num_vertices
        5
    """
    group = Group(comm)
    threads = machine.threads_per_rank(group, threads)
    with group.together():
        directed = checks.flag(directed, "directed")
        size = checks.MAX_VERTICES if num_vertices is None else checks.vertex_count(num_vertices)
        src = checks.integer_vector(checks.vector(src, "src"), "src")
        sources, targets = number_edges(src, dst, size, relabel=False).take()
    group.require_agreement(num_vertices=size, directed=directed)
    if num_vertices is None:
        highest = max(sources.max(initial=-1), targets.max(initial=-1))
        size = checks.vertex_count(int(group.max([highest])[0]) + 1)

    forward, backward = (sources, targets), (targets, sources)
    before = count_before_words(group, size, [sources, targets])
    partition = Partition(group, size, lambda word: int(before[word]))
    if directed:
        outgoing = collect_rows(partition, _in_rounds(forward), threads)
        incoming = collect_rows(partition, _in_rounds(backward), threads)
    else:
        outgoing = incoming = collect_rows(partition, _in_rounds(forward, backward), threads)
    return Part(partition, outgoing, incoming, directed, Labels.of(range(size)), threads)


def collect_rows(partition: Partition, rounds: Iterator[EdgeArrays], threads: int) -> Csr:
    """Send each arc to the rank that owns its first end, and build this rank's rows.

    `rounds` yields the arcs in batches. Ranks may have different numbers of batches.
    """
    group, own = partition.group, partition.own
    arrays, count = (GrowableArray("the arcs"), GrowableArray("the arcs")), 0
    while True:
        with group.together():
            ends = next(rounds, None)
            records = np.column_stack(ends or ([], [])).astype(np.int32, copy=False)
            outbox = partition.sort_by_owner(records)
        if not group.max([ends is not None])[0]:
            break
        received = group.exchange(*outbox)
        count += len(received)
        with group.together():
            arrays[0].add(received[:, 0] - np.int32(own.start))
            arrays[1].add(received[:, 1])
    machine.require_memory(group, _build.build_bytes(len(own), count), "building the rows")
    with group.together():
        places, others = (checks.as_positions(array.take()) for array in arrays)
        return _build.from_edges(places, others, len(own), False, threads, partition.num_vertices)


def _in_rounds(*arcs: EdgeArrays) -> Iterator[EdgeArrays]:
    for rows, others in arcs:
        for start in range(0, len(rows), ROUND_ARCS):
            yield rows[start : start + ROUND_ARCS], others[start : start + ROUND_ARCS]
