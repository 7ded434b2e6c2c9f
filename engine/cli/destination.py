"""Where -o writes: a file, which its name may ask to be compressed, or - for standard output."""

import codecs
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, redirect_stdout
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, cast

import click

import engine
from engine.cli.display import printable
from engine.io.atomic import replacing
from engine.io.source import COMPRESSIONS, split_suffixes

STANDARD_OUTPUT = Path("-")
OUTPUT_HELP = "Add .gz, .bz2, .xz or .zst to compress it; - writes CSV to standard output."


class Destination(NamedTuple):
    path: Path
    suffix: str  # of the format
    compression: str  # its suffix, or ""

    @contextmanager
    def opened(self) -> Iterator[BinaryIO]:
        """A file is written whole or not at all. Standard output gets the data as it comes."""
        if self.path == STANDARD_OUTPUT:
            yield (stream := _take_standard_output())
            stream.flush()
            return
        with replacing(self.path) as file:
            compress = COMPRESSIONS[self.compression][1] if self.compression else None
            with compress(file, "wb") if compress else nullcontext(file) as target:
                yield target


def check_destination(path: Path, suffixes: Sequence[str], graph_name: str) -> Destination:
    """Standard output gets the format of the first of the `suffixes`."""
    if path == STANDARD_OUTPUT:
        return Destination(path, suffixes[0], "")
    _, suffix, compression = split_suffixes(path.name.lower())
    if suffix not in suffixes:
        raise engine.GraphError(
            f"{path}: the name must end in one of {', '.join(suffixes)}, "
            f"perhaps followed by one of {', '.join(COMPRESSIONS)}"
        )
    if compression and suffix == ".parquet":
        raise engine.GraphError(f"{path}: a .parquet file is not written compressed")
    refuse_to_replace(path, graph_name)
    return Destination(path, suffix, compression)


def refuse_to_replace(path: Path, input_name: str, what: str = "the graph") -> None:
    if path != STANDARD_OUTPUT and os.path.realpath(path) == os.path.realpath(input_name):
        raise engine.GraphError(f"{path}: the output would replace {what}")


def _take_standard_output() -> BinaryIO:
    """Whatever else the command prints from now on goes to standard error, clear of the data."""
    if sys.__stdout__ is None:
        raise engine.GraphError("standard output is closed")
    context, stream = click.get_current_context(), sys.stdout.buffer
    if isinstance(stream, io.FileIO):  # as with `python -u`; it may write only a part of the data
        stream = context.with_resource(open(stream.fileno(), "wb", closefd=False))  # noqa: SIM115
    context.with_resource(redirect_stdout(sys.stderr))
    return cast(BinaryIO, _Escaping(stream)) if stream.isatty() else stream


class _Escaping(io.RawIOBase):
    """Shows text on a terminal, which would obey the control codes in a label."""

    def __init__(self, terminal: BinaryIO) -> None:
        self._terminal = terminal
        self._decoder = codecs.getincrementaldecoder("utf-8")("backslashreplace")

    def write(self, data: Any) -> int:
        lines = self._decoder.decode(data := bytes(data)).split("\n")
        self._terminal.write("\n".join(map(printable, lines)).encode())
        self._terminal.flush()
        return len(data)
