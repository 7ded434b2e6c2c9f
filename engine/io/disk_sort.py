"""Turns an integer edge list into .bfsg in bounded memory, by sorting its arcs on disk.

The edges are spilled while their ids are collected. They are then numbered and written as sorted
runs of keys, source * 2**32 + target, and merging the runs gives the indices in order.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from cpu_omp.construction import _relabel
from cpu_omp.runtime.threads import default_threads
from engine.errors import CapacityError, GraphError
from engine.graph.labels import Labels
from engine.graph.relabel import merged
from engine.io.atomic import replacing
from engine.io.formats import bfsg
from engine.io.options import LoadOptions
from engine.io.table.edge_stream import EdgeStream
from engine.io.text import Text
from engine.support import checks

MIN_LIMIT = 1 << 20
# A vertex's id, plus its share of the index of ids, or of the copies made while merging them.
_BYTES_PER_VERTEX = 32
# A key, and the copies of it that are made while it is sorted and split.
_BYTES_PER_KEY = 48

Keys = NDArray[np.int64]


def block_bytes(memory_limit: int) -> int:
    """How much text to parse at once."""
    if memory_limit < MIN_LIMIT:
        raise GraphError(
            f"the memory limit must be at least {MIN_LIMIT:,} bytes, not {memory_limit:,}"
        )
    return min(1 << 22, memory_limit // 64)


def convert(
    text: Text, options: LoadOptions, output: Path, memory_limit: int
) -> tuple[int, int, bool]:
    """Returns the numbers of vertices and arcs, and whether the graph is directed."""
    if options.bipartite:
        raise GraphError("bipartite=True gives text labels, which cannot go with a memory limit")
    stream = EdgeStream(text, options)
    capacity = _keys_in(memory_limit)
    with (
        replacing(output) as file,
        tempfile.TemporaryFile(dir=output.parent) as edges,
        tempfile.TemporaryFile(dir=output.parent) as runs,
    ):
        labels = _spill_edges(text.name, stream, options.relabel, edges, memory_limit)
        directed = stream.directed
        bounds = _write_runs(edges, runs, labels, directed, capacity)
        edges.truncate(0)
        offsets = np.zeros(len(labels) + 1, np.int64)
        targets = _split_keys(_merge_runs(runs, bounds, capacity), offsets)
        bfsg.write_parts(file, directed, targets, offsets, labels)
    return len(labels), int(offsets[-1]), directed


def _keys_in(memory_limit: int) -> int:
    """How many keys to hold at once. The other half of the limit is for the vertices."""
    return memory_limit // 2 // _BYTES_PER_KEY


def _spill_edges(
    file_name: str, stream: EdgeStream, relabel: bool, file: IO[bytes], memory_limit: int
) -> Labels:
    """Writes the edges to the file as pairs of int64 ids, and returns the vertices' labels."""
    ids, unmerged = np.empty(0, np.int64), list[NDArray[Any]]()

    def require_room(num_vertices: int) -> None:
        if (needed := 2 * _BYTES_PER_VERTEX * num_vertices) > memory_limit:
            message = (
                f"{file_name}: {num_vertices:,} vertices need a memory limit of at least "
                f"{needed:,} bytes, not {memory_limit:,}"
            )
            raise CapacityError(message, needed, memory_limit)

    def all_ids() -> NDArray[np.int64]:
        """The distinct ids so far, sorted; without relabelling, only the largest."""
        known = merged(ids, np.concatenate([ids[:0], *unmerged]))
        unmerged.clear()
        known = known if relabel else known[-1:]
        require_room(len(known) if relabel else int(known.sum()) + 1)
        return known

    for part in stream:
        if (ends := part.as_integers()).names is not None:
            raise GraphError(
                f"{file_name}: only 64-bit integer ids can be read under a memory limit"
            )
        rows = np.column_stack([ends.sources, ends.targets])
        unmerged.append(rows.ravel())
        file.write(np.delete(rows, ends.gaps.rows(), axis=0).ravel().data)
        if sum(map(len, unmerged)) >= _keys_in(memory_limit):
            ids = all_ids()
    ids = all_ids()
    if len(ids) == 0:
        raise GraphError(f"{file_name}: the graph is empty: the file has no edges")
    if stream.vertices is not None:
        require_room(len(stream.vertices))
        return Labels.of(stream.vertices)
    checks.vertex_count(len(ids))
    return Labels.of_integers(ids) if relabel else Labels.of(range(ids[-1] + 1))


def _write_runs(
    edges: IO[bytes], runs: IO[bytes], labels: Labels, directed: bool, capacity: int
) -> list[int]:
    """Writes sorted runs of keys. Returns where each starts and the last ends, counted in keys."""
    values = labels._values
    ranks = None if isinstance(values, range) else _relabel.IdIndex(values)
    bounds = [0]
    edges.seek(0)
    while data := edges.read(capacity // 2 * 16):
        ids = np.frombuffer(data, np.int64)
        if ranks is None:
            positions = (ids - labels[0]).astype(np.int32)
        else:
            ranks.look_up(ids, positions := np.empty(len(ids), np.int32), default_threads())
        pairs = positions.reshape(-1, 2)
        pairs = pairs if directed else np.concatenate([pairs, pairs[:, ::-1]])
        keys = _sorted_distinct(pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1])
        runs.write(keys.data)
        bounds.append(bounds[-1] + len(keys))
    return bounds


def _merge_runs(runs: IO[bytes], bounds: list[int], capacity: int) -> Iterator[Keys]:
    """The distinct keys of all runs, in order.

    Each round reads a window of every run. Keys up to the lowest of the windows' last keys are
    safe to hand on, since whatever is still unread is larger.
    """
    cursors, ends = bounds[:-1], bounds[1:]
    window = max(1, capacity // max(1, len(cursors)))
    while live := [run for run, end in enumerate(ends) if cursors[run] < end]:
        windows = {}
        for run in live:
            count = min(window, ends[run] - cursors[run])
            runs.seek(8 * cursors[run])
            windows[run] = np.frombuffer(runs.read(8 * count), np.int64)
        unfinished = [
            keys[-1] for run, keys in windows.items() if cursors[run] + len(keys) < ends[run]
        ]
        limit = min(unfinished, default=np.iinfo(np.int64).max)
        for run, keys in windows.items():
            windows[run] = keys[: keys.searchsorted(limit, "right")]
            cursors[run] += len(windows[run])
        yield _sorted_distinct(np.concatenate(list(windows.values())))


def _split_keys(parts: Iterator[Keys], offsets: NDArray[np.int64]) -> Iterator[NDArray[np.int32]]:
    """Yields the keys' targets, and counts their sources: in the end `offsets` is CSR's indptr."""
    for keys in parts:
        rows = keys >> 32
        offsets[rows[0] + 1 : rows[-1] + 2] += np.bincount(rows - rows[0])
        yield keys.astype(np.int32)
    np.cumsum(offsets, out=offsets)


def _sorted_distinct(keys: Keys) -> Keys:
    keys.sort()
    return np.compress(np.concatenate([[True], keys[1:] != keys[:-1]]), keys)
