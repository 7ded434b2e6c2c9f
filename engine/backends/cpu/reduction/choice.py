"""Estimates cheaply whether a reduced form of a graph would be searched faster, and builds it."""

from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from cpu_omp.bfs import search as kernels
from cpu_omp.contraction import building
from cpu_omp.graph._csr import Csr
from engine.backends.cpu.reduction.base import Kind, Probe, ReducedGraph
from engine.backends.cpu.reduction.contest import Contest
from engine.backends.cpu.reduction.contracted import ContractedGraph
from engine.backends.cpu.reduction.renumbered import RenumberedGraph
from engine.backends.cpu.rules import RULES
from engine.backends.protocol import Answer, SearchOptions
from engine.support import memory

# Below these sizes the plain search works within the caches, and there is little to gain.
_FEWEST_TO_CONTRACT = 1 << 15
_FEWEST_TO_RENUMBER = 1 << 19
_SAMPLES = 4096
_DENSE_DEGREE = 8  # a graph of lower mean degree may be contracted, and any other renumbered

# Contraction leaves a small core of a graph that is nearly a tree, or whose levels are as narrow
# as those of a plane: within a multiple of the square root of its size.
_TREE_LIKE_DEGREE = 2.5
_PLANE_WIDTH = 6
_MAX_CONTRACTED_BYTES = 2  # times those of the graph and its transpose

# Renumbering pays if this share of the vertices has that share of the arcs, and the graph is so
# shallow that most levels are wide.
_HUB_SHARE, _HUB_ARC_SHARE = 0.1, 0.6
_LEAST_SCATTER = 0.2  # of the range of ids; a random order has 0.29
_MAX_RENUMBERED_DEPTH = 12

_PROBES = 6
_GIANT_SHARE = 0.2  # of the vertices
_TRIALS = 3


def promising_kind(graph: Csr) -> Kind | None:
    """The kind of reduction that the sizes and sampled degrees suggest. It builds nothing."""
    size, num_arcs = graph.num_vertices, graph.num_arcs
    if num_arcs < _DENSE_DEGREE * size:
        fits = size <= building.MAX_VERTICES and 0 < num_arcs <= building.MAX_ARCS
        return "contracted" if size >= _FEWEST_TO_CONTRACT and fits else None
    return "renumbered" if size >= _FEWEST_TO_RENUMBER and _has_scattered_hubs(graph) else None


def probe(arcs: kernels.Arcs, threads: int) -> Probe | None:
    """Search from the ends of a few arcs, until one search is large."""
    rows, size = arcs.outgoing, arcs.outgoing.num_vertices
    levels = np.empty(size, np.int32)
    workspace = np.empty(kernels.workspace_bytes(size, threads), np.uint8)
    for source in rows.targets[_sample(rows.num_arcs)[:_PROBES]].reshape(-1, 1):
        options, found = SearchOptions(sources=source, threads=threads), Answer(levels)
        kernels.search(arcs, RULES["hybrid"], options, found, workspace)
        if found.num_reached >= _GIANT_SHARE * size:
            # In a directed graph, a vertex without out-arcs is reached but reaches nothing.
            leads_on = (levels >= 0) & (rows.offsets[1:] > rows.offsets[:-1])
            bitmap, sizes = np.packbits(leads_on, bitorder="little"), np.bincount(levels + 1)[1:]
            return Probe(source, bitmap, sizes, found.widest_level_arcs)
    return None


def reduce(
    outgoing: Csr, incoming: Csr, kind: Kind, found: Probe, threads: int
) -> ReducedGraph | None:
    """The reduced graph, or None if a closer look says that it would not pay or not fit."""
    return (_contract if kind == "contracted" else _renumber)(outgoing, incoming, found, threads)


def wins_contest(
    reduced: ReducedGraph, arcs: kernels.Arcs, found: Probe, contest: Contest, threads: int
) -> bool:
    """Repeat the probe on each form. The reduced one gets several chances, in case of noise."""
    size = arcs.outgoing.num_vertices
    answer = Answer(np.empty(size, np.int32))
    scratch_bytes = max(kernels.workspace_bytes(size, threads), reduced.scratch_bytes(threads))
    scratch = np.empty(scratch_bytes, np.uint8)
    options = SearchOptions(sources=found.source, threads=threads)
    for _ in range(_TRIALS):
        for is_reduced in False, False, True, True:
            started = perf_counter()
            if is_reduced:
                reduced.search(options, answer, scratch)
            else:
                kernels.search(arcs, RULES["hybrid"], options, answer, scratch)
            contest.record(is_reduced, perf_counter() - started)
        if contest.reduced_leads():
            return True
    return False


def _contract(outgoing: Csr, incoming: Csr, found: Probe, threads: int) -> ContractedGraph | None:
    size, both = outgoing.num_vertices, {outgoing, incoming}
    num_links = sum(rows.num_arcs for rows in both)  # at most
    is_plane = found.level_sizes.max() <= _PLANE_WIDTH * found.level_sizes.sum() ** 0.5
    if not (is_plane or num_links <= _TREE_LIKE_DEGREE * size):
        return None
    if not memory.can_spare(building.peak_bytes(size, num_links)):
        return None
    hierarchy = building.contract(outgoing, incoming, threads)
    if not hierarchy or hierarchy.nbytes > _MAX_CONTRACTED_BYTES * sum(
        each.nbytes for each in both
    ):
        return None
    return ContractedGraph(hierarchy, outgoing, incoming, found)


def _renumber(outgoing: Csr, incoming: Csr, found: Probe, threads: int) -> RenumberedGraph | None:
    needed = sum(rows.nbytes for rows in {outgoing, incoming}) + 24 * outgoing.num_vertices
    if len(found.level_sizes) > _MAX_RENUMBERED_DEPTH or not memory.can_spare(2 * needed):
        return None
    return RenumberedGraph(outgoing, incoming, found, threads)


def _has_scattered_hubs(graph: Csr) -> bool:
    """Whether a few vertices have most arcs, and the present order does nothing for the cache."""
    sampled_degrees = _degrees_at(graph, _sample(graph.num_vertices))
    # A sample of arcs finds the hubs, which one of vertices would mostly miss.
    arcs = _sample(graph.num_arcs).astype(graph.offsets.dtype)
    sources = graph.offsets.searchsorted(arcs, "right") - 1
    hubs = sources[_degrees_at(graph, sources) > np.quantile(sampled_degrees, 1 - _HUB_SHARE)]
    if len(hubs) < _HUB_ARC_SHARE * len(arcs):
        return False
    between_hubs = np.ptp(np.quantile(hubs, [0.25, 0.75]))
    between_neighbours = np.median(np.abs(sources - graph.targets[arcs]))
    return bool(min(between_hubs, between_neighbours) >= _LEAST_SCATTER * graph.num_vertices)


def _sample(count: int) -> NDArray[np.int64]:
    """Numbers below `count`, evenly spread but in step with no pattern: by the golden ratio."""
    return (np.arange(1, _SAMPLES + 1) * 0.6180339887498949 % 1 * count).astype(np.int64)


def _degrees_at(graph: Csr, vertices: NDArray[np.integer]) -> NDArray[np.signedinteger]:
    degrees: NDArray[np.signedinteger] = graph.offsets[vertices + 1] - graph.offsets[vertices]
    return degrees
