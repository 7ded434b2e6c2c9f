"""Contracts a graph round by round, for as long as that makes its core cheaper to search."""

from typing import NamedTuple

from cpu_omp.contraction import _layout, _rounds
from cpu_omp.contraction._rounds import Rows
from cpu_omp.contraction.hierarchy import Hierarchy
from cpu_omp.graph._csr import Csr

MAX_VERTICES = 10**9  # every distance is below FAR
MAX_ARCS = 1 << 29  # the links are counted in 32 bits

_MAX_PIECE = 254  # folded vertices, so that their hops fit a byte
_MAX_LENGTH = 0x7FFF // 2  # of a contracted vertex's links, so that a shortcut's fits 15 bits
_ANY_LOAD = 0xFFFF
_LEAST_SHARE = 0.04  # of the vertices that are left, for a round to be worth its time
_BLOCK_SIZES = 256, 8192

# The limits on a contracted vertex's degree, used in turn. Each holds until a round cuts the *cost*
# of searching the core by less than _GOOD_GAIN; the last, by less than _LEAST_GAIN.
_DEGREES = 3, 4, 6, 8, 11, 14, 18, 24
_GOOD_GAIN, _LEAST_GAIN = 0.22, 0.08
_VERTEX_COST = 8  # where a link costs 1
_SMALL_COST = 0.003  # of the whole graph's: such a core takes little time beside the sweep
_LARGE_COST = 0.35  # and such a one about as long as a plain search
_TELLING_DEGREE = 6  # a core that is still large at this limit on the degree will stay large


class Limits(NamedTuple):
    """Which vertices a round may contract, and how."""

    max_degree: int
    max_load: int
    max_length: int
    drops_detours: bool
    block_size: int


def peak_bytes(num_vertices: int, num_links: int) -> int:
    """Two graphs of rows and links at a time, with room for shortcuts, and the finished rounds."""
    return 56 * num_vertices + 40 * num_links


def contract(outgoing: Csr, incoming: Csr, threads: int) -> Hierarchy | None:
    """None if too large a core is left. For a symmetric graph, give the same object twice."""
    left = _rounds.link(outgoing, incoming, threads)
    whole_cost, folded, upper = _cost(left), [], []
    while done := _try_round(left, threads, max_degree=2, is_folding=True):
        contracted, left = done
        folded.append(contracted)

    degrees = list(_DEGREES)
    while degrees and _cost(left) > _SMALL_COST * whole_cost:
        cost = _cost(left)
        if done := _try_round(left, threads, max_degree=degrees[0], is_folding=False):
            if _cost(done[1]) >= cost:
                break
            contracted, left = done
            upper.append(contracted)
        if degrees[0] >= _TELLING_DEGREE and _cost(left) > _LARGE_COST * whole_cost:
            break
        is_last = len(degrees) == 1
        if _cost(left) > (1 - (_LEAST_GAIN if is_last else _GOOD_GAIN)) * cost:
            del degrees[0]

    if _cost(left) > _LARGE_COST * whole_cost:
        return None
    upper.append(_rounds.as_core(left))
    return _layout.lay_out(upper[::-1], folded[::-1], outgoing is incoming, threads)


def _try_round(
    left: Rows, threads: int, *, max_degree: int, is_folding: bool
) -> tuple[Rows, Rows] | None:
    smallest, largest = _BLOCK_SIZES
    block_size = min(max(smallest, left.size // 64), largest)
    # Folding keeps every link, even a useless one, so that the links tell a piece's anchors.
    max_load, drops_detours = (_MAX_PIECE - 1, False) if is_folding else (_ANY_LOAD, True)
    limits = Limits(max_degree, max_load, _MAX_LENGTH, drops_detours, block_size)
    return _rounds.contract(left, limits, int(_LEAST_SHARE * left.size), threads)


def _cost(core: Rows) -> int:
    return _VERTEX_COST * core.size + core.num_links
