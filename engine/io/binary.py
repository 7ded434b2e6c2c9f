"""What the binary formats share: arrays that are mapped, after a check that the file holds them."""

import mmap
import os
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from engine.errors import GraphError
from engine.graph import Graph, assemble, csr, storage_of
from engine.graph.labels import Labels
from engine.graph.storage import GraphStorage
from engine.io.source import Source
from engine.support import checks, memory
from engine.support.translating import translating

CsrArrays = tuple[NDArray[np.integer], NDArray[np.int32]]


class Mapping:
    """A binary file's arrays. Call `header`, then `require_size`, then `array`.

    A packed file is unpacked only by `require_size`, once its header has been found sound.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self._pages: mmap.mmap | None = None

    def header(self, layout: struct.Struct) -> tuple[Any, ...]:
        if (size := len(self._source.head)) < layout.size:
            raise GraphError(f"it has {size} bytes, and its header alone takes {layout.size}")
        return layout.unpack_from(self._source.head)

    def require_size(self, expected: int, num_vertices: int, num_arcs: int) -> None:
        checks.vertex_count(num_vertices)
        self._source.expansion.allow_rows(num_vertices, num_arcs)
        size = self._source.size_up_to(max(0, expected), expected)
        if num_arcs < 0 or expected != size:
            found = "more" if size > expected and self._source.is_packed else f"{size:,}"
            raise GraphError(
                f"the header declares {num_vertices:,} vertices and {num_arcs:,} arcs, which take "
                f"{expected:,} bytes, but the file has {found}"
            )
        self._file = self._source.as_file()

    def array(self, start: int, count: int, dtype: str) -> NDArray[Any]:
        """The file's own pages if they are aligned, and else a copy."""
        if start % np.dtype(dtype).itemsize:
            memory.require(count * np.dtype(dtype).itemsize, "reading an unaligned array")
            values = np.empty(count, dtype)
            self._file.seek(start)
            for block in checks.blocks(count):
                values[block] = np.frombuffer(self._file.read(values[block].nbytes), dtype)
            return values
        self._pages = self._pages or mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)
        return np.frombuffer(self._pages, dtype, count, start)


def read_copy(source: Source, mapped: NDArray[Any]) -> NDArray[Any]:
    """A copy of part of a mapped array. Reading the file keeps the mapping from taking memory."""
    memory.require(mapped.nbytes, "reading the rows")
    values = np.empty_like(mapped)
    if len(values):
        file = source.as_file()
        file.seek(mapped.ctypes.data - np.frombuffer(memory.mapping_of(mapped), "u1").ctypes.data)
        for block in checks.blocks(len(values)):
            values[block] = np.frombuffer(file.read(values[block].nbytes), values.dtype)
    return values


def size_of(source: Source) -> int:
    return os.fstat(source.as_file().fileno()).st_size


@translating
def naming(file_name: str) -> Iterator[None]:
    """Puts the file's name before the complaints of code that knows only arrays."""
    try:
        yield
    except GraphError as error:
        # Unpacking names the file itself, or else the archive that it is in.
        if str(error).startswith((f"{file_name}: ", f"{file_name.rpartition(', member ')[0]}: ")):
            raise
        raise GraphError(f"{file_name}: {error}") from None


def graph_of(
    outgoing: CsrArrays, incoming: CsrArrays | None, directed: bool, labels: Labels | None = None
) -> Graph:
    if incoming is None or not directed:
        arcs, symmetric, _ = csr.check_arrays(*outgoing, directed)
        return assemble(GraphStorage(arcs, symmetric), directed, labels)
    forward, backward = csr.from_both_directions(outgoing, incoming)
    graph = assemble(forward, True, labels)
    storage_of(graph).adopt_incoming(backward)
    return graph


def write_array(file: BinaryIO, values: NDArray[Any], dtype: str) -> None:
    for block in checks.blocks(len(values)):
        file.write(values[block].astype(dtype, copy=False).data)
