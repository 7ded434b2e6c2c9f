"""Keeps arrays for reuse.

The system maps fresh pages one fault at a time, which costs a search as much as a wide level.
"""

from collections import deque
from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

Scalar = TypeVar("Scalar", bound=np.generic)

_MIN_LENT_LENGTH = 1 << 18  # the allocator reuses the memory of shorter arrays by itself


class BufferPool(Generic[Scalar]):
    """An array has one user at a time, and holds whatever the last one left in it."""

    def __init__(
        self, make: Callable[[int], NDArray[Scalar]], most_kept: int | None = None
    ) -> None:
        """`make` allocates an array of some length."""
        self._make, self._idle = make, deque[NDArray[Scalar]](maxlen=most_kept)

    def take(self, length: int) -> NDArray[Scalar]:
        """An array of at least this length. An idle one that is too short is freed."""
        try:
            if len(memory := self._idle.pop()) >= length:
                return memory
            del memory
        except IndexError:  # a test beforehand could race with another thread
            pass
        return self._make(length)

    def put_back(self, memory: NDArray[Scalar]) -> None:
        """Work that fails need not call this: its array is then freed."""
        self._idle.append(memory)

    def lend(self, length: int) -> NDArray[Scalar]:
        """Like `take`, but the array puts itself back once nobody refers to it."""
        if length < _MIN_LENT_LENGTH:
            return self._make(length)
        return np.asarray(_Loan(self.take(length), self._idle))


class _Loan:
    """The `base` of a lent array and of all its views, so it dies only with the last of them."""

    # A method would run Python code, and a Ctrl-C that arrives in a finalizer is lost.
    __del__ = property(attrgetter("_give_back"))
    _give_back: Callable[[], object] = tuple  # does nothing, if `__init__` was interrupted

    def __init__(self, memory: NDArray[Scalar], idle: deque[NDArray[Scalar]]) -> None:
        self._give_back = partial(idle.append, memory)
        self.__array_interface__: dict[str, Any] = memory.__array_interface__


def result_pool() -> BufferPool[np.int32]:
    """For the levels and the parents of one graph's searches."""
    return BufferPool(lambda length: np.empty(length, np.int32), most_kept=2)
