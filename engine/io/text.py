"""Reads text, however encoded, as UTF-8 in blocks of whole lines."""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

from engine.errors import GraphError
from engine.io.expansion import looking_ahead
from engine.io.source import Source
from engine.support import checks, memory
from engine.support.lazy import computed_once

BLOCK_BYTES = 1 << 22
MAX_LINE_BYTES = 1 << 22  # except in formats that have a vertex's whole row on one line
SAMPLE_BYTES = 1 << 14
_SAMPLE_ROWS = 2
_MAX_SAMPLE_LINES = 1 << 17  # every format's test goes through them

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNMARKED = {
    re.compile(rb"(?:[\t\n\r -\xff]\0){3,8}"): "utf-16-le",
    re.compile(rb"(?:\0[\t\n\r -\xff]){3,8}"): "utf-16-be",
}
_OPENING = re.compile(rb"(?:[ \t]*+(?:[#%][^\n]*+|c(?: [^\n]*+)?)?\n)*+")


class Sample(NamedTuple):
    lines: list[bytes]  # from the start of the file, without their ends
    is_whole: bool  # whether they are all the file
    cut_line: bytes  # the start of the line after them


def marked_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the zeros in the first bytes show it."""
    marked = (name for mark, name in _MARKS.items() if head.startswith(mark))
    unmarked = (name for pattern, name in _UNMARKED.items() if pattern.fullmatch(head[:16]))
    return next(marked, None) or next(unmarked, None)


class Text:
    """A cursor in a text file. Every line that it hands out ends in one line feed."""

    def __init__(self, source: Source, encoding: str | None, block_bytes: int = 0) -> None:
        self.source, self.name = source, source.name
        self.line_number = 1
        self.block_bytes = block_bytes or BLOCK_BYTES
        self._chunks = _with_line_feeds(self._decoded(encoding or marked_encoding(source.head)))
        self._buffer, self._offset = b"", 0

    @computed_once
    def sample(self) -> Sample:
        """The opening comments and SAMPLE_BYTES more. First use it before the cursor has moved."""
        size = SAMPLE_BYTES
        while True:
            while len(self._buffer) <= size and self._extend():
                pass
            opening = _OPENING.match(self._buffer, 0, size)
            needed = (opening.end() if opening else 0) + SAMPLE_BYTES
            has_rows = self._buffer.count(b"\n", needed - SAMPLE_BYTES, size) >= _SAMPLE_ROWS
            is_full = (
                size >= MAX_LINE_BYTES or self._buffer.count(b"\n", 0, size) >= _MAX_SAMPLE_LINES
            )
            if (needed <= size and has_rows) or len(self._buffer) <= size or is_full:
                break
            size *= 2
        *lines, cut_line = self._buffer[:size].split(b"\n")
        return Sample(lines, len(self._buffer) <= size, cut_line)

    def peek_line(self) -> bytes:
        """The current line, or nothing at the end of the file."""
        while (end := self._buffer.find(b"\n", self._offset)) < 0:
            self._require_short(len(self._buffer) - self._offset)
            if not self._extend():
                return b""
        return self._buffer[self._offset : end + 1]

    def skip_line(self) -> None:
        line = self.peek_line()
        self._offset += len(line)
        self.line_number += 1

    def skip_comments(self, markers: bytes) -> None:
        """Move past blank lines and those that start with a marker."""
        run = re.compile(rb"(?:\s*\n|[^\S\n]*+[%b][^\n]*+\n)*+" % re.escape(markers))
        while (line := self.peek_line()) and line.lstrip()[:1] in markers:
            found = run.match(self._buffer, self._offset)
            assert found is not None
            self.line_number += self._buffer.count(b"\n", self._offset, found.end())
            self._offset = found.end()

    def blocks(self, long_lines: bool = False) -> Iterator[bytes]:
        """The rest of the file. The caller keeps `line_number` up to date."""
        parts: list[bytes | memoryview] = []
        chunk, self._buffer = self._buffer[self._offset :], b""
        while True:
            if cut := chunk.rfind(b"\n") + 1:
                block, parts = b"".join([*parts, memoryview(chunk)[:cut]]), [chunk[cut:]]
                del chunk
                yield block
                del block
            else:
                parts.append(chunk)
                if long_lines:
                    needed = 8 * sum(map(len, parts))
                    memory.require(needed, f"{self.name}, line {self.line_number}")
                else:
                    self._require_short(sum(map(len, parts)))
            if not (chunk := next(self._chunks, b"")):
                return

    def error(self, complaint: str, lines_ahead: int = 0) -> GraphError:
        return GraphError(f"{self.name}, line {self.line_number + lines_ahead}: {complaint}")

    def _extend(self) -> bool:
        chunk = next(self._chunks, b"")
        self._buffer, self._offset = self._buffer[self._offset :] + chunk, 0
        return bool(chunk)

    def _require_short(self, length: int) -> None:
        if length > MAX_LINE_BYTES:
            raise self.error(f"the line is longer than {MAX_LINE_BYTES:,} bytes")

    def _decoded(self, encoding: str | None) -> Iterator[bytes]:
        chunks: Iterator[bytes] = iter(lambda: self.source.read(self.block_bytes), b"")
        if self.source.may_read_ahead:
            chunks = looking_ahead(chunks)
        if encoding is not None:
            chunks = (text.encode() for text in codecs.iterdecode(chunks, encoding))
        try:
            yield next(chunks, b"").removeprefix(codecs.BOM_UTF8)
            yield from chunks
        except UnicodeError as error:
            raise GraphError(f"{self.name}: cannot be read as {encoding}: {error}") from None


def quote(text: bytes) -> str:
    return checks.show(text.strip(b" \t\n")[:200].decode(errors="replace"))


def _with_line_feeds(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Turns CR and CRLF into LF, even across chunks. Drops empty chunks, and ends the last line."""
    after_return, last = False, b"\n"
    for raw in chunks:
        chunk = raw.removeprefix(b"\n") if after_return else raw
        after_return = raw.endswith(b"\r")
        if b"\r" in chunk:
            chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if chunk:
            last = chunk[-1:]
            yield chunk
    if last != b"\n":
        yield b"\n"
