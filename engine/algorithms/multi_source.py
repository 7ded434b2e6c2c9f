"""A separate search from each of many sources."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from engine.algorithms.summary import Summary, new_summary
from engine.backends import selection
from engine.backends.multi_source import DistanceMatrix, MultiSourceJob, Totals, require_fit
from engine.errors import GraphError
from engine.graph import storage_of
from engine.graph.coerce import GraphLike, as_graph
from engine.graph.labels import positions_of
from engine.search.execution import execute
from engine.search.options import check_options
from engine.support import checks, memory

Progress = Callable[[int, int], object]

_BLOCK_ROWS = 256  # a whole bit-parallel pass
_BLOCK_BYTES = 1 << 28
_SEARCHES_FOR_IN_ARCS = 16  # building the in-arcs takes at most as long as this many searches


def distances(
    graph: GraphLike,
    sources: Iterable[Hashable] | None = None,
    *,
    targets: Iterable[Hashable] | None = None,
    max_depth: int | None = None,
    dtype: DTypeLike = np.int32,
    device: str = "auto",
    reverse: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> DistanceMatrix:
    """Find the distances from each of many sources to every vertex, or to some.

    Args:
        graph: Anything that `run` takes.
        sources: Their labels; by default every vertex.
        targets: The labels of the columns, in order; by default every vertex, by position.
        max_depth: Search only so many hops from each source.
        dtype: A signed integer type for the answer.
        device: "auto", "cpu" or "gpu".
        reverse: Follow arcs backwards.
        threads: CPU threads; by default as many as this process may use.
        progress: Called now and then with the number of sources that are done, and of all.

    Returns:
        A matrix with a row for each source: its hops to each target, or -1 where unreached.

    Raises:
        GraphError: The graph or an argument is bad, or a distance does not fit `dtype`.
        DeviceError: The GPU was asked for, and cannot be used.
        CapacityError: The matrix does not fit in memory. `iter_distances` needs no whole one.

    Examples:
        >>> from engine import generate
        >>> distances(generate.chain(4), [0, 3])
        array([[0, 1, 2, 3],
               [3, 2, 1, 0]], dtype=int32)
        >>> distances(generate.chain(4), [0, 3], targets=[2, 0], max_depth=2)
        array([[ 2,  0],
               [ 1, -1]], dtype=int32)
    """
    search = MultiSourceSearch(
        graph, sources, device, reverse, threads, progress, max_depth, targets
    )
    advice = "; engine.iter_distances gives it a few rows at a time"
    return search.distances_from(search.sources, _check_dtype(dtype), advice)


def iter_distances(
    graph: GraphLike,
    sources: Iterable[Hashable] | None = None,
    *,
    targets: Iterable[Hashable] | None = None,
    max_depth: int | None = None,
    dtype: DTypeLike = np.int32,
    device: str = "auto",
    reverse: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Iterator[DistanceMatrix]:
    """Find the rows of `distances` a few at a time, for a matrix too large to hold.

    Args:
        graph: This and every other argument are those of `distances`.

    Returns:
        An iterator over blocks of rows, in order. A block has at most 256 rows and, unless it is a
        single row, at most 256 MiB.

    Raises:
        GraphError, DeviceError: As for `distances`. Arguments are checked before the first block.

    Examples:
        >>> from engine import generate
        >>> [block.shape for block in iter_distances(generate.chain(300))]
        [(256, 300), (44, 300)]
    """
    search = MultiSourceSearch(
        graph, sources, device, reverse, threads, progress, max_depth, targets
    )
    kind = _check_dtype(dtype)
    count = min(_BLOCK_ROWS, _rows_in_block(search.num_columns * kind.itemsize))
    firsts = range(0, len(search.sources), count)
    return (search.distances_from(search.sources[first : first + count], kind) for first in firsts)


def summarize(
    graph: GraphLike,
    sources: Iterable[Hashable] | None = None,
    *,
    max_depth: int | None = None,
    device: str = "auto",
    reverse: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Summary:
    """Sum up the distances from each of many sources, without making their matrix.

    Args:
        graph: This and every other argument are those of `distances`.

    Returns:
        A Summary: each source's reach, total distance, eccentricity, closeness and harmonic
        centrality. Vertices beyond `max_depth` count as unreached.

    Raises:
        GraphError, DeviceError, CapacityError: As for `run`.

    Examples:
        >>> from engine import generate
        >>> summarize(generate.chain(4), [0, 1]).total_distance
        array([6, 4])
    """
    search = MultiSourceSearch(graph, sources, device, reverse, threads, progress, max_depth)
    return new_summary(search.graph.num_vertices, search.totals())


class MultiSourceSearch:
    """The checked arguments of one call, and how far its work has come."""

    def __init__(
        self,
        graph: GraphLike,
        sources: Iterable[Hashable] | None,
        device: str = "auto",
        reverse: bool = False,
        threads: int | None = None,
        progress: Progress | None = None,
        max_depth: int | None = None,
        targets: Iterable[Hashable] | None = None,
    ) -> None:
        self.graph = as_graph(graph)
        labels = self.graph.labels
        self.sources = (
            np.arange(len(labels), dtype=np.int32)
            if sources is None
            else positions_of(labels, sources)
        )
        self._targets = None if targets is None else positions_of(labels, targets, "targets")
        self.num_columns = len(labels if self._targets is None else self._targets)
        self._options = check_options(
            labels, device=device, reverse=reverse, threads=threads, max_depth=max_depth
        )
        self._progress, self._done = checks.callback(progress, "progress"), 0
        selection.candidates(storage_of(self.graph), device)  # refuses a device that is unusable

    def totals(self) -> Totals:
        return self._run(self._job(self.sources, None))

    def distances_from(
        self, sources: NDArray[np.int32], dtype: np.dtype[np.signedinteger], advice: str = ""
    ) -> DistanceMatrix:
        shape = len(sources), self.num_columns
        purpose = f"a matrix of {shape[0]:,} by {shape[1]:,} distances"
        memory.require(shape[0] * shape[1] * dtype.itemsize, purpose, advice)
        matrix, targets = np.empty(shape, dtype), self._targets
        if targets is None:
            self._run(self._job(sources, matrix))
        elif matrix.size == 0:
            self._advance(len(sources))
        elif len(sources) < 2 * len(targets) + _SEARCHES_FOR_IN_ARCS:
            self._fill_table(self._job(sources, None), targets, matrix)
        else:
            self._fill_table(self._job_from_targets(targets, len(sources)), sources, matrix.T)
        return matrix

    def _job(self, sources: NDArray[np.int32], matrix: DistanceMatrix | None) -> MultiSourceJob:
        options, graph = self._options, storage_of(self.graph)
        return MultiSourceJob(
            graph,
            sources,
            matrix,
            options.reverse,
            options.threads,
            self._advance,
            options.max_depth,
        )

    def _job_from_targets(self, targets: NDArray[np.int32], num_sources: int) -> MultiSourceJob:
        """A job that searches backwards from the targets. Its progress still counts sources."""
        start, done = self._done, 0

        def advance(count: int) -> None:
            nonlocal done
            done += count
            self._advance(start + done * num_sources // len(targets) - self._done)

        return replace(self._job(targets, None), reverse=not self._options.reverse, advance=advance)

    def _fill_table(
        self, job: MultiSourceJob, targets: NDArray[np.int32], table: DistanceMatrix
    ) -> None:
        """Blocks of rows are found as int32, so that only the targets' distances have to fit."""
        distinct, columns = np.unique(targets, return_inverse=True)
        column_of = np.full(job.graph.num_vertices, -1, np.int32)
        column_of[distinct] = np.arange(len(distinct))
        step = _rows_in_block(8 * len(targets))
        for first in range(0, len(table), step):
            sources = job.sources[first : first + step]
            block = np.empty((len(sources), len(distinct)), np.int32)
            self._run(
                replace(
                    job, sources=sources, distances=block, targets=distinct, column_of=column_of
                )
            )
            require_fit(int(block.max()), table.dtype)
            table[first : first + step] = block.take(columns, axis=1)

    def _run(self, job: MultiSourceJob) -> Totals:
        options = replace(self._options, reverse=job.reverse)
        for index in selection.search_each(job, options.device).tolist():
            result = execute(self.graph, replace(options, sources=job.sources[index : index + 1]))
            sizes, levels = result.level_sizes[1:], np.arange(1, result.depth + 1)
            sums = int(sizes @ levels), float((sizes / levels).sum())
            job.record(index, result.num_reached, result.depth, *sums)
            job.record_levels(index, result.levels)
            job.advance(1)
        return job.totals

    def _advance(self, count: int) -> None:
        self._done += count
        if self._progress is not None:
            self._progress(self._done, len(self.sources))


def _rows_in_block(row_bytes: int) -> int:
    return max(1, _BLOCK_BYTES // max(1, row_bytes))


def _check_dtype(dtype: DTypeLike) -> np.dtype[Any]:
    try:
        kind = np.dtype(dtype)
    except (TypeError, ValueError):
        kind = None
    if kind is None or kind.kind != "i" or not kind.isnative:
        raise GraphError(f"dtype must be int8, int16, int32 or int64, not {checks.show(dtype)}")
    return kind
