"""Says which file was being read or written when memory ran out."""

import errno
import math
from collections.abc import Iterator

from engine.errors import CapacityError
from engine.support import memory
from engine.support.translating import translating


@translating
def naming(file_name: str, activity: str) -> Iterator[None]:
    try:
        yield
    except CapacityError as error:
        if file_name in str(error):
            raise
        raise CapacityError(f"{file_name}: {error}", error.needed, error.available) from None
    except (MemoryError, OSError) as error:
        if isinstance(error, OSError) and error.errno != errno.ENOMEM:
            raise
        available = memory.available_bytes()
        message = f"{file_name}: memory ran out while {activity} it"
        raise CapacityError(message, max(_asked_for(error), available + 1), available) from error


@translating
def explaining() -> Iterator[None]:
    """For an allocation that nothing had planned for, whose own error speaks of arrays."""
    try:
        yield
    except CapacityError:
        raise
    except MemoryError as error:
        if not (needed := _asked_for(error)):
            raise CapacityError("memory ran out", 0, memory.available_bytes()) from error
        raise memory.shortage(needed, "the next step") from error


def _asked_for(error: Exception) -> int:
    """The bytes of the failed allocation, which only NumPy's errors give; else 0."""
    itemsize = getattr(getattr(error, "dtype", None), "itemsize", 0)
    return int(math.prod(getattr(error, "shape", ())) * itemsize)
