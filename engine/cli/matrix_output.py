"""The file that `distances -o` writes: a row for each source, a block at a time."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from engine.backends.multi_source import DistanceMatrix
from engine.cli.output import text_cell, write_rows
from engine.graph.labels import Labels

SUFFIXES = [".csv", ".tsv", ".npy"]


def written(
    file: BinaryIO,
    suffix: str,
    labels: Labels,
    sources: list[Any],
    blocks: Iterator[DistanceMatrix],
) -> Iterator[DistanceMatrix]:
    """Write each block of rows to the file, and yield it on, so that the caller can sum it up."""
    if suffix == ".npy":
        return _as_array(file, len(sources), blocks)
    return _as_text(file, "," if suffix == ".csv" else "\t", labels, iter(sources), blocks)


def _as_array(
    file: BinaryIO, num_rows: int, blocks: Iterator[DistanceMatrix]
) -> Iterator[DistanceMatrix]:
    for number, rows in enumerate(blocks):
        if number == 0:
            header = np.lib.format.header_data_from_array_1_0(rows)
            shape = num_rows, rows.shape[1]
            np.lib.format.write_array_header_1_0(file, {**header, "shape": shape})
        file.write(rows.data.cast("B"))
        yield rows


def _as_text(
    file: BinaryIO,
    delimiter: str,
    labels: Labels,
    sources: Iterator[Any],
    blocks: Iterator[DistanceMatrix],
) -> Iterator[DistanceMatrix]:
    write_rows(file, [["source", *map(_cell, labels)]], delimiter)
    for rows in blocks:
        for row in rows:
            write_rows(file, [[_cell(next(sources)), *row.tolist()]], delimiter)
        yield rows


def _cell(label: object) -> object:
    return label if isinstance(label, int) else text_cell(str(label))
