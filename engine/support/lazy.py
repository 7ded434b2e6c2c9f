"""Attributes that are computed on first use."""

import os
from functools import cached_property
from threading import RLock
from typing import TYPE_CHECKING, Any, TypeVar

Value = TypeVar("Value")

# For each attribute that is being computed. A forked child does not use those of its parent.
_locks: dict[tuple[int, int, str | None], RLock] = {}


class computed_once(cached_property[Value]):  # noqa: N801 (a decorator)
    """A `cached_property` that one thread computes, while others that want it wait.

    Python's own lets each thread compute its own from 3.12 on. In 3.11 it has one lock for all
    instances, which a child inherits held if it is forked at the wrong moment.
    """

    if not TYPE_CHECKING:

        def __get__(self, instance: object, owner: type | None = None) -> Any:
            if instance is None:
                return self
            known, key = vars(instance), (os.getpid(), id(instance), self.attrname)
            with _locks.setdefault(key, RLock()):
                try:
                    if self.attrname not in known:
                        known.setdefault(self.attrname, self.func(instance))
                finally:
                    _locks.pop(key, None)
            return known[self.attrname]
