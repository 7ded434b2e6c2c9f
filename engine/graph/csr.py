"""Makes the checked CSR that the kernels trust, from each kind of input."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cpu_omp.construction import _build, _mirror, _sweeps
from cpu_omp.graph import survey
from cpu_omp.graph._csr import Csr
from cpu_omp.runtime.threads import default_threads
from engine.errors import GraphError
from engine.graph.relabel import Edges, number_edges
from engine.support import checks, memory

# Knowing that a graph is symmetric lets its first search go bottom-up. In a shallow graph of this
# size, that saves more than the test costs.
_FEWEST_ARCS_FOR_SYMMETRY = 1 << 17


class CheckedArcs(NamedTuple):
    csr: Csr
    symmetric: bool | None  # None if that is not known
    canonical: bool = False  # known to have sorted rows without repeats


def from_arrays(indptr: ArrayLike, indices: ArrayLike, directed: bool) -> Csr:
    return check_arrays(indptr, indices, directed).csr


def check_arrays(indptr: ArrayLike, indices: ArrayLike, directed: bool) -> CheckedArcs:
    """The one pass that checks the targets also tests their order, and symmetry if that pays."""
    threads = default_threads()
    offsets, targets = _sound_offsets(indptr, indices, threads)
    num_vertices = len(offsets) - 1
    if targets.dtype != np.int32:
        checks.require_range(targets, "indices", num_vertices - 1)
    csr = Csr(offsets, checks.as_positions(targets))
    symmetry_pays = csr.num_arcs >= _FEWEST_ARCS_FOR_SYMMETRY and survey.is_worth_testing(csr)
    found = survey.survey(csr, threads, symmetry=symmetry_pays or not directed)
    if not found.in_range:
        checks.require_range(targets, "indices", num_vertices - 1)  # which names the culprit
    if directed or found.symmetric:
        return CheckedArcs(csr, found.symmetric, found.canonical)
    _require_room(csr.num_vertices, csr.num_arcs, undirected=True)
    return CheckedArcs(_mirror.mirrored(_build.lower_triangle(csr, threads), threads), True, True)


def from_both_directions(*arrays: tuple[NDArray[np.integer], NDArray[np.int32]]) -> list[Csr]:
    """Out-arcs and in-arcs, each as indptr and indices, checked against each other in one pass."""
    pair = [_sound_offsets(*each, default_threads()) for each in arrays]
    outgoing, incoming = (Csr(offsets, checks.as_positions(targets)) for offsets, targets in pair)
    if incoming.num_vertices != outgoing.num_vertices or not survey.are_transposes(
        outgoing, incoming, default_threads()
    ):
        checks.require_range(outgoing.targets, "indices", outgoing.num_vertices - 1)
        raise GraphError("the in-arcs are not the reverse of the out-arcs")
    return [outgoing, incoming]


def from_edges(edges: Edges, directed: bool) -> Csr:
    num_vertices, threads = len(edges.labels), default_threads()
    _require_room(num_vertices, len(edges), undirected=not directed)
    csr = _build.from_edges(*edges.take(), num_vertices, not directed, threads)
    return csr if directed else _mirror.mirrored(csr, threads)


def from_matrix(matrix: Any, directed: bool) -> CheckedArcs:
    layout = getattr(matrix, "format", None) if hasattr(matrix, "tocoo") else None
    if layout is None:
        matrix = _dense(matrix)
    require_square(matrix)
    num_vertices = checks.vertex_count(matrix.shape[0])

    if layout in ("csr", "csc"):
        arcs = check_arrays(matrix.indptr, matrix.indices[: matrix.indptr[-1]], directed)
        if layout == "csc" and not arcs.symmetric:
            return CheckedArcs(transposed(arcs.csr, default_threads()), None)
        return arcs if arcs.canonical else arcs._replace(csr=_detached(arcs.csr, matrix))
    if layout is None:
        rows, columns = np.nonzero(_edges_of_dense(matrix))
    else:
        entries = matrix.tocoo()
        stored = entries.data != 0 if layout == "bsr" else slice(None)
        rows, columns = entries.row[stored], entries.col[stored]
    edges = number_edges(rows, columns, num_vertices, relabel=False)
    return CheckedArcs(from_edges(edges, directed), None if directed else True)


def arc_blocks(rows: Csr) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """The arcs' sources and targets, a bounded number at a time."""
    offsets, targets = rows.offsets, rows.targets
    for block in checks.blocks(len(targets)):
        ends = np.array([block.start, block.stop - 1], offsets.dtype)
        first, last = offsets.searchsorted(ends, side="right") - 1
        lengths = np.diff(offsets[first : last + 2].clip(block.start, block.stop))
        yield np.repeat(np.arange(first, last + 1), lengths), targets[block].astype(np.intp)


def require_square(matrix: Any) -> None:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        fault = f"an adjacency matrix must be square, not of shape {matrix.shape}"
        raise GraphError(fault + _pointer_to_pairs(matrix))


def _pointer_to_pairs(matrix: Any) -> str:
    is_edge_array = isinstance(matrix, np.ndarray) and matrix.ndim == 2 and 2 in matrix.shape
    return "; if these are edges, pass them to Graph.from_pairs" if is_edge_array else ""


def transposed(csr: Csr, threads: int) -> Csr:
    _require_room(csr.num_vertices, csr.num_arcs)
    return _build.transpose(csr, threads)


def _detached(csr: Csr, matrix: Any) -> Csr:
    """The same rows, sharing no memory with the matrix."""

    def own(ours: NDArray[Any], theirs: NDArray[Any]) -> NDArray[Any]:
        if not np.may_share_memory(ours, theirs):
            return ours
        advice = "; after matrix.sum_duplicates() it would be used in place"
        memory.require(ours.nbytes, "copying a matrix with unsorted or repeated entries", advice)
        return ours.copy()

    return Csr(own(csr.offsets, matrix.indptr), own(csr.targets, matrix.indices))


def _edges_of_dense(matrix: NDArray[Any]) -> NDArray[np.bool_]:
    if isinstance(matrix, np.ma.MaskedArray):
        return ~np.ma.getmaskarray(matrix)
    is_edge: NDArray[np.bool_] = np.isfinite(matrix) & (matrix != 0)
    return is_edge


def _dense(matrix: Any) -> NDArray[Any]:
    try:
        array: NDArray[Any] = matrix if np.ma.isMaskedArray(matrix) else np.asarray(matrix)
    except (TypeError, ValueError) as error:
        raise GraphError(f"not a matrix: {error}") from None
    if array.dtype.kind not in "biufc":
        fault = f"an adjacency matrix must hold numbers, not {checks.show(matrix)}"
        raise GraphError(fault + _pointer_to_pairs(array))
    return array


def _sound_offsets(
    indptr: ArrayLike, indices: ArrayLike, threads: int
) -> tuple[NDArray[np.signedinteger], NDArray[np.integer]]:
    offsets = checks.integer_vector(indptr, "indptr")
    targets = checks.integer_vector(indices, "indices")
    checks.vertex_count(max(0, len(offsets) - 1))
    _check_offsets(offsets, len(targets), threads)
    return _build.narrowed(offsets, threads), targets


def _check_offsets(offsets: NDArray[np.integer], num_arcs: int, threads: int) -> None:
    if offsets.item(0) != 0:
        raise GraphError(f"indptr[0] is {offsets[0]}, not 0")
    rises = _sweeps.can_sweep(offsets) and _sweeps.inspect_offsets(offsets, threads)[0]
    for block in () if rises else checks.blocks(len(offsets) - 1):
        falls = offsets[1:][block] < offsets[block]
        if falls.any():
            at = block.start + int(falls.argmax()) + 1
            raise GraphError(f"indptr decreases from {offsets[at - 1]} to {offsets[at]} at [{at}]")
    if offsets.item(-1) != num_arcs:
        raise GraphError(f"indptr ends at {offsets[-1]}, but there are {num_arcs} indices")


def _require_room(num_vertices: int, num_edges: int, undirected: bool = False) -> None:
    purpose = f"building a graph of {num_vertices:,} vertices and {num_edges:,} edges"
    memory.require(_build.build_bytes(num_vertices, num_edges, undirected), purpose)
