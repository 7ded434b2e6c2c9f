"""What NetworkX keeps in its conversion cache."""

from typing import TYPE_CHECKING, Any

import networkx as nx

if TYPE_CHECKING:
    from engine.networkx_backend.indexed import IndexedGraph


class BackendGraph:
    """A NetworkX graph, which is converted only when a function first needs that.

    Attributes:
        original: The NetworkX graph. Changing it drops this object from its cache, but only once
            the change is complete: not during `add_edges_from`, nor if that raises.
        converted: The conversion, if it has been made. It may be out of date.
        converted_reverse: Likewise of a directed graph's reverse.
        is_view: A view is not cached, so this object serves one call.
    """

    __networkx_backend__ = "bfs_engine"
    any_unpickled = False

    def __init__(self, original: Any) -> None:
        self.original = original
        self.converted: IndexedGraph | None = None
        self.converted_reverse: IndexedGraph | None = None
        self.is_view = _is_view(original)
        self._view_size = len(original) if self.is_view else 0  # a view's len() may be slow

    def indexed(self) -> "IndexedGraph":
        """The graph as it is now. To make sure of that takes a pass over its arcs."""
        converted = self.converted = self._current(self.converted, reverse=False)
        return converted

    def indexed_reverse(self) -> "IndexedGraph":
        """Unlike a transpose, it lists each node's predecessors in NetworkX's order."""
        if not self.is_directed():
            return self.indexed()
        converted = self.converted_reverse = self._current(self.converted_reverse, reverse=True)
        return converted

    def _current(self, converted: "IndexedGraph | None", reverse: bool) -> "IndexedGraph":
        rows = None if self.is_view else self.original._pred if reverse else self.original._adj
        if converted is not None and (rows is None or converted.matches(rows)):
            return converted
        from engine.networkx_backend.indexed import IndexedGraph  # which imports NumPy

        return IndexedGraph(self.original.reverse(copy=False) if reverse else self.original, rows)

    def is_directed(self) -> bool:
        return bool(self.original.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.original.is_multigraph())

    def __len__(self) -> int:
        return self._view_size if self.is_view else len(self.original)

    def __contains__(self, node: object) -> bool:
        return node in self.original

    def __reduce__(self) -> tuple[Any, ...]:
        """A NetworkX graph is pickled with its cache. This becomes None, so it loads without us."""
        return type(None), ()

    def __setstate__(self, _state: object) -> None:
        """Some pickles hold this object without `original`. `can_run` drops it from the cache."""
        self.original = self.converted = self.converted_reverse = None
        BackendGraph.any_unpickled = True


def convert_from_nx(g: "nx.Graph[Any]", *_attributes: Any, **_options: Any) -> BackendGraph:
    """No attribute is converted, as no weighted call is taken."""
    if _is_view(g):
        # Turn off the view's cache, which a change to the underlying graph would leave stale.
        setattr(g, "__networkx_cache__", None)  # noqa: B010 (the stubs say that it is a dict)
    return BackendGraph(g)


def convert_to_nx(value: Any, **_options: Any) -> Any:
    return value.original if isinstance(value, BackendGraph) else value


def undispatched(function: Any) -> Any:
    """NetworkX's own code for one of its functions."""
    return function.orig_func


def _is_view(graph: Any) -> bool:
    return hasattr(graph, "_graph")
