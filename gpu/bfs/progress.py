"""How far a search has come, and what it reports."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpu.bfs.options import Options, Rule
from gpu.device import runtime


@dataclass
class Progress:
    """The counts that a direction is chosen by.

    The frontier is the vertices at `depth`: there are `size` of them, with `arcs` out-arcs. Only
    out-of-core searches count arcs here: the others choose on the device, or have no choice.
    """

    num_vertices: int
    num_arcs: int
    size: int
    arcs: int
    unvisited_arcs: int
    num_reached: int
    depth: int = 0
    previous_size: int = 0
    was_bottom_up: bool = False
    has_all_goals: bool = False

    @classmethod
    def start(cls, num_vertices: int, num_arcs: int, size: int, arcs: int) -> "Progress":
        return cls(num_vertices, num_arcs, size, arcs, num_arcs - arcs, size)

    def advance(self, size: int, arcs: int, bottom_up: bool) -> None:
        self.previous_size, self.size, self.arcs = self.size, size, arcs
        self.unvisited_arcs -= arcs
        self.num_reached += size
        self.depth += size > 0
        self.was_bottom_up = bottom_up

    def goes_bottom_up(self, rule: Rule) -> bool:
        if rule.schedule[self.depth : self.depth + 1] == b"\1":
            return True
        if rule.alpha is None:
            return (
                self.size / self.num_vertices > rule.frontier_ratio
                or self.arcs / max(1, self.num_arcs) > rule.edge_ratio
            )
        if self.was_bottom_up:
            return not (
                self.size < self.previous_size and self.size < self.num_vertices / rule.beta
            )
        return self.size > self.previous_size and self.arcs > self.unvisited_arcs / rule.alpha


class Expansion(NamedTuple):
    """What one step did. The counts mean something only in a traced search."""

    bottom_up: bool
    arcs_examined: int
    threads_launched: int | None = None
    threads_active: int | None = None
    threads_labelling: int | None = None


class TracedLevel(NamedTuple):
    frontier: int
    seconds: float
    expansion: Expansion


class Outcome(NamedTuple):
    """The arrays are on the device or on the host, wherever the search left them."""

    levels: Any
    parents: Any
    progress: Progress
    trace: list[TracedLevel]


def run_levels(
    progress: Progress, options: Options, step: Callable[[], Expansion]
) -> list[TracedLevel]:
    trace = []
    while progress.size and progress.depth < options.max_depth and not progress.has_all_goals:
        if options.trace:
            size, started = progress.size, runtime.start_timer()
            expansion = step()
            trace.append(TracedLevel(size, runtime.seconds_since(started), expansion))
        else:
            step()
    return trace
