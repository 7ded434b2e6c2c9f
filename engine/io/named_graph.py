"""Collects a graph from a format that names its vertices and gives each edge a direction."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from engine.errors import GraphError
from engine.graph import from_numbered_edges
from engine.graph.labels import Labels
from engine.graph.relabel import Edges
from engine.io.ids import checked_names
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.support import checks, memory

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_KINDS = {False: b"\0", True: b"\1", None: b"\2"}  # an edge's `directed`, as a byte
_EDGES_BETWEEN_MEMORY_CHECKS = 1 << 20


class MixedEdges:
    """Edges between positions, each of them directed or not."""

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self._ends = array("i")  # a source, then its target
        self._kinds = bytearray()

    def __len__(self) -> int:
        return len(self._kinds)

    def add(self, ends: Iterable[int], directed: bool | None) -> None:
        """Edges whose `directed` is None get the default that `reading` is given."""
        before = len(self._kinds)
        self._ends.extend(ends)
        after = len(self._ends) // 2
        self._kinds += _KINDS[directed] * (after - before)
        if before // _EDGES_BETWEEN_MEMORY_CHECKS != after // _EDGES_BETWEEN_MEMORY_CHECKS:
            memory.require(16 * after, f"reading on in {self.file_name}")

    def reading(self, labels: Labels, options: LoadOptions, default: bool | None) -> Reading:
        """`default` is the direction that the file declares, or None if it declares none.

        If edges of both kinds occur, the graph is directed and an undirected edge is two arcs.
        """
        sources, targets = np.frombuffer(self._ends, np.int32).reshape(-1, 2).T.copy()
        kinds = np.frombuffer(self._kinds, np.uint8)
        two_way = (kinds == ord(_KINDS[False])) | (
            (kinds == ord(_KINDS[None])) & (default is False)
        )
        directed = not two_way.all() if len(self) else default is not False
        origin = None if default is None and not two_way.any() else "as the file declares"
        if options.directed is not None:
            directed, origin = options.directed, None
        elif directed and two_way.any():
            sources, targets = (
                np.concatenate([sources, targets[two_way]]),
                np.concatenate([targets, sources[two_way]]),
            )
            origin = "as the file declares, with its undirected edges both ways"
        graph = from_numbered_edges(Edges(sources, targets, labels), directed)
        return Reading(graph, direction=origin)


class NamedGraph:
    """Vertices take their positions in the order in which the file first mentions their ids."""

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self.positions: defaultdict[Hashable, int] = defaultdict(count().__next__)
        self.edges = MixedEdges(file_name)
        self.names: dict[int, str] = {}  # by position: what the attribute in `names=` holds
        self._declared: list[int] = []

    def declare(self, id: Hashable) -> int:
        self._declared.append(position := self.positions[id])
        return position

    def add_edges(self, ends: Iterable[Hashable], directed: bool | None) -> None:
        """`ends` has a source's id, then its target's, and so on."""
        self.edges.add(map(self.positions.__getitem__, ends), directed)

    def reading(self, labels: Labels, options: LoadOptions, default: bool | None) -> Reading:
        """Warns if the file's list of vertices disagrees with its edges."""
        ids, times = list(self.positions), np.bincount(self._declared, minlength=len(labels))
        if times.max() > 1:
            shared = checks.show(ids[times.argmax()])
            warn(
                self.file_name, f"nodes that share an id, such as {shared}, were read as one vertex"
            )
        if self._declared and times.min() == 0:
            warn(
                self.file_name,
                f"edges name ids that no node has, such as {checks.show(ids[times.argmin()])}; "
                f"vertices added for them: {np.count_nonzero(times == 0):,}",
            )
        return self.edges.reading(labels, options, default)

    def text_labels(self, options: LoadOptions) -> Labels:
        """The names that were asked for or else the ids, in a format in which every id is text."""
        if options.names is None:
            return text_labels(self.file_name, list(self.positions))
        return named_labels(self.file_name, options.names, list(self.positions), self.names)


def named_labels(
    file_name: str, attribute: str, ids: Sequence[Hashable], names: Mapping[int, str | None]
) -> Labels:
    """`names` is by position. One that is repeated gets the id added, as in "Ann (n7)"."""
    given = [(names.get(position) or "").strip() for position in range(len(ids))]
    if ids and not any(given):
        raise GraphError(f"{file_name}: no node has a value for {checks.show(attribute)}")
    times = Counter(given)
    amended = [at for at, name in enumerate(given) if not name or times[name] > 1]
    for at in amended:
        label = f"{given[at]} ({ids[at]})" if given[at] else str(ids[at])
        while label in times:  # which is another node's own name
            label += f" ({ids[at]})"
        given[at], times[label] = label, 1
    if amended:
        warn(
            file_name,
            f"nodes whose {checks.show(attribute)} is repeated or missing have their id in their "
            f"label: {len(amended):,}, such as {checks.show(given[amended[0]])}",
        )
    return text_labels(file_name, given)


def text_labels(file_name: str, names: Sequence[Any]) -> Labels:
    """Distinct names as labels: integers if all are plainly that, so that 7 and 007 stay apart."""
    if not names:
        raise GraphError(f"{file_name}: the graph is empty: it has 0 vertices")
    if all(map(_PLAIN_INTEGER.fullmatch, names)):
        return Labels.of_objects(list(map(int, names)))
    return Labels.of_objects(checked_names(file_name, list(names)))


def can_label(names: Sequence[object], num_vertices: int) -> bool:
    """Whether there is a different name for each vertex."""
    return len(names) == len(set(names) - {None, ""}) == num_vertices
