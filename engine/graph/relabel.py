"""Turns the two ends of a list of edges into positions and labels."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cpu_omp.construction import _relabel
from cpu_omp.runtime.threads import default_threads
from engine.errors import GraphError
from engine.graph.labels import Labels
from engine.support import checks, doubts

_ADVICE = "; pass relabel=True to use the ids as labels"
# If the ids' range is at most this many times the number of edges, the distinct ids are found by
# marking a table. Otherwise they are found by sorting.
_TABLE_SPAN = 4
# With so many vertices for each edge, nearly all are isolated, which is seldom meant.
_SPARSE_IDS, _FEW_VERTICES = 20, 1 << 20
_MERGE_BLOCK = 1 << 22


class Edges:
    """A list of edges by position, and the labels of those positions.

    `take` hands the arrays over and forgets them, so that the code that builds the CSR holds the
    last reference, and can free them before it allocates more.
    """

    def __init__(
        self, sources: NDArray[np.int32], targets: NDArray[np.int32], labels: Labels
    ) -> None:
        self._ends, self.labels = [sources, targets], labels

    def __len__(self) -> int:
        return len(self._ends[0])

    def take(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        return self._ends.pop(0), self._ends.pop(0)


def number_edges(
    src: ArrayLike, dst: ArrayLike, num_vertices: int | None, relabel: bool | None
) -> Edges:
    """Check the arguments of `Graph.from_edges`, and turn the ends into positions."""
    sources, targets = checks.vector(src, "src"), checks.vector(dst, "dst")
    if len(sources) != len(targets):
        raise GraphError(f"src has {len(sources)} entries and dst has {len(targets)}")
    named = len(sources) > 0 and isinstance(sources[0], str)
    if (named or relabel) and num_vertices is not None:
        raise GraphError(f"num_vertices={checks.show(num_vertices)} cannot go with relabelling")
    if named:
        return _number_strings(sources.tolist(), targets.tolist())
    sources, targets = checks.integer_vector(sources, "src"), checks.integer_vector(targets, "dst")
    if relabel and len(sources):
        return _relabelled(sources, targets)
    edges = _keep_positions(sources, targets, num_vertices)
    size = len(edges.labels)
    if relabel is None and num_vertices is None and size > _FEW_VERTICES + _SPARSE_IDS * len(edges):
        doubts.warn(
            f"the ids were taken as positions, which makes {size:,} vertices for {len(edges):,} "
            "edges; pass relabel=True for only the ids that occur, or relabel=False to keep all"
        )
    return edges


def _relabelled(sources: NDArray[np.integer], targets: NDArray[np.integer]) -> Edges:
    """Ids that fit int32 are narrowed on the way, so later passes read less and work in place."""
    ends = [sources, targets]
    lowest, highest = _id_range(ends)
    if fits := lowest >= -(2**31) and highest < 2**31:
        ends = [end.copy() if end.dtype == np.int32 else checks.as_positions(end) for end in ends]
    return rank_edges(ends[0], ends[1], _distinct_between(lowest, highest, ends), overwrite=fits)


def _id_range(ends: Sequence[NDArray[np.integer]]) -> tuple[int, int]:
    lows, highs = zip(*map(checks.extremes, ends), strict=True)
    if min(lows) < 0 and max(highs) >= 2**63:
        raise GraphError(f"negative ids and the id {max(highs)} do not fit one 64-bit type")
    return min(lows), max(highs)


def _keep_positions(
    sources: NDArray[np.integer], targets: NDArray[np.integer], num_vertices: int | None
) -> Edges:
    limit = checks.MAX_VERTICES if num_vertices is None else checks.vertex_count(num_vertices)
    advice = _ADVICE if num_vertices is None else ""
    highest = max(
        checks.require_range(sources, "src", limit - 1, advice),
        checks.require_range(targets, "dst", limit - 1, advice),
    )
    if num_vertices is None:
        limit = checks.vertex_count(highest + 1)
    return Edges(
        checks.as_positions(sources), checks.as_positions(targets), Labels.of(range(limit))
    )


def _number_strings(sources: list[Any], targets: list[Any]) -> Edges:
    for name, ends in (("src", sources), ("dst", targets)):
        for at, end in enumerate(ends):
            if not isinstance(end, str):
                raise GraphError(f"{name}[{at}] is {checks.show(end)}, but other ids are strings")
    labels = Labels.of_objects(sorted(set(chain(sources, targets))))
    return Edges(labels._positions(sources), labels._positions(targets), labels)


def distinct_ids(*ends: NDArray[np.integer]) -> NDArray[np.integer]:
    """The sorted distinct ids in some non-empty arrays, as int64 if they fit and else as uint64."""
    return _distinct_between(*_id_range(ends), ends)


def _distinct_between(
    lowest: int, highest: int, ends: Sequence[NDArray[np.integer]]
) -> NDArray[np.integer]:
    dtype = np.dtype(np.int64 if highest < 2**63 else np.uint64)
    if highest - lowest < _TABLE_SPAN * len(ends[0]):
        occurs = np.zeros(highest - lowest + 1, np.uint8)
        for end in ends:
            _relabel.mark(_native(end), lowest % 2**64, occurs, default_threads())
        return np.flatnonzero(occurs).astype(dtype) + dtype.type(lowest)
    ids = np.empty(0, dtype)
    for end in ends:
        for start in range(0, len(end), _MERGE_BLOCK):
            ids = merged(ids, end[start : start + _MERGE_BLOCK].astype(dtype))
    return ids


def rank_edges(
    sources: NDArray[np.integer],
    targets: NDArray[np.integer],
    ids: NDArray[np.integer],
    overwrite: bool,
) -> Edges:
    """Replace each end by its index in `ids`, which is sorted and holds every end.

    With `overwrite`, int32 arrays are reused for the result.
    """
    checks.vertex_count(len(ids))
    labels = Labels.of_integers(ids)
    are_positions = ids[0] == 0 and ids[-1] == len(ids) - 1
    if are_positions and overwrite:
        return Edges(checks.as_positions(sources), checks.as_positions(targets), labels)
    ranks, positions = _relabel.IdIndex(ids), []
    for end in sources, targets:
        out = end if overwrite and end.dtype == np.int32 else np.empty(len(end), np.int32)
        positions.append(out.view(np.int32))
        ranks.look_up(_native(end), positions[-1], default_threads())
    return Edges(positions[0], positions[1], labels)


def _native(ids: NDArray[np.integer]) -> NDArray[np.signedinteger]:
    """The ids as int32 or int64. A large uint64 wraps round, which keeps differences right."""
    return np.require(ids, np.int32 if ids.dtype == np.int32 else np.int64, ["C", "A"])


def merged(ids: NDArray[Any], more: NDArray[Any]) -> NDArray[Any]:
    """The sorted union. A stable sort of two sorted runs is one linear merge."""
    both = np.sort(np.concatenate([ids, np.sort(more)]), kind="stable")
    return np.delete(both, np.flatnonzero(both[1:] == both[:-1]))
