"""The file that -o writes: a row for each vertex, or for each arc or pair."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

import click
import numpy as np

from engine.cli.destination import OUTPUT_HELP, check_destination
from engine.cli.inputs import OUTPUT_FILE, Command
from engine.graph.labelled_table import LabelledTable
from engine.io.table.cells import guarded
from engine.support import checks

Write = Callable[[LabelledTable], None]

_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def output_option(content: str) -> Callable[[Command], Command]:
    """The option whose value `output_table` takes."""
    text = f"Write {content} to .csv, .tsv, .parquet or .npy. {OUTPUT_HELP}"
    return click.option("-o", "--output", type=OUTPUT_FILE, help=text)


@contextmanager
def output_table(path: Path | None, graph_name: str) -> Iterator[Write]:
    """Opens the file at once, so that a bad path fails before a long load."""
    if path is None:
        yield lambda _table: None
        return
    writers: dict[str, Callable[[BinaryIO, LabelledTable], None]] = {
        ".csv": partial(_write_text, delimiter=","),
        ".tsv": partial(_write_text, delimiter="\t"),
        ".parquet": _write_parquet,
        ".npy": _write_records,
    }
    destination = check_destination(path, list(writers), graph_name)
    with destination.opened() as file:
        yield partial(writers[destination.suffix], file)


def text_cell(text: str) -> str:
    """Text that stays one cell and no formula, whichever usual delimiter a spreadsheet expects."""
    text = guarded(text)
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def write_rows(file: BinaryIO, rows: Iterable[Iterable[object]], delimiter: str) -> None:
    """The cells are numbers, or what `text_cell` gives."""
    lines = [delimiter.join(map(str, row)) + "\n" for row in rows]
    file.write("".join(lines).encode(errors="backslashreplace"))


def _write_text(file: BinaryIO, table: LabelledTable, delimiter: str) -> None:
    labels, columns = table.plain_labels(), table.columns
    if labels.dtype == object:
        labels = np.array(list(map(text_cell, labels)), object)
    write_rows(file, [[column.name for column in columns]], delimiter)
    for block in checks.blocks(len(columns[0].values)):
        cells = []
        for _, values, holds_positions, _ in columns:
            part = values[block]
            cells.append(
                np.where(part < 0, "", labels[part].astype(object)) if holds_positions else part
            )
        write_rows(file, zip(*(column.tolist() for column in cells), strict=True), delimiter)


def _write_parquet(file: BinaryIO, table: LabelledTable) -> None:
    from pyarrow import parquet

    parquet.write_table(table.to_arrow(), file)


def _write_records(file: BinaryIO, table: LabelledTable) -> None:
    """Write a structured array, which needs no pickle. A missing label is -1, or "" in text."""
    labels, columns = table.plain_labels(), table.columns
    labels = labels.astype(str) if labels.dtype == object else labels
    labels = np.append(
        labels, np.array("" if labels.dtype.kind == "U" else -1).astype(labels.dtype)
    )
    arrays = [
        labels[values] if holds_positions else values for _, values, holds_positions, _ in columns
    ]
    fields = [(column.name, array.dtype) for column, array in zip(columns, arrays, strict=True)]
    np.save(file, np.rec.fromarrays(arrays, dtype=fields))
