"""Parts of a graph: what some vertices induce, and what is left without some arcs."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpu_omp.construction import _build
from cpu_omp.graph._csr import Csr
from cpu_omp.graph._gather import gather
from cpu_omp.runtime.threads import default_threads
from engine.errors import GraphError
from engine.graph.labels import Labels, positions_of
from engine.support import checks, memory

_BYTES_PER_ARC = 17  # its target twice, whether it is kept, and the count of those before it


def chosen_positions(labels: Labels, vertices: Iterable[Hashable]) -> NDArray[np.int32]:
    """The sorted, distinct positions of some labels, or of a mask's true entries."""
    is_chosen = np.zeros(len(labels), bool)
    is_chosen[positions_of(labels, vertices, "vertices")] = True
    positions = np.flatnonzero(is_chosen).astype(np.int32)
    checks.vertex_count(len(positions))
    return positions


def induced(arcs: Csr, positions: NDArray[np.int32]) -> Csr:
    """The arcs among these distinct positions, renumbered from 0. Other rows are not read."""
    _, bounds, targets = _rows_of(arcs, positions)
    count = len(targets)
    new_position = np.full(arcs.num_vertices, -1, np.int32)
    new_position[positions] = np.arange(len(positions))
    kept_before = np.zeros(count + 1, np.int64)
    for block in checks.blocks(count):
        targets[block] = new_position[targets[block]]
        kept_before[1:][block] = kept_before[block.start] + np.cumsum(targets[block] >= 0)
    return Csr(_build.narrowed(kept_before[bounds]), targets[targets >= 0])


def without(
    arcs: Csr,
    labels: Labels,
    directed: bool,
    vertices: Iterable[Hashable],
    edges: Iterable[tuple[Hashable, Hashable]],
) -> Csr:
    """The same rows, less every arc of these vertices, and the arcs of these pairs of labels."""
    removed, ends = positions_of(labels, vertices, "vertices"), _pair_positions(labels, edges)
    memory.require(arcs.nbytes + 2 * arcs.num_arcs + 24 * arcs.num_vertices, "copying a graph")
    is_kept = np.ones(arcs.num_arcs, bool)
    if len(removed):
        stays = np.ones(arcs.num_vertices, bool)
        stays[removed] = False
        is_kept = np.repeat(stays, np.diff(arcs.offsets))
        for block in checks.blocks(arcs.num_arcs):
            is_kept[block] &= stays.take(arcs.targets[block])
    for pairs in [ends] if directed else [ends, ends[:, ::-1]]:
        is_kept[_arcs_between(arcs, labels, pairs)] = False

    offsets, kept_before = np.zeros(len(arcs.offsets), np.int64), 0
    for block in checks.blocks(arcs.num_arcs):
        limits = np.array([block.start, block.stop], arcs.offsets.dtype)
        ending_here = slice(*arcs.offsets.searchsorted(limits, "right"))
        counts = np.cumsum(is_kept[block], dtype=np.int32)
        offsets[ending_here] = counts[arcs.offsets[ending_here] - block.start - 1]
        offsets[ending_here] += kept_before
        kept_before += int(counts[-1])
    return Csr(_build.narrowed(offsets), arcs.targets[is_kept])


def _pair_positions(labels: Labels, edges: Any) -> NDArray[np.int32]:
    if isinstance(edges, str | bytes) or not np.iterable(edges):
        raise GraphError(f"edges must be a collection of pairs, not {checks.show(edges)}")
    ends: list[object] = []
    for edge in edges.tolist() if isinstance(edges, np.ndarray) else edges:
        if not isinstance(edge, tuple | list | np.ndarray) or len(edge) != 2:
            raise GraphError(f"edges must be pairs of vertices, but one is {checks.show(edge)}")
        ends.extend(edge)
    return labels._positions(ends).reshape(-1, 2)


def _arcs_between(arcs: Csr, labels: Labels, pairs: NDArray[np.int32]) -> NDArray[np.int64]:
    """The numbers of all arcs that join these pairs of positions. Each pair must have one."""
    sources = np.unique(pairs[:, 0])
    starts, bounds, targets = _rows_of(arcs, sources)
    degrees = np.diff(bounds)
    stored = np.repeat(sources.astype(np.int64) << 32, degrees) | targets
    wanted = pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1]
    found = np.flatnonzero(np.isin(stored, wanted))
    for pair in pairs[~np.isin(wanted, stored[found])][:1]:
        source, target = (checks.show(labels[end]) for end in pair)
        raise GraphError(f"there is no edge from {source} to {target}")
    numbers: NDArray[np.int64] = found + np.repeat(starts - bounds[:-1], degrees)[found]
    return numbers


def _rows_of(
    arcs: Csr, positions: NDArray[np.int32]
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int32]]:
    """Where some rows start in the graph; their offsets in a copy of them; and that copy."""
    starts = arcs.offsets[positions].astype(np.int64)
    bounds = np.concatenate([[0], np.cumsum(arcs.offsets[1:][positions] - starts)])
    count = int(bounds[-1])
    memory.require(_BYTES_PER_ARC * count + 4 * arcs.num_vertices, "making a subgraph")
    targets = np.empty(count, np.int32)
    gather(arcs.targets, starts, bounds, targets, default_threads())
    return starts, bounds, targets
