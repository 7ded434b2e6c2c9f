"""What kind of thing a cell's text is."""

import math
import re
from functools import lru_cache

SPREADSHEET_ERROR = r"#(?:REF!|N/A|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)"
IS_DIRECTED = {"directed": True, "undirected": False, "mutual": False}  # Gephi's types of edge
SIF_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}  # Cytoscape's
DATE = re.compile(r"(?:1[89]|20)\d\d[-/]\d\d?[-/]\d\d?.*|\d\d?[./]\d\d?[./]\d{4}.*")
FLAG = re.compile(
    r"(?i)-?[012](?:\.0)?|[ynftb]{1,2}|yes|no|true|false|.*(?:way|both|direct|ward).*"
)

_INTEGER = re.compile(r"([-+]?[0-9]{1,1000})(?:\.0*)?")
_SCIENTIFIC = re.compile(r"([-+]?[0-9])(?:\.([0-9]{1,40}))?[eE]\+?(0?[0-9]|1[0-4])")
_NUMBER = re.compile(r"[-+]?(?:[0-9][0-9.,]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_MISSING = {"", "nan", "na", "<na>", "n/a", "#n/a", "null", "none", r"\n"}  # the last is SQL's \N
_WEIGHT_WORDS = {"true": 1.0, **dict.fromkeys(["", "false", "na", "n/a", "-", "∞"], 0.0)}


def as_integer(cell: str) -> int | None:
    """None unless the cell is exactly an integer: 7, 7.0, 1.200e+02 or R's 1e+05, not 1.2E+11."""
    if found := _INTEGER.fullmatch(cell):
        return int(found[1])
    if found := _SCIENTIFIC.fullmatch(cell):
        decimals, exponent = found[2] or "", int(found[3])
        is_exact = len(decimals) >= exponent or ("e+" in cell and len(decimals) <= 2)
        if is_exact and not decimals[exponent:].strip("0"):
            return int(found[1] + decimals[:exponent].ljust(exponent, "0"))
    return None


@lru_cache(maxsize=4096)
def as_weight(cell: str) -> float | None:
    """An entry of a matrix, which is 0 for every way to write "no edge"; None if it is no entry."""
    if (known := _WEIGHT_WORDS.get(cell.lower())) is not None:
        return known
    try:
        weight = float(cell.replace(",", "."))
    except ValueError:
        return None
    return weight if math.isfinite(weight) and "_" not in cell else 0.0


def is_integer(cell: str) -> bool:
    return as_integer(cell) is not None


def is_number(cell: str) -> bool:
    """True of 1,234 and 0.5; false of an IP address or a version such as 1.2.3."""
    return _NUMBER.fullmatch(cell) is not None and cell.count(".") < 2


def is_word(cell: str) -> bool:
    return bool(cell) and not is_number(cell)


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or what some program writes for a missing value."""
    return cell.lower() in _MISSING
