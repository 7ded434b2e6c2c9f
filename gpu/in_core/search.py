"""The strategies for a graph that fits on the device."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gpu.bfs.options import Options, Rule, Shape
from gpu.bfs.progress import Outcome, run_levels
from gpu.device import runtime
from gpu.device.csr import DeviceCsr
from gpu.in_core import device_loop
from gpu.in_core.device_loop import DeviceLoop
from gpu.in_core.state import Needs, State, buffers
from gpu.in_core.textbook import HostLoop


class Strategy(NamedTuple):
    start: Callable[[State], DeviceLoop | HostLoop]
    needs: Needs
    kernels: tuple[str, ...]


def _steered(rule: Rule | None, uses_single_block: bool, needs: Needs) -> Strategy:
    start = partial(DeviceLoop, rule=rule, uses_single_block=uses_single_block)
    return Strategy(start, needs._replace(device_loop=True), (device_loop.KERNEL,))


def _textbook(kernel: str, needs: Needs) -> Strategy:
    return Strategy(partial(HostLoop, kernel=kernel), needs, ("start", kernel, "count_unreached"))


_NEVER_BOTTOM_UP, _ALWAYS_BOTTOM_UP = Rule(), Rule(frontier_ratio=0)
STRATEGIES = {
    "top-down": _steered(_NEVER_BOTTOM_UP, False, Needs()),
    "bottom-up": _steered(_ALWAYS_BOTTOM_UP, False, Needs(in_arcs=True, bottom_up=True)),
    "hybrid": _steered(None, True, Needs(in_arcs=True, bottom_up=True)),
    "vertex-push": _textbook("vertex_push", Needs()),
    "vertex-pull": _textbook("vertex_pull", Needs(in_arcs=True)),
    "edge-centric": _textbook("edge_centric", Needs(arc_sources=True)),
    "frontier": _textbook("frontier", Needs(queue=True)),
    "privatized": _textbook("privatized", Needs(queue=True)),
    "single-block": _steered(_NEVER_BOTTOM_UP, True, Needs()),
}


def search_bytes(strategy: str, shape: Shape) -> int:
    """The device memory that a search takes beyond the graph's, with the answer as bytes."""
    needed = [*buffers(STRATEGIES[strategy].needs, shape).values(), (shape.num_vertices, np.uint8)]
    return sum(runtime.allocated_bytes(count, dtype) for count, dtype in needed)


def search(
    outgoing: DeviceCsr, incoming: DeviceCsr | None, strategy: str, options: Options
) -> Outcome:
    """Search on the current device, which holds what the strategy needs of the graph."""
    state = State(outgoing, incoming, STRATEGIES[strategy].needs, options)
    loop = STRATEGIES[strategy].start(state)
    trace = run_levels(loop.progress, options, loop.step)
    runtime.synchronize()
    return Outcome(state.values["levels"], state.values["parents"], loop.progress, trace)
