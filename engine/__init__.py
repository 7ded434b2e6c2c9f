"""Breadth-first search on large graphs.

Examples:
    >>> import engine
    >>> engine.run(engine.generate.chain(4), source=1).levels
    array([1, 0, 1, 2], dtype=int32)
"""

from importlib import import_module
from importlib.util import find_spec
from threading import RLock
from typing import TYPE_CHECKING

from engine.old_pickles import add_old_modules

# Each name is imported on first use, so that the command handles Ctrl-C before NumPy loads.
_EXPORTS = {
    "algorithms.all_paths": ["all_shortest_paths", "count_shortest_paths"],
    "algorithms.centrality": ["betweenness"],
    "algorithms.connectivity": ["bipartition", "components", "reachable"],
    "algorithms.extents": ["diameter", "eccentricities"],
    "algorithms.many_queries": ["neighborhoods", "pair_distances"],
    "algorithms.multi_source": ["distances", "iter_distances", "summarize"],
    "algorithms.paths": ["neighborhood", "shortest_path"],
    "algorithms.summary": ["Summary"],
    "backends.protocol": ["Device", "Plan", "Step"],
    "backends.selection": ["devices", "strategies"],
    "backends.switch": ["Beamer", "EdgeRatio", "FrontierRatio", "GuardedBeamer"],
    "errors": [
        "CapacityError",
        "DeviceError",
        "EngineError",
        "GraphError",
        "InputWarning",
        "VerificationError",
    ],
    "graph": ["Graph"],
    "io.loading": ["load"],
    "io.saving": ["save"],
    "search.api": ["plan", "run"],
    "search.crosscheck": ["CrossCheck", "cross_check"],
    "search.result": ["Result"],
    "search.tuning_record": ["Tuning"],
    "search.validation": ["validate"],
    "tuning.tuner": ["tune"],
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
# Python can raise KeyError if one thread imports a package while another imports a module of it.
# No module that is imported under this lock asks for these names, so the lock cannot deadlock.
_importing = RLock()

if TYPE_CHECKING:
    from engine import distributed, generate
    from engine.algorithms.all_paths import all_shortest_paths, count_shortest_paths
    from engine.algorithms.centrality import betweenness
    from engine.algorithms.connectivity import bipartition, components, reachable
    from engine.algorithms.extents import diameter, eccentricities
    from engine.algorithms.many_queries import neighborhoods, pair_distances
    from engine.algorithms.multi_source import distances, iter_distances, summarize
    from engine.algorithms.paths import neighborhood, shortest_path
    from engine.algorithms.summary import Summary
    from engine.backends.protocol import Device, Plan, Step
    from engine.backends.selection import devices, strategies
    from engine.backends.switch import Beamer, EdgeRatio, FrontierRatio, GuardedBeamer
    from engine.errors import (
        CapacityError,
        DeviceError,
        EngineError,
        GraphError,
        InputWarning,
        VerificationError,
    )
    from engine.graph import Graph
    from engine.io.loading import load
    from engine.io.saving import save
    from engine.search.api import plan, run
    from engine.search.crosscheck import CrossCheck, cross_check
    from engine.search.result import Result
    from engine.search.tuning_record import Tuning
    from engine.search.validation import validate
    from engine.tuning.tuner import tune
else:

    def __getattr__(name: str) -> object:
        with _importing:
            if name in _HOMES:
                globals()[name] = getattr(import_module(f"engine.{_HOMES[name]}"), name)
                return globals()[name]
            if name.isidentifier() and not name.startswith("_") and find_spec(f"engine.{name}"):
                return import_module(f"engine.{name}")
        raise AttributeError(f"module 'engine' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


add_old_modules()

__version__ = "0.2.0"

__all__ = [
    "Beamer",
    "CapacityError",
    "CrossCheck",
    "Device",
    "DeviceError",
    "EdgeRatio",
    "EngineError",
    "FrontierRatio",
    "Graph",
    "GraphError",
    "GuardedBeamer",
    "InputWarning",
    "Plan",
    "Result",
    "Step",
    "Summary",
    "Tuning",
    "VerificationError",
    "all_shortest_paths",
    "betweenness",
    "bipartition",
    "components",
    "count_shortest_paths",
    "cross_check",
    "devices",
    "diameter",
    "distances",
    "distributed",
    "eccentricities",
    "generate",
    "iter_distances",
    "load",
    "neighborhood",
    "neighborhoods",
    "pair_distances",
    "plan",
    "reachable",
    "run",
    "save",
    "shortest_path",
    "strategies",
    "summarize",
    "tune",
    "validate",
]
