"""Builds CSR from edges or from other CSR: sorted rows without duplicates, on any thread count.

Scattering arcs straight to their rows would miss the cache and need an atomic for each. Instead
they are dealt into buckets of consecutive rows, and one thread sorts each bucket in its cache.
Beyond the result this takes two bytes an arc, and 16 * SORTED_ARCS for each thread.
"""

import numpy as np

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint16_t
from libc.string cimport memcpy, memmove, memset

from cpu_omp.construction._buckets cimport (
    AS_GIVEN, DOWNWARD, REVERSED, Build, Orientation, sort_bucket,
)
from cpu_omp.graph._csr cimport Csr, CsrView, row_of_arc, row_start
from cpu_omp.runtime._arrays cimport int32_data, writable_int32, writable_int64, writable_uint16
from cpu_omp.runtime._team cimport new_team, raise_if_interrupted, share_out, should_stop
from cpu_omp.runtime.platform cimport prefetch

from cpu_omp.construction import _sweeps

cdef enum:
    BUCKET_ARCS = 1 << 15
    MAX_BUCKETS = 1 << 11  # each is a stream of writes; there are more if MAX_ROW_BITS forces it
    MAX_ROW_BITS = 16
    PART_EDGES = 1 << 16
    PARTS_PER_THREAD = 4
    BLOCK_EDGES = 1 << 12
    CHUNK_BUCKETS = 64
    CHUNK_ARCS = 1 << 16
    PAGE_ARCS = 1 << 10  # no page of memory holds fewer
    HUGE_PAGE_ARCS = 1 << 20

cdef struct Move:
    # A stretch of the final arcs, on its way through `stage`.
    const Build* build
    int64_t first
    int32_t* stage

# The most arcs that get 32-bit offsets.
NARROW_ARCS = INT32_MAX
# The most arcs that are sorted at once. A larger bucket, which a hub makes, is first split.
SORTED_ARCS = 1 << 19


cdef void deal(
    Build* build, int64_t* cursors, const int32_t* sources, const int32_t* targets, int count
) noexcept nogil:
    """Append each arc to the bucket of its source. In the first pass, only count them."""
    cdef int index, row_bits = build.row_bits
    cdef int32_t row_mask = (1 << row_bits) - 1
    cdef uint16_t* arc_rows = build.arc_rows
    cdef int32_t* arc_targets = build.arc_targets
    cdef int64_t slot
    cdef int32_t source
    if arc_rows == NULL:
        for index in range(count):
            cursors[sources[index] >> row_bits] += 1
        return
    for index in range(count):
        source = sources[index]
        slot = cursors[source >> row_bits]
        cursors[source >> row_bits] = slot + 1
        arc_rows[slot] = source & row_mask
        arc_targets[slot] = targets[index]
        prefetch(arc_rows + slot + 32)
        prefetch(arc_targets + slot + 16)


cdef void list_sources(const CsrView* rows, int64_t first, int count, int32_t* out) noexcept nogil:
    """List the source of each of `count` arcs of a CSR graph, from arc `first` on.

    Each row's number is written at its first arc, and a running maximum fills in the rest. That
    way no branch depends on the length of a row.
    """
    cdef int64_t row = row_of_arc(rows, first)
    cdef int32_t source = <int32_t>row
    cdef int index
    memset(out, 0, count * sizeof(int32_t))
    while row_start(rows, row + 1) < first + count:
        row += 1
        out[row_start(rows, row) - first] = <int32_t>row
    for index in range(count):
        source = max(source, out[index])
        out[index] = source


cdef void deal_part(void* context, int64_t part, int64_t _end, int worker) noexcept nogil:
    """Deal one part of the edges. Each part has its own cursors, so this needs no atomics."""
    cdef Build* build = <Build*>context
    cdef int64_t* cursors = build.cursors + part * build.num_buckets
    cdef int64_t edge = build.num_edges * part // build.num_parts
    cdef int64_t stop = build.num_edges * (part + 1) // build.num_parts
    cdef int32_t listed[BLOCK_EDGES]
    cdef int32_t highs[BLOCK_EDGES]
    cdef int32_t lows[BLOCK_EDGES]
    cdef const int32_t* sources = listed
    cdef const int32_t* targets
    cdef int count, index
    if build.arc_rows != NULL:
        for index in range(build.num_buckets):
            cursors[index] += build.bucket_starts[index]
    while edge < stop and not should_stop(&build.team, worker):
        count = <int>min(BLOCK_EDGES, stop - edge)
        if build.sources != NULL:
            sources = build.sources + edge
        elif build.arc_rows != NULL or build.orientation != REVERSED:
            list_sources(&build.rows, edge, count, listed)
        targets = build.targets + edge
        if build.orientation == AS_GIVEN:
            deal(build, cursors, sources, targets, count)
        elif build.orientation == REVERSED:
            deal(build, cursors, targets, sources, count)
        else:
            for index in range(count):
                highs[index] = max(sources[index], targets[index])
                lows[index] = min(sources[index], targets[index])
            deal(build, cursors, highs, lows, count)
        edge += count


cdef void sum_parts(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """For some buckets, turn each part's count into the sum of those before it, and total them."""
    cdef Build* build = <Build*>context
    cdef int64_t* totals = build.bucket_starts + 1
    cdef int64_t* counts
    cdef int64_t part, bucket
    for part in range(build.num_parts):
        counts = build.cursors + part * build.num_buckets
        for bucket in range(begin, end):
            counts[bucket], totals[bucket] = totals[bucket], totals[bucket] + counts[bucket]


cdef void touch_pages(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Fault in the buckets' pages in parallel, or the first part dealt would fault them all.

    This also spreads the graph over the workers' NUMA nodes.
    """
    cdef Build* build = <Build*>context
    while begin < end:
        build.arc_targets[begin] = build.arc_rows[begin] = 0
        begin += PAGE_ARCS


cdef void collect_arcs(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Copy a part of the stretch from the buckets to the stage."""
    cdef const Move* move = <Move*>context
    cdef const Build* build = move.build
    cdef const int64_t* starts = build.final_starts
    cdef CsrView buckets = CsrView(starts, NULL, build.num_buckets, 0, True)
    cdef int64_t arc = move.first + begin, bucket = row_of_arc(&buckets, arc), count
    while arc < move.first + end:
        count = min(move.first + end, starts[bucket + 1]) - arc
        memmove(
            move.stage + (arc - move.first),
            build.arc_targets + build.bucket_starts[bucket] + (arc - starts[bucket]),
            count * sizeof(int32_t),
        )
        arc += count
        bucket += 1


cdef void place_arcs(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef const Move* move = <Move*>context
    cdef int32_t* place = move.build.arc_targets + move.first
    memcpy(place + begin, move.stage + begin, (end - begin) * sizeof(int32_t))


cdef void close_gaps(Build* build, int threads) noexcept nogil:
    """Move the buckets together, over the gaps that their duplicates left.

    Arcs only move down, so going upwards never overwrites one that has yet to move. Workers cannot
    keep to that order. They copy half of the arcs at a time to `arc_rows`, which is free, and back.
    """
    cdef int64_t bucket = 0, total = build.final_starts[build.num_buckets], count
    while bucket < build.num_buckets and build.final_starts[bucket] == build.bucket_starts[bucket]:
        bucket += 1
    cdef Move move = Move(build, build.final_starts[bucket], <int32_t*>build.arc_rows)
    if threads <= 2:  # copying twice would gain nothing
        move.stage = build.arc_targets + move.first
        share_out(&build.team, 1, total - move.first, CHUNK_ARCS, collect_arcs, &move)
        return
    while move.first < total:
        count = min(total - move.first, (total + 1) // 2)
        share_out(&build.team, threads, count, CHUNK_ARCS, collect_arcs, &move)
        share_out(&build.team, threads, count, CHUNK_ARCS, place_arcs, &move)
        move.first += count


cdef void choose_sizes(Build* build, int threads):
    num_arcs = int(build.num_edges)
    last_row = max(0, int(build.num_vertices) - 1)
    wanted_buckets = min(MAX_BUCKETS, 1 + num_arcs // BUCKET_ARCS)
    build.target_bits = (int(build.num_targets) - 1).bit_length()
    build.row_bits = min(MAX_ROW_BITS, (last_row // wanted_buckets).bit_length())
    build.num_buckets = (last_row >> build.row_bits) + 1
    build.sorted_arcs = SORTED_ARCS
    build.num_parts = min(PARTS_PER_THREAD * threads, 1 + build.num_edges // PART_EDGES)


cdef fill_arrays(Build* build, int threads):
    """Count, deal, sort and compact. Returns the offsets, and targets with room left at the end."""
    cursors = np.zeros((build.num_parts, build.num_buckets), np.int64)
    starts = np.zeros(build.num_buckets + 1, np.int64)
    build.cursors, build.bucket_starts = writable_int64(cursors), writable_int64(starts)
    build.arc_rows = NULL
    with nogil:
        share_out(&build.team, threads, build.num_parts, 1, deal_part, build)
        # With few parts this is too brief to share.
        share_out(
            &build.team, <int>(build.num_parts // 16), build.num_buckets, CHUNK_BUCKETS, sum_parts,
            build,
        )
    raise_if_interrupted(&build.team)

    starts.cumsum(out=starts)
    sizes = np.zeros(build.num_buckets, np.int64)
    offsets = np.zeros(build.num_vertices + 1, np.int64)
    targets = np.empty(starts[build.num_buckets], np.int32)
    arc_rows = np.empty(len(targets) + 1, np.uint16)
    build.bucket_sizes = writable_int64(sizes)
    build.arc_rows, build.arc_targets = writable_uint16(arc_rows), writable_int32(targets)
    build.offsets = writable_int64(offsets)
    build.out_of_memory = 0
    with nogil:
        share_out(&build.team, threads, build.num_edges, HUGE_PAGE_ARCS, touch_pages, build)
        share_out(&build.team, threads, build.num_parts, 1, deal_part, build)
        share_out(&build.team, threads, build.num_buckets, 1, sort_bucket, build)
    raise_if_interrupted(&build.team)
    if build.out_of_memory:
        raise MemoryError("no memory left to sort the graph's arcs")

    final_starts = np.concatenate([[0], sizes.cumsum()])
    build.final_starts = writable_int64(final_starts)
    with nogil:
        close_gaps(build, build.team.size)
    raise_if_interrupted(&build.team)
    _sweeps.accumulate(offsets, threads)
    return offsets, targets


cdef Csr build_csr(Build* build, int threads):
    build.team = new_team(threads)
    choose_sizes(build, threads)
    offsets, targets = fill_arrays(build, threads)
    targets.resize(offsets[build.num_vertices], refcheck=False)
    return Csr(narrowed(offsets, threads), targets)


def narrowed(offsets, int threads=1):
    """Valid offsets as a contiguous array of the narrowest type that holds them."""
    fits = offsets[len(offsets) - 1] <= NARROW_ARCS
    if fits and offsets.itemsize == 8 and _sweeps.can_sweep(offsets):
        return _sweeps.as_int32(offsets, threads)
    narrow = np.ascontiguousarray(offsets, np.int32 if fits else np.int64)
    return narrow if narrow.flags.aligned else narrow.copy()


def from_edges(
    sources not None, targets not None, int64_t num_vertices, bint downward, int threads,
    int64_t num_targets=0,
):
    """The graph of these edges. If `downward`, each leads from its higher end to its lower.

    The caller has checked that the arrays are equally long, and their values below `num_vertices`.
    For a slice of a larger graph, the targets are below `num_targets` instead.
    """
    cdef Build build
    build.num_targets = num_targets or num_vertices
    build.sources, build.targets = int32_data(sources), int32_data(targets)
    build.num_edges, build.num_vertices = len(sources), num_vertices
    build.orientation = DOWNWARD if downward else AS_GIVEN
    return build_csr(&build, threads)


cdef Csr reoriented(Csr graph, Orientation orientation, int threads):
    cdef Build build
    build.rows = graph.view
    build.sources, build.targets = NULL, graph.view.targets
    build.num_edges, build.num_vertices = graph.view.num_arcs, graph.view.num_vertices
    build.num_targets, build.orientation = build.num_vertices, orientation
    return build_csr(&build, threads)


def transpose(Csr graph not None, int threads):
    return reoriented(graph, REVERSED, threads)


def lower_triangle(Csr graph not None, int threads):
    """Each edge once, from its higher end."""
    return reoriented(graph, DOWNWARD, threads)


def build_bytes(num_vertices, num_edges, undirected=False):
    """The peak memory of a build from so many edges, or of a transposition."""
    return 24 * num_vertices + 10 * num_edges if undirected else 12 * num_vertices + 6 * num_edges
