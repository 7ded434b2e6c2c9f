"""The edges of the graphs in `engine.generate`, made so that each MPI rank can make only its share.

Each function checks its arguments and returns an EdgeModel, which makes edges only when asked.
However many shares a graph is divided into, together they hold the same edges.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_omp.construction import _rmat
from engine.support import checks

EdgeArrays = tuple[NDArray[np.int32], NDArray[np.int32]]

_GRAPH500_QUADRANTS = (0.57, 0.19, 0.19)
_EVEN_QUADRANTS = (0.25, 0.25, 0.25)
_MAX_SCALE = 30
_DRAWS_AT_ONCE = 1 << 20


class Share(NamedTuple):
    """One of `total` nearly equal parts, counted from 0."""

    number: int = 0
    total: int = 1

    def of(self, size: int) -> slice:
        return slice(size * self.number // self.total, size * (self.number + 1) // self.total)


class EdgeModel(NamedTuple):
    """The size of a graph, and a function that makes one share of its edges."""

    num_vertices: int
    num_edges: int  # an estimate, for a random graph
    directed: bool
    make_edges: Callable[[Share, int], EdgeArrays]  # takes the share and a number of threads

    @property
    def build_bytes(self) -> int:
        """The peak memory of making the edges and building an undirected graph from them."""
        return 12 * self.num_vertices + 20 * self.num_edges


def kronecker(
    scale: int, edge_factor: int = 16, *, seed: int = 0, directed: bool = False
) -> EdgeModel:
    return _recursive_matrix(scale, edge_factor, _GRAPH500_QUADRANTS, seed, directed)


def uniform(
    scale: int, edge_factor: int = 16, *, seed: int = 0, directed: bool = False
) -> EdgeModel:
    return _recursive_matrix(scale, edge_factor, _EVEN_QUADRANTS, seed, directed)


def erdos_renyi(n: int, p: float, *, seed: int = 0, directed: bool = False) -> EdgeModel:
    n, p = checks.vertex_count(n), checks.fraction(p, "p")
    seed, directed = _checked_seed(seed), checks.flag(directed, "directed")

    def make_edges(share: Share, _threads: int) -> EdgeArrays:
        generator = np.random.default_rng(seed)
        sources, targets = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
        # The gaps between the adjacency matrix's chosen cells are geometric, so drawing the gaps
        # takes time in proportion to the edges, not to n * n.
        # A cell depends on all the jumps before it, so every share draws them all.
        cells, last = n * n, -1
        while p > 0 and last < cells:
            count = min(_DRAWS_AT_ONCE, 16 + round(p * cells))
            jumps = generator.geometric(p, count).clip(max=cells + 1).astype(np.uint64)
            chosen = np.cumsum(jumps) + np.uint64(last + 1) - np.uint64(1)
            beyond = chosen >= cells
            last = cells if beyond.any() else int(chosen[-1])
            inside = chosen[: beyond.argmax() if last == cells else count]
            rows, columns = np.divmod(inside[share.number :: share.total], n)
            keep = rows != columns if directed else rows < columns
            sources.append(rows[keep].astype(np.int32))
            targets.append(columns[keep].astype(np.int32))
        return np.concatenate(sources), np.concatenate(targets)

    return EdgeModel(n, round(p * n * n), directed, make_edges)


def grid(rows: int, columns: int | None = None, *, directed: bool = False) -> EdgeModel:
    rows = checks.whole_number(rows, "rows", 1)
    width = rows if columns is None else checks.whole_number(columns, "columns", 1)
    n = checks.vertex_count(rows * width)

    def make_edges(share: Share, _threads: int) -> EdgeArrays:
        own = share.of(n)
        ids = np.arange(own.start, own.stop, dtype=np.int32)
        last_column = slice(width - 1 - own.start % width, None, width)
        left, upper = np.delete(ids, last_column), ids[: max(0, n - width - own.start)]
        sources = np.concatenate([left, upper])
        targets = sources.copy()
        targets[: len(left)] += 1
        targets[len(left) :] += width
        return sources, targets

    return EdgeModel(n, 2 * n - rows - width, checks.flag(directed, "directed"), make_edges)


def chain(n: int, *, directed: bool = False) -> EdgeModel:
    return grid(1, checks.vertex_count(n), directed=directed)


def star(n: int, *, directed: bool = False) -> EdgeModel:
    n = checks.vertex_count(n)

    def make_edges(share: Share, _threads: int) -> EdgeArrays:
        own = share.of(n - 1)
        leaves = np.arange(1 + own.start, 1 + own.stop, dtype=np.int32)
        return np.zeros(len(leaves), np.int32), leaves

    return EdgeModel(n, n - 1, checks.flag(directed, "directed"), make_edges)


def _recursive_matrix(
    scale: int, edge_factor: int, quadrants: tuple[float, float, float], seed: int, directed: bool
) -> EdgeModel:
    scale = checks.whole_number(scale, "scale", 0, _MAX_SCALE)
    num_edges = checks.whole_number(edge_factor, "edge_factor", 0) << scale
    seed = _checked_seed(seed)

    def make_edges(share: Share, threads: int) -> EdgeArrays:
        own = share.of(num_edges)
        count = own.stop - own.start
        return _without_loops(*_rmat.rmat_edges(scale, count, quadrants, seed, threads, own.start))

    return EdgeModel(1 << scale, num_edges, checks.flag(directed, "directed"), make_edges)


def _without_loops(sources: NDArray[np.int32], targets: NDArray[np.int32]) -> EdgeArrays:
    """The edges whose ends differ, moved to the front of the same arrays."""
    kept = 0
    for block in checks.blocks(len(sources)):
        proper = sources[block] != targets[block]
        room = slice(kept, kept + int(proper.sum()))
        sources[room], targets[room] = sources[block][proper], targets[block][proper]
        kept = room.stop
    return sources[:kept], targets[:kept]


def _checked_seed(seed: int) -> int:
    return checks.whole_number(seed, "seed", 0, 2**64 - 1)
