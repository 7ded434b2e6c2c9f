"""What the input called each vertex."""

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cpu_omp.construction import _names
from engine.errors import GraphError
from engine.graph.suggestions import similar_names
from engine.support import checks, memory
from engine.support.lazy import computed_once

LabelValues = range | NDArray[Any]
Shape = tuple[int, ...]  # of a grid, whose labels are its cells' coordinates

_TUPLE_BYTES, _COORDINATE_BYTES = 64, 40  # as Python objects, with the references to them


class Labels(Sequence[Any]):
    """The labels by position. Index with an integer for one label, or as an array for many.

    Comparing them with one label gives a mask by position; with a list or other Labels, one bool.

    Examples:
        >>> from engine import Graph
        >>> labels = Graph.from_edges(["a", "b"], ["b", "c"]).labels
        >>> labels[0], labels[[2, 1]].tolist(), "b" in labels
        ('a', ['c', 'b'], True)
        >>> labels != "b"
        array([ True, False,  True])
    """

    def __init__(self, values: LabelValues) -> None:
        self._values = values

    @staticmethod
    def of(values: LabelValues | Shape) -> "Labels":
        """Wrap distinct values. An array is not copied, but made read-only."""
        if isinstance(values, tuple):
            return _CoordinateLabels(values)
        if isinstance(values, range):
            return _RangeLabels(values)
        values.flags.writeable = False
        return (
            _HashedLabels(np.ascontiguousarray(values))
            if values.dtype == object
            else _IntegerLabels(values)
        )

    @staticmethod
    def of_objects(objects: Sequence[Hashable]) -> "Labels":
        """Wrap distinct objects: as an integer array if they all are ints that fit one."""
        if set(map(type, objects)) == {int}:
            with suppress(OverflowError):
                return Labels.of_integers(np.array(objects, np.int64))
        return Labels.of(np.fromiter(objects, object, len(objects)))

    @staticmethod
    def of_integers(values: NDArray[np.integer]) -> "Labels":
        """Wrap distinct integers: as a range, which takes no memory, if they are consecutive."""
        first, last = int(values[0]), int(values[-1])
        is_range = last - first == len(values) - 1 and (values[1:] > values[:-1]).all()
        return Labels.of(range(first, last + 1) if is_range and last < 2**63 - 1 else values)

    @staticmethod
    def checked(given: Iterable[Hashable], count: int) -> "Labels":
        """A caller's own labels for so many positions."""
        # A set has no order, and a dict could mean its keys or its values.
        if isinstance(given, str | bytes | set | frozenset | dict) or not np.iterable(given):
            raise GraphError(f"labels must be a sequence, not {checks.show(given)}")
        given = _out_of_arrow(given)
        items = given.tolist() if hasattr(given, "tolist") else list(given)
        if len(items) != count:
            raise GraphError(f"there are {len(items):,} labels for {count:,} vertices")
        if not set(map(type, items)) <= {int, str}:
            items = [each.item() if isinstance(each, np.generic) else each for each in items]
            for position in (at for at, each in enumerate(items) if checks.is_missing(each)):
                raise GraphError(f"labels[{position}] is {checks.show(items[position])}")
        try:
            repeated, times = Counter(items).most_common(1)[0]
        except TypeError as error:
            raise GraphError(f"each label must be hashable: {error}") from None
        if times > 1:
            raise GraphError(f"the label {checks.show(repeated)} is given {times:,} times")
        return Labels.of_objects(items)

    @abstractmethod
    def _find(self, label: object) -> int | None: ...

    def _position(self, label: object) -> int:
        position = self._find(label)
        if position is None:
            advice = f"the labels are {self._brief()}"
            if similar := self._similar_to(label):
                advice = f"did you mean {' or '.join(map(checks.show, similar))}?"
            raise GraphError(f"{checks.show(label)} is not a vertex; {advice}")
        return position

    def _similar_to(self, label: object) -> list[Any]:
        """Labels that someone who wrote this one may have meant."""
        with suppress(ValueError):
            if isinstance(label, str) and int(label) in self:
                return [int(label)]
        return []

    def _positions(self, labels: Iterable[object]) -> NDArray[np.int32]:
        return np.fromiter(map(self._position, labels), np.int32)

    def _subset(self, positions: NDArray[np.int32]) -> "Labels":
        values = self._at(positions)
        if values.dtype == object:
            return Labels.of_objects(values.tolist())
        return Labels.of_integers(values)

    def _pickled(self) -> LabelValues | Shape:
        """What `Labels.of` makes these labels from again."""
        return self._values

    def _brief(self) -> str:
        if len(self) <= 5:
            return ", ".join(map(checks.show, self))
        return f"{checks.show(self[0])}, {checks.show(self[1])}, ..., {checks.show(self[-1])}"

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, int | np.integer):
            values = self._values
            return values[index] if isinstance(values, range) else values.item(index)
        return self._take(index)

    def _take(self, index: Any) -> NDArray[Any]:
        taken: NDArray[Any] = np.asarray(self._values)[index]
        return taken

    def _at(self, positions: NDArray[np.int32]) -> NDArray[Any]:
        """Quicker than indexing, for positions that are known to be in range."""
        values = self._values
        return (
            positions + np.int64(values.start) if isinstance(values, range) else values[positions]
        )

    def __iter__(self) -> Iterator[Any]:
        for block in checks.blocks(len(self)):
            yield from self._take(block).tolist()

    def __contains__(self, label: object) -> bool:
        return self._find(label) is not None

    def __eq__(self, other: object) -> Any:
        if isinstance(other, Labels | list):
            return self is other or (len(self) == len(other) and self.tolist() == list(other))
        if other is None or not isinstance(other, Hashable):
            return NotImplemented
        mask = np.zeros(len(self), bool)
        if (position := self._find(other)) is not None:
            mask[position] = True
        return mask

    def __ne__(self, other: object) -> Any:
        equal = self.__eq__(other)
        return equal if equal is NotImplemented else equal ^ True

    def __hash__(self) -> int:
        return hash((Labels, len(self)))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._take(slice(None)), dtype, copy=copy)

    def tolist(self) -> list[Any]:
        """The labels as a list of Python objects."""
        return list(self)

    def __repr__(self) -> str:
        return f"Labels([{self._brief()}])"


class _RangeLabels(Labels):
    _values: range

    def _find(self, label: object) -> int | None:
        number = checks.as_integer(label)
        return None if number is None or number not in self._values else number - self._values.start

    def _positions(self, labels: Iterable[object]) -> NDArray[np.int32]:
        if _is_integer_array(labels):
            array = np.asarray(labels)
            if int(array.min()) in self._values and int(array.max()) in self._values:
                return (array.astype(np.int64) - self._values.start).astype(np.int32)
        return super()._positions(labels)

    def _take(self, index: Any) -> NDArray[Any]:
        if isinstance(index, slice):
            part = self._values[index]
            return part.start + part.step * np.arange(len(part))
        return _indexed_positions(index, len(self)) + self._values.start


class _IntegerLabels(Labels):
    _values: NDArray[np.integer]

    def __init__(self, values: NDArray[np.integer]) -> None:
        super().__init__(values)
        self._order = None if (values[1:] > values[:-1]).all() else np.argsort(values)
        self._sorted = values if self._order is None else values[self._order]

    def _find(self, label: object) -> int | None:
        number = checks.as_integer(label)
        if number is None or not int(self._sorted[0]) <= number <= int(self._sorted[-1]):
            return None
        rank = int(self._sorted.searchsorted(self._sorted.dtype.type(number)))
        if int(self._sorted[rank]) != number:
            return None
        return rank if self._order is None else int(self._order[rank])

    def _positions(self, labels: Iterable[object]) -> NDArray[np.int32]:
        if _is_integer_array(labels) and np.can_cast(np.asarray(labels).dtype, self._sorted.dtype):
            wanted = np.asarray(labels, self._sorted.dtype)
            ranks = self._sorted.searchsorted(wanted).clip(max=len(self) - 1)
            if np.array_equal(self._sorted[ranks], wanted):
                return (ranks if self._order is None else self._order[ranks]).astype(np.int32)
        return super()._positions(labels)


class _HashedLabels(Labels):
    """Building the index takes as long as many scans, so the first few names are found by scans."""

    _values: NDArray[Any]
    _scans_left = 8

    @computed_once
    def _index(self) -> dict[object, int]:
        return dict(zip(self._values, range(len(self)), strict=True))

    def _find(self, label: object) -> int | None:
        if self._scans_left > 0 and type(label) is str:
            self._scans_left -= 1
            return _names.find(self._values, label)
        try:
            return self._index.get(label)
        except TypeError:  # unhashable
            return None

    def _similar_to(self, label: object) -> list[Any]:
        if (number := checks.as_integer(label)) is not None and abs(number) < 2**64:
            return [str(number)] if str(number) in self else []
        if not isinstance(label, str):
            return []
        return super()._similar_to(label) or similar_names(self._values, label)


class _CoordinateLabels(Labels):
    """The cells of a grid in C order. Only the shape is stored; tuples are made when asked for."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape

    @property
    def _values(self) -> NDArray[Any]:  # type: ignore[override]
        return self._take(slice(None))

    def _pickled(self) -> Shape:
        return self._shape

    def __len__(self) -> int:
        return math.prod(self._shape)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, int | np.integer):
            return tuple(map(int, np.unravel_index(range(len(self))[index], self._shape)))
        return self._take(index)

    def _find(self, label: object) -> int | None:
        """A row of `numpy.argwhere`, or a list, does as well as a tuple."""
        cell = label.tolist() if isinstance(label, np.ndarray) else label
        if not isinstance(cell, tuple | list) or len(cell) != len(self._shape):
            return None
        position = 0
        for coordinate, length in zip(map(checks.as_integer, cell), self._shape, strict=True):
            if coordinate is None or not 0 <= coordinate < length:
                return None
            position = position * length + coordinate
        return position

    def _take(self, index: Any) -> NDArray[Any]:
        return self._at(_RangeLabels(range(len(self)))._take(index))

    def _at(self, positions: NDArray[np.integer]) -> NDArray[Any]:
        """A tuple is many times as large as a reference to it, so a long list shares them."""
        if positions.size <= len(self):
            return self._tuples(positions.ravel()).reshape(positions.shape)
        every_cell = self._tuples(np.arange(len(self)))
        memory.require(8 * positions.size, f"listing {positions.size:,} cells of a grid")
        cells: NDArray[Any] = every_cell[positions]
        return cells

    def _tuples(self, positions: NDArray[np.integer]) -> NDArray[Any]:
        size = _TUPLE_BYTES + _COORDINATE_BYTES * len(self._shape)
        memory.require(size * len(positions), f"listing {len(positions):,} cells of a grid")
        cells = np.empty(len(positions), object)
        for block in checks.blocks(len(positions)):
            axes = (axis.tolist() for axis in np.unravel_index(positions[block], self._shape))
            cells[block] = np.fromiter(zip(*axes, strict=True), object)
        return cells


def positions_of(
    labels: Labels, vertices: Iterable[Hashable], name: str = "sources"
) -> NDArray[np.int32]:
    """The positions of an argument that is a collection of labels, or a mask by position."""
    if isinstance(vertices, str | bytes) or not np.iterable(vertices):
        raise GraphError(f"{name} must be a collection of vertices, not {checks.show(vertices)}")
    if _is_mask(labels, vertices):
        return np.flatnonzero(checked_mask(labels, vertices, name)).astype(np.int32)
    return labels._positions(_out_of_arrow(vertices))


def checked_mask(labels: Labels, given: Any, name: str) -> NDArray[np.bool_]:
    """A boolean for each position. For a grid, it may be given in the grid's shape."""
    if isinstance(labels, _CoordinateLabels) and getattr(given, "shape", None) == labels._shape:
        given = np.ravel(given)
    mask = checks.vector(given, name)
    if mask.dtype != bool or len(mask) != len(labels):
        raise GraphError(
            f"as a mask, {name} must be {len(labels):,} booleans, one for each position, "
            f"not {len(mask):,} values of type {mask.dtype}"
        )
    return mask


def _out_of_arrow(values: Any) -> Any:
    """The items of an Arrow array are its own scalars, which equal no label."""
    return values.to_pylist() if hasattr(values, "to_pylist") else values


def _is_mask(labels: Labels, vertices: Any) -> bool:
    if isinstance(vertices, list | tuple):  # in which True and False may be labels
        first = vertices[0] if vertices else None
        if not isinstance(first, bool | np.bool_):
            return False
        return first not in labels or not isinstance(labels[labels._position(first)], bool)
    kinds = (getattr(vertices, name, "") for name in ("dtype", "type"))
    return any(str(kind).lower() in ("bool", "boolean") for kind in kinds)


def _indexed_positions(index: Any, length: int) -> NDArray[np.int64]:
    """The positions that an index array or a mask selects."""
    # Indexing an array that takes no memory makes NumPy raise its usual errors for a bad index.
    np.broadcast_to(False, length)[index]
    index = np.asarray(index)
    positions = np.flatnonzero(index) if index.dtype == bool else index.astype(np.int64)
    return positions % length


def _is_integer_array(values: object) -> bool:
    return (
        type(values) is np.ndarray
        and values.ndim == 1
        and values.size > 0
        and values.dtype.kind in "iu"
    )
