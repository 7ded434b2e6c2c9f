"""Our own format, which is mapped, not read. docs/formats.md gives the layout.

Saved files must open for ever: a new layout needs a new version, and the old ones stay readable.
"""

import json
import struct
import zlib
from collections.abc import Iterable
from enum import IntEnum
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.errors import GraphError
from engine.graph import Graph, storage_of
from engine.graph.labels import Labels
from engine.io import binary
from engine.io.options import LoadOptions
from engine.io.source import Source
from engine.support import checks, memory

MAGIC = b"\x89BFSG\r\n\x1a"
VERSION = 1

_HEADER = struct.Struct("<8sIBBBBQQqQII")
HEADER_BYTES = _HEADER.size
_ALIGNMENT = 64


class _LabelKind(IntEnum):
    RANGE = 0
    INT64 = 1
    UINT64 = 2
    JSON = 3


class _Header(NamedTuple):
    magic: bytes
    version: int
    directed: int
    has_transpose: int
    offset_bytes: int
    label_kind: int
    num_vertices: int
    num_arcs: int
    first_label: int
    label_bytes: int
    label_checksum: int
    checksum: int  # of the bytes before it

    def starts(self) -> list[int]:
        """Where indices, indptr, the transpose's two arrays and the labels start, and the end."""
        rows = [4 * self.num_arcs, self.offset_bytes * (self.num_vertices + 1)]
        starts = [_HEADER.size]
        for size in [*rows, *(self.has_transpose * size for size in rows), self.label_bytes]:
            starts[-1] += -starts[-1] % _ALIGNMENT
            starts.append(starts[-1] + size)
        return starts

    def own_checksum(self) -> int:
        return zlib.crc32(_HEADER.pack(*self)[:-4])


class Contents(NamedTuple):
    """The arrays are mapped, and unchecked beyond their sizes."""

    directed: bool
    outgoing: binary.CsrArrays
    incoming: binary.CsrArrays | None
    labels: Labels


def read(source: Source, options: LoadOptions) -> Graph:
    with binary.naming(source.name):
        directed, outgoing, incoming, labels = map_contents(source)
        graph = binary.graph_of(outgoing, incoming, options.direction(directed), labels)
        if not directed and not np.shares_memory(graph.indices[:1], outgoing[1]) and graph.num_arcs:
            raise GraphError("it is damaged: it is marked undirected, but an arc has no reverse")
        return graph


def declared_sizes(head: bytes) -> tuple[int, int, int]:
    """The numbers of vertices, of arcs and of bytes, unchecked."""
    header = _Header(*_HEADER.unpack_from(head))
    return header.num_vertices, header.num_arcs, header.starts()[-1]


def map_contents(source: Source) -> Contents:
    mapping = binary.Mapping(source)
    header = _Header(*mapping.header(_HEADER))
    if header.magic != MAGIC:
        raise GraphError("it does not start as a .bfsg file does")
    if header.version != VERSION:
        raise GraphError(f"it is of version {header.version}; this release reads version {VERSION}")
    is_known = max(header.directed, header.has_transpose) <= 1 and header.offset_bytes in (4, 8)
    if header.checksum != header.own_checksum() or not is_known:
        raise GraphError("its header is damaged")
    starts = header.starts()
    mapping.require_size(starts[-1], header.num_vertices, header.num_arcs)

    def rows(first: int) -> binary.CsrArrays:
        offsets = mapping.array(
            starts[first + 1], header.num_vertices + 1, f"<i{header.offset_bytes}"
        )
        return offsets, mapping.array(starts[first], header.num_arcs, "<i4")

    labels = _decode_labels(header, mapping.array(starts[4], header.label_bytes, "u1"))
    return Contents(
        bool(header.directed), rows(0), rows(2) if header.has_transpose else None, labels
    )


def write(graph: Graph, file: BinaryIO, _suffix: str) -> list[str]:
    storage, transpose = storage_of(graph), None
    # A transpose that has dropped repeated arcs could not be checked against the graph.
    if (rows := storage.transpose) is not None and rows.num_arcs == graph.num_arcs:
        transpose = rows.offsets, rows.targets
    write_parts(file, graph.directed, [graph.indices], graph.indptr, graph.labels, transpose)
    return []


def write_parts(
    file: BinaryIO,
    directed: bool,
    targets: Iterable[NDArray[np.int32]],
    offsets: NDArray[np.integer],
    labels: Labels,
    transpose: binary.CsrArrays | None = None,
) -> None:
    """`offsets` is not looked at before the last of the targets has been written."""
    kind, label_data = _encode_labels(labels)
    file.write(bytes(_HEADER.size))
    _write_section(file, targets, "<i4")
    offset_bytes = 4 if offsets[-1] <= np.iinfo(np.int32).max else 8
    _write_section(file, [offsets], f"<i{offset_bytes}")
    if transpose is not None:
        _write_section(file, [transpose[1]], "<i4")
        _write_section(file, [transpose[0]], f"<i{offset_bytes}")
    _write_section(file, [label_data], "u1")
    header = _Header(
        MAGIC, VERSION, directed, transpose is not None, offset_bytes, kind, len(labels),
        int(offsets[-1]), labels[0] if kind == _LabelKind.RANGE else 0, len(label_data),
        zlib.crc32(label_data), 0,
    )  # fmt: skip
    file.seek(0)
    file.write(_HEADER.pack(*header._replace(checksum=header.own_checksum())))


def _write_section(file: BinaryIO, parts: Iterable[NDArray[Any]], dtype: str) -> None:
    file.write(bytes(-file.tell() % _ALIGNMENT))
    for part in parts:
        binary.write_array(file, part, dtype)


def _encode_labels(labels: Labels) -> tuple[_LabelKind, Any]:
    values = labels._values
    if isinstance(values, range):
        return _LabelKind.RANGE, np.empty(0, np.uint8)
    if values.dtype == object:
        text = json.dumps([_plain(label) for label in labels], separators=(",", ":"))
        return _LabelKind.JSON, np.frombuffer(text.encode(), np.uint8)
    kind = _LabelKind.UINT64 if values.dtype == np.uint64 else _LabelKind.INT64
    return kind, np.ascontiguousarray(values, f"<{values.dtype.kind}8").view(np.uint8)


def _plain(label: object) -> object:
    """The label as JSON will give it back, but for a list in place of a tuple."""
    value = label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    if value is None or (type(value) in (str, int, bool, float) and value == value):
        return value
    raise GraphError(
        f"the label {checks.show(label)} cannot be saved: it is no text, number or tuple of them"
    )


def _decode_labels(header: _Header, data: NDArray[np.uint8]) -> Labels:
    size, first = header.num_vertices, header.first_label
    if zlib.crc32(data.data) == header.label_checksum:
        if header.label_kind == _LabelKind.RANGE and first + size < 2**63:
            return Labels.of(range(first, first + size))
        if header.label_kind in (_LabelKind.INT64, _LabelKind.UINT64) and len(data) == 8 * size:
            ids = data.view("<i8" if header.label_kind == _LabelKind.INT64 else "<u8")
            if (ids[1:] > ids[:-1]).all() or len(np.unique(ids)) == size:
                return Labels.of(ids)
        names = _decode_json(data) if header.label_kind == _LabelKind.JSON else ()
        if len(names) == len(set(names)) == size:
            return Labels.of(np.fromiter(names, object, size))
    raise GraphError("its labels are damaged")


def _decode_json(data: NDArray[np.uint8]) -> tuple[Any, ...]:
    def frozen(value: Any) -> Any:
        if isinstance(value, dict):
            raise ValueError
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    memory.require(20 * len(data), "reading the labels")
    try:
        names = frozen(json.loads(data.tobytes()))
    except (ValueError, RecursionError):
        return ()
    return names if isinstance(names, tuple) else ()
