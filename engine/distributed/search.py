"""The search over MPI, level by level.

Each level's direction is chosen from counts that are summed over all ranks, so every rank makes the
same choice, and calls the same collectives.
"""

import zlib
from collections.abc import Callable, Hashable
from functools import partial
from time import perf_counter

import numpy as np

from cpu_omp.bfs import search as kernels
from engine.backends.cpu.rules import rule_for
from engine.backends.protocol import Direction, SearchOptions, Step
from engine.backends.switch import Switch, spelled
from engine.distributed import signals
from engine.distributed.group import Group
from engine.distributed.part import Part, require_part
from engine.distributed.result import PartResult
from engine.distributed.validation import validate
from engine.search.options import check_options
from engine.support import checks

# A top-down level sends bitmaps instead of lists of vertices once the frontier has more than this
# many arcs for each rank and each word of a bitmap.
DENSE_ARCS_PER_WORD = 0.5
# With parents, lists stay cheaper for longer: a list carries each vertex's parent along, whereas a
# vertex that is found in a bitmap must search its in-arcs for one.
_PARENTS_FACTOR = 16


@signals.held_back()
def run(
    part: Part,
    source: Hashable | None = None,
    parents: bool = False,
    switch: Switch | None = None,
    verify: bool = False,
) -> PartResult:
    """Search a graph that is spread over MPI ranks. All ranks must pass the same arguments.

    Args:
        part: This rank's Part, from `load` or `from_edges`.
        source: The label of the vertex to start from; by default the first vertex.
        parents: Also find each vertex's parent.
        switch: The rule for changing direction, as in `engine.run`.
        verify: Check the result with `validate` before returning it.

    Returns:
        A PartResult, with the levels of the vertices that this rank owns.

    Raises:
        GraphError: An argument is bad, or the ranks disagree about one.
        VerificationError: With `verify`, the result is wrong.

    Examples:
        >>> run(load("chain.bfsg"), source=0).depth
        255
    """
    require_part(part)
    group, own = part._partition.group, part.positions
    with group.together():
        verify = checks.flag(verify, "verify")
        options = check_options(
            part.labels, source, switch=switch, parents=parents, threads=part.threads
        )
    start, rule = int(options.sources[0]), zlib.crc32(spelled(switch).encode()) if switch else 0
    group.require_agreement(source=start, parents=options.parents, switch=rule, verify=verify)

    started = perf_counter()
    with group.together():
        lend, size = part._results.lend, len(part.positions)
        levels, tree = lend(size), lend(size) if options.parents else None
        enterable = part._slice.start(start - own.start if start in own else -1, levels, tree)
        if tree is not None and start in own:
            tree[start - own.start] = start
    steps, traffic = _run_levels(part, options, int(group.sum([enterable])[0]))
    result = PartResult(part, options, levels, tree, perf_counter() - started, steps, traffic)
    if verify:
        validate(part, result)
    return result


def _run_levels(part: Part, options: SearchOptions, enterable: int) -> tuple[list[Step], list[int]]:
    """Returns the steps, and the bytes received in each."""
    group, own, parents = part._partition.group, part._slice, options.parents
    rule = rule_for(options, "hybrid")
    chooser = kernels.new_direction_chooser(rule, part.num_vertices, part.num_arcs, parents)
    chooser.start(size := 1, enterable)
    counters = [partial(_total, group, count) for count in (own.frontier_arcs, own.unvisited_arcs)]
    dense_arcs = DENSE_ARCS_PER_WORD * group.size * part._bitmaps.shape[1]
    dense_arcs *= _PARENTS_FACTOR if parents else 1

    steps: list[Step] = []
    traffic = []
    while size:
        started, received, scanned = perf_counter(), group.bytes_received, 0
        if bottom_up := chooser.goes_bottom_up(*counters):
            scanned = _bottom_up(part)
        elif chooser.frontier_arcs > dense_arcs:
            _top_down_dense(part, parents)
        else:
            _top_down_sparse(part, parents)
        found, scanned = group.sum([own.frontier_size, scanned]).tolist()
        examined = scanned if bottom_up else chooser.frontier_arcs
        chooser.advance(bottom_up, found, examined)
        direction: Direction = "bottom-up" if bottom_up else "top-down"
        steps.append(Step(len(steps), direction, size, examined, perf_counter() - started))
        traffic.append(group.bytes_received - received)
        size = found
    return steps, traffic


def _total(group: Group, count_own: Callable[[], int]) -> int:
    with group.together():
        own = count_own()
    return int(group.sum([own])[0])


def _top_down_sparse(part: Part, with_parents: bool) -> None:
    """Send the frontier's neighbours to their owners in lists. A rank sends each vertex once."""
    partition, first = part._partition, part.positions.start
    with partition.group.together():
        pairs = part._slice.top_down_pairs()
        pairs[:, 1] += first
        outbox = partition.sort_by_owner(pairs[:, : 1 + with_parents])
    received = partition.group.exchange(*outbox)
    with partition.group.together():
        part._slice.visit_pairs(received, first)


def _top_down_dense(part: Part, with_parents: bool) -> None:
    """Mark the frontier's neighbours in a bitmap, and send each owner its slice of the union.

    A bitmap carries no parents, so for those the owners also need the whole frontier.
    """
    partition, (frontier, marks) = part._partition, part._bitmaps
    if with_parents:
        _share_frontier(part)
    with partition.group.together():
        part._slice.top_down_bitmap(marks)
        own_marks = np.empty((len(part.positions) + 63) // 64, np.uint64)
    partition.group.unite_slices(marks, own_marks, partition.word_bounds)
    with partition.group.together():
        part._slice.visit_bitmap(own_marks, frontier)


def _bottom_up(part: Part) -> int:
    """Look for a parent in the whole frontier for each unvisited vertex that this rank owns.

    Returns the number of arcs that this rank examined.
    """
    _share_frontier(part)
    with part._partition.group.together():
        return part._slice.bottom_up(part._bitmaps[0])


def _share_frontier(part: Part) -> None:
    """Give every rank the bitmap of the whole frontier."""
    partition, frontier = part._partition, part._bitmaps[0]
    with partition.group.together():
        part._slice.copy_frontier(frontier[partition.word_bounds[partition.group.rank] :])
    partition.group.share_slices(frontier, partition.word_bounds)
