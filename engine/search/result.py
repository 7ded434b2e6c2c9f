"""The answer of one search."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from engine.backends import selection
from engine.backends.protocol import Answer, Plan, SearchOptions, Step
from engine.errors import GraphError
from engine.graph import Graph, storage_of
from engine.graph.labelled_table import Column, LabelledTable
from engine.graph.labels import Labels
from engine.graph.trees import tree_of
from engine.support import checks
from engine.support.gpu_errors import download_levels
from engine.support.lazy import computed_once

if TYPE_CHECKING:
    import pandas
    import pyarrow

# Following one in-arc in Python takes as long as a search needs to reach this many vertices.
_VERTICES_PER_HOP = 256
_DERIVED = ("level_sizes", "order", "origins")  # left out of a pickle: the arrays give them again


class Result:
    """What `run` returns. Arrays are indexed by position; methods take and give labels.

    Attributes:
        levels: Hops from the nearest source, or -1 where unreached.
        device_levels: The same as a CuPy array, after a GPU search of a graph that was given as
            CuPy arrays; `levels` is then copied on first use. Else None.
        parents: The position of each vertex's parent, or None unless asked for, by `parents` or
            `ordered`. A source is its own parent; -1 is unreached.
        num_reached: How many vertices were reached, sources included.
        depth: The highest level.
        seconds: The time of the search itself, without checks and one-off preparation.
        plan: How the search was run, and why.
        steps: A record for each level that was expanded, or None unless traced.

    A pickle holds the labels and a tree of parents, but not the graph.

    Examples:
        >>> from engine import generate, run
        >>> result = run(generate.chain(4), source=1)
        >>> result.levels.tolist(), result.depth, result.level_sizes.tolist()
        ([1, 0, 1, 2], 2, [1, 2, 1])
    """

    def __init__(
        self,
        labels: Labels,
        graph: Graph | None,
        options: SearchOptions,
        plan: Plan,
        answer: Answer,
    ) -> None:
        self._labels = labels
        self._graph = graph  # None if it is spread over MPI ranks, or after unpickling
        self._options = options
        if answer.device_levels is None:
            self.levels = answer.levels
        self.device_levels: Any = answer.device_levels
        self.parents: NDArray[np.int32] | None = answer.parents
        self.num_reached: int = answer.num_reached
        self.depth: int = answer.depth
        self.seconds: float = answer.seconds
        self.plan: Plan = plan
        self.steps: list[Step] | None = answer.steps
        if answer.order is not None:
            self.order = answer.order

    @computed_once
    def levels(self) -> NDArray[np.int32]:
        """Hops from the nearest source by position, or -1 where unreached."""
        return download_levels(self.device_levels, self.depth, self._options.threads)

    @property
    def reached(self) -> NDArray[np.bool_]:
        """A mask by position: whether each vertex was reached."""
        return self.levels >= 0

    @computed_once
    def level_sizes(self) -> NDArray[np.int64]:
        """The number of vertices on each level from 0 to `depth`."""
        return np.bincount(self.levels + 1)[1:]

    @computed_once
    def order(self) -> NDArray[np.int32]:
        """The positions of the reached vertices, nearest first.

        Within a level they are by position or, with ordered=True, as the textbook queue has them.
        """
        reached = np.flatnonzero(self.reached).astype(np.int32)
        # NumPy sorts keys of up to 16 bits in linear time.
        keys = self.levels[reached].astype(np.min_scalar_type(self.depth))
        return reached[np.argsort(keys, kind="stable")]

    @computed_once
    def origins(self) -> NDArray[np.int32]:
        """The position of a nearest source, or -1 where unreached.

        After a search without parents, the first use searches again for them.
        """
        # Pointer jumping: each round replaces a vertex's ancestor by that ancestor's, which doubles
        # the hops climbed. An unreached vertex's -1 indexes the appended entry, and so stays -1.
        ancestors = np.append(self._require_parents("origins"), np.int32(-1))
        for _ in range(self.depth.bit_length()):
            ancestors = ancestors[ancestors]
        return ancestors[:-1]

    @computed_once
    def teps(self) -> float:
        """Traversed edges per second: those of the expanded vertices, undirected ones once."""
        assert self._graph is not None
        arcs = storage_of(self._graph).arcs(self._options.reverse, self._options.threads)
        expanded = self.reached & (self.levels < self._last_level)
        traversed = int(np.diff(arcs.offsets).sum(where=expanded, dtype=np.int64))
        return edges_per_second(traversed, self._graph.directed, self.seconds)

    def level_of(self, v: Hashable) -> int:
        """Look up the distance to one vertex.

        Args:
            v: The vertex's label.

        Returns:
            Its hops from the nearest source, or -1 if it was not reached.

        Raises:
            GraphError: There is no such vertex.

        Examples:
            >>> from engine import Graph, run
            >>> run(Graph.from_edges(["a", "b"], ["b", "c"]), "a").level_of("c")
            2
        """
        return int(self.levels[self._labels._position(v)])

    def path_to(self, v: Hashable) -> list[Any] | None:
        """Find a shortest path from a source to one vertex.

        After a search without parents this follows the in-arcs if the graph has them and the path
        is short. Otherwise the first call searches again, for the parents.

        Args:
            v: The label of the path's last vertex.

        Returns:
            The labels along the path, both ends included, or None if `v` was not reached.

        Raises:
            GraphError: There is no such vertex, or the result was gathered from MPI ranks and has
                no parents.

        Examples:
            >>> from engine import Graph, run
            >>> run(Graph.from_edges(["a", "b"], ["b", "c"]), "a").path_to("c")
            ['a', 'b', 'c']
        """
        if self.levels[position := self._labels._position(v)] < 0:
            return None
        path: list[Any] = self._labels._at(np.array(self._way_back(position)[::-1])).tolist()
        return path

    def to_dict(self) -> dict[Any, int]:
        """List the levels by label.

        Returns:
            A dict from each reached vertex's label to its level, in order of position.

        Examples:
            >>> from engine import Graph, run
            >>> run(Graph.from_edges(["a", "b"], ["b", "c"]), "b").to_dict()
            {'b': 0, 'c': 1}
        """
        positions = np.flatnonzero(self.reached)
        labels = self._labels[positions].tolist()
        return dict(zip(labels, self.levels[positions].tolist(), strict=True))

    def tree(self) -> Graph:
        """Make the tree of the search, or with several sources its forest.

        After a search without parents, the first call searches again for them.

        Returns:
            A directed Graph of the reached vertices, which keep their labels and their order. It
            has an arc from each parent to its child.

        Raises:
            GraphError: The result was gathered from MPI ranks, and has no parents.

        Examples:
            >>> from engine import Graph, run
            >>> tree = run(Graph.from_edges(["a", "a", "b", "d"], ["b", "c", "c", "a"]), "a").tree()
            >>> tree.labels, tree.neighbors("a").tolist(), tree.num_edges
            (Labels(['a', 'b', 'c']), ['b', 'c'], 2)
        """
        return tree_of(self._labels, self._require_parents("a tree"))

    def to_arrow(self, *, origins: bool = False) -> "pyarrow.Table":
        """Make an Arrow table with a row for each vertex.

        Args:
            origins: Add the column `origin`: a nearest source, or null.

        Returns:
            The columns `vertex`, `level` and, after a search with parents=True, `parent`. Vertices
            are given by label, as text unless all labels are integers. An unreached vertex has
            level -1 and a null parent.

        Examples:
            >>> from engine import Graph, run
            >>> run(Graph.from_edges(["a"], ["b"]), "b", parents=True).to_arrow().to_pydict()
            {'vertex': ['a', 'b'], 'level': [-1, 0], 'parent': [None, 'b']}
        """
        return self._table(origins).to_arrow()

    def to_pandas(self, *, origins: bool = False) -> "pandas.DataFrame":
        """Make a pandas DataFrame with a row for each vertex.

        Args:
            origins: As for `to_arrow`.

        Returns:
            The columns of `to_arrow`, except that labels keep their own types.

        Raises:
            EngineError: pandas is not installed.

        Examples:
            >>> from engine import Graph, run
            >>> run(Graph.from_edges(["a"], ["b"]), "a").to_pandas()
              vertex  level
            0      a      0
            1      b      1
        """
        return self._table(origins).to_pandas()

    def _table(self, origins: bool = False) -> LabelledTable:
        columns = [Column("level", self.levels)]
        if self.parents is not None:
            columns.append(Column("parent", self.parents, holds_positions=True, may_have_gaps=True))
        if checks.flag(origins, "origins"):
            columns.append(Column("origin", self.origins, holds_positions=True, may_have_gaps=True))
        return LabelledTable.of_vertices(self._labels, columns)

    @property
    def _last_level(self) -> int:
        """The level that the search was not to expand."""
        targets, limit = self._options.targets, self._options.max_depth
        if targets is None or (levels := self.levels[targets]).min() < 0:
            return limit
        return min(limit, int(levels.max()))

    def _require_parents(self, purpose: str) -> NDArray[np.int32]:
        if self._tree_parents is None:
            raise GraphError(
                f"a gathered result has {purpose} only after a search with parents=True"
            )
        return self._tree_parents

    @computed_once
    def _tree_parents(self) -> NDArray[np.int32] | None:
        """`parents` or, if they were not asked for, those of the same search on the CPU."""
        if self.parents is not None or self._graph is None:
            return self.parents
        return selection.search_on_cpu(storage_of(self._graph), self._options).parents

    def _way_back(self, position: int) -> list[int]:
        """The positions from a reached vertex back to a source."""
        path, hops = [position], int(self.levels[position])
        storage = (
            None if self._graph is None or self.parents is not None else storage_of(self._graph)
        )
        if storage and storage.has_incoming() and hops * _VERTICES_PER_HOP < len(self.levels):
            arcs = storage.arcs(not self._options.reverse, self._options.threads)
            for level in reversed(range(hops)):
                row = arcs.targets[arcs.offsets[path[-1]] : arcs.offsets[path[-1] + 1]]
                path.append(int(row[(self.levels[row] == level).argmax()]))
        elif hops:
            parents = self._require_parents("paths")
            for _ in range(hops):
                path.append(parents.item(path[-1]))
        return path

    def __getstate__(self) -> dict[str, Any]:
        """The graph is left out, so all that needs it is worked out now."""
        state = {name: value for name, value in vars(self).items() if name not in _DERIVED}
        if self._options.ordered:
            state["order"] = self.order
        if self._graph is not None:
            state |= {"_graph": None, "_tree_parents": self._tree_parents, "teps": self.teps}
        return state | {"levels": self.levels.astype(np.min_scalar_type(-1 - self.depth))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_query" in state:  # as the first release called them
            self._options = vars(self).pop("_query")
        if "levels" in state:
            self.levels = self.levels.astype(np.int32, copy=False)

    def __copy__(self) -> "Result":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __repr__(self) -> str:
        sources = self._options.sources
        start = f"{len(sources):,} sources"
        if len(sources) == 1:
            start = checks.show(self._labels[sources[0]])
        return (
            f"<Result: reached {self.num_reached:,} of {len(self._labels):,} vertices "
            f"from {start}, depth {self.depth:,}, {self.plan.device} {self.plan.strategy}, "
            f"{1e3 * self.seconds:,.3f} ms>"
        )


def edges_per_second(arcs: int, directed: bool, seconds: float) -> float:
    return arcs / (1 if directed else 2) / max(seconds, 1e-9)
