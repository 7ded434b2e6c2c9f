"""A caller's open file, binary or text, as a stream of bytes."""

import codecs
import os
from typing import Any

from engine.errors import GraphError


class OpenFile:
    """Text comes as UTF-8 behind a byte-order mark, which outranks what an XML file declares."""

    def __init__(self, file: Any, encoding: str | None) -> None:
        name = getattr(file, "name", "")
        has_name = name and isinstance(name, str | os.PathLike)
        self.name = os.fsdecode(name) if has_name else "the open file"
        self._file, self._unread = file, b""
        if isinstance(self._next(0), str):
            if encoding is not None:
                raise GraphError(f"{self.name}: it is open as text, so encoding does not apply")
            self._unread = codecs.BOM_UTF8
        self._is_at_start = True

    def read(self, size: int = 1 << 16, /) -> bytes:
        if self._is_at_start or not self._unread:
            data = self._next(size)
            if isinstance(data, str):
                data = data.removeprefix("\ufeff") if self._is_at_start else data
                data = data.encode(errors="surrogatepass")
            self._unread, self._is_at_start = self._unread + data, False
        found, self._unread = self._unread[:size], self._unread[size:]
        return found

    def _next(self, size: int) -> str | bytes:
        try:
            data = self._file.read(size)
        except UnicodeError as error:
            advice = 'open it in binary mode, "rb"'
            raise GraphError(f"{self.name}: cannot be read as text: {error}; {advice}") from None
        except (ValueError, OSError, LookupError, TypeError) as error:  # it is closed, or no file
            raise GraphError(f"{self.name}: cannot be read: {error}") from error
        if not isinstance(data, str | bytes):
            raise GraphError(f"{self.name}: reading it gives neither text nor bytes")
        return data
