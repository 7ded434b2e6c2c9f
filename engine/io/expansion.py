"""Limits what a packed file may unpack to, so that a small one cannot take a disk or an hour.

A file has one `Expansion`, which all its layers and members share. A reader of a new kind of
packing wraps its stream in `Expansion.metered`, or calls `zip_members.open_member`.
"""

import io
import shutil
import tempfile
import zlib
from collections import deque
from collections.abc import Iterator
from typing import Any

from engine.errors import GraphError

FREE_BYTES = 32 << 20
# Unpacked bytes for each packed one. Published graphs stay below 10, and the most regular edge
# lists below 40. gzip can reach 1,030.
MAX_RATIO = 500
# The same for binary arrays, where a dense graph's rows repeat one another. xz can reach about
# 7,000, and bzip2 about 1,000,000.
MAX_ARRAY_RATIO = 10_000
STEP_BYTES = 1 << 20
_SPARE_DISK_BYTES = 64 << 20
# zipfile reads as many packed bytes ahead as it is asked for, and they would count as used.
_METERED_STEP_BYTES = 1 << 16
_PROBE_BYTES, _SUSPECT_RATIO, _MOST_BYTES_AHEAD = 1 << 14, 50, 256 << 20


class Expansion:
    """A file's budget: FREE_BYTES, `_allowed`, and `_ratio` bytes for each packed byte read."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.packed_bytes = 0
        self._allowed, self._ratio = 0, MAX_RATIO

    def allow(self, count: int) -> None:
        """Exempt so many bytes that may compress without bound, such as empty rows' offsets."""
        self._allowed = max(self._allowed, count)

    def allow_rows(self, num_vertices: int, num_arcs: int) -> None:
        """Raise the limits for the arrays of a binary graph that declares these sizes."""
        self.allow(16 * num_vertices)
        if num_arcs <= num_vertices**2:
            self._ratio = MAX_ARRAY_RATIO

    def check(self, unpacked_bytes: int, packed_bytes: int | None = None) -> None:
        """By default against the packed bytes that have been read."""
        packed_bytes = self.packed_bytes if packed_bytes is None else packed_bytes
        if unpacked_bytes > FREE_BYTES + self._allowed + self._ratio * packed_bytes:
            raise GraphError(
                f"{self.name}: {packed_bytes:,} bytes of it unpack to {unpacked_bytes:,}, "
                f"past the limit of {self._ratio:,} to 1; if it is a graph, unpack it first"
            )

    def metered(self, stream: Any) -> io.BufferedReader:
        """The stream, checked as it is read. It must unpack no more than each `read` asks for."""
        return io.BufferedReader(_Metered(stream, self))


class _Metered(io.RawIOBase):
    def __init__(self, stream: Any, expansion: Expansion) -> None:
        self._stream, self._expansion, self._position = stream, expansion, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._next(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Skipping unpacks as much as reading does, so it is counted too."""
        if whence == io.SEEK_END:
            raise io.UnsupportedOperation("the end of a packed stream is unknown")
        target = offset + self._position * (whence == io.SEEK_CUR)
        if target < self._position:
            self._position = self._stream.seek(0)
        while self._position < target and self._next(target - self._position):
            pass
        return self._position

    def _next(self, most: int) -> bytes:
        data: bytes = self._stream.read(min(most, _METERED_STEP_BYTES))
        self._position += len(data)
        self._expansion.check(self._position)
        return data


def looking_ahead(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The same chunks, but read well ahead while they are as repetitive as a bomb's.

    A bomb then meets the limit before any of it is parsed, which can take a thousand times as
    long as unpacking it.
    """
    held: deque[bytes] = deque()
    held_bytes = 0
    for chunk in chunks:
        held.append(chunk)
        held_bytes += len(chunk)
        probe = chunk[-_PROBE_BYTES:]
        is_suspect = len(probe) > _SUSPECT_RATIO * len(zlib.compress(probe, 1))
        del chunk
        while held_bytes > _MOST_BYTES_AHEAD * is_suspect:
            held_bytes -= len(held[0])
            yield held.popleft()
    yield from held


def require_disk(name: str, needed: int) -> None:
    """Refuse to write so many more bytes to a temporary file if that would fill the disk."""
    folder = tempfile.gettempdir()
    free = shutil.disk_usage(folder).free
    if needed + _SPARE_DISK_BYTES * (needed >= STEP_BYTES) > free:
        raise GraphError(
            f"{name}: unpacking it needs {needed:,} more bytes in {folder} and some to spare, and "
            f"{free:,} are free; set TMPDIR to a folder with more room"
        )
