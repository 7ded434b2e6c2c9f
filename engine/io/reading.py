"""A graph, with an account of how its file was read, and of any doubts about that."""

from typing import NamedTuple

from engine.graph import Graph
from engine.support import doubts


class Reading(NamedTuple):
    """What a reader returns instead of a bare Graph if it had choices to make."""

    graph: Graph
    layout: str | None = None  # what the format leaves open, such as "labelled matrix"
    columns: tuple[int, int] | None = None  # the source's and the target's, counted from 0
    header: tuple[str, ...] | None = None  # a table's column names; empty if it has none
    delimiter: str | None = None
    direction: str | None = None  # where it came from, such as "by the column Type"


def warn(where: str, *messages: str) -> None:
    """For a reading that is plausible but not the only one. `where` names the file."""
    for message in messages:
        doubts.warn(f"{where}: {message}")
