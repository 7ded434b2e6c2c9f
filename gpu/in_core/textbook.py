"""The textbook strategies: a launch for each level, after which the host reads the counters."""

from gpu.bfs import goals
from gpu.bfs.progress import Expansion, Progress
from gpu.device import runtime, transfers
from gpu.device.sizes import Counters
from gpu.in_core.state import State


class HostLoop:
    """The frontier is queue[head : head + size], or else just the vertices on the current level."""

    def __init__(self, state: State, kernel: str) -> None:
        self._state, self._kernel = state, kernel
        shape = state.shape
        self.progress = Progress.start(shape.num_vertices, shape.num_arcs, shape.num_sources, 0)
        state.values.update(head=0, frontier_size=shape.num_sources)
        state.launcher.launch("start", shape.num_sources, state.values)

    def step(self) -> Expansion:
        now, values, kernel = self.progress, self._state.values, self._kernel
        threads = {
            "vertex_push": now.num_vertices,
            "vertex_pull": now.num_vertices,
            "edge_centric": now.num_arcs,
        }.get(kernel, now.size)
        values.update(level=now.depth, frontier_size=now.size)
        runtime.fill_bytes(values["counters"], 0)
        self._state.launcher.launch(kernel, threads, values)
        goals.count_unreached(self._state.launcher, values, values["levels"])
        counters = transfers.download(values["counters"]).tolist()

        now.has_all_goals = values["goals"] is not None and not counters[Counters.UNREACHED_GOALS]
        values["head"] += now.size
        now.advance(counters[Counters.FOUND], 0, bottom_up=kernel == "vertex_pull")
        examined = threads if kernel == "edge_centric" else counters[Counters.EXAMINED]
        if kernel == "privatized":  # which does not count its threads
            return Expansion(False, examined)
        active, labelling = counters[Counters.ACTIVE], counters[Counters.LABELLING]
        return Expansion(now.was_bottom_up, examined, threads, active, labelling)
