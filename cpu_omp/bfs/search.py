"""Breadth-first search on plain arrays: the Python interface. The method is in __init__.py."""

from enum import IntEnum
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from cpu_omp.bfs._hints import Hints
from cpu_omp.graph._csr import Csr
from cpu_omp.runtime.instruction_set import INSTRUCTION_SET

if TYPE_CHECKING:
    from cpu_omp.bfs._kernels_baseline import DirectionChooser, Slice


class RuleKind(IntEnum):
    """How a level's direction is chosen; see direction.pxd."""

    ALWAYS_TOP_DOWN = 0
    ALWAYS_BOTTOM_UP = 1
    FRONTIER_RATIO = 2
    EDGE_RATIO = 3
    BEAMER = 4
    GUARDED = 5
    SCHEDULE = 6


class Rule(NamedTuple):
    """A switch rule and its parameters."""

    kind: RuleKind
    alpha: float = 0  # or the ratio, for the two rules that have one
    beta: float = 0
    schedule: bytes = b""  # 1 for each level that goes bottom-up; top-down beyond its end


class Thresholds(NamedTuple):
    """Where a search changes its method. They affect its speed, never its levels."""

    # A search wakes no helper until it has had so many vertices and arcs to share.
    parallel_work: int
    # Only rows longer than this are split among threads.
    hub_degree: int = 2048
    # A top-down level with more arcs for each vertex of the graph makes a bitmap, not a queue.
    dense_arcs_per_vertex: float = 1 / 16
    # No crew starts before this level,
    crew_depth: int = 8
    # nor before narrow levels have had this many vertices and arcs for each word of a bitmap.
    crew_work_per_word: float = 1 / 4
    # A level with fewer vertices and arcs than this runs on one thread.
    shared_work: int = 0
    # Any other gets a worker for every so many of them; with 0, the whole team.
    work_per_worker: int = 0
    # In a dense level, each worker after the second needs this many arcs for each word of a bitmap
    # to pay for a private one. With fewer, the workers use bins.
    private_arcs_per_word: float = 8


class Arcs(NamedTuple):
    """The graph, in the forms that a search may use."""

    outgoing: Csr
    incoming: Csr | None = None  # the transpose; needed unless the rule is always top-down
    hints: Hints | None = None


class Options(Protocol):
    """Where to search from, and how far."""

    sources: NDArray[np.int32]  # the caller has checked that they are vertices
    threads: int
    max_depth: int
    allowed: NDArray[np.uint64] | None  # a bitmap of the vertices that may be entered
    targets: NDArray[np.int32] | None  # stop after the level that has the last of them
    serial_below: int | None  # in place of `Thresholds.parallel_work` and `shared_work`


class Output(Protocol):
    """Where a search writes. The arrays have an entry for each vertex, and are overwritten."""

    levels: NDArray[np.int32]
    parents: NDArray[np.int32] | None
    num_reached: int
    depth: int
    widest_level_arcs: int  # the most arcs that one level had or examined
    total_levels: int  # the sum of the reached vertices' levels
    harmonic: float  # the sum of their reciprocals, without the sources'


# Whether the level went bottom-up, its frontier's size, the arcs it examined, and its seconds.
TracedLevel = tuple[bool, int, int, float]

_kernels = import_module(f"cpu_omp.bfs._kernels_{INSTRUCTION_SET}")


@cache
def default_thresholds(threads: int) -> Thresholds:
    # Waking a team takes longer the larger it is.
    return Thresholds(
        parallel_work=1024 + 128 * threads,
        hub_degree=max(256, 4096 // threads),  # or one row would outlast a large team's level
        shared_work=1280,
        work_per_worker=256,  # a microsecond or more, several times the cost of handing it over
    )


def workspace_bytes(num_vertices: int, threads: int) -> int:
    """The scratch memory that `search` needs."""
    size: int = _kernels.workspace_bytes(num_vertices, threads)
    return size


def search(
    graph: Arcs,
    rule: Rule,
    options: Options,
    output: Output,
    workspace: NDArray[np.uint8],
    trace: list[TracedLevel] | None = None,
) -> None:
    """Search from all the sources at once, and append each level to any `trace`.

    The workspace may hold anything, but no other search may be using it.
    """
    thresholds = default_thresholds(options.threads)
    if (cut_off := options.serial_below) is not None:
        thresholds = thresholds._replace(parallel_work=cut_off, shared_work=cut_off)
    _kernels.run(graph, rule, options, thresholds, output, workspace, trace)


def slice_bytes(num_rows: int, num_vertices: int, threads: int) -> int:
    """The memory that `new_slice` allocates."""
    size: int = _kernels.slice_bytes(num_rows, num_vertices, threads)
    return size


def new_slice(
    outgoing: Csr, incoming: Csr, hints: Hints, num_vertices: int, threads: int
) -> "Slice":
    """The steps for some rows of a graph that has `num_vertices` in all; see slice.pxi."""
    thresholds = default_thresholds(threads)
    made: Slice = _kernels.Slice(outgoing, incoming, hints, num_vertices, thresholds, threads)
    return made


def new_direction_chooser(
    rule: Rule, num_vertices: int, num_arcs: int, with_parents: bool
) -> "DirectionChooser":
    """The switch rule for one search of a graph that is divided into slices."""
    made: DirectionChooser = _kernels.DirectionChooser(rule, num_vertices, num_arcs, with_parents)
    return made
