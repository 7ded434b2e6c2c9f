# Divides a loop's range among workers.
#
# Each worker starts on its own contiguous share, which keeps its data in its own cache from one
# loop to the next, and then takes chunks from the other shares. So any one worker would do the
# whole loop if the others never came.

from libc.stdint cimport int64_t, uint64_t

from cpu_omp.runtime.bitmap cimport bit_of, set_bit
from cpu_omp.runtime.platform cimport (
    atomic_add, atomic_and, atomic_load, atomic_load_word, trailing_zeros,
)


cdef enum:
    MAX_SHARES = 128  # a larger team has several workers start on each
    SHARE_WORDS = MAX_SHARES >> 6
    NO_SHARE = -1
    TAPER = 4  # a long share's last chunks are this many times smaller, so that all end together


cdef struct Share:
    # The items from `cursor` to `end` are yet to be taken.
    int64_t cursor
    int64_t end
    char padding[112]  # no two shares' cursors are in one cache line


cdef struct Shares:
    Share each[MAX_SHARES]
    # A bit for each share, cleared only once its last chunk is taken. The cursor alone decides who
    # gets a chunk, so a bit that is out of date costs a look and nothing more.
    uint64_t unfinished[SHARE_WORDS]
    char padding[112]
    int64_t largest_chunk
    int64_t smallest_chunk
    int count


cdef struct Chunk:
    int share  # where its worker looks for the next one
    int64_t begin
    int64_t end


cdef inline void divide(Shares* shares, int64_t items, int64_t chunk, int workers) noexcept nogil:
    cdef int index
    shares.count = min(workers, MAX_SHARES)
    shares.largest_chunk = shares.smallest_chunk = chunk
    if items >= 2 * chunk * shares.count:
        shares.smallest_chunk = (chunk + TAPER - 1) // TAPER
    for index in range(SHARE_WORDS):
        shares.unfinished[index] = 0
    for index in range(shares.count):
        shares.each[index].cursor = items * index // shares.count
        shares.each[index].end = items * (index + 1) // shares.count
        set_bit(shares.unfinished, index)


cdef inline int unfinished_after(const Shares* shares, int share) noexcept nogil:
    """The next share that has chunks left, in a circle, so that idle workers spread out."""
    cdef int step, word
    cdef uint64_t bits
    for step in range(SHARE_WORDS + 1):
        word = ((share >> 6) + step) % SHARE_WORDS
        bits = atomic_load_word(&shares.unfinished[word])
        if step == 0:
            bits &= -bit_of(share)
        if bits:
            return 64 * word + trailing_zeros(bits)
    return NO_SHARE


cdef inline bint take_chunk(Shares* shares, Chunk* chunk) noexcept nogil:
    """Give a worker its next chunk, or return False. It starts with its own `chunk.share`."""
    cdef Share* share
    cdef int64_t size
    while chunk.share != NO_SHARE:
        share = &shares.each[chunk.share]
        size = (share.end - atomic_load(&share.cursor)) // 2
        size = max(shares.smallest_chunk, min(size, shares.largest_chunk))
        chunk.begin = atomic_add(&share.cursor, size)
        chunk.end = min(chunk.begin + size, share.end)
        if chunk.end == share.end:
            atomic_and(&shares.unfinished[chunk.share >> 6], ~bit_of(chunk.share))
            chunk.share = unfinished_after(shares, chunk.share)
        if chunk.begin < chunk.end:
            return True
    return False
