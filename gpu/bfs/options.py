"""What a search is asked to do."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Rule(NamedTuple):
    """When a level goes bottom-up.

    With an `alpha`, it is Beamer's test. Otherwise the frontier must have more than
    `frontier_ratio` of all vertices, or more than `edge_ratio` of all arcs.
    """

    frontier_ratio: float = math.inf
    edge_ratio: float = math.inf
    alpha: float | None = None
    beta: float = 1
    guarded: bool = False  # a level that takes less time than a launch keeps its direction
    schedule: bytes = b""  # 1 for each level that goes bottom-up whatever the rest says


@dataclass(frozen=True)
class Options:
    sources: NDArray[np.int32]  # at least one; distinct, and allowed
    allowed: NDArray[np.uint32] | None  # a bitmap
    max_depth: int
    parents: bool
    trace: bool
    rule: Rule | None  # None leaves the choice to the strategy
    # The search ends on the level that has the last of these. They are allowed, and no sources.
    goals: NDArray[np.int32] | None = None

    @property
    def num_goals(self) -> int:
        return 0 if self.goals is None else len(self.goals)


class Shape(NamedTuple):
    """All that a search's memory depends on."""

    num_vertices: int
    num_arcs: int
    num_sources: int
    parents: bool
    allowed: bool
    wide_offsets: bool = False
    num_goals: int = 0
