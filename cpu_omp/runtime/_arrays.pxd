# Typed pointers into NumPy arrays.
#
# Cython's typed memoryviews would do the same, but they add 20,000 lines of C to every module that
# uses one, and would be most of the time that a build takes.
#
# Each function raises ValueError unless the array is C-contiguous, has the type in the function's
# name and, for `writable_`, may be written to. None gives NULL. A pointer is good only as long as
# the caller keeps a reference to its array.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t


cdef const int32_t* int32_data(array) except? NULL
cdef const int64_t* int64_data(array) except? NULL
cdef const uint8_t* uint8_data(array) except? NULL
cdef const uint16_t* uint16_data(array) except? NULL
cdef const uint64_t* uint64_data(array) except? NULL

cdef int32_t* writable_int32(array) except? NULL
cdef int64_t* writable_int64(array) except? NULL
cdef uint8_t* writable_uint8(array) except? NULL
cdef uint16_t* writable_uint16(array) except? NULL
cdef uint64_t* writable_uint64(array) except? NULL
