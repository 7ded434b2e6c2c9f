"""The numbers that host code and kernels must agree on. Kernels get them as macros."""

from enum import IntEnum

WARP_THREADS = 32
BLOCK_THREADS = 256
BLOCK_QUEUE_CAPACITY = 2048  # vertices in a shared-memory queue of the `privatized` strategy
STEP_THREADS = 1024  # at most, in a block of `next_step`. A single block takes as many arcs
STEP_BLOCKS = 2  # on a multiprocessor that has room for so many threads
TURNS = 3  # the records and sets of counters that its launches take turns with
RECORD_BYTES = 88
# A search is ending if its frontier has shrunk so many times. It then stays bottom-up if that reads
# no more arcs than the grid would in the time of another launch.
ENDING_FACTOR = 4
LAUNCH_WORTH_ARCS = 1 << 15
# Launches are kept short: a GPU that drives a display kills long ones, and Ctrl-C waits for each.
SINGLE_BLOCK_LEVELS = 256  # in one launch
LAUNCH_ARCS = 1 << 27  # for one launch that reads host memory, or joins components

# For graphs that stay on the host.
STREAM_TILE = 1024  # about so many arcs are one warp's work
MAX_QUEUED_ROW = 4096  # a frontier with a longer row is searched by tiles, not from a queue
CHUNK_ROWS = 1 << 20  # the host looks at no more rows at once
UNVISITED = 255  # the one-byte distance of an unreached vertex
SETTLED = 254  # of one that is not allowed, or whose level the host has already collected


class Counters(IntEnum):
    """What kernels count, by atomic additions to an array."""

    FOUND = 0  # the next frontier's vertices; in a textbook search, also the end of its queue
    FOUND_ARCS = 1
    LISTED = 2  # in core, the rows and arcs of a row queue, packed; out of core, queued vertices
    UNREACHED_GOALS = 3  # for a loop on the host
    # Counted in tracing builds.
    EXAMINED = 4
    ACTIVE = 5
    LABELLING = 6


def macros() -> dict[str, int]:
    return {
        "BLOCK_THREADS": BLOCK_THREADS,
        "STEP_THREADS": STEP_THREADS,
        "TURNS": TURNS,
        "STEP_BLOCKS": STEP_BLOCKS,
        "RECORD_BYTES": RECORD_BYTES,
        "ENDING_FACTOR": ENDING_FACTOR,
        "LAUNCH_WORTH_ARCS": LAUNCH_WORTH_ARCS,
        "SINGLE_BLOCK_LEVELS": SINGLE_BLOCK_LEVELS,
        "MAX_QUEUED_ROW": MAX_QUEUED_ROW,
        "NUM_COUNTERS": len(Counters),
        "BLOCK_QUEUE_CAPACITY": BLOCK_QUEUE_CAPACITY,
        "UNVISITED": UNVISITED,
        **{slot.name: slot.value for slot in Counters},
    }


def words_for(num_vertices: int) -> int:
    return (num_vertices + 31) // 32
