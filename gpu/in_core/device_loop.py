"""The strategies that steer themselves on the device, as kernels/next_step.cu describes.

The host only queues launches, many at a time, and then looks whether the search has ended. A launch
that comes after the end returns at once.
"""

import math
from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from gpu.bfs.options import Rule
from gpu.bfs.progress import Expansion, Progress
from gpu.device import runtime, sizes, transfers
from gpu.device.sizes import Counters
from gpu.in_core.state import State

KERNEL = "next_step"
DEFAULT_RULE = Rule(alpha=15, beta=18, guarded=True)

# The first batch is enough for most small-world graphs: the larger the graph, the more levels it
# has, and the less an idle launch matters. Later ones are half of what has been launched, so that
# few are wasted, up to a limit that keeps Ctrl-C prompt.
_SMALLEST_BATCH, _LARGEST_BATCH = 7, 128
_SMALL_GRAPH_BITS = 14
_LAUNCHES_A_LEVEL = 2  # at most

# `Progress` of kernels/progress.cuh, which says what the fields mean.
RECORD = np.dtype(
    [(name, np.int64) for name in ("arcs", "unvisited_arcs", "arcs_examined", "queued_arcs")]
    + [(name, np.int32) for name in ("depth", "size", "previous_size", "num_reached", "step")]
    + [(name, np.int32) for name in ("was_bottom_up", "in_queue", "head", "queued_rows", "found")]
    + [("found_arcs", np.int64), ("goals_reached", np.int32), ("awaited_goal", np.int32)]
)


class DeviceLoop:
    """`rule` is the strategy's own, or None if the caller may give one."""

    def __init__(self, state: State, rule: Rule | None, uses_single_block: bool) -> None:
        self._state, shape, values = state, state.shape, state.values
        self._launched = self._arcs_examined = 0
        self._bound: dict[int, list[Callable[[], None]]] = {}
        extra_bits = max(0, shape.num_vertices.bit_length() - _SMALL_GRAPH_BITS)
        self._first_batch = _SMALLEST_BATCH + extra_bits
        # All blocks run at once, since each has as much work as any other.
        items = max(shape.num_vertices, shape.num_arcs + 1)
        blocks = 1 if shape.wide_offsets else sizes.STEP_BLOCKS
        self._threads = min(items, runtime.resident_threads(sizes.STEP_THREADS, blocks))
        self._block = min(sizes.STEP_THREADS, sizes.words_for(items) * sizes.WARP_THREADS)

        rule = rule or state.options.rule or DEFAULT_RULE
        schedule, words = (
            np.frombuffer(rule.schedule, np.uint8),
            sizes.words_for(shape.num_vertices),
        )
        self._counters = values["counters"]
        values.update(
            alpha=rule.alpha or 0,
            guarded=rule.guarded,
            most_top_down_size=_most_within(rule.frontier_ratio, shape.num_vertices),
            most_top_down_arcs=_most_within(rule.edge_ratio, shape.num_arcs),
            fewest_for_bottom_up=math.ceil(min(shape.num_vertices / rule.beta, shape.num_vertices)),
            schedule=transfers.upload(schedule, np.uint8) if len(schedule) else None,
            schedule_length=len(schedule),
            single_block_arcs=uses_single_block * self._block,
            num_sources=shape.num_sources,
            num_goals=shape.num_goals,
            num_words=words,
            bitmaps=values["visited"][words:] if len(values["visited"]) > words else None,
            records=self._counters[sizes.TURNS * len(Counters) :],
        )
        # The host follows only the frontier's depth and size, and how many are reached.
        self.progress = Progress.start(shape.num_vertices, shape.num_arcs, shape.num_sources, 0)
        if state.options.trace or state.options.max_depth == 0:
            self._launch(1, max_depth=0)  # which labels the sources

    def step(self) -> Expansion:
        """Run one batch of launches. In a traced search, that is exactly one level."""
        now, options = self.progress, self._state.options
        max_depth = now.depth + 1 if options.trace else options.max_depth
        batch = min(max(self._launched // 2, self._first_batch), _LARGEST_BATCH)
        # One more launch records the last level's counts, and the first one labels the sources.
        most = _LAUNCHES_A_LEVEL * (max_depth - now.depth) + 1 + (self._launched == 0)
        self._launch(min(batch, most), max_depth)

        record = self.last_record()
        now.depth, now.size = int(record["depth"]), int(record["size"])
        now.num_reached = int(record["num_reached"])
        now.has_all_goals = 0 < options.num_goals == record["goals_reached"]
        before, self._arcs_examined = self._arcs_examined, int(record["arcs_examined"])
        return Expansion(bool(record["was_bottom_up"]), self._arcs_examined - before)

    def last_record(self) -> np.void:
        records = transfers.download(self._state.values["records"]).view(RECORD)
        record: np.void = records[(self._launched - 1) % sizes.TURNS]
        return record

    def _launch(self, count: int, max_depth: int) -> None:
        if max_depth not in self._bound:
            self._bound = {max_depth: [self._bind(turn, max_depth) for turn in range(sizes.TURNS)]}
        turns = self._bound[max_depth]
        for number in range(self._launched, self._launched + count):
            turns[number % sizes.TURNS]()
        self._launched += count

    def _bind(self, turn: int, max_depth: int) -> Callable[[], None]:
        values = self._state.values | {"turn": turn, "max_depth": max_depth}
        for step, name in enumerate(("last_counters", "counters", "next_counters"), turn - 1):
            values[name] = self._counters[step % sizes.TURNS * len(Counters) :]
        return self._state.launcher.bind(KERNEL, self._threads, values, self._block)


def _most_within(ratio: float, total: int) -> int:
    """The largest count whose share of the total, as a division rounds it, is at most the ratio."""
    if ratio >= 1 or total == 0:
        return total
    return bisect_right(range(total + 1), ratio, key=lambda count: count / total) - 1
