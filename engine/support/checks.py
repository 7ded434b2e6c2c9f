"""Checks of the numbers and arrays that a caller passes. Each raises GraphError on a bad one.

A value is checked before it is converted to a narrower type, so an overflow cannot hide a fault.
"""

import math
import os
import reprlib
from collections.abc import Callable, Iterator, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cpu_omp.construction import _sweeps
from cpu_omp.runtime.threads import default_threads
from engine.errors import GraphError

MAX_VERTICES = 2**31 - 1

# Long arrays are handled in blocks of this many items. A block stays in the cache from one NumPy
# call to the next, and Ctrl-C is handled between blocks.
_BLOCK = 1 << 18
_EXACT_FLOATS = 2**53

_abridged = reprlib.Repr()
_abridged.maxstring = _abridged.maxother = 80


def show(value: object) -> str:
    """A value as a message should name it: short, escaped, and without NumPy's wrapping."""
    if isinstance(value, int) and value.bit_length() > 256:  # Python may refuse to print it
        return f"a number of {value.bit_length():,} bits"
    return _abridged.repr(value.item() if isinstance(value, np.generic) else value)


def type_name(value: object) -> str:
    """The name of a value's type, with its package: many libraries call their class Graph."""
    package = type(value).__module__.partition(".")[0]
    return type(value).__name__ if package == "builtins" else f"{package}.{type(value).__name__}"


def is_instance(value: object, package: str, *class_names: str) -> bool:
    """Like isinstance, for the classes of a package that may not be installed."""
    return any(
        kind.__name__ in class_names and kind.__module__.partition(".")[0] == package
        for kind in type(value).__mro__
    )


def is_missing(cell: object) -> bool:
    if isinstance(cell, float | np.floating):
        return bool(np.isnan(cell))
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def blocks(count: int) -> Iterator[slice]:
    """Slices that divide `count` items into blocks of a cache-friendly size."""
    return (slice(start, min(start + _BLOCK, count)) for start in range(0, count, _BLOCK))


def as_integer(value: object) -> int | None:
    """The integer that a value such as 3, numpy.int8(3) or 3.0 equals; else None, as for True."""
    if type(value) is int:
        return value
    if isinstance(value, Integral) and not isinstance(value, bool | np.timedelta64):
        return int(value)
    if isinstance(value, float | np.floating) and value.is_integer():
        return int(value)
    return None


def whole_number(value: object, name: str, lowest: int, highest: int | None = None) -> int:
    number = as_integer(value)
    if number is None or number < lowest or (highest is not None and number > highest):
        bounds = f"of at least {lowest}" if highest is None else f"from {lowest} to {highest:,}"
        raise GraphError(f"{name} must be a whole number {bounds}, not {show(value)}")
    return number


def fraction(value: object, name: str) -> float:
    if not 0 <= (number := _as_float(value)) <= 1:
        raise GraphError(f"{name} must be a number from 0 to 1, not {show(value)}")
    return number


def positive_number(value: object, name: str) -> float:
    if not 0 < (number := _as_float(value)) < math.inf:
        raise GraphError(f"{name} must be a positive number, not {show(value)}")
    return number


def _as_float(value: object) -> float:
    """The value as a float, or else NaN, which fails every test of a range."""
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def flag(value: object, name: str) -> bool:
    """Accepts only booleans, 0 and 1: by Python's own rules the string "false" would be true."""
    if value is True or value is False:
        return value
    if isinstance(value, np.bool_ | Integral) and value in (0, 1):
        return bool(value)
    raise GraphError(f"{name} must be True or False, not {show(value)}")


def callback(value: object, name: str) -> Callable[..., object] | None:
    if value is not None and not callable(value):
        raise GraphError(f"{name} must be a function, not {show(value)}")
    return value


def path(value: object) -> str:
    """A leading ~ is the home folder, unless a file or folder has that very name."""
    if not isinstance(value, str | os.PathLike) or "\0" in os.fsdecode(value):
        raise GraphError(f"expected the path of a file, not {show(value)}")
    name = os.fsdecode(value)
    return name if os.path.lexists(name.partition(os.sep)[0]) else os.path.expanduser(name)


def column_pair(columns: Sequence[int | str]) -> tuple[int | str, int | str]:
    def check(column: object) -> int | str:
        if isinstance(column, str):
            return column
        return whole_number(column, "a column", 0, MAX_VERTICES)

    match columns:
        case [source, target] if check(source) != check(target):
            return check(source), check(target)
    raise GraphError(f"columns must be two different column numbers or names, not {show(columns)}")


def vertex_count(value: object) -> int:
    if as_integer(value) == 0:
        raise GraphError("the graph is empty: it has 0 vertices")
    return whole_number(value, "the number of vertices", 1, MAX_VERTICES)


def vector(values: ArrayLike, name: str) -> NDArray[Any]:
    if isinstance(values, np.ndarray) and hasattr(values, "mask") and np.any(values.mask):
        raise GraphError(f"{name} has masked entries")
    try:
        array = np.asarray(values)
    except (TypeError, ValueError) as error:
        raise GraphError(f"{name} must be a one-dimensional array: {error}") from None
    if array.ndim != 1:
        raise GraphError(f"{name} must be one-dimensional, not of shape {array.shape}")
    if array.dtype.kind not in "biu" and isinstance(values, list | tuple):
        # NumPy would round large integers among floats, and make text of numbers among strings.
        return np.array(values, dtype=object)
    return array


def integer_vector(values: ArrayLike, name: str) -> NDArray[np.integer]:
    """The values as an integer array, without a copy if they are one. Whole floats are accepted."""
    array = vector(values, name)
    if array.dtype.kind in "iu":
        return array
    if array.dtype.kind == "f":
        exact_limit = min(_EXACT_FLOATS, 2 ** (np.finfo(array.dtype).nmant + 1))
        bad = ~((np.abs(array) < exact_limit) & (array == np.floor(array)))
    else:
        numbers = map(as_integer, array)
        bad = np.array([number is None or not -(2**63) <= number < 2**63 for number in numbers])
    if bad.any():
        at = int(bad.argmax())
        raise GraphError(f"{name}[{at}] is {show(array[at])}, which is no exact 64-bit integer")
    return array.astype(np.int64)


def extremes(array: NDArray[np.integer], threads: int | None = None) -> tuple[int, int]:
    """The lowest and the highest entry of a vector that is not empty."""
    if len(array) > _BLOCK and _sweeps.can_sweep(array):
        lowest, highest = _sweeps.extremes(array, threads or default_threads())
        if lowest >= 0 or array.dtype.kind == "i":  # or else a large unsigned entry was misread
            return lowest, highest
    bounds = [(int(array[block].min()), int(array[block].max())) for block in blocks(len(array))]
    return min(low for low, _ in bounds), max(high for _, high in bounds)


def require_range(
    array: NDArray[np.integer],
    name: str,
    highest: int,
    advice: str = "",
    first: int = 0,
    threads: int | None = None,
) -> int:
    """Raise GraphError, naming the first entry outside 0..highest, and ending with `advice`.

    If the array is a slice of a longer one, `first` is where it starts, for the message.
    Returns the highest entry, or -1 if there is none.
    """
    low, high = extremes(array, threads) if len(array) else (0, -1)
    if low < 0 or high > highest:
        for block in blocks(len(array)):
            if (outside := (array[block] < 0) | (array[block] > highest)).any():
                at = block.start + int(outside.argmax())
                raise GraphError(
                    f"{name}[{first + at}] is {array[at]}, outside 0..{highest}{advice}"
                )
    return high


def as_positions(array: NDArray[np.integer]) -> NDArray[np.int32]:
    """Values that are known to be in range, as contiguous int32: the same array if it is that."""
    if array.dtype == np.int32 and array.flags.c_contiguous and array.flags.aligned:
        return array.view(np.int32)
    if len(array) > _BLOCK and _sweeps.can_sweep(array):
        return _sweeps.as_int32(array, default_threads())
    narrow = np.empty(len(array), np.int32)
    for block in blocks(len(array)):
        narrow[block] = array[block]
    return narrow
