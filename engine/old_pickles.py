"""Keeps the first release's pickles readable: they name each class by the module it was in then."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec

# For each module that is gone, the one that has its classes now.
_SUCCESSORS = {
    "backends.base": "backends.protocol",
    "backends.gpu_paths": "backends.gpu.planning",
    "crosscheck": "search.crosscheck",
    "labels": "graph.labels",
    "many": "algorithms.summary",
    "query": "backends.protocol",
    "result": "search.result",
    "switch": "backends.switch",
    "tuning.record": "search.tuning_record",
}
_RENAMED = {"Path": "Method", "Query": "SearchOptions"}


def add_old_modules() -> None:
    """Each is a stand-in that imports its successor only when it is asked for a class."""
    for old, successor in _SUCCESSORS.items():

        def find_class(name: str, successor: str = successor) -> object:
            if name.startswith("__"):  # as tools do that look through all modules
                raise AttributeError(name)
            return getattr(import_module(f"engine.{successor}"), _RENAMED.get(name, name))

        module = module_from_spec(ModuleSpec(f"engine.{old}", None))
        vars(module)["__getattr__"] = find_class
        sys.modules[module.__name__] = module
