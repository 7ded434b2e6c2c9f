"""Typed pointers into NumPy arrays; see _arrays.pxd."""

from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer,
)
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport strchr

cdef extern from "Python.h":
    const bint PY_LITTLE_ENDIAN


cdef bint is_native_integer(const char* code, bint is_signed) noexcept:
    """Whether a format of the `struct` module is one integer in this machine's byte order."""
    if code[0] == c'@' or code[0] == c'=' or code[0] == (c'<' if PY_LITTLE_ENDIAN else c'>'):
        code += 1
    cdef const char* signed_codes = "bhilq"
    cdef const char* unsigned_codes = "BHILQ"
    if code[0] == 0 or code[1] != 0:
        return False
    return strchr(signed_codes if is_signed else unsigned_codes, code[0]) != NULL


cdef void* address(array, int bits, bint is_signed, bint writable) except? NULL:
    if array is None:
        return NULL
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | PyBUF_WRITABLE * writable)
    cdef void* data = view.buf
    cdef bint matches = 8 * view.itemsize == bits and is_native_integer(view.format, is_signed)
    PyBuffer_Release(&view)
    if not matches:
        raise ValueError(f"expected an array of {'int' if is_signed else 'uint'}{bits}")
    return data


cdef const int32_t* int32_data(array) except? NULL:
    return <const int32_t*>address(array, 32, is_signed=True, writable=False)


cdef const int64_t* int64_data(array) except? NULL:
    return <const int64_t*>address(array, 64, is_signed=True, writable=False)


cdef const uint8_t* uint8_data(array) except? NULL:
    return <const uint8_t*>address(array, 8, is_signed=False, writable=False)


cdef const uint16_t* uint16_data(array) except? NULL:
    return <const uint16_t*>address(array, 16, is_signed=False, writable=False)


cdef const uint64_t* uint64_data(array) except? NULL:
    return <const uint64_t*>address(array, 64, is_signed=False, writable=False)


cdef int32_t* writable_int32(array) except? NULL:
    return <int32_t*>address(array, 32, is_signed=True, writable=True)


cdef int64_t* writable_int64(array) except? NULL:
    return <int64_t*>address(array, 64, is_signed=True, writable=True)


cdef uint8_t* writable_uint8(array) except? NULL:
    return <uint8_t*>address(array, 8, is_signed=False, writable=True)


cdef uint16_t* writable_uint16(array) except? NULL:
    return <uint16_t*>address(array, 16, is_signed=False, writable=True)


cdef uint64_t* writable_uint64(array) except? NULL:
    return <uint64_t*>address(array, 64, is_signed=False, writable=True)
