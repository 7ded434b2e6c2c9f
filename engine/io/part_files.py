"""Reads a folder of part files, as Spark, Hadoop, Hive and Dask write a table, as one file."""

import io
import os
import re
import tempfile
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from typing import Any

from engine.errors import GraphError
from engine.io import detection
from engine.io.expansion import Expansion, require_disk
from engine.io.source import Progress, RawReader, Source, naming_read_errors, open_path
from engine.io.text import Text, quote
from engine.layout.names import named_ends
from engine.support import checks
from engine.support.translating import translating

_PART = re.compile(
    r"part[-._].*\d|\d+\.part\b"  # Spark, Hadoop and Dask
    r"|\d{6}_\d|data_\d|[0-9a-f]{32}-\d"  # Hive, DuckDB and Arrow
)
_PARTITION = re.compile(r"[^=]+=.*")  # a subfolder such as year=2020
_MAX_PARTITION_DEPTH = 8


def open_folder(
    folder: str, cleanup: ExitStack, encoding: str | None, progress: Progress | None
) -> Source:
    """One Parquet file with the rows of all the parts, or else their text as UTF-8."""
    paths = [path for path in _list_parts(folder, 0) if os.path.getsize(path)]
    if not paths:
        raise GraphError(f"{folder}: it is a folder without part files, or all of them are empty")
    parts = _Parts(folder, paths, encoding, progress)
    with naming_read_errors(paths[0]), ExitStack() as probe:
        first = open_path(paths[0], probe).decompressed()
        file_name, kind = first.file_name, detection.binary_format(first, encoding)
    if kind == "parquet":
        file: Any = cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        parts.merge_parquet(file)
        file.seek(0)
        return Source(folder, file, cleanup, Expansion(folder), file=file, file_name=file_name)
    cleanup.enter_context(parts.naming_the_part())
    stream = _joined(cleanup.enter_context(closing(parts.text_blocks())))
    return Source(folder, stream, cleanup, Expansion(folder), file_name=file_name)


def _list_parts(folder: str, depth: int) -> list[str]:
    """Any other file is refused: joining nodes.csv to edges.csv would make a wrong graph."""
    names = sorted(os.listdir(folder))
    if "_temporary" in names and "_SUCCESS" not in names:
        raise GraphError(f"{folder}: it has _temporary, so the job that wrote it has not finished")
    paths = []
    for name in names:
        path = os.path.join(folder, name)
        if name == "_delta_log":
            raise GraphError(f"{folder}: it is a Delta table, whose parts may hold deleted rows")
        if name.startswith(("_", ".")):
            continue
        if os.path.isdir(path) and _PARTITION.fullmatch(name) and depth < _MAX_PARTITION_DEPTH:
            paths += _list_parts(path, depth + 1)
        elif os.path.isfile(path) and _PART.match(name):
            paths.append(path)
        else:
            raise GraphError(
                f"{folder}: it is a folder, and {checks.show(name)} in it is no part file such as "
                "part-00000; name the file to read"
            )
    return paths


def _joined(blocks: Iterator[bytes]) -> Any:
    unread = memoryview(b"")

    def read(size: int) -> bytes:
        nonlocal unread
        unread = unread or memoryview(next(filter(None, blocks), b""))
        data, unread = bytes(unread[:size]), unread[size:]
        return data

    return io.BufferedReader(RawReader(read))


class _Parts:
    def __init__(
        self, folder: str, paths: list[str], encoding: str | None, progress: Progress | None
    ) -> None:
        self._folder, self._paths = folder, paths
        self._encoding, self._progress = encoding, progress
        self._first_line = b""
        # For each part so far: its path, the joined lines before it, and its own lines skipped.
        self._starts: list[tuple[str, int, int]] = []

    def text_blocks(self) -> Generator[bytes, None, None]:
        num_lines = 0
        for source in self._sources(is_parquet=False):
            with naming_read_errors(source.name):
                text = Text(source, self._encoding)
                self._skip_repeated_header(text)
                self._starts.append((source.name, num_lines, text.line_number - 1))
                for block in text.blocks(long_lines=True):
                    num_lines += block.count(b"\n")
                    yield block

    def merge_parquet(self, file: Any) -> None:
        import pyarrow as pa
        from pyarrow import parquet

        with ExitStack() as cleanup:
            writer = None
            for source in self._sources(is_parquet=True):
                require_disk(self._folder, 2 * os.path.getsize(source.name))
                try:
                    part = parquet.ParquetFile(source.as_file(), pre_buffer=False)
                    if writer is None:
                        self._require_named_ends_if_partitioned(part.schema_arrow.names)
                        writer = parquet.ParquetWriter(file, part.schema_arrow)
                        cleanup.enter_context(writer)
                    if not part.schema_arrow.equals(writer.schema):
                        raise GraphError(f"{source.name}: its columns are not the first part's")
                    for batch in part.iter_batches(use_threads=False):
                        writer.write_batch(batch)
                except MemoryError:
                    raise
                except (pa.ArrowException, OSError, UnicodeError) as error:
                    raise GraphError(f"{source.name}: cannot be read as Parquet: {error}") from None

    @translating
    def naming_the_part(self) -> Iterator[None]:
        """Turns a line of the joined text, in an error's message, into a part and its own line."""
        try:
            yield
        except GraphError as error:
            if found := re.match(rf"{re.escape(self._folder)}, line (\d+)", str(error)):
                for path, lines_before, dropped in reversed(self._starts):
                    if (line := int(found[1]) - lines_before) > 0:
                        complaint = str(error)[found.end() :]
                        raise GraphError(f"{path}, line {line + dropped}{complaint}") from None
            raise

    def _skip_repeated_header(self, text: Text) -> None:
        """Skip a first line that equals the first part's: it is a header, or a repeated edge."""
        if not (line := text.peek_line()):
            return
        if not self._first_line:
            self._first_line = line
            self._require_named_ends_if_partitioned(_cells(line))
        elif line == self._first_line:
            text.skip_line()
        elif named_ends(_cells(self._first_line)) and named_ends(_cells(line)):
            raise text.error(f"its header is not the first part's, {quote(self._first_line)}")

    def _sources(self, is_parquet: bool) -> Iterator[Source]:
        """Each is closed before the next is opened, since there may be thousands."""
        sizes = [os.path.getsize(path) for path in self._paths]
        done, total = 0, sum(sizes)
        for path, size in zip(self._paths, sizes, strict=True):
            with naming_read_errors(path), ExitStack() as cleanup:
                source = open_path(path, cleanup).decompressed()
                kind = detection.binary_format(source, self._encoding)
                if kind != ("parquet" if is_parquet else None):
                    raise GraphError(f"{path}: the parts must be all text or all Parquet")
                yield source
            done += size
            if self._progress:
                self._progress(done, total)

    def _require_named_ends_if_partitioned(self, names: list[str]) -> None:
        """A column that partitions the table is not in the parts, and it may be an edge's end."""
        is_partitioned = any(os.sep in os.path.relpath(path, self._folder) for path in self._paths)
        if is_partitioned and not named_ends(names):
            raise GraphError(
                f"{self._folder}: its subfolders stand for a column that may be an end of the "
                "edges; the parts must have columns named like source and target"
            )


def _cells(line: bytes) -> list[str]:
    return re.split(r"[,;|\t ]", line.decode(errors="replace").strip())
