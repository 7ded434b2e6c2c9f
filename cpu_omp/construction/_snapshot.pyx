"""Tells whether a dict of dicts still has the keys that it had, in the same order."""

from cpython.dict cimport PyDict_Next
from cpython.list cimport PyList_GET_ITEM
from cpython.ref cimport PyObject

cdef object END_OF_ROW = object()


cdef inline bint is_at(list keys, Py_ssize_t place, PyObject* key) noexcept:
    """Compares addresses, which spares a cache miss for each key.

    The list keeps its keys alive, so no other object can get one of their addresses.
    """
    return place < len(keys) and PyList_GET_ITEM(keys, place) == key


cdef class Snapshot:
    """The keys of a dict of dicts, in order.

    Other mappings work too, but count as changed if they make new key objects on each iteration.
    """

    cdef list keys  # each row's own, those in it, and END_OF_ROW

    def __cinit__(self, rows):
        self.keys = []
        for owner, row in rows.items():
            self.keys.append(owner)
            self.keys.extend(row)
            self.keys.append(END_OF_ROW)

    def matches(self, rows):
        cdef list keys = self.keys
        cdef Py_ssize_t place = 0, cursor
        cdef PyObject* key
        for owner, row in rows.items():
            if not is_at(keys, place, <PyObject*>owner):
                return False
            place, cursor = place + 1, 0
            if type(row) is not dict:
                row = dict.fromkeys(row)
            while PyDict_Next(row, &cursor, &key, NULL):
                if not is_at(keys, place, key):
                    return False
                place += 1
            if not is_at(keys, place, <PyObject*>END_OF_ROW):
                return False
            place += 1
        return place == len(keys)
