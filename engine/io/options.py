"""The options of `load`, checked."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass, fields

from engine.errors import GraphError
from engine.layout.ends import Columns
from engine.support import checks


@dataclass(frozen=True)
class LoadOptions:
    directed: bool | None = None
    relabel: bool = True
    columns: Columns | None = None
    header: bool | None = None
    delimiter: str | None = None
    ids: str | None = None
    encoding: str | None = None
    names: str | None = None
    sheet: str | None = None
    bipartite: bool = False

    def direction(self, declared: bool = True) -> bool:
        """Whether the graph is directed: as asked, or else as the file declares."""
        return declared and not self.bipartite if self.directed is None else self.directed

    @property
    def reads_direction(self) -> bool:
        """Whether a table's own column, if it has one, is to say which way its edges go."""
        return self.directed is None and not self.bipartite

    def given(self) -> set[str]:
        """The names of the options that differ from their defaults."""
        return {field.name for field in fields(self) if getattr(self, field.name) != field.default}


def check_load_options(
    directed: bool | None = None,
    relabel: bool = True,
    columns: Sequence[int | str] | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    ids: str | None = None,
    encoding: str | None = None,
    names: str | None = None,
    sheet: str | None = None,
    bipartite: bool = False,
) -> LoadOptions:
    if delimiter is not None and not _is_delimiter(delimiter):
        raise GraphError(
            f"delimiter must be a space, tab or punctuation mark, not {checks.show(delimiter)}"
        )
    if ids is not None and (not isinstance(ids, str) or ids not in ("integer", "text")):
        raise GraphError(f"ids must be 'integer' or 'text', not {checks.show(ids)}")
    if encoding is not None and not _is_encoding(encoding):
        raise GraphError(f"encoding must be a text encoding, not {checks.show(encoding)}")
    for option, name in {"names": names, "sheet": sheet}.items():
        if name is not None and not (isinstance(name, str) and name):
            raise GraphError(f"{option} must be a name, not {checks.show(name)}")
    if checks.flag(bipartite, "bipartite") and not checks.flag(relabel, "relabel"):
        raise GraphError("relabel=False cannot go with bipartite=True, which labels the vertices")
    return LoadOptions(
        None if directed is None else checks.flag(directed, "directed"),
        checks.flag(relabel, "relabel"),
        None if columns is None else checks.column_pair(columns),
        None if header is None else checks.flag(header, "header"),
        delimiter,
        ids,
        encoding,
        names,
        sheet,
        bool(bipartite),
    )


def _is_delimiter(value: object) -> bool:
    return isinstance(value, str) and len(value) == 1 and value in " \t,;|:!$&*/=@^~"


def _is_encoding(name: str) -> bool:
    try:
        "".encode(name)
        codecs.getincrementaldecoder(name)
    except (LookupError, TypeError, ValueError):
        return False
    return True
