"""The bytes of a graph, out of whatever they were compressed or packed in."""

import bz2
import gzip
import io
import lzma
import os
import re
import stat
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import PurePath
from typing import IO, TYPE_CHECKING, Any

from engine.errors import GraphError
from engine.io import zstandard
from engine.io.expansion import STEP_BYTES, Expansion, require_disk
from engine.support.translating import translating

if TYPE_CHECKING:
    from _typeshed import SupportsRead

HEAD_BYTES = 512
# By suffix: how such a file starts, and what opens it.
COMPRESSIONS: dict[str, tuple[re.Pattern[bytes], Callable[..., Any]]] = {
    ".gz": (re.compile(rb"\x1f\x8b"), gzip.open),
    ".bz2": (re.compile(rb"BZh"), bz2.open),
    ".xz": (re.compile(rb"\xfd7zXZ\x00"), lzma.open),
    ".zst": (zstandard.MAGIC, zstandard.open_zstandard),
}
_MAX_LAYERS = 3
_READ_ERRORS = (OSError, EOFError, lzma.LZMAError, zlib.error, zipfile.BadZipFile, tarfile.TarError)

Progress = Callable[[int, int | None], None]  # bytes read from the file, and its size if known


class Source:
    """A stream whose first bytes can be looked at before it is read.

    `name` is for messages. `neighbour` opens a file of another name in the same folder or archive.
    """

    def __init__(
        self,
        name: str,
        stream: Any,
        cleanup: ExitStack,
        expansion: Expansion,
        neighbour: "Callable[[str], Source | None]" = lambda _name: None,
        file: IO[bytes] | None = None,
        file_name: str | None = None,
    ) -> None:
        self.name, self.cleanup, self.neighbour = name, cleanup, neighbour
        self.expansion = expansion
        self.file_name = file_name or PurePath(name).name
        self.head: bytes = stream.read(HEAD_BYTES)
        self.is_packed = file is None  # compressed, in an archive or piped: it cannot be mapped
        self.may_read_ahead = self.is_packed  # on another thread, which unpacks meanwhile
        self._unread: bytes = self.head
        self._stream, self._file = stream, file
        self._copied = 0

    @property
    def suffix(self) -> str:
        """The format's suffix in lower case: .csv for edges.CSV.gz."""
        return split_suffixes(self.file_name)[1].lower()

    def peek(self, size: int) -> bytes:
        """The next bytes, which `read` will still give; fewer only at the end."""
        if len(self._unread) < size:
            self._unread += self._stream.read(size - len(self._unread))
        return self._unread[:size]

    def read(self, size: int) -> bytes:
        """At most so many bytes; none only at the end."""
        if self._unread:
            data, self._unread = self._unread[:size], self._unread[size:]
        else:
            data = self._stream.read(size)
        return data

    def size_up_to(self, most: int, expected: int = 0) -> int:
        """The unpacked size in bytes, or some number above `most` if it is larger than that.

        A packed source is copied to a temporary file to find out, and no further than `most`.
        The copy is refused unless the disk has room for `expected` bytes.
        """
        if self._file is None:
            self._file = self.cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        if not self.is_packed:
            return os.fstat(self._file.fileno()).st_size
        self._file.seek(self._copied)
        while self._copied <= most and (chunk := self.read(STEP_BYTES)):
            # A file that ends within the first step is spared a complaint about the disk.
            ahead = expected - self._copied if len(chunk) == STEP_BYTES else 0
            require_disk(self.name, max(len(chunk), ahead))
            self._copied += self._file.write(chunk)
        self._file.flush()
        return self._copied

    def as_file(self) -> IO[bytes]:
        """A real file to map or seek in: the source's own, or else a temporary copy."""
        self.size_up_to(sys.maxsize)
        assert self._file is not None
        self._file.seek(0)
        return self._file

    def as_seekable(self) -> Any:
        """Like `as_file`, but a compressed file is not copied: seeking unpacks it again."""
        if self._file is None and getattr(self._stream, "can_rewind", False):
            self._stream.seek(0)
            return self._stream
        return self.as_file()

    def decompressed(self) -> "Source":
        """The content under every layer of compression, or the source itself if it has none."""
        source = self
        for _ in range(_MAX_LAYERS):
            opener = next((how for magic, how in COMPRESSIONS.values() if source._is(magic)), None)
            if opener is None:
                return source
            inner = source.as_file() if source._file else io.BufferedReader(RawReader(source.read))
            stream: Any = self.expansion.metered(self.cleanup.enter_context(opener(inner)))
            stream.can_rewind = source._file is not None
            source = Source(
                self.name,
                stream,
                self.cleanup,
                self.expansion,
                self.neighbour,
                None,
                self.file_name,
            )
        raise GraphError(f"{self.name}: it is compressed more than {_MAX_LAYERS - 1} times over")

    def _is(self, magic: re.Pattern[bytes]) -> bool:
        # A .csrbin starts with its vertex count, which can look like gzip's magic number. The top
        # half of that count and its first offset are zeros, which no compressed file has there.
        return bool(magic.match(self.head)) and self.head[4:8] + self.head[16:24] != bytes(12)


class RawReader(io.RawIOBase):
    """Makes a file object of a function that reads bytes."""

    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._read = read

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


class _Watched(io.BufferedReader):
    """A file that reports how far it has been read."""

    def __init__(
        self, raw: Any, size: int | None, expansion: Expansion, progress: Progress | None
    ) -> None:
        super().__init__(raw)
        self._size, self._expansion, self._progress = size, expansion, progress
        self._total = 0

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        self._total += len(data)
        self._expansion.packed_bytes = min(self._total, self._size or self._total)
        if self._progress:
            self._progress(self._total if self._size is None else self.tell(), self._size)
        return data


@translating
def naming_read_errors(name: str) -> Iterator[None]:
    """Turns the errors of files, codecs and archives into a GraphError that names the file."""
    try:
        yield
    except _READ_ERRORS as error:
        reason = getattr(error, "strerror", None) or error
        raise GraphError(f"{name}: cannot be read: {reason}") from error


def open_path(path: str, cleanup: ExitStack, progress: Progress | None = None) -> Source:
    def neighbour(name: str) -> Source | None:
        other = os.path.join(os.path.dirname(path), name)
        return open_path(other, cleanup).decompressed() if os.path.isfile(other) else None

    raw = cleanup.enter_context(io.FileIO(path))
    status = os.fstat(raw.fileno())
    size = status.st_size if stat.S_ISREG(status.st_mode) else None
    expansion = Expansion(path)
    file = cleanup.enter_context(_Watched(raw, size, expansion, progress))
    return Source(path, file, cleanup, expansion, neighbour, None if size is None else file)


def open_stream(
    name: str, stream: "SupportsRead[bytes]", cleanup: ExitStack, progress: Progress | None = None
) -> Source:
    expansion = Expansion(name)
    file = _Watched(RawReader(stream.read), None, expansion, progress)
    return Source(name, file, cleanup, expansion)


def open_chunks(name: str, chunks: Iterator[bytes], cleanup: ExitStack) -> Source:
    """A source of bytes that are made as they are read."""
    unread = memoryview(b"")

    def read(size: int) -> bytes:
        nonlocal unread
        unread = unread or memoryview(next(filter(None, chunks), b""))
        data, unread = unread[:size], unread[size:]
        return bytes(data)

    source = Source(name, io.BufferedReader(RawReader(read)), cleanup, Expansion(name))
    source.may_read_ahead = False
    return source


def split_suffixes(file_name: str) -> tuple[str, str, str]:
    """The stem, the format's suffix and the compression's."""
    stem, packing = os.path.splitext(file_name)
    if packing.lower() not in COMPRESSIONS:
        stem, packing = file_name, ""
    return *os.path.splitext(stem), packing
