"""Writes a graph file."""

import io
import os
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from engine.errors import GraphError
from engine.graph import Graph
from engine.graph.coerce import GraphLike, as_graph
from engine.io import out_of_memory
from engine.io.atomic import replacing
from engine.io.formats import bfsg, csrbin, edge_list, matrix_market, parquet, sg
from engine.io.source import COMPRESSIONS, Progress, split_suffixes
from engine.support import checks

# A writer takes the graph, the file and its suffix, and returns in words what it could not keep.
_WRITERS: dict[str, Callable[[Graph, BinaryIO, str], list[str]]] = {
    ".bfsg": bfsg.write,
    ".csrbin": csrbin.write,
    ".sg": sg.write,
    ".mtx": matrix_market.write,
    ".parquet": parquet.write,
    **dict.fromkeys([".csv", ".tsv", ".txt", ".el", ".edges", ".edgelist"], edge_list.write),
}
_NEVER_COMPRESSED = (".bfsg", ".parquet")
# No signal is handled during one write, and xz takes up to a second for each megabyte.
_PACKED_STEP_BYTES, _PLAIN_STEP_BYTES = 1 << 16, 1 << 22


def save(graph: GraphLike, path: str | os.PathLike[str]) -> None:
    """Write a graph, whole or not at all, in the format that the suffix names.

    Only .bfsg keeps everything. A warning says what another format cannot hold, such as labels or
    vertices without edges. An existing file is replaced once the new one is complete.

    Args:
        graph: A Graph, or anything else that `run` takes for one.
        path: It ends in .bfsg, .csrbin, .sg, .mtx or .parquet, or for an edge list in .csv, .tsv,
            .txt, .el, .edges or .edgelist. Add .gz, .bz2, .xz or .zst to compress any but .bfsg
            and .parquet.

    Raises:
        GraphError: The suffix is unknown, the file cannot be written, or a label is of a type that
            .bfsg cannot hold.
        CapacityError: Memory ran out.

    Examples:
        >>> import engine, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "chain.mtx.gz")
        ...     engine.save(engine.generate.chain(3), path)
        ...     engine.load(path).labels.tolist()
        [1, 2, 3]
    """
    write_file(graph, checks.path(path))


def write_file(graph: GraphLike, name: str, progress: Progress | None = None) -> None:
    """`progress` is told the bytes written so far, before any compression."""
    suffix, packing = output_suffixes(name)
    graph = as_graph(graph)
    with replacing(Path(name)) as file, out_of_memory.naming(name, "writing"):
        packer = COMPRESSIONS[packing][1](file, "wb") if packing else nullcontext(file)
        with packer as target:
            step = _PACKED_STEP_BYTES if packing else _PLAIN_STEP_BYTES
            stepwise: Any = _Stepwise(target, step, progress)
            lost = _WRITERS[suffix](graph, stepwise, suffix)
        # Before the file is in place, so that a warning made an error leaves none.
        for loss in lost:
            warnings.warn(f"{name}: {loss}; .bfsg would keep everything", stacklevel=3)


class _Stepwise(io.RawIOBase):
    """Splits large writes, so that progress is shown and Ctrl-C is heard between the pieces."""

    def __init__(self, file: BinaryIO, step: int, progress: Progress | None) -> None:
        self._file, self._step, self._progress, self._written = file, step, progress, 0

    def writable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def tell(self) -> int:
        return self._file.tell()

    def write(self, data: Any) -> int:
        view = memoryview(data)
        view = view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())
        for start in range(0, len(view), self._step):
            self._written += self._file.write(view[start : start + self._step])
            if self._progress:
                self._progress(self._written, None)
        return len(view)


def output_suffixes(name: str) -> tuple[str, str]:
    """The suffixes of the format and of the compression, if a file so named can be written."""
    _, suffix, packing = split_suffixes(name.lower())
    if suffix not in _WRITERS:
        raise GraphError(f"{name}: the name must end in one of {', '.join(_WRITERS)}")
    if packing and suffix in _NEVER_COMPRESSED:
        raise GraphError(f"{name}: a {suffix} file is not written compressed")
    return suffix, packing
