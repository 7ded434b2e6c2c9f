"""Collects the ends of edges as a file names them, and numbers the vertices."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.errors import GraphError, UnicodeInputWarning
from engine.graph.labels import Labels
from engine.graph.relabel import Edges, distinct_ids, number_edges, rank_edges
from engine.graph.table_rows import NO_GAPS, Gaps, edges_of_rows
from engine.support import checks, doubts
from engine.support.growable_array import GrowableArray

Integers = NDArray[np.signedinteger]


class EdgeBlock(NamedTuple):
    """Some rows of edges. Their ends are the ids themselves, or else index `names`.

    A row among the `gaps` is no edge: its one id stands at both ends.
    """

    sources: Integers
    targets: Integers
    names: Sequence[str | int] | None = None
    gaps: Gaps = NO_GAPS

    @classmethod
    def of_names(cls, sources: Sequence[Any], targets: Sequence[Any]) -> "EdgeBlock":
        """None stands for a missing end. No row may lack both."""
        codes: dict[Any, int] = {}
        first, second = (
            np.array([codes.setdefault(name, len(codes)) for name in names], np.int64)
            for names in (sources, targets)
        )
        return cls.of_codes(first, second, list(codes))

    @classmethod
    def of_codes(cls, sources: Integers, targets: Integers, names: list[Any]) -> "EdgeBlock":
        """The same, for ends that index `names` already."""
        if None not in names:
            return cls(sources, targets, names)
        is_gap = np.array([name is None for name in names])
        codes = np.cumsum(~is_gap) - 1
        return cls(
            codes[np.where(is_gap[sources], targets, sources)],
            codes[np.where(is_gap[targets], sources, targets)],
            [name for name in names if name is not None],
            Gaps(np.flatnonzero(is_gap[sources]), np.flatnonzero(is_gap[targets])),
        )

    @classmethod
    def of_vertices(
        cls, vertices: Integers, names: Sequence[str | int] | None = None
    ) -> "EdgeBlock":
        """Vertices that belong to the graph even if no edge has them."""
        return cls(vertices, vertices, names, NO_GAPS._replace(no_target=np.arange(len(vertices))))

    def reversed(self, chosen: NDArray[np.bool_]) -> "EdgeBlock":
        """The edges among the chosen rows, each from its target to its source."""
        chosen = chosen.copy()
        chosen[self.gaps.rows()] = False
        return EdgeBlock(self.targets[chosen], self.sources[chosen], self.names)

    def as_integers(self) -> "EdgeBlock":
        """The same edges with the ids in the arrays, if the names are integers of 64 bits."""
        if self.names is None or (self.names and isinstance(self.names[0], str)):
            return self
        try:
            ids = np.array(self.names, np.int64)
        except OverflowError:
            return self
        return EdgeBlock(ids[self.sources], ids[self.targets], None, self.gaps)


def collect_edges(
    file_name: str, parts: Iterable[EdgeBlock], relabel: bool, bipartite: bool = False
) -> Edges:
    """All the parts' edges, with positions for ends. Labels are in sorted order."""
    collector, gaps, num_rows = _Collector(file_name), [NO_GAPS], 0
    for part in parts:
        collector.add(part.as_integers())
        gaps.append(Gaps(*(num_rows + rows for rows in part.gaps)))
        num_rows += len(part.sources)
    all_gaps = Gaps(*map(np.concatenate, zip(*gaps, strict=True)))
    return edges_of_rows(collector.finish(relabel), all_gaps, bipartite)


class _Collector:
    def __init__(self, file_name: str) -> None:
        self._file_name = file_name
        self._arrays = GrowableArray(file_name), GrowableArray(file_name)
        # None until some id is text or beyond 64 bits. From then on it numbers the ids in the
        # order met, and the arrays hold those numbers.
        self._codes: dict[Any, int] | None = None

    def add(self, ends: EdgeBlock) -> None:
        if ends.names is not None and self._codes is None:
            self._codes = defaultdict(count().__next__)
            self.add(EdgeBlock(self._arrays[0].take(), self._arrays[1].take()))
        if self._codes is not None:
            ends = self._coded(ends, self._codes)
        self._arrays[0].add(ends.sources)
        self._arrays[1].add(ends.targets)

    def finish(self, relabel: bool) -> Edges:
        sources, targets = (array.take() for array in self._arrays)
        if len(sources) == 0:
            raise GraphError(f"{self._file_name}: the graph is empty: the file has no edges")
        if self._codes is not None:
            return self._number_names(sources, targets, list(self._codes), relabel)
        if relabel:
            return rank_edges(sources, targets, distinct_ids(sources, targets), overwrite=True)
        try:
            return number_edges(sources, targets, None, relabel=False)
        except GraphError as error:
            raise GraphError(f"{self._file_name}: {error}") from None

    @staticmethod
    def _coded(ends: EdgeBlock, codes: dict[Any, int]) -> EdgeBlock:
        if ends.names is None:
            ids, places = np.unique(np.stack(ends[:2]), return_inverse=True)
            ends = EdgeBlock(places[0], places[1], ids.tolist())
        table = np.fromiter(map(codes.__getitem__, ends.names or ()), np.int64)
        return EdgeBlock(table[ends.sources], table[ends.targets])

    def _number_names(
        self, sources: Integers, targets: Integers, names: list[Any], relabel: bool
    ) -> Edges:
        if not relabel:
            raise GraphError(
                f"{self._file_name}: ids such as {checks.show(max(names))} cannot be positions; "
                "pass relabel=True"
            )
        if isinstance(names[0], str):
            names = checked_names(self._file_name, names)
        order = sorted(range(len(names)), key=names.__getitem__)
        ranks = np.argsort(order).astype(np.int32)
        return Edges(ranks[sources], ranks[targets], Labels.of_objects([names[at] for at in order]))


def checked_names(file_name: str, names: list[str]) -> list[str]:
    """Decodes distinct names, and warns of doubts about their characters."""
    if not "".join(names).isascii():
        names = decoded_names(file_name, names)
        warn_of_two_forms(file_name, names)
    return names


def decoded_names(file_name: str, names: list[str]) -> list[str]:
    """The names as proper text: their bytes that are not UTF-8 arrive as surrogate escapes.

    If no name beyond ASCII is valid UTF-8, the file is taken to be in Windows-1252.
    """
    foreign = [name.encode(errors="surrogateescape") for name in names if not name.isascii()]
    invalid = [raw for raw in foreign if raw.decode(errors="ignore").encode() != raw]
    if not invalid:
        return names
    problem = f"{file_name}: the id {checks.show(invalid[0])} is not UTF-8"
    if len(invalid) < len(foreign) or any(
        set(raw) & set(b"\x81\x8d\x8f\x90\x9d") for raw in invalid
    ):
        raise GraphError(f"{problem}; pass encoding= with the one that the whole file is in")
    advice = 'if that is right, pass encoding="cp1252"; if not, the encoding that it is in'
    doubts.warn(f"{problem}, so it was read as Windows-1252; {advice}", UnicodeInputWarning)
    return [name.encode(errors="surrogateescape").decode("cp1252") for name in names]


def warn_of_two_forms(file_name: str, names: list[str]) -> None:
    """An é may be one character or two. Files put together from several systems have both."""
    spellings: dict[str, str] = {}
    for name in names:
        if name.isascii():
            continue
        if (other := spellings.setdefault(unicodedata.normalize("NFC", name), name)) != name:
            doubts.warn(
                f"{file_name}: the ids {other[:40]!a} and {name[:40]!a} differ only in Unicode "
                "normalisation, but were read as two vertices",
                UnicodeInputWarning,
            )
            return
