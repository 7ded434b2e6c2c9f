"""MATLAB's .mat files of versions 5 to 7: a header, then tagged elements, often compressed.

`scipy.io.loadmat` is not used: it unpacks without limit, and damaged tags crash the process.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_omp.runtime.threads import default_threads
from engine.errors import GraphError
from engine.graph import Graph, assemble, storage_of
from engine.io import arrays, binary, lines
from engine.io.expansion import STEP_BYTES
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.io.source import Source
from engine.support import checks, memory

HEADER_BYTES = 128
_VERSION_5, _VERSION_HDF5 = 0x100, 0x200
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}

# An element's tag gives its type: one of these numbers, an array, or a compressed element.
_NUMBER_TYPES = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
}  # fmt: skip
_ARRAY, _COMPRESSED = 14, 15
# An array's first element gives its class.
_STRUCT, _SPARSE, _NUMERIC = 2, 5, range(6, 16)

_INFLATED_STEP_BYTES = 1 << 14  # which zlib can make 17 MB at most
_MAX_STRUCT_DEPTH = 4
_USUAL_NAMES = ("a", "adj", "adjacency", "network")


class _Element(NamedTuple):
    type: int
    data: memoryview
    byte_order: str

    def children(self) -> "Iterator[_Element]":
        rest = self.data
        while rest:
            if len(rest) < 8:
                raise GraphError("it is damaged: an element ends within a tag")
            type, size = struct.unpack_from(f"{self.byte_order}II", rest)
            start = 8
            if type >> 16:  # up to four bytes of data share eight with a short tag
                type, size, start = type & 0xFFFF, type >> 16, 4
            if size > len(rest) - start:
                raise GraphError(f"an element claims {size:,} bytes, but has {len(rest) - start:,}")
            yield _Element(type, rest[start : start + size], self.byte_order)
            rest = rest[(start + size + 7) // 8 * 8 :]

    def numbers(self) -> NDArray[Any]:
        code = _NUMBER_TYPES.get(self.type)
        if code is None or len(self.data) % np.dtype(code).itemsize:
            raise GraphError(f"it is damaged: an element of type {self.type} stands for numbers")
        return np.frombuffer(self.data, self.byte_order + code)

    def integers(self) -> NDArray[np.integer]:
        if (values := self.numbers()).dtype.kind == "f":
            raise GraphError("it is damaged: fractions stand for sizes or indices")
        return values


class _Matrix(NamedTuple):
    name: str
    shape: tuple[int, int]
    is_sparse: bool
    # Sparse: row indices, column starts and values. Dense: real parts and perhaps imaginary ones.
    parts: list[_Element]


def recognizes(source: Source) -> bool:
    """By the version, or by the customary opening text, which a truncated header still has."""
    opening = b"MATLAB" if source.suffix == ".mat" else b"MATLAB 5.0 MAT-file"
    return _version(source.head) in (_VERSION_5, _VERSION_HDF5) or source.head.startswith(opening)


def read(source: Source, options: LoadOptions) -> Reading:
    with binary.naming(source.name):
        found = [each for variable in _variables(source) for each in _matrices(variable, None, 0)]
        matrix = _choose(source.name, found, options)
        if matrix.is_sparse:
            reading = Reading(_sparse_graph(matrix, options), "sparse matrix")
        else:
            reading = arrays.read_array(source.name, _dense(matrix), options, first_label=1)
        return reading._replace(layout=f"variable {checks.show(matrix.name)}, {reading.layout}")


def _version(head: bytes) -> int | None:
    order = _BYTE_ORDERS.get(head[126:HEADER_BYTES])
    return None if order is None else int(struct.unpack_from(f"{order}H", head, 124)[0])


def _variables(source: Source) -> Iterator[_Element]:
    header = _read_exactly(source, HEADER_BYTES)
    if _version(header) == _VERSION_HDF5:
        raise GraphError(
            "it is a MATLAB 7.3 file, which is HDF5 and cannot be read; in MATLAB, save the matrix "
            "again with save(..., '-v7'), or get it as Matrix Market"
        )
    if _version(header) != _VERSION_5:
        raise GraphError("it is no .mat file of version 5 to 7")
    order, unpacked_bytes = _BYTE_ORDERS[header[126:]], 0
    while source.peek(1):
        type, size = struct.unpack(f"{order}II", _read_exactly(source, 8))
        data = _read_exactly(source, size)
        if type == _COMPRESSED:
            data = _inflated(source, data, unpacked_bytes)
            unpacked_bytes += len(data)
            yield from _Element(type, memoryview(data), order).children()
        else:
            yield _Element(type, memoryview(data), order)


def _read_exactly(source: Source, size: int) -> bytes:
    """A step at a time, so that a false size takes no memory."""
    chunks, count = [], 0
    while count < size:
        memory.require(count, "reading a variable")
        chunks.append(source.read(min(size - count, STEP_BYTES)))
        if not chunks[-1]:
            raise GraphError(f"it is cut short: {size:,} bytes should follow, and {count:,} do")
        count += len(chunks[-1])
    return b"".join(chunks)


def _inflated(source: Source, packed: bytes, unpacked_before: int) -> bytes:
    inflater, chunks, count = zlib.decompressobj(), [], 0
    for start in range(0, len(packed), _INFLATED_STEP_BYTES):
        chunks.append(inflater.decompress(packed[start : start + _INFLATED_STEP_BYTES]))
        count += len(chunks[-1])
        source.expansion.check(unpacked_before + count)
        memory.require(count, "unpacking a variable")
    if not inflater.eof:
        raise GraphError("it is damaged: a compressed variable is cut short")
    return b"".join(chunks)


def _matrices(array: _Element, field_name: str | None, depth: int) -> Iterator[_Matrix]:
    """The array itself if it is a matrix of numbers, or those among a structure's fields."""
    if array.type != _ARRAY:
        raise GraphError(f"it is damaged: an element of type {array.type} stands for a variable")
    children = array.children()
    if (flags := next(children, None)) is None:  # an empty field
        return
    kind = int(flags.integers()[:1].sum()) & 0xFF
    if kind not in (_STRUCT, _SPARSE, *_NUMERIC):
        return
    # A shape, a name, and up to four parts. A structure's two parts name the fields that follow.
    parts = list(islice(children, 4 if kind == _STRUCT else 6))
    if len(parts) < (4 if kind in (_STRUCT, _SPARSE) else 3):
        raise GraphError("it is damaged: an array lacks some of its elements")
    shape = tuple(parts[0].integers().tolist())
    name = field_name or _text(parts[1].data)
    if kind != _STRUCT:
        # MATLAB keeps the data of its objects in a variable without a name.
        if len(shape) == 2 and min(shape) > 1 and name:
            yield _Matrix(name, shape, kind == _SPARSE, parts[2:])
    elif shape == (1, 1) and depth < _MAX_STRUCT_DEPTH:
        width, names = max(1, int(parts[2].integers().sum())), parts[3].data
        for start, child in zip(range(0, len(names), width), children, strict=False):
            yield from _matrices(child, f"{name}.{_text(names[start : start + width])}", depth + 1)


def _text(data: memoryview) -> str:
    return bytes(data[:256]).partition(b"\0")[0].decode(errors="replace")


def _choose(file_name: str, matrices: list[_Matrix], options: LoadOptions) -> _Matrix:
    """SuiteSparse's Problem.A, the only matrix, the only square one, or the one named as usual."""
    if options.sheet is not None:
        by_name = {matrix.name: matrix for matrix in matrices}
        if options.sheet not in by_name:
            known = checks.show(list(by_name))
            raise GraphError(f"it has no matrix {checks.show(options.sheet)}, only {known}")
        return by_name[options.sheet]
    for matrix in matrices:
        if matrix.name == "Problem.A" or len(matrices) == 1:
            return matrix
    square = [matrix for matrix in matrices if matrix.shape[0] == matrix.shape[1]]
    usual = [matrix for matrix in square if matrix.name.lower() in _USUAL_NAMES]
    if options.columns is None and len(square) == 1:
        return square[0]
    if options.columns is None and len(usual) == 1:
        names = checks.show([matrix.name for matrix in square])
        doubt = f"of the square matrices {names}, {usual[0].name} was read"
        warn(file_name, f'{doubt}; pass sheet="{usual[0].name}", or another')
        return usual[0]
    if not matrices:
        raise GraphError("it has no matrix of numbers, only vectors, text, cells or objects")
    shapes = checks.show({matrix.name: matrix.shape for matrix in square or matrices})
    advice = f'pass sheet="{(square or matrices)[0].name}", or another'
    raise GraphError(f"it is unclear which of {shapes} is the graph; {advice}")


def _sparse_graph(matrix: _Matrix, options: LoadOptions) -> Graph:
    height, width = matrix.shape
    if height != width:
        raise GraphError(f"{checks.show(matrix.name)} is not square: it is {height:,} by {width:,}")
    if options.columns is not None:
        raise GraphError("the option columns does not apply to a sparse matrix")
    rows, starts = (part.integers() for part in matrix.parts[:2])
    if len(starts) != width + 1:
        raise GraphError(f"the matrix claims {width:,} columns, but has {len(starts) - 1:,}")
    # MATLAB stores columns, so these arrays are the CSR of the transpose.
    directed = options.direction()
    transpose = Graph.from_csr(
        starts.astype(np.int64), rows[: starts[-1]].astype(np.int64), directed=directed
    )
    arcs = storage_of(transpose).incoming(default_threads())
    return assemble(arcs, directed, lines.from_one(width))


def _dense(matrix: _Matrix) -> NDArray[Any]:
    real, *imaginary = (part.numbers() for part in matrix.parts[:2])
    for values in real, *imaginary:
        if len(values) != math.prod(matrix.shape):
            raise GraphError(
                f"a matrix claims the shape {matrix.shape}, with {len(values):,} values"
            )
    values = real + 1j * imaginary[0] if imaginary else real
    return values.reshape(matrix.shape, order="F")
