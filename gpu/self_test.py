"""Launches every kernel, with both widths of offsets, on a graph whose answers are known.

A user's own graph may never reach some of them: it may have no long rows, or be on the host.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gpu import components
from gpu.bfs.options import Options, Rule
from gpu.bfs.progress import Outcome
from gpu.device import runtime, transfers
from gpu.device.csr import DeviceCsr
from gpu.in_core import answer, multi_source
from gpu.in_core import search as in_core
from gpu.out_of_core import layout
from gpu.out_of_core import search as out_of_core
from gpu.out_of_core.packing import Gather
from gpu.out_of_core.rows import HostRows

# A star whose hub, vertex 0, has a row too long for one warp; and one vertex without arcs. The
# search starts at the last leaf, so bottom-up needs a second launch to find the hub's parent.
_LEAVES = 4000
_OFFSETS = np.concatenate([[0], _LEAVES + np.arange(_LEAVES + 1), [2 * _LEAVES]])
_TARGETS = np.concatenate([1 + np.arange(_LEAVES), np.zeros(_LEAVES)]).astype(np.int32)
_LEVELS = np.array([1, *[2] * (_LEAVES - 1), 0, -1])
_PARENTS = np.array([_LEAVES, *[0] * (_LEAVES - 1), _LEAVES, -1])
_COMPONENTS = np.array([*[0] * (_LEAVES + 1), _LEAVES + 1])
# The levels go each way in turn, which converts the frontier from each form to the other.
_RULE = Rule(schedule=b"\1\0\1")
_GOALS = np.array([1, _LEAVES + 1], np.int32)  # the second cannot be reached
_OPTIONS = Options(np.array([_LEAVES], np.int32), None, 9, True, False, _RULE, _GOALS)

Verdicts = Iterator[tuple[str, bool]]


def failures(gather: Gather) -> list[str]:
    """What gave a wrong answer on the current device."""
    return [
        f"{name} with {64 if wide else 32}-bit offsets"
        for wide in (False, True)
        for verdicts in (_in_core(wide), _out_of_core(wide, gather))
        for name, is_right in verdicts
        if not is_right
    ]


def _in_core(wide: bool) -> Verdicts:
    graph = DeviceCsr.upload(_OFFSETS, _TARGETS, wide)
    yield "the check of CSR", graph.is_sound() and graph.is_symmetric()
    graph = replace(graph, arc_sources=graph.find_arc_sources(), hints=graph.choose_hints(graph))
    for strategy in in_core.STRATEGIES:
        yield strategy, _is_right(in_core.search(graph, graph, strategy, _OPTIONS))
    passes = multi_source.Passes(graph, graph, num_columns=len(_LEVELS))
    passes.search(np.array([_LEAVES, 0], np.int32), max_depth=9)
    yield "the multi-source pass", np.array_equal(passes.download_distances(1)[0], _LEVELS)
    yield "components", np.array_equal(components.in_core(graph), _COMPONENTS)


def _out_of_core(wide: bool, gather: Gather) -> Verdicts:
    rows, entries = HostRows(_OFFSETS, _TARGETS, wide, resident_arcs=0), layout.MIN_BUFFER_ENTRIES
    yield "streaming", _is_right(out_of_core.streaming(rows, rows, entries, gather, _OPTIONS))
    with suppress(runtime.RegistrationError):  # a limit of the system, and no wrong answer
        yield "zero-copy", _is_right(out_of_core.zero_copy(rows, rows, _OPTIONS))
    roots = components.streamed(_OFFSETS, _TARGETS, entries, gather)
    yield "streamed components", np.array_equal(roots, _COMPONENTS)


def _is_right(outcome: Outcome) -> bool:
    levels: NDArray[np.int32] = outcome.levels
    if runtime.is_device_array(levels):
        levels = answer.download_levels(levels, outcome.progress.depth, _widen)
    parents = transfers.download(outcome.parents)
    return np.array_equal(levels, _LEVELS) and np.array_equal(parents, _PARENTS)


def _widen(levels: NDArray[np.int32], level_bytes: NDArray[np.uint8]) -> None:
    np.subtract(level_bytes, 1, out=levels, dtype=np.int32)
