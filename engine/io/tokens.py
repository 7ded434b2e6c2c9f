"""Splits text into tokens, for formats with a free layout such as GML and DOT."""

import re

from engine.errors import GraphError
from engine.io.text import Text
from engine.support import checks

MAX_DEPTH = 100  # of brackets
MAX_TOKEN_BYTES = 16 << 20
END = ""


def token_pattern(ignored: str, token: str, opener: str) -> re.Pattern[str]:
    """`opener` starts a string or comment, and is tried if no whole one matched."""
    return re.compile(
        rf"(?:{ignored})*+(?:(?P<token>{token})|(?P<unclosed>{opener})|(?P<stray>.)|\Z)",
        re.DOTALL | re.MULTILINE | re.ASCII,
    )


def run_pattern(statement: str) -> re.Pattern[str]:
    """For `Tokens.take_run`. The statement must have a group, and end where a token does."""
    return re.compile(rf"{statement}\s*+|.+", re.DOTALL | re.ASCII)


class Tokens:
    """`next` is the token that `take` will return, and END once the file has no more."""

    def __init__(self, text: Text, pattern: re.Pattern[str]) -> None:
        self._text, self._pattern = text, pattern
        self._blocks = text.blocks(long_lines=True)
        self._block, self._offset, self._end = "", 0, 0  # the last two are those of `next`
        self.bytes_read = 0
        self.next = self._scan()

    def take(self) -> str:
        token, self.next = self.next, self._scan()
        return token

    def take_run(self, pattern: re.Pattern[str]) -> list[tuple[str, ...]]:
        """Takes as many whole statements of one plain form as come next, and gives their groups.

        Most of a large file is such runs, and this is ten times as fast as taking their tokens.
        """
        found = list(pattern.finditer(self._block, self._offset)) if self.next else []
        if found and found[-1].lastindex is None:  # the rest of the block
            found.pop()
        if found:
            self._end = found[-1].end()
            self._offset = found[-1].start() + len(found[-1][0].rstrip())  # if no token follows
            self.next = self._scan()
        return list(map(re.Match.groups, found))

    def accept(self, token: str) -> bool:
        """Take the next token if it is this one."""
        if found := self.next == token:
            self.take()
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(f"'{token}'")

    def require_depth(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self.error(f"brackets are nested more than {MAX_DEPTH} deep")

    def unexpected(self, wanted: str) -> GraphError:
        found = "the file ends" if self.next == END else f"found {checks.show(self.next)}"
        return self.error(f"expected {wanted}, but {found}")

    def error(self, complaint: str) -> GraphError:
        """Names the line of the next token."""
        return self._text.error(complaint, self._block.count("\n", 0, self._offset))

    def _scan(self) -> str:
        while True:
            found = self._pattern.match(self._block, self._end)
            assert found is not None
            if (kind := found.lastgroup) is not None:
                self._offset, self._end = found.span(kind)
                if kind != "unclosed":
                    return found[kind]
            # A string or comment may go on into the next block.
            unclosed = self._block[self._offset :] if kind else ""
            data = next(self._blocks, None) if len(unclosed) <= MAX_TOKEN_BYTES else None
            if data is None and unclosed:
                shown = checks.show(unclosed[:40])
                raise self.error(f"{shown} is not closed, at all or within 16 MiB")
            if data is None:
                return END
            self._text.line_number += self._block.count("\n", 0, len(self._block) - len(unclosed))
            self._block = unclosed + data.decode(errors="surrogateescape")
            self._offset = self._end = 0
            self.bytes_read += len(data)
