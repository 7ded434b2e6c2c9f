"""What the CPU backend asks of a reduced graph."""

from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.backends.protocol import Answer, SearchOptions

Kind = Literal["contracted", "renumbered"]


class Probe(NamedTuple):
    """One search that reaches much of the graph."""

    source: NDArray[np.int32]
    giant_component: NDArray[np.uint8]  # a bitmap of the reached vertices that have out-arcs
    level_sizes: NDArray[np.int64]
    widest_level_arcs: int


class ReducedGraph(ABC):
    """It serves whole searches with the default rule. Several threads may use it at once."""

    strategy: str  # that comes nearest to describing its search
    description: str  # for the reason of a Plan
    finds_parents: bool

    def __init__(self, probe: Probe) -> None:
        self._giant_component = probe.giant_component

    def suits(self, sources: NDArray[np.int32], reverse: bool) -> bool:
        """Whether all sources are in the giant component: a small search cannot repay a sweep."""
        if len(sources) == 1:
            source = sources.item()
            return bool(self._giant_component.item(source >> 3) >> (source & 7) & 1)
        return bool((self._giant_component[sources >> 3] >> (sources & 7) & 1).all())

    @abstractmethod
    def scratch_bytes(self, threads: int) -> int:
        """The memory that a search takes beyond its answer."""

    @abstractmethod
    def search(self, options: SearchOptions, answer: Answer, scratch: NDArray[np.uint8]) -> None:
        """Fill the answer, from sources that suit this form. The sums of levels may be left 0."""

    @abstractmethod
    def find_totals(
        self, options: SearchOptions, answer: Answer, scratch: NDArray[np.uint8], keep_levels: bool
    ) -> None:
        """Like `search`, with the sums of the levels too. `keep_levels` asks for the levels."""
