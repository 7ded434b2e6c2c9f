"""Compiles the kernels, and launches them with arguments that match their signatures.

CuPy checks neither the number nor the types of a kernel's arguments. So each parameter is read
from the source, looked up by its name, and checked or converted by its type. So is each field of a
parameter that is a struct.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpu.device import runtime, sizes

KERNELS = Path(__file__).parents[1] / "kernels"

_INCLUDE = re.compile(r'^#include "(.+)"$', re.MULTILINE)
_KERNEL = re.compile(r"__global__ void\s+(?:__launch_bounds__\([^)]*\)\s+)?(\w+)\(([^)]*)\)")
_PARAMETER = re.compile(r"(?:const )?(\w+)(\*?) (\w+)")
_COMMENT = re.compile(r"//.*")
_TYPES = {
    "int": np.int32,
    "Index": np.int64,
    "Byte": np.uint8,
    "Word": np.uint32,
    "Count": np.uint64,
    "double": np.float64,
}
# Enough to fill a multiprocessor several times over, for kernels that loop over their items.
_BLOCKS_PER_MULTIPROCESSOR = 32


class Variant(NamedTuple):
    wide_offsets: bool
    trace: bool

    def options(self) -> tuple[str, ...]:
        macros = sizes.macros() | {"WIDE_OFFSETS": int(self.wide_offsets), "TRACE": int(self.trace)}
        return ("--std=c++17", *(f"-D{name}={value}" for name, value in macros.items()))


class _Parameter(NamedTuple):
    name: str
    dtype: np.dtype[Any]  # of what it points to, if it is a pointer
    is_pointer: bool
    fields: tuple["_Parameter", ...] = ()  # of a struct

    def argument(self, values: Mapping[str, Any]) -> Any:
        if self.fields:
            # CuPy passes an array of one element by value, but takes time over each named field.
            return np.array([self.as_field(values)], self.dtype).view(f"V{self.dtype.itemsize}")
        value = values[self.name]
        if not self.is_pointer:
            return self.dtype.type(value)
        if value is None or isinstance(value, np.uint64):
            return np.uint64(value or 0)
        if value.dtype != self.dtype:
            raise TypeError(f"{self.name} must be an array of {self.dtype}, not of {value.dtype}")
        return value

    def as_field(self, values: Mapping[str, Any]) -> Any:
        """An array becomes its address, so the caller must keep it alive."""
        if self.fields:
            return tuple([field.as_field(values) for field in self.fields])
        if not self.is_pointer:
            return values[self.name]
        pointer = self.argument(values)
        if isinstance(pointer, np.uint64):
            return pointer
        return pointer.data.ptr if pointer.size else 0


def _parse(declared: str, source: str, types: Mapping[str, Any]) -> Iterator[_Parameter]:
    for declaration in re.split("[,;]", _COMMENT.sub("", declared).strip().rstrip(";")):
        if (found := _PARAMETER.fullmatch(declaration.strip())) is None:
            raise TypeError(f"expected one type and one name, not {declaration.strip()!r}")
        kind, star, name = found.groups()
        if kind in types:
            yield _Parameter(name, np.dtype(types[kind]), star == "*")
            continue
        fields = tuple(_parse(source.split(f"struct {kind} {{")[1].split("};")[0], source, types))
        layout = [(each.name, np.uint64 if each.is_pointer else each.dtype) for each in fields]
        yield _Parameter(name, np.dtype(layout, align=True), False, fields)


def source_of(file: str) -> str:
    """A kernel file with its headers pasted in, since CuPy's cache is blind to included files."""
    text = '#include "common.cuh"\n' + (KERNELS / file).read_text()
    return _INCLUDE.sub(lambda found: (KERNELS / found[1]).read_text(), text)


@cache
def declarations() -> dict[str, tuple[str, str]]:
    """Each kernel's file and parameter list."""
    return {
        name: (path.name, parameters)
        for path in sorted(KERNELS.glob("*.cu"))
        for name, parameters in _KERNEL.findall(path.read_text())
    }


@cache
def _module(file: str, options: tuple[str, ...], _device: int) -> Any:
    return runtime.cupy().RawModule(code=source_of(file), options=options)


@cache
def _kernel(name: str, variant: Variant, device: int) -> tuple[Any, list[_Parameter]]:
    file, declared = declarations()[name]
    bits = 64 if variant.wide_offsets else 32
    types = _TYPES | {"Offset": f"int{bits}", "Arc": f"uint{bits}"}
    parameters = list(_parse(declared, source_of(file), types))
    return _module(file, variant.options(), device).get_function(name), parameters


class Launcher:
    """Launches one variant's kernels on the current device."""

    def __init__(self, variant: Variant) -> None:
        self._variant = variant
        self._device = runtime.current_device()
        self._looping_threads = (
            runtime.multiprocessors() * _BLOCKS_PER_MULTIPROCESSOR * sizes.BLOCK_THREADS
        )

    def compile(self, *names: str) -> None:
        """Do now what the first launch of each kernel would, so that it is not timed."""
        for name in names:
            _kernel(name, self._variant, self._device)

    def bind(
        self, name: str, threads: int, values: Mapping[str, Any], block: int = sizes.BLOCK_THREADS
    ) -> Callable[[], None]:
        """A launch with its arguments checked and converted, which is cheap to repeat."""
        kernel, parameters = _kernel(name, self._variant, self._device)
        arguments = tuple(parameter.argument(values) for parameter in parameters)
        return partial(kernel, (-(-threads // block),), (block,), arguments)

    def launch(self, name: str, threads: int, values: Mapping[str, Any]) -> None:
        """Start at least so many threads, in whole blocks. `values` may hold more than is used."""
        if threads:
            self.bind(name, threads, values)()

    def launch_looping(self, name: str, items: int, values: Mapping[str, Any]) -> None:
        """Launch a kernel whose threads stride over the items."""
        self.launch(name, min(items, self._looping_threads), values)
