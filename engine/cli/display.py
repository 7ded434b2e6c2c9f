"""Prints text and JSON. Labels and file names are escaped, so they cannot act as terminal codes."""

import json
import sys
from collections.abc import Iterable, Sequence

import click
import numpy as np
from numpy.typing import NDArray
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")


def printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def count(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def milliseconds(seconds: float) -> str:
    return f"{1e3 * seconds:,.3f} ms"


def size(count: int) -> str:
    for power, unit in (4, "TiB"), (3, "GiB"), (2, "MiB"), (1, "KiB"):
        if count >= 1024**power:
            return f"{count / 1024**power:,.1f} {unit}"
    return f"{count} B"


def highest(scores: NDArray[np.float64], count: int) -> NDArray[np.intp]:
    """The rows of so many of the highest scores, highest first, and of equal ones the earliest."""
    rows = np.arange(len(scores))
    if len(scores) > count:
        rows = rows[scores >= np.partition(scores, -count)[-count]]
    return rows[np.argsort(-scores[rows], kind="stable")[:count]]


def print_json(document: object) -> None:
    click.echo(json.dumps(document, indent=2))


def print_fields(fields: dict[str, str]) -> None:
    width = max(map(len, fields))
    for name, value in fields.items():
        click.echo(f"{click.style(name.ljust(width), bold=True)}  {printable(value)}")


def print_records(records: Sequence[dict[str, object]], numeric: Sequence[str]) -> None:
    """Print rows that have the same keys, if there are any."""

    def cell(heading: str, value: object) -> str:
        if heading not in numeric:
            return str(value)
        return f"{value:,.3f}" if isinstance(value, float) else f"{value:,}"

    if records:
        rows = ([cell(*item) for item in record.items()] for record in records)
        print_table(list(records[0]), rows, numeric)


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[str] = ()
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(
            heading, justify="right" if heading in numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)
