"""The NetworkX backend `bfs_engine`. NetworkX looks up its functions here by name.

Every `import networkx` imports this package, for `backend_info`, and if the backend has priority,
every NetworkX call asks it for a function. So each part is imported only when it is needed, and
NumPy and the kernels only once a graph is converted.

    catalog       which functions there are, and where
    policy        which calls are taken: `can_run` and `should_run`
    costs         the estimates behind that
    conversion    what NetworkX caches, which converts the graph on first need
    indexed       the converted graph, and searches of it
    the others    the functions, grouped as in NetworkX
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import SimpleNamespace
from typing import Any

from engine.networkx_backend.catalog import functions

_HOOKS = ("can_run", "should_run", "convert_from_nx", "convert_to_nx")


def __getattr__(name: str) -> object:
    """Defines all the backend's functions and hooks at the first lookup of any of them.

    It then replaces itself with a lookup in C: NetworkX mostly asks for functions that this
    backend lacks, and those misses must be quick.
    """
    if name not in _HOOKS and (name.startswith("_") or name not in functions()):
        raise AttributeError(name)
    from engine.networkx_backend.conversion import convert_from_nx, convert_to_nx
    from engine.networkx_backend.policy import can_run, should_run

    hooks = can_run, should_run, convert_from_nx, convert_to_nx
    defined = {each.__name__: each for each in (*hooks, *map(_imported_when_called, functions()))}
    # Replaced, not deleted: a thread that has just missed a name may be about to call it.
    globals().update(defined, __getattr__=SimpleNamespace(**defined).__getattribute__)
    return defined[name]


def _imported_when_called(name: str) -> Callable[..., Any]:
    def call(G: Any, *args: Any, **kwargs: Any) -> Any:  # noqa: N803 (NetworkX's name)
        ours, theirs = _implementations(name)
        if len(G) == 0:  # no Graph can be empty, and NetworkX's answer depends on its version
            return theirs(G.original, *args, **kwargs)
        return ours(G, *args, **kwargs)

    call.__name__ = call.__qualname__ = name
    return call


@cache
def _implementations(name: str) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """Our function and NetworkX's own."""
    from inspect import signature

    ours = getattr(import_module(f"{__name__}.{functions()[name].module}"), name)
    theirs = getattr(import_module("networkx"), name).orig_func
    if unknown := signature(theirs).parameters.keys() - signature(ours).parameters.keys():
        # A newer NetworkX has more parameters. Unless we were named, it runs the call itself.
        raise NotImplementedError(f"{name} of bfs_engine does not take {', '.join(unknown)}")
    return ours, theirs
