"""Chooses the two columns of a table that hold the ends of its edges."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.errors import GraphError
from engine.layout import kinds, matrices, names, scores
from engine.layout.sample import CLEAR_LEAD, Column, Sample, columns_of
from engine.layout.scores import Pair
from engine.support import checks

Columns = tuple[int | str, int | str]


class EndColumns(NamedTuple):
    source: int
    target: int
    doubts: list[str]  # to warn of, once the table has been read; each names an option
    direction: int | None  # a column of Gephi's types of edge
    guess: str | None  # if the columns were guessed, the option that would confirm them

    @property
    def pair(self) -> Pair:
        return self.source, self.target


def choose_ends(sample: Sample, asked: Columns | None, reads_direction: bool) -> EndColumns:
    """`reads_direction` is whether the caller leaves it to the table to say which way edges go.

    Raises GraphError if `asked` does not name two columns, or the table seems to have no edges.
    """
    columns, guess = columns_of(sample), None
    doubts: list[str] = []
    if asked is not None:
        pair = _find(sample.names, asked[0]), _find(sample.names, asked[1])
        if pair[0] == pair[1]:
            raise GraphError(f"columns names column {pair[0]} twice")
    elif "u" in sample.names and "v" in sample.names:
        pair = sample.names.index("u"), sample.names.index("v")
    elif named := names.named_ends(sample.names):
        pair = named
    elif len(columns) < 2:
        pair = 0, 1
    else:
        pair, rival, is_named = _weigh(sample, columns)
        if not is_named:
            guess = _option(sample, pair)
            doubts += matrices.doubts_about_edges(sample, guess)
        doubts = doubts or _doubts_about(sample, columns, pair, rival)

    others = [column for column in columns if column.at not in pair and reads_direction]
    direction = next((column.at for column in others if column.is_direction), None)
    flags = [
        each for each in others if each.is_named(names.TWO_WAY_FLAG) and each.holds(kinds.FLAG)
    ]
    if flags and direction is None:
        doubts.append(
            f"column {flags[0]} may say which edges go both ways, but it was ignored; pass "
            "directed=True to read each row as one arc, or directed=False as two"
        )
    return EndColumns(*pair, doubts, direction, guess)


def _find(header: Sequence[str], column: int | str) -> int:
    if isinstance(column, int):
        return column
    wanted = column.strip().lower()
    found = [at for at, name in enumerate(header) if name == column]
    found = found or [at for at, name in enumerate(header) if name.lower() == wanted]
    if len(found) != 1:
        raise GraphError(
            f"{'more than one' if found else 'no'} column is named "
            f"{checks.show(column)}; the header has {checks.show(list(header))}"
        )
    return found[0]


def _weigh(sample: Sample, columns: list[Column]) -> tuple[Pair, Pair | None, bool]:
    """The best pair, any other that is plausible, and whether the names chose the best."""
    roles = names.paired_by_role(sample.names[: len(columns)])
    if len(columns) == 2:
        return roles or (0, 1), None, roles is not None
    points = scores.score_pairs(columns)
    if roles and not all(scores.holds_times(columns[at]) for at in roles):
        return _weigh_roles(columns, roles, points)
    best, second = sorted(points, key=points.__getitem__, reverse=True)[:2]  # a tie keeps the order
    return best, second if points[best] - points[second] < CLEAR_LEAD else None, False


def _weigh_roles(
    columns: list[Column], roles: Pair, points: dict[Pair, float]
) -> tuple[Pair, Pair | None, bool]:
    """Like `_weigh`, where names such as from_city and to_city suggest the pair `roles`.

    Such columns may only describe the real ends, which are then the first two after any row keys.
    """
    first = scores.num_row_keys(columns)
    earlier = first, first + 1
    if first in roles:
        return roles, None, True
    if points[earlier] >= scores.LINKED:
        return earlier, roles, False
    source, target = (columns[at] for at in roles)
    if first + 1 in roles or source.overlap(target) > scores.FEW:
        return roles, earlier if points[earlier] > 0 else None, True
    if points[earlier] <= -CLEAR_LEAD:
        return roles, None, True
    fewest = min(scores.FEW, *(len(columns[at].values) for at in earlier))
    are_categories = max(len(source.values), len(target.values)) <= fewest
    return (earlier, roles, False) if are_categories else (roles, earlier, True)


def _doubts_about(
    sample: Sample, columns: list[Column], pair: Pair, rival: Pair | None
) -> list[str]:
    source, target = (columns[at] for at in pair)
    # A table that has lost one of its ends would otherwise have its weights taken for vertices.
    for column in source, target:
        if column.is_named(names.WEIGHT) or column.is_direction:
            return [
                f"column {column} was read as an end of the edges, but seems to describe them; "
                f"if it holds vertices, pass {_option(sample, pair)}"
            ]
    if rival is None:
        return []
    first, second = (columns[at] for at in rival)
    is_likelier = first.overlap(second) > source.overlap(target)
    return [
        f"columns {source} and {target} were read as the ends of the edges, but {first} and "
        f"{second} {'look more like them' if is_likelier else 'could be too'}; "
        f"pass {_option(sample, rival)} for those, or {_option(sample, pair)}"
    ]


def _option(sample: Sample, pair: Pair) -> str:
    if min(pair) < sample.num_index_columns:
        return f"columns={tuple(sample.names[at] for at in pair)}"
    return f"columns={tuple(at - sample.num_index_columns for at in pair)}"
