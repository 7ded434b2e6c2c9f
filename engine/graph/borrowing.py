"""Notices when the owner of borrowed CSR arrays changes them, before a kernel reads them again.

SciPy edits a matrix in place in two ways. Sorting moves arcs within their rows, which leaves the
graph as it was. Dropping entries (`eliminate_zeros`, `sum_duplicates`, `resize`) lowers the last
offset, or gives the matrix a new indptr; the sum of our offsets and the matrix's count of entries
then tell whether our arrays were touched. Any other write, also one through a second matrix that
shares the arrays, is noticed only if it touches one of a few sampled arcs.
"""

import weakref
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpu_omp.construction import _sweeps
from cpu_omp.graph._csr import Csr
from cpu_omp.runtime.threads import default_threads
from engine.errors import GraphError

_SAMPLED_ARCS = 16


class ChangeDetector:
    """Watches the arrays of a Csr that are still the caller's, and the matrix they came from."""

    def __init__(self, arcs: Csr, indptr: object, matrix: Any = None) -> None:
        self._arcs = arcs
        # Watch the caller's own offsets: the Csr may have an int32 copy, which never changes.
        self._offsets: NDArray[Any] = indptr if isinstance(indptr, np.ndarray) else arcs.offsets
        self._matrix = None if matrix is None else weakref.ref(matrix)
        self._stride = 1 + arcs.num_arcs // _SAMPLED_ARCS
        self._sampled = arcs.targets[:: self._stride]
        self._sampled_at_first = self._sampled.copy()
        self._offsets_sum = self._sum_offsets()
        self._last_fingerprint = self._fingerprint()

    def require_unchanged(self) -> None:
        """Raise GraphError if the graph has changed.

        A fingerprint that takes under a microsecond is compared first. Only if it differs are the
        offsets summed, to tell a harmless sorting of rows from a real change.
        """
        fingerprint = self._fingerprint()
        if fingerprint == self._last_fingerprint:
            return
        if (
            self._sum_offsets() != self._offsets_sum
            or self._matrix_has_dropped_our_arcs()
            or not self._sampled_arcs_remain()
        ):
            raise GraphError(
                "the arrays that this Graph borrows have been changed, for example by "
                "eliminate_zeros or resize; make a new Graph, from a copy if both are needed"
            )
        self._last_fingerprint = fingerprint

    def _fingerprint(self) -> tuple[object, ...]:
        # `resize` may drop rows without writing to the old indptr, but then it replaces indptr.
        matrix = None if self._matrix is None else self._matrix()
        indptr = None if matrix is None else (id(matrix.indptr), matrix.indptr.item(-1))
        return self._offsets.item(-1), self._sampled.tobytes(), indptr

    def _sum_offsets(self) -> tuple[int, int]:
        offsets = self._offsets
        if offsets.dtype.kind in "iu" and _sweeps.can_sweep(offsets):
            return _sweeps.inspect_offsets(offsets, default_threads())[1], offsets.item(-1)
        return int(offsets.sum()), offsets.item(-1)

    def _matrix_has_dropped_our_arcs(self) -> bool:
        """A matrix that has grown has offsets of its own, but still compacts the shared indices."""
        matrix = None if self._matrix is None else self._matrix()
        return (
            matrix is not None
            and _borrows(self._arcs.targets, matrix.indices)
            and matrix.indptr.item(-1) != self._arcs.num_arcs
        )

    def _sampled_arcs_remain(self) -> bool:
        offsets, targets = self._arcs.offsets, self._arcs.targets
        arcs = np.arange(0, len(targets), self._stride).astype(offsets.dtype)
        rows = offsets.searchsorted(arcs, "right") - 1
        return all(
            target in targets[offsets[row] : offsets[row + 1]]
            for row, target in zip(rows, self._sampled_at_first, strict=True)
        )


def detector_for(
    arcs: Csr, indptr: object, indices: object, matrix: Any = None
) -> ChangeDetector | None:
    """A ChangeDetector, or None if `arcs` shares no memory with the arrays it was made from."""
    if _borrows(arcs.offsets, indptr) or _borrows(arcs.targets, indices):
        return ChangeDetector(arcs, indptr, matrix)
    return None


def _borrows(ours: NDArray[Any], given: object) -> bool:
    return isinstance(given, np.ndarray) and np.may_share_memory(ours, given)
