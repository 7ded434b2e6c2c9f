"""Arcs beyond number 2**32, in memory that is never touched before them."""

import numpy as np
import pytest

import engine
from cpu_omp.graph import _gather
from engine.backends.gpu import planning
from gpu.bfs.options import Options, Rule, Shape
from gpu.device import runtime, sizes, transfers
from gpu.device.csr import DeviceCsr
from gpu.in_core import search as in_core
from gpu.in_core.state import State
from gpu.out_of_core import search as out_of_core
from gpu.out_of_core.rows import HostRows

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("simulator")]

# Vertex 0 owns the first arcs, and is not allowed. Vertex 1 is a hub that is too long for one warp,
# and the search starts at its last leaf.
SKIPPED, LEAVES = 2**32 + 5, 4000
OFFSETS = np.concatenate([[0, SKIPPED], SKIPPED + LEAVES + np.arange(LEAVES + 1)])
TARGETS = np.concatenate([2 + np.arange(LEAVES), np.ones(LEAVES)]).astype(np.int32)
SOURCE = LEAVES + 1


def options_for(rule=None):
    allowed = np.full(sizes.words_for(LEAVES + 2), 0xFFFFFFFF, np.uint32)
    allowed[0] -= 1
    return Options(np.array([SOURCE], np.int32), allowed, 9, True, False, rule)


def assert_is_right(outcome):
    assert transfers.on_host(outcome.levels).tolist() == [-1, 1, *[2] * (LEAVES - 1), 0]
    assert transfers.on_host(outcome.parents).tolist() == [-1, SOURCE, *[1] * (LEAVES - 1), SOURCE]


@pytest.mark.parametrize("strategy", in_core.STRATEGIES)
def test_in_core(simulator, strategy):
    simulator.memory_bytes = 64 << 30
    simulator.last_blocks = 40  # of the 17 million that a thread for each arc makes
    graph = DeviceCsr(transfers.upload(OFFSETS, np.int64), runtime.empty(OFFSETS[-1], np.int32))
    transfers.copy_in(graph.targets[SKIPPED:], TARGETS)
    graph.hints = graph.choose_hints(graph)
    if strategy == "edge-centric":
        graph.arc_sources = graph.find_arc_sources()
    assert_is_right(in_core.search(graph, graph, strategy, options_for()))


@pytest.mark.parametrize("strategy", ["top-down", "single-block", "bottom-up"])
def test_a_frontier_of_so_many_arcs_is_counted(simulator, strategy):
    simulator.memory_bytes = 64 << 30
    offsets = transfers.upload(np.array([0, SKIPPED, SKIPPED + 1]), np.int64)
    graph = DeviceCsr(offsets, runtime.empty(SKIPPED + 1, np.int32))  # whose last arc is 1 -> 0
    incoming = DeviceCsr.upload(np.array([0, 1, 1]), np.ones(1, np.int32), wide=True)
    incoming.hints = graph.choose_hints(incoming)
    chosen, options = (
        in_core.STRATEGIES[strategy],
        Options(np.ones(1, np.int32), None, 1, False, False, None),
    )
    loop = chosen.start(State(graph, incoming, chosen.needs, options))
    loop.step()
    assert loop.last_record()["arcs"] == SKIPPED


def test_rows_and_arcs_that_one_counter_cannot_hold_are_searched_out_of_core():
    def best(num_arcs, strategy):
        problem = planning.Problem(Shape(2**31 - 1, num_arcs, 1, False, False), True, True)
        return planning.fitting_methods(problem, strategy, 2**40, 2**40)[0].strategy

    assert (best(2**33 - 1, "auto"), best(2**33, "auto")) == ("hybrid", "streaming")
    assert best(2**33, "frontier") == "frontier"
    with pytest.raises(engine.DeviceError, match="8,589,934,592 arcs are too many for hybrid"):
        best(2**33, "hybrid")


@pytest.mark.parametrize("rule", [Rule(), Rule(frontier_ratio=0)], ids=["top-down", "bottom-up"])
def test_out_of_core(monkeypatch, tmp_path, rule):
    monkeypatch.setattr(sizes, "STREAM_TILE", 1 << 22)
    targets = np.memmap(tmp_path / "sparse", np.int32, "w+", shape=OFFSETS[-1])
    targets[SKIPPED:] = TARGETS
    rows = HostRows(OFFSETS, targets, wide=True, resident_arcs=0)

    def gather(*arrays):
        _gather.gather(*arrays, 2)

    assert_is_right(out_of_core.streaming(rows, rows, 1 << 24, gather, options_for(rule)))
    assert_is_right(out_of_core.zero_copy(rows, rows, options_for(rule)))
