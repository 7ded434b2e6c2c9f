# Counts the paths in a DAG, and finds the share of them that takes each vertex and arc.
#
# Counts outgrow any float: across a 600 x 600 grid there are 10^359 shortest paths. One factor for
# each level would not do, since counts within a level can be as far apart. So once a count passes
# 2^256, each vertex has a *scale* of its own: its paths are in units of 2^(256 * scale), and its
# `onward` in the reciprocal of that.

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from cpu_omp.betweenness.dag cimport Dag, DagArc


cdef extern from *:
    const double SCALE_STEP "0x1p256"


cdef struct Counts:
    double paths  # from the source to this vertex
    # Over each target beyond this vertex: the paths from here to it, over those from the source.
    # Times `paths`, that is Brandes's dependency.
    double onward


cdef inline double scaled_down(double value, int32_t steps) noexcept nogil:
    """The value in units that are `steps` scales larger.

    Two or more steps give 0: what is left is under 2^-200 of any count that it is set against.
    """
    return value if steps == 0 else value / SCALE_STEP if steps == 1 else 0


cdef inline bint count_paths(const Dag* dag, Counts* counts, int32_t* scales) noexcept nogil:
    """Returns whether the scales were needed. If not, they are left unwritten."""
    cdef int64_t index = 0
    cdef DagArc arc
    memset(counts, 0, dag.num_reached * sizeof(Counts))
    counts[0].paths = 1
    while index < dag.num_arcs and counts[dag.arcs[index].tail].paths < SCALE_STEP:
        arc = dag.arcs[index]
        counts[arc.head].paths += counts[arc.tail].paths
        index += 1
    if index == dag.num_arcs:
        return False

    memset(scales, 0, dag.num_reached * sizeof(int32_t))
    for index in range(index, dag.num_arcs):
        arc = dag.arcs[index]
        if counts[arc.tail].paths >= SCALE_STEP:
            counts[arc.tail].paths /= SCALE_STEP
            scales[arc.tail] += 1
        if scales[arc.head] < scales[arc.tail]:
            counts[arc.head].paths = scaled_down(
                counts[arc.head].paths, scales[arc.tail] - scales[arc.head]
            )
            scales[arc.head] = scales[arc.tail]
        counts[arc.head].paths += scaled_down(
            counts[arc.tail].paths, scales[arc.head] - scales[arc.tail]
        )
    return True


cdef inline void share_backwards(
    const Dag* dag, Counts* counts, const int32_t* scales, double* arc_scores
) noexcept nogil:
    """Fill in `onward`, and add to the arcs' scores. Either of the last two may be NULL."""
    cdef int64_t index
    cdef DagArc arc
    cdef double onward
    for index in range(dag.num_arcs - 1, -1, -1):
        arc = dag.arcs[index]
        onward = 1 / counts[arc.head].paths + counts[arc.head].onward
        if scales != NULL:
            onward = scaled_down(onward, scales[arc.head] - scales[arc.tail])
        counts[arc.tail].onward += onward
        if arc_scores != NULL:
            arc_scores[dag.stored_arcs[index]] += counts[arc.tail].paths * onward
