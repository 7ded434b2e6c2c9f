"""The Graph: its labels, its stored arcs, and the ways to make one from other objects."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Graph", "_unpickle", "assemble", "from_numbered_edges", "storage_of"]

# These are imported on first use. Otherwise a thread that imports the package would wait for one
# of its modules, while a thread that imports that module waits for the package. Python ends such
# a deadlock with an ImportError.
if TYPE_CHECKING:
    from engine.graph.core import Graph, _unpickle, assemble, from_numbered_edges, storage_of
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("engine.graph.core"), name)
