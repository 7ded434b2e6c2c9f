"""What the names of a table's columns say about the ends of its edges."""

import re
from collections.abc import Sequence

# For each word for an edge's source, the words for its target that go with it.
_END_WORDS = {
    "source": ("target", "destination", "dest", "dst", "sink"),
    "src": ("dst", "dest", "tgt", "trg", "target"),
    "from": ("to",),
    "start": ("end",),
    "origin": ("destination", "dest"),
    "sender": ("receiver", "recipient"),
    "parent": ("child",),
}
# These mark two ends, but fields disagree about which way the edge points.
_ROLES = [
    ("subject", "object"),
    ("head", "tail"),
    ("follower", "followee"),
    ("follower", "followed"),
    ("citing", "cited"),
    ("caller", "callee"),
]
# Two names that differ only in these words are twins, unless a third name continues the series.
_SERIES = [("1", "2", "3"), ("a", "b", "c"), ("i", "j", "k")]
_FILLER = re.compile(r"\(.*\)|[^a-z0-9]|node|vertex|name|ids?(?![a-z])")
_NUMBERED_VERTEX = re.compile(r"(?i)(node|vertex|id|user|protein|gene)[ _]?(id)?[ _]?[12ab]")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")
_JOINED_ROLE = re.compile(r"^(from|to|src|dst|source|target)(?=[a-z]{3})")  # as in frombus
_NAMELESS = re.compile(r"|Unnamed: [0-9]+(?:\.[0-9]+)*|\.\.\.[0-9]+")
_PLACEHOLDER = re.compile(r"(?:[VX]|column_?)?([0-9]{1,9})")  # as R, pandas and polars number them

# These match a name once it is `spelled_out`.
ROW_KEY = re.compile(
    r"^(?:(?:year|yr|month|week|day|date|time|datetime|timestamp|ts)(?: stamp)?"
    r"|(?:edge|link|row)(?: (?:id|no|num|number|index))?|index|idx|level 0)$"
)
WEIGHT = re.compile(r"^(?:weight|score)$")
MEASURE = re.compile(
    r"\b(?:weight|w|score|rating|value|count|cost|distance|length|amount|price|depth|level|age"
    r"|year|date|time|timestamp|ts|at|lat|latitude|lon|lng|longitude|pos|position)\b"
)
REFERENCE = re.compile(r"\b(?:id|parent|manager|boss|supervisor|reports to)\b")
RELATION = re.compile(r"\b(?:relation(?:ship)?|rel|predicate|interaction|verb)\b")
TWO_WAY_FLAG = re.compile(
    r"^(?:is )?(?:(?:one|two|both) ?ways?|(?:bi ?|un)?directed|(?:bi ?|uni)?direction(?:al)?"
    r"|symmetric|reciprocal|mutual)$"
)
# start_time and end_time, or src_port and dst_port, tell about the ends but are not the ends.
_DETAIL = re.compile(rf"{MEASURE.pattern}|\b(?:port|x|y|type|kind|valid)\b|^start$")


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names leave no doubt, such as Source and Target or from_id and to_id."""
    bare = [_FILLER.sub("", name.lower()) for name in names]
    for source, targets in _END_WORDS.items():
        for target in targets:
            if bare.count(source) == 1 and bare.count(target) == 1:
                ends = bare.index(source), bare.index(target)
                # A plain "start" and "end" after two other columns are more likely an edge's times.
                if names[ends[0]].lower() != "start" or min(ends) < 2:
                    return ends
    numbered = [at for at, name in enumerate(names) if _NUMBERED_VERTEX.fullmatch(name)]
    return (numbered[0], numbered[1]) if len(numbered) == 2 else None


def paired_by_role(names: Sequence[str]) -> tuple[int, int] | None:
    """The first two names that differ only as Source airport and Destination airport do."""
    places = _places(names)
    ordered = [(source, target) for source, targets in _END_WORDS.items() for target in targets]
    found = [pair for words in ordered for pair in _differing_in(places, *words)]
    found += [(min(pair), max(pair)) for words in _ROLES for pair in _differing_in(places, *words)]
    return min(found, key=min, default=None)


def twins(names: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns whose names differ only as team1 and team2 do."""
    places = _places(names)
    return [
        (min(pair), max(pair))
        for first, second, third in _SERIES
        if not _differing_in(places, first, third)
        for pair in _differing_in(places, first, second)
    ]


def is_nameless(name: str) -> bool:
    """Whether it is the name that pandas or R gives an index column, on writing or on reading."""
    return _NAMELESS.fullmatch(name) is not None


def first_number(names: Sequence[str]) -> int | None:
    """0 or 1 if the names only count the columns from there, as V1, V2, V3 do; else None."""
    numbers = [int(found[1]) if (found := _PLACEHOLDER.fullmatch(name)) else -1 for name in names]
    return next((first for first in (0, 1) if numbers == [*range(first, first + len(names))]), None)


def spelled_out(name: str) -> str:
    """SourceAirport and source_airport both become "source airport"."""
    return " ".join(_WORD.findall(name)).lower()


def _places(names: Sequence[str]) -> dict[str, int]:
    """The column of each name that could be an end's, by its `spelled_out` form."""
    spelled = ((at, _JOINED_ROLE.sub(r"\1 ", spelled_out(name))) for at, name in enumerate(names))
    return {
        name: at
        for at, name in spelled
        if not (_DETAIL.search(name) or _PLACEHOLDER.fullmatch(names[at]))
    }


def _differing_in(places: dict[str, int], first: str, second: str) -> list[tuple[int, int]]:
    """The pairs of columns whose names are the same but for these two words."""
    return [
        (at, places[other])
        for name, at in places.items()
        if first in name.split()
        and (other := " ".join(second if word == first else word for word in name.split()))
        in places
    ]
