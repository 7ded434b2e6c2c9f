"""Reuses the memory of result arrays that nobody refers to any more.

The system maps fresh pages one fault at a time, which costs a search as much as a wide level.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_SMALL = 1 << 18  # malloc keeps the memory of shorter arrays by itself
_MOST_KEPT = 2  # levels and parents


class ArrayPool:
    """Hands out int32 arrays of one length. Their memory returns when they are collected."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._free: list[NDArray[np.int32]] = []

    def take(self) -> NDArray[np.int32]:
        if self._length < _SMALL:
            return np.empty(self._length, np.int32)
        try:
            memory = self._free.pop()
        except IndexError:
            memory = np.empty(self._length, np.int32)
        return np.asarray(_Loan(memory, self._free))


class _Loan:
    """The `base` of a lent array and of all its views, so it dies only with the last of them."""

    def __init__(self, memory: NDArray[np.int32], home: list[NDArray[np.int32]]) -> None:
        self._memory, self._home = memory, home
        self.__array_interface__: dict[str, Any] = memory.__array_interface__

    def __del__(self, most_kept: int = _MOST_KEPT) -> None:
        # A default argument, since the module's globals may be gone when Python exits.
        self._home.append(self._memory)
        del self._home[most_kept:]  # afterwards, as other threads may be returning theirs too
