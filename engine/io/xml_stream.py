"""Streams the elements of an XML file through Expat, within limits that no real file nears."""

import codecs
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple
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
_MAX_HELD = 1 << 12

_START = re.compile(r"\s*<(?:[?!]|(?:\w+:)?(?:graphml|gexf|html)\b)", re.IGNORECASE)
_ROOT = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->|<![^>]*+>)*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)
_DOCTYPE = re.compile(r"<!DOCTYPE\s+([\w.-]+)")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_CUSTOM_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)\w+;")


Attributes = dict[str, str]

# For `Runs`: pieces of XML that need no decoding.
PLAIN_TEXT = r"[^<>&\x00-\x08\x0b-\x1f]*+"
PLAIN_ID = r'"([^"<&\x00-\x1f]++)"'


def plain_attributes(but: str) -> str:
    """Any attributes, but for those whose names match this."""
    return rf'(?:\s++(?!(?:{but})=)[A-Za-z][\w:]*+="[^"<&\x00-\x1f]*+")*+\s*+'


class Runs(NamedTuple):
    """Elements of one plain form, of which large files have long runs.

    A regular expression reads those several times as fast as a call for each tag does.
    """

    parent: str
    element: re.Pattern[str]  # a whole one, with all that it holds
    take: Callable[[list[Any]], object]  # is given the groups of each, in place of `on_open`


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


class XmlReader:
    """Calls a function for each element of interest. Names are without their namespace's prefix.

    Attributes:
        on_open: By an element's name, what to call with its attributes.
        on_close: By an element's name, what to call with the text that `keep_text` has kept.
        runs: A shortcut for the commonest elements, if there is one.
        path: The names of the open elements, the outermost first.
    """

    def __init__(self, source: Source, root: str, skipped: Collection[str] = ()) -> None:
        """Elements named in `skipped` are left out with all that they hold."""
        self.on_open: dict[str, Callable[[Attributes], object]] = {}
        self.on_close: dict[str, Callable[[str], object]] = {}
        self.runs: Runs | None = None
        self.path: list[str] = []
        self._source, self._root, self._skipped = source, root, skipped
        self._skipped_depth = self._fed_bytes = 0
        self._text: list[str] = []
        self._has_external_dtd = self._is_in_cdata = False
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._open_root, self._close
        parser.StartDoctypeDeclHandler = self._check_doctype
        parser.StartCdataSectionHandler = lambda: setattr(self, "_is_in_cdata", True)
        parser.EndCdataSectionHandler = lambda: setattr(self, "_is_in_cdata", False)

    def read(self, encoding: str | None) -> None:
        for _ in self.steps(encoding):
            pass

    def steps(self, encoding: str | None = None) -> Iterator[None]:
        """Reads the file, and pauses after each chunk."""
        held = ""
        for chunk in _decoded_chunks(self._source, encoding):
            # Hold back the last tag, which may be cut. After half a tag Expat may defer parsing,
            # and no run can start while it is behind.
            chunk = held + chunk
            cut = chunk.rfind("<", -_MAX_HELD)
            chunk, held = (chunk[:cut], chunk[cut:]) if cut >= 0 else (chunk, "")
            self._feed(chunk[self._take_runs(chunk) :])
            yield
        self._feed(held)
        self._feed("", is_last=True)
        yield

    def keep_text(self, _attributes: object = None) -> None:
        """Keeps the text from here on, until an element in `on_close` ends."""
        self._parser.CharacterDataHandler = self._text.append

    def error(self, complaint: str) -> GraphError:
        line = self._parser.CurrentLineNumber
        return GraphError(f"{self._source.name}, line {line}: {complaint}")

    def required(self, attributes: Attributes, name: str) -> str:
        if not (value := attributes.get(name)):
            raise self.error(f"<{self.path[-1]}> has no {name}")
        return value

    def choice(
        self, attributes: Attributes, name: str, meanings: Mapping[str, bool]
    ) -> bool | None:
        """What the attribute's value means, or None if it has none."""
        if not (value := attributes.get(name, "").strip().lower()):
            return None
        if value not in meanings:
            raise self.error(f"{name} is {checks.show(value)}, not one of {', '.join(meanings)}")
        return meanings[value]

    def _take_runs(self, chunk: str) -> int:
        """Reads up to the end of the last run, and returns that place."""
        if (runs := self.runs) is None:
            return 0
        done = 0
        for run in re.finditer(rf"(?:{runs.element.pattern}\s*+)++", chunk, runs.element.flags):
            self._feed(chunk[done : run.start()])
            done = run.start()
            if self._parser.CurrentByteIndex != self._fed_bytes:
                break  # within a comment, which Expat scans from its start each time it is fed
            if self.path[-1:] == [runs.parent] and not (self._is_in_cdata or self._skipped_depth):
                runs.take(runs.element.findall(chunk, *run.span()))
                self._feed("\n" * chunk.count("\n", *run.span()))  # for Expat to count
                done = run.end()
        return done

    def _feed(self, chunk: str, is_last: bool = False) -> None:
        data = chunk.encode(errors="surrogatepass")
        try:
            self._parser.Parse(data, is_last)
        except expat.ExpatError as error:
            cause = "is cut short" if is_last else "is malformed"
            raise self.error(f"the XML {cause}: {expat.ErrorString(error.code)}") from None
        # Expat would drop from an id, in silence, an entity that the unread DTD might define.
        if self._has_external_dtd and (entity := _CUSTOM_ENTITY.search(chunk)):
            raise GraphError(f"{self._source.name}: {checks.show(entity[0])} is not defined")
        # Expat holds an unfinished tag, and scans it again with every chunk.
        self._fed_bytes += len(data)
        if (self._fed_bytes - self._parser.CurrentByteIndex) > MAX_TOKEN_BYTES and not is_last:
            raise self.error(f"a tag or comment is longer than {MAX_TOKEN_BYTES:,} bytes")
        if len(text := "".join(self._text)) > MAX_TOKEN_BYTES:
            raise self.error(f"a text is longer than {MAX_TOKEN_BYTES:,} characters")
        self._text[:] = [text] * bool(text)

    def _open_root(self, name: str, attributes: Attributes) -> None:
        if (bare := name.rpartition(":")[2]) != self._root:
            raise self.error(f"the outermost element is {checks.show(bare)}, not '{self._root}'")
        self._parser.StartElementHandler = self._open
        self._open(name, attributes)

    def _open(self, name: str, attributes: Attributes) -> None:
        if ":" in name:
            name = name.rpartition(":")[2]
        self.path.append(name)
        if len(self.path) > MAX_DEPTH:
            raise self.error(f"elements are nested more than {MAX_DEPTH} deep")
        if self._skipped_depth:
            return
        if name in self._skipped:
            self._skipped_depth = len(self.path)
        elif name in self.on_open:
            self.on_open[name](attributes)

    def _close(self, _name: str) -> None:
        name = self.path.pop()
        if self._skipped_depth:
            if self._skipped_depth > len(self.path):
                self._skipped_depth = 0
        elif name in self.on_close:
            self._parser.CharacterDataHandler = None
            self.on_close[name]("".join(self._text))
            self._text.clear()

    def _check_doctype(
        self, _name: str, system_id: str | None, _public_id: str | None, has_declarations: int
    ) -> None:
        if has_declarations:
            raise self.error("a DOCTYPE with declarations of its own, such as entities, is refused")
        self._has_external_dtd = system_id is not None


def _decoded_chunks(source: Source, encoding: str | None) -> Iterator[str]:
    """Python decodes, since Expat knows few encodings and trusts a declaration over the bytes."""
    encoding = encoding or marked_encoding(source.head) or _declared_encoding(source.head)
    chunks: Iterator[bytes] = iter(lambda: source.read(_CHUNK_BYTES), b"")
    try:
        "".encode(encoding)  # refuses codecs that are not for text, such as zlib
        decoded = codecs.iterdecode(
            looking_ahead(chunks) if source.may_read_ahead else chunks, encoding
        )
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
