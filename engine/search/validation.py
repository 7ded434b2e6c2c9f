"""Proves a result right in O(n + m), in NumPy alone, sharing no code with the kernels.

The rules are Graph500's, extended to directed graphs and to the options of `run`:

1. The sources, and only they, are on level 0, and no reached vertex is outside `allowed` or
   beyond `max_depth`, or beyond the last of `targets` if all of those are reached.
2. No arc from an expanded vertex leads more than one level down, or to an unreached vertex. So
   no level is higher than the true distance.
3. Every other reached vertex has an arc from the level above, and from its parent if parents
   were asked for. So no level is lower than the true distance.
"""

from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from engine.errors import GraphError, VerificationError
from engine.graph import Graph, storage_of
from engine.graph.coerce import GraphLike, as_graph
from engine.graph.csr import arc_blocks
from engine.search.result import Result
from engine.support import checks


def validate(graph: GraphLike, result: Result) -> None:
    """Prove a search's levels and parents right, by the Graph500 rules, in O(n + m) time.

    The check is NumPy code that shares nothing with the search kernels.

    Args:
        graph: The graph that was searched, in any form that `run` takes.
        result: What `run` returned. It remembers the sources and options of the search.

    Raises:
        VerificationError: The result is wrong for this graph. The message names a vertex.
        GraphError: The graph is bad, or `result` is no Result.

    Examples:
        >>> from engine import generate, run
        >>> result = run(generate.chain(3))
        >>> validate(generate.chain(3), result)
        >>> validate(generate.star(3), result)
        Traceback (most recent call last):
        engine.errors.VerificationError: vertex 2 (level 2) has an arc from vertex 0 (level 0)
    """
    if not isinstance(result, Result):
        raise GraphError(f"expected the Result of a search, not {checks.show(result)}")
    proof = _Proof(as_graph(graph), result)
    proof.check_shapes()
    proof.check_vertices()
    proof.check_arcs()
    proof.check_totals()


class _Proof:
    def __init__(self, graph: Graph, result: Result) -> None:
        self.graph, self.result, self.options = graph, result, result._options
        self.levels, self.parents = result.levels, result.parents
        self.allowed = np.ones(graph.num_vertices, bool)
        if self.options.allowed is not None:
            packed = self.options.allowed.astype("<u8").view(np.uint8)
            self.allowed = np.unpackbits(packed, count=graph.num_vertices, bitorder="little") == 1

    def check_shapes(self) -> None:
        expected = (self.graph.num_vertices,)
        for name, array in (("levels", self.levels), ("parents", self.parents)):
            if array is None and name == "parents" and not self.options.parents:
                continue
            if not isinstance(array, np.ndarray) or array.dtype.kind != "i":
                raise VerificationError(f"{name} is not an array of signed integers")
            if array.shape != expected:
                raise VerificationError(f"{name} has shape {array.shape}, not {expected}")

    def check_vertices(self) -> None:
        levels, parents = self.levels, self.parents
        is_source = np.zeros(len(levels), bool)
        is_source[self.options.sources] = True
        self.refuse((levels < -1) | (levels >= len(levels)), "is on a level that cannot exist")
        self.refuse(is_source & (levels != 0), "is a source, but not on level 0")
        self.refuse(~is_source & (levels == 0), "is on level 0, but no source")
        self.refuse(levels > self.options.max_depth, "is deeper than max_depth")
        self.refuse(levels > self.result._last_level, "is deeper than the last target")
        self.refuse(~self.allowed & (levels >= 0), "is reached, but not allowed")
        if parents is not None:
            self.refuse((levels < 0) & (parents != -1), "is unreached, but has a parent")
            is_own_parent = parents == np.arange(len(parents), dtype=np.int32)
            self.refuse(is_source & ~is_own_parent, "is a source, but not its own parent")

    def check_arcs(self) -> None:
        """Rules 2 and 3. A vertex is `supported` once an arc from the level above is found."""
        levels, parents = self.levels, self.parents
        supported, last_level = levels <= 0, self.result._last_level
        for ends in arc_blocks(storage_of(self.graph).outgoing):
            tails, heads = ends[::-1] if self.options.reverse else ends
            above, below = levels[tails], levels[heads]
            suspects = np.flatnonzero((above >= 0) & ((below < 0) | (below > above + 1)))
            suspects = suspects[above[suspects] < last_level]
            for arc in suspects[self.allowed[heads[suspects]]][:1]:
                self.fail(heads[arc], f"has an arc from vertex {self.describe(tails[arc])}")
            descents = np.flatnonzero(below == above + 1)
            if parents is not None:
                descents = descents[parents[heads[descents]] == tails[descents]]
            supported[heads[descents]] = True
        lack = "an arc from" if parents is None else "a parent that has an arc to it and is on"
        self.refuse(~supported, f"lacks {lack} the level above")

    def check_totals(self) -> None:
        for name, actual in (
            ("num_reached", np.count_nonzero(self.levels >= 0)),
            ("depth", self.levels.max()),
        ):
            if (claimed := getattr(self.result, name)) != actual:
                raise VerificationError(f"{name} is {claimed}, but the levels give {actual}")

    def refuse(self, wrong: NDArray[np.bool_], complaint: str) -> None:
        if wrong.any():
            self.fail(int(wrong.argmax()), complaint)

    def fail(self, position: int, complaint: str) -> NoReturn:
        raise VerificationError(f"vertex {self.describe(position)} {complaint}")

    def describe(self, position: int) -> str:
        level = self.levels[position]
        state = "unreached" if level == -1 else f"level {level}"
        return f"{checks.show(self.graph.labels[position])} ({state})"
