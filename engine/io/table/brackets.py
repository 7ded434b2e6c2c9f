"""Rows as Python prints tuples or lists, one on each line: `(0, 1)` or `['a', 'b'],`."""

import re

from engine.io.source import open_chunks
from engine.io.text import Text

# NetworkX's {attributes} may end the row, and the brackets of a list may be round all the rows.
_ROW = re.compile(
    rb"""^[ \t]*+(?:\[(?=\())?[(\[]((?:[^][(){}'"\n]|'[^'\n]*+'|"[^"\n]*+")+?)"""
    rb"(?:, *+\{.*\})?[)\]][],]?[ \t]*+$",
    re.MULTILINE,
)
_STRING = re.compile(rb"""'([^'\n]*+)'|"[^"\n]*+\"""")


class Unbracketed(Text):
    """The same lines as CSV."""

    def __init__(self, text: Text) -> None:
        blocks = (_ROW.sub(_as_csv, block) for block in text.blocks())
        source = open_chunks(text.name, blocks, text.source.cleanup)
        super().__init__(source, None, text.block_bytes)


def has_bracketed_rows(text: Text) -> bool:
    lines = [line for line in text.sample.lines[:50] if line.lstrip()[:1] not in b"#%"]
    rows = [found[1] for found in map(_ROW.match, lines) if found]
    is_json = bool(lines) and lines[0].lstrip()[:1] in b"[{" and not _ROW.match(lines[0])
    return not is_json and 2 * sum(b"," in row for row in rows) > len(lines)


def _as_csv(row: re.Match[bytes]) -> bytes:
    return _STRING.sub(_quoted, row[1]) if b"'" in row[1] else row[1]


def _quoted(string: re.Match[bytes]) -> bytes:
    return string[0] if string[1] is None else b'"%b"' % string[1].replace(b'"', b'""')
