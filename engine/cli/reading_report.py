"""Says how a graph's file was read, so that no assumption goes unseen."""

from typing import Any

from engine.io.reading import Reading
from engine.support import checks

_DELIMITER_NAMES = {" ": "blanks", "\t": "tabs", ",": "commas", ";": "semicolons"}


def as_facts(format: str, reading: Reading, asked_direction: bool | None) -> dict[str, Any]:
    """The keys that `run` and `info` add to their JSON."""
    direction = _direction_source(format, reading.graph.directed, asked_direction)
    if asked_direction is None and reading.direction is not None:
        direction = reading.direction
    header = None if reading.header is None else bool(reading.header)
    names = None
    if reading.columns and reading.header and max(reading.columns) < len(reading.header):
        names = [reading.header[column] for column in reading.columns]
    details = {
        "layout": reading.layout,
        "delimiter": reading.delimiter,
        "header": header,
        "columns": reading.columns,
        "column_names": names,
        "direction": direction,
    }
    return {"format": format, "reading": details}


def as_mpi_facts(format: str, directed: bool, asked_direction: bool | None) -> dict[str, Any]:
    """The same keys for `run --mpi`, which reads no tables."""
    details = dict.fromkeys(["layout", "delimiter", "header", "columns", "column_names"])
    direction = _direction_source(format, directed, asked_direction)
    return {"format": format, "reading": {**details, "direction": direction}}


def _direction_source(format: str, directed: bool, asked_direction: bool | None) -> str:
    if asked_direction is not None:
        return "as asked"
    if format == "generated" or (directed and format != "bfsg"):
        return "by default"
    return "as the file declares"


def describe_format(facts: dict[str, Any]) -> str:
    """Such as: edgelist; split at commas; a header; columns 1 ('from') -> 2 ('to')."""
    details = facts["reading"]
    parts = [facts["format"], details["layout"]]
    if delimiter := details["delimiter"]:
        parts.append(f"split at {_DELIMITER_NAMES.get(delimiter, repr(delimiter))}")
    if details["header"] is not None:
        parts.append("a header" if details["header"] else "no header")
    if columns := details["columns"]:
        names = [f" ({checks.show(name)})" for name in details["column_names"] or ()] or ["", ""]
        parts.append(f"columns {columns[0]}{names[0]} -> {columns[1]}{names[1]}")
    return "; ".join(filter(None, parts))


def describe_direction(facts: dict[str, Any]) -> str:
    return f"{'directed' if facts['directed'] else 'undirected'} {facts['reading']['direction']}"
