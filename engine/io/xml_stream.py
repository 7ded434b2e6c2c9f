"""Streams the elements of an XML file through Expat, within limits that no real file nears."""

import codecs
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from xml.parsers import expat

from engine.errors import GraphError
from engine.io.expansion import looking_ahead
from engine.io.source import Source
from engine.io.text import marked_encoding
from engine.support import checks

MAX_DEPTH = 100
MAX_TOKEN_BYTES = 16 << 20  # of one tag or comment, and of text that is kept
_CHUNK_BYTES = 1 << 18
_PROLOG_BYTES = 1 << 16

_START = re.compile(r"\s*<(?:[?!]|(?:\w+:)?(?:graphml|gexf|html)\b)", re.IGNORECASE)
_ROOT = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->|<![^>]*+>)*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)
_DOCTYPE = re.compile(r"<!DOCTYPE\s+([\w.-]+)")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_CUSTOM_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)\w+;")


@dataclass(slots=True)
class Element:
    name: str  # without the prefix of its namespace
    attributes: dict[str, str]
    parent: "Element | None"
    line: int
    text: str = ""

    def is_in(self, name: str) -> bool:
        return self.parent is not None and self.parent.name == name

    def error(self, source: Source, complaint: str) -> GraphError:
        return GraphError(f"{source.name}, line {self.line}: {complaint}")

    def required(self, source: Source, attribute: str) -> str:
        if not (value := self.attributes.get(attribute)):
            raise self.error(source, f"<{self.name}> has no {attribute}")
        return value

    def choice(self, source: Source, attribute: str, meanings: Mapping[str, bool]) -> bool | None:
        """What the attribute's value means, or None if it has none."""
        if not (value := self.attributes.get(attribute, "").strip().lower()):
            return None
        if value not in meanings:
            known = ", ".join(meanings)
            raise self.error(source, f"{attribute} is {checks.show(value)}, not one of {known}")
        return meanings[value]

    def inherited_choice(
        self, source: Source, attribute: str, meanings: Mapping[str, bool]
    ) -> bool | None:
        """The `choice` of the nearest element round this one that has the attribute."""
        outer = self.parent
        while outer is not None and attribute not in outer.attributes:
            outer = outer.parent
        return None if outer is None else outer.choice(source, attribute, meanings)


def root_name(source: Source, encoding: str | None) -> str | None:
    """The outermost element's name; empty if that is not in sight, and None if it is no XML."""
    encoding = encoding or marked_encoding(source.head) or "utf-8"
    try:
        if not _START.match(source.head.decode(encoding, "replace").removeprefix("\ufeff")):
            return None
        start = source.peek(_PROLOG_BYTES).decode(encoding, "replace").removeprefix("\ufeff")
    except UnicodeError:
        return None
    found = _ROOT.match(start) or _DOCTYPE.search(start)
    return found[1] if found else ""


def elements(
    source: Source,
    root: str,
    encoding: str | None = None,
    skipped: Collection[str] = (),
    with_text: Collection[str] = (),
) -> Iterator[Element]:
    """The elements in the order of the file, or with `with_text` as they close: children first.

    Those named in `skipped` are left out with all that they hold. Only those in `with_text` keep
    their text.
    """
    reader = _Reader(source, root, skipped, with_text)
    for chunk in _decoded_chunks(source, encoding):
        yield from reader.feed(chunk, is_last=False)
    yield from reader.feed("", is_last=True)


class _Reader:
    def __init__(
        self, source: Source, root: str, skipped: Collection[str], with_text: Collection[str]
    ) -> None:
        self._source, self._root, self._skipped, self._with_text = source, root, skipped, with_text
        self._current: Element | None = None
        self._ready: list[Element] = []
        self._depth = self._depth_in_skipped = self._fed_bytes = 0
        self._has_external_dtd = False
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.StartDoctypeDeclHandler = self._check_doctype
        if with_text:
            parser.CharacterDataHandler = self._add_text

    def feed(self, chunk: str, is_last: bool) -> list[Element]:
        data = chunk.encode(errors="surrogatepass")
        try:
            self._parser.Parse(data, is_last)
        except expat.ExpatError as error:
            cause = "is cut short" if is_last else "is malformed"
            raise self._error(f"the XML {cause}: {expat.ErrorString(error.code)}") from None
        # Expat would drop from an id, in silence, an entity that the unread DTD might define.
        if self._has_external_dtd and (entity := _CUSTOM_ENTITY.search(chunk)):
            raise GraphError(f"{self._source.name}: {checks.show(entity[0])} is not defined")
        # Expat holds an unfinished tag, and scans it again with every chunk.
        self._fed_bytes += len(data)
        if (self._fed_bytes - self._parser.CurrentByteIndex) > MAX_TOKEN_BYTES and not is_last:
            raise self._error(f"a tag or comment is longer than {MAX_TOKEN_BYTES:,} bytes")
        ready, self._ready = self._ready, []
        return ready

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._error(f"elements are nested more than {MAX_DEPTH} deep")
        name = name.rpartition(":")[2]
        if self._depth == 1 and name != self._root:
            raise self._error(f"the outermost element is {checks.show(name)}, not '{self._root}'")
        if self._depth_in_skipped or name in self._skipped:
            self._depth_in_skipped += 1
        else:
            self._current = Element(name, attributes, self._current, self._parser.CurrentLineNumber)
            if not self._with_text:
                self._ready.append(self._current)

    def _close(self, _name: str) -> None:
        self._depth -= 1
        if self._depth_in_skipped:
            self._depth_in_skipped -= 1
        elif self._current is not None:
            if self._with_text:
                self._ready.append(self._current)
            self._current = self._current.parent

    def _add_text(self, text: str) -> None:
        element = self._current
        if element and element.name in self._with_text and not self._depth_in_skipped:
            element.text += text
            if len(element.text) > MAX_TOKEN_BYTES:
                raise self._error(f"a text is longer than {MAX_TOKEN_BYTES:,} characters")

    def _check_doctype(
        self, _name: str, system_id: str | None, _public_id: str | None, has_declarations: int
    ) -> None:
        if has_declarations:
            raise self._error(
                "a DOCTYPE with declarations of its own, such as entities, is refused"
            )
        self._has_external_dtd = system_id is not None

    def _error(self, complaint: str) -> GraphError:
        line = self._parser.CurrentLineNumber
        return GraphError(f"{self._source.name}, line {line}: {complaint}")


def _decoded_chunks(source: Source, encoding: str | None) -> Iterator[str]:
    """Python decodes, since Expat knows few encodings and trusts a declaration over the bytes."""
    encoding = encoding or marked_encoding(source.head) or _declared_encoding(source.head)
    chunks: Iterator[bytes] = iter(lambda: source.read(_CHUNK_BYTES), b"")
    try:
        "".encode(encoding)  # refuses codecs that are not for text, such as zlib
        decoded = codecs.iterdecode(looking_ahead(chunks) if source.is_packed else chunks, encoding)
        yield next(decoded, "").lstrip("\ufeff \t\r\n")
        yield from decoded
    except (UnicodeError, LookupError) as error:
        advice = "if it is in another encoding, pass that as encoding="
        raise GraphError(
            f"{source.name}: cannot be read as {encoding}: {error}; {advice}"
        ) from None


def _declared_encoding(head: bytes) -> str:
    found = _DECLARED_ENCODING.match(head)
    # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    return found[1].decode() if found and not found[1].lower().startswith(b"utf") else "utf-8"
