from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t


cdef enum:
    MAX_LENGTH = 0x7FFF
    NO_LENGTH = 0xFFFF  # there is no way in this direction
    NO_HOPS = 0xFF


cdef struct Link:
    # Both directions between two vertices, as one of them stores it.
    int32_t other
    uint16_t forth  # the length to the other
    uint16_t back


cdef struct Row:
    uint32_t start  # in the links; there may be gaps between rows
    int32_t degree
    int32_t position
    uint16_t load  # no less than the number of folded vertices in the pieces that it touches
    uint16_t longest  # of its lengths


cdef class Rows:
    cdef Row* rows
    cdef Link* links
    cdef readonly int64_t size
    cdef readonly int64_t num_links
    cdef tuple arrays  # which own the memory of both
