"""Finds out in one parallel pass whether a graph's targets are in range, sorted and symmetric.

Symmetry is tested by fingerprint, as in Freivalds's test of a matrix product. Vertices have random
hashes f, g and h. Over all arcs from u to v, the sum of h(u) f(v) equals that of f(u) h(v) if the
graph is symmetric, and likewise with g. For any other graph, both hold modulo 2^32 with a chance of
about 2^-58. The keys are drawn afresh for each call. All of this trusts the offsets, but not the
targets.
"""

import os
import struct
from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

from cpu_omp.graph._csr import Csr
from cpu_omp.runtime.instruction_set import HASHING_SET, INSTRUCTION_SET

MODULUS = 1 << 32
_LEAST_MEAN_DEGREE = 8  # the symmetry test spends as long on each row as on several arcs
_LONG_ROW = 16
_LONG_ROW_SHARE = 0.25  # of the arcs; in a graph with fewer, no level is wide enough for bottom-up

_kernels = import_module(f"cpu_omp.graph._survey_{INSTRUCTION_SET}")
_hashing = import_module(f"cpu_omp.graph._survey_{HASHING_SET}")


class Survey(NamedTuple):
    in_range: bool  # every target is a row
    canonical: bool  # each row is sorted and has no repeats
    symmetric: bool | None  # every arc is stored as often as its reverse; None if not asked


def survey(graph: Csr, threads: int, *, symmetry: bool) -> Survey:
    is_likely = symmetry and _kernels.sample_arcs(graph) is not None
    kernels, keys = (_hashing, new_keys()) if is_likely else (_kernels, None)
    in_range, canonical, sums = kernels.run(graph, keys, 0, threads)
    symmetric = is_likely and in_range and cancel(sums)
    if symmetric and not canonical:
        # If every unmatched arc is repeated 2^k times, the chance is 4^k times as high.
        symmetric = cancel(fingerprint(graph, 0, new_keys(), threads))
    return Survey(in_range, canonical, symmetric if symmetry else None)


def is_worth_testing(graph: Csr) -> bool:
    """Whether it seems symmetric, and so shallow that going bottom-up would repay the test."""
    if graph.num_arcs < _LEAST_MEAN_DEGREE * graph.num_vertices:
        return False
    lengths = _kernels.sample_arcs(graph) or [0]
    return sum(each >= _LONG_ROW for each in lengths) >= _LONG_ROW_SHARE * len(lengths)


def is_symmetric(graph: Csr, threads: int) -> bool:
    """Most graphs that are not symmetric are told by a sample, without the pass."""
    if _kernels.sample_arcs(graph) is None:
        return False
    return bool(survey(graph, threads, symmetry=True).symmetric)


def are_transposes(one: Csr, other: Csr, threads: int) -> bool:
    """Whether all targets are in range, and each arc of one is as often, reversed, in the other."""
    keys = new_keys()
    in_range, _, ours = _hashing.run(one, keys, 0, threads)
    other_in_range, _, theirs = _hashing.run(other, keys, 0, threads)
    return bool(in_range and other_in_range and ours == theirs[2:] + theirs[:2])


def fingerprint(rows: Csr, first: int, keys: Sequence[int], threads: int) -> list[int]:
    """The sums for some rows of a graph, from position `first` on. Those of its parts add up."""
    sums: list[int] = _hashing.run(rows, keys, first, threads)[2]
    return sums


def cancel(sums: Sequence[int]) -> bool:
    """Whether this is the fingerprint of a symmetric graph."""
    return (sums[0] - sums[2]) % MODULUS == (sums[1] - sums[3]) % MODULUS == 0


def new_keys() -> tuple[int, ...]:
    return struct.unpack("3I", os.urandom(12))
