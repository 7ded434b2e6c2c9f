"""Finds the labels that a mistyped name may stand for."""

import unicodedata
from functools import cache
from heapq import nsmallest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpu_omp.construction import _names

_MOST_SUGGESTIONS = 3
_FOLDED_CHARACTERS = 0x3001  # all alphabets with case or accents, up to the ideographic space


def similar_names(labels: NDArray[Any], name: str) -> list[Any]:
    """Those that differ only in case, accents and blanks; or else also by one small typo."""
    return nsmallest(_MOST_SUGGESTIONS, _names.find_similar(labels, name, _folding()))


@cache
def _folding() -> NDArray[np.int32]:
    return np.fromiter(map(_folded, map(chr, range(_FOLDED_CHARACTERS))), np.int32)


def _folded(character: str) -> int:
    """The plain lower-case letter's code; or 0 for a blank, or for what does not show by itself."""
    if unicodedata.category(character) in ("Zs", "Zl", "Zp", "Cc", "Cf", "Mn"):
        return 0
    return ord((unicodedata.normalize("NFKD", character).casefold().strip() or character)[0])
