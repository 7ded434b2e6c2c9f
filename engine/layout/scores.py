"""Scores each pair of a table's columns as the two ends of its edges.

A column's *oddness* is the evidence, in points, that it holds something other than ids, such as
weights or times. A pair starts at 0. It loses the oddness of its two columns, and points for the
other columns that come before its second. It gains for the ids that the two share. Shared ids alone
never beat two plain first columns, since a bipartite list shares none; they only cause a warning.
"""

import re
from collections.abc import Sequence
from itertools import combinations, groupby, takewhile

from engine.layout import kinds, names
from engine.layout.sample import Column

Pair = tuple[int, int]

LINKED = 3  # the first two columns score this much if they share more ids than chance would give
_PASSING = 5  # for passing over a plain column; an odd one costs that much less
FEW = 10  # a column with at most this many distinct values may be a category
_ENOUGH = 20  # values or rows, for a proportion among them to mean something

_YEAR = re.compile(r"(?:1[89]|20)\d\d")
_UNIX_TIME = re.compile(r"(?:[6-9]|1\d)\d{8}(?:\d{3})?")  # in seconds or milliseconds
_DIGITLESS = re.compile(r"\D+")
# Written as a relation may be: knows, ACTED_IN, /film/genre or an IRI, but not Sales or p17.
_VERB_LIKE = re.compile(r"[a-z_/][^0-9]*|[A-Z_]{4,}|<?https?://.*|[-=]+>")
# Words that are almost surely a relation, and no vertex.
_VERB = re.compile(
    r"(?i)_?(?:is_?a|knows|likes|follows|uses|cites|contains|(?:has|is)_\w+|\w+_(?:of|by|to|in|with))"
)


def score_pairs(columns: Sequence[Column]) -> dict[Pair, float]:
    """The points of every pair, in order of position."""
    first = num_row_keys(columns)
    oddness = [
        6 if column.at < first else max(_odd_name(column, first), _odd_cells(column))
        for column in columns
    ]
    if columns[first].kind == columns[first + 1].kind != "integer":  # such as dates at both ends
        oddness[first : first + 2] = [_odd_name(each, first) for each in columns[first : first + 2]]
    for before, middle, after in zip(columns, columns[1:], columns[2:], strict=False):
        oddness[middle.at] = max(oddness[middle.at], _as_relation(before, middle, after))
    if _is_category(columns[first]) and len(columns[first + 1].values) > FEW:
        oddness[first] = max(oddness[first], 1.25)
    twins = names.twins([column.name or "" for column in columns])
    # The penalty for a pair that has only one of two twin columns, such as player1 and player2.
    parting = {pair: 5.25 if columns[pair[0]].overlap(columns[pair[1]]) else 3.5 for pair in twins}

    scores = {}
    for source, target in combinations(columns, 2):
        pair = source.at, target.at
        costs = [_PASSING - odd for at, odd in enumerate(oddness[: target.at]) if at != source.at]
        costs = [cost for cost in costs if cost > 0]
        passing = max(costs) + (len(costs) - 1) / 4 if costs else 0
        points = _likeness(source, target) - oddness[source.at] - oddness[target.at] - passing
        parted = (cost for twin, cost in parting.items() if len({*twin, *pair}) == 3)
        scores[pair] = points + (pair in twins) / 2 - max(parted, default=0)
    return scores


def num_row_keys(columns: Sequence[Column]) -> int:
    """How many columns, at the start, are named as an index, a row number or a time."""

    def is_key(column: Column) -> bool:
        is_index = column.name is not None and names.is_nameless(column.name)
        return is_index or column.is_named(names.ROW_KEY)

    return len(list(takewhile(is_key, columns[:-2])))


def holds_times(column: Column) -> bool:
    return column.kind == "date" or column.holds_only(_YEAR) or column.holds_only(_UNIX_TIME)


def _odd_name(column: Column, first: int) -> float:
    """How strongly a name says that the column describes the edges."""
    if column.is_direction:
        return 6
    if not column.is_named(names.MEASURE):
        return 0
    if column.at > first + 1 or column.at == first + 1 > 1:  # where a third column stands
        return 9
    return 6 if column.is_named(names.WEIGHT) else 3 * (len(column.name or "") > 2)


def _odd_cells(column: Column) -> float:
    """How strongly the cells say so. Row numbers and times count little, as ids can look alike."""
    if column.kind == "integer":
        return 1.25 if holds_times(column) else column.counts_rows()
    return {"fraction": 4, "empty": 3, "date": 2.5, "text": 0}[column.kind]


def _is_category(column: Column) -> bool:
    """A few values that keep alternating. The few sources of a sorted list come in runs."""
    num_runs = len(list(groupby(column.cells)))
    return len(column.values) <= FEW and num_runs >= max(_ENOUGH, 4 * len(column.values))


def _as_relation(before: Column, middle: Column, after: Column) -> float:
    """The oddness of a column that may say how those on either side of it are related."""
    if middle.kind != "text":
        return 0
    outer = before.overlap(after)
    # In RDF, a predicate is now and then a subject too.
    if 4 * (middle.overlap(before) + middle.overlap(after)) > outer or before.kind != after.kind:
        return 0
    is_linked = outer > 0 and before.kind == "text" and middle.name is None
    if (
        middle.is_named(names.RELATION)
        or middle.values <= kinds.SIF_RELATIONS
        or middle.holds_only(_VERB_LIKE if is_linked else _VERB)
    ):
        return 4
    is_few_words = middle.holds_only(_DIGITLESS) and 5 * len(middle.values) <= len(after.values)
    return 1.25 * (is_few_words and after.kind == "text" and len(after.values) >= _ENOUGH)


def _likeness(source: Column, target: Column) -> float:
    """Points for two columns that look like ends of the same edges: of one kind, sharing ids."""
    points = 0.0 if source.kind == target.kind else -1.5
    num_edges = len(set(zip(source.cells, target.cells, strict=True)))
    if len(source.cells) >= max(_ENOUGH, 5 * num_edges):  # two categories: few edges, over and over
        points -= 2
    has_text = "text" in (source.kind, target.kind)
    if not (shared := source.overlap(target)):
        is_id_and_name = has_text and source.is_unique() and target.is_unique()
        return points - 1.5 * is_id_and_name
    points += 2 * (shared > 1 and source.is_unique() and target.is_named(names.REFERENCE))
    most = max(len(source.values), len(target.values))
    if has_text:
        return points + (4.5 if shared > 2 and 10 * shared > most else 3.5)
    # Small numbers are shared by chance, as between items and ratings.
    is_most = shared > 1 and 2 * shared > most and (most > FEW or 2 * most > len(source.cells))
    if is_most and shared >= _ENOUGH:
        return points + 3.25
    is_chain = source.counts_rows() and target.counts_rows()
    return points + 1 + is_most + is_chain
