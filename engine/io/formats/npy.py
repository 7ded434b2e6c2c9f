"""One array as `numpy.save` writes it: an adjacency matrix, or the two ends of each edge."""

import io
import math
import re
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np

from engine.errors import GraphError
from engine.io import arrays, binary
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.source import Source
from engine.support import checks, memory

MAGIC = b"\x93NUMPY"
_MAX_HEADER_BYTES = 1 << 14
# Python 2 wrote a shape as (3L, 2L). NumPy reads that with a warning, and the filters that could
# hide it are shared by all threads. So each L is blanked first.
_LONG_SUFFIX = re.compile(rb"(?<=\d)L(?=[,)])")
# A Warning is raised only where the caller has made warnings errors.
_HEADER_FAULTS = ValueError, TypeError, IndexError, SyntaxError, TokenError, RecursionError, Warning


class _Header(NamedTuple):
    shape: tuple[int, ...]
    is_fortran_order: bool
    dtype: np.dtype[Any]


def read(source: Source, options: LoadOptions) -> Reading:
    with binary.naming(source.name):
        start = io.BytesIO(_LONG_SUFFIX.sub(b" ", source.peek(_MAX_HEADER_BYTES)))
        shape, is_fortran_order, dtype = _read_header(start)
        if dtype.hasobject:
            raise GraphError(
                "it holds pickled Python objects, which are never read because they can run code; "
                "save an array of numbers or text instead"
            )
        if len(shape) != 2 or dtype.kind == "V":
            raise GraphError(f"an array of shape {shape} and type {dtype} is no graph")
        if min(*shape, dtype.itemsize) <= 0:
            raise GraphError(f"the graph is empty: the array's shape is {shape}")
        expected = start.tell() + math.prod(shape) * dtype.itemsize
        if shape[0] == shape[1]:  # a sparse graph's matrix is nearly all zeros
            source.expansion.allow_rows(0, 0)
        if (size := source.size_up_to(expected, expected)) != expected:
            found = "more" if size > expected else f"{size:,}"
            raise GraphError(
                f"an array of shape {shape} takes {expected:,} bytes, but the file has {found}"
            )
        memory.require(2 * expected, "reading the array")
        file = source.as_file()
        file.seek(start.tell())
        values = np.frombuffer(file.read(), dtype)
        array = values.reshape(shape, order="F" if is_fortran_order else "C")
        return arrays.read_array(source.name, array, options, first_label=0)


def _read_header(file: io.BytesIO) -> _Header:
    formats = np.lib.format
    try:
        if formats.read_magic(file) == (1, 0):
            return _Header(*formats.read_array_header_1_0(file))
        return _Header(*formats.read_array_header_2_0(file))
    except _HEADER_FAULTS as error:
        raise GraphError(f"it has no sound .npy header: {checks.show(str(error))}") from None
