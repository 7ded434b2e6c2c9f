from importlib import import_module
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given

from cpu_omp.graph import survey
from cpu_omp.graph._csr import Csr
from engine import generate
from engine.graph import csr, storage_of

from oracle import assert_search_is_right, edge_lists, matrix_of, unsorted_csr


@pytest.fixture(
    autouse=True, params=sorted({"baseline", survey.INSTRUCTION_SET, survey.HASHING_SET})
)
def _each_instruction_set(request, monkeypatch):
    for name in "_kernels", "_hashing":
        monkeypatch.setattr(survey, name, import_module(f"cpu_omp.graph._survey_{request.param}"))


@given(edges=edge_lists())
def test_symmetry_matches_scipy(offset_bytes, edges):
    n, src, dst = edges
    both = np.concatenate([src, dst]), np.concatenate([dst, src])
    for ends in [(src, dst), both, (both[0][1:], both[1][1:])]:
        matrix = matrix_of(n, *ends)
        found = survey.is_symmetric(storage_of(unsorted_csr(n, *ends)).outgoing, 2)
        assert found == ((matrix != matrix.T).nnz == 0)


@given(edges=edge_lists())
def test_transposes_are_told_from_near_misses(edges):
    n, src, dst = edges
    one, other = (storage_of(unsorted_csr(n, *ends)).outgoing for ends in [(src, dst), (dst, src)])
    assert survey.are_transposes(one, other, 2)
    for more in [0], [0, n - 1]:  # a loop, and an edge in both directions
        longer = unsorted_csr(n, np.append(dst, more), np.append(src, more[::-1]))
        assert not survey.are_transposes(one, storage_of(longer).outgoing, 2)


def test_a_directed_cycle_is_not_symmetric_though_its_degrees_are():
    ring = np.arange(200_000)
    graph = unsorted_csr(len(ring), ring, np.roll(ring, 1))
    assert not survey.is_symmetric(storage_of(graph).outgoing, 3)


@pytest.mark.parametrize("longest", [3, 40, 3000, 100_000])
def test_one_changed_arc_anywhere_is_noticed(longest):
    rng, n = np.random.default_rng(longest), 200_000
    src = rng.integers(0, n, 1 + 100_000 // longest).repeat(longest)
    matrix = matrix_of(n, src, rng.integers(0, n, len(src)), directed=False)
    matrix.sum_duplicates()
    offsets, targets = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)

    same_row = np.diff(np.arange(n).repeat(np.diff(offsets))) == 0

    def look():
        return survey.survey(Csr(offsets, targets), 3, symmetry=True)

    assert look() == (True, True, True)
    for arc in 0, 1023, 1024, 65_535, 65_536, 65_537, len(targets) - 1:
        old = targets[arc]
        for new in (old + 1) % n, targets[arc - 1], n, -1:
            targets[arc] = new
            is_canonical = (np.diff(targets)[same_row] > 0).all()
            assert look() == (0 <= new < n, is_canonical, new == old)
        targets[arc] = old


def test_structured_near_misses_never_cancel():
    """Directed cycles on small, evenly spaced ids are the hardest case for a sum of products."""
    for stride in 1, 2**8, 2**16:
        for order in list(permutations(range(5)))[::7]:
            ring = stride * np.array(order)
            rows = storage_of(unsorted_csr(5 * stride, ring, np.roll(ring, 1))).outgoing
            for key in range(3):
                sums = survey.fingerprint(rows, 0, [key, 0, key], 1)
                # Nor would either pair of sums if every arc were repeated 2^16 times.
                assert all(((sums[i] - sums[i + 2]) << 16) % survey.MODULUS for i in range(2))


def test_the_fingerprint_is_the_same_on_every_processor():
    """MPI ranks add theirs up."""
    rows, keys = storage_of(generate.kronecker(9, directed=True)).outgoing, survey.new_keys()
    baseline = import_module("cpu_omp.graph._survey_baseline")
    assert survey.fingerprint(rows, 7, keys, 2) == baseline.run(rows, keys, 7, 1)[2]


def test_a_dense_symmetric_matrix_is_searched_both_ways_at_once(monkeypatch):
    monkeypatch.setattr(csr, "_FEWEST_ARCS_FOR_SYMMETRY", 0)
    symmetric = generate.uniform(9).to_scipy()
    lopsided = symmetric.copy()
    lopsided.data[100] = 0
    lopsided.eliminate_zeros()
    for matrix, strategy in (
        (symmetric, "hybrid"),
        (symmetric.tocsc(), "hybrid"),
        (lopsided, "top-down"),
    ):
        assert assert_search_is_right(matrix, matrix, [0]).plan.strategy == strategy
