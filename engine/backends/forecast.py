"""What would be planned for a graph of some size on a GPU of some size, with neither at hand."""

import sys
from typing import NamedTuple

from cpu_omp.construction import _build
from cpu_omp.runtime.threads import default_threads
from engine.backends import selection
from engine.backends.cpu.planning import bytes_of_search
from engine.backends.gpu import planning as gpu_planning
from engine.backends.protocol import Plan
from engine.errors import CapacityError
from engine.support import checks, memory
from gpu.bfs.options import Shape
from gpu.device.free_memory import free_bytes


class Forecast(NamedTuple):
    num_vertices: int
    num_arcs: int
    symmetric: bool
    parents: bool
    gpu_bytes: int

    def gpu_plans(self) -> list[Plan]:
        """The ways that an automatic plan weighs, whether they fit or not, best first."""
        methods = gpu_planning.candidate_methods(self._problem(), "auto", self.gpu_bytes)
        return [method.as_plan(default_threads(), None) for method in methods]

    def choice(self, device: str) -> Plan:
        """The plan that repeated searches end up with. With "auto", they start on the CPU."""
        threads = default_threads()
        objection = selection.objection_to_upload(self.num_arcs)
        if device == "gpu" or (device == "auto" and objection is None):
            try:
                rooms = self.gpu_bytes, memory.available_bytes()
                best = gpu_planning.fitting_methods(self._problem(), "auto", *rooms)[0]
                if device == "auto":
                    wait = selection.seconds_to_move(
                        self.num_vertices, self.num_arcs, self.symmetric
                    )
                    reason = (
                        f"after {wait:.1f} s of searches on the CPU, if it is faster; {best.reason}"
                    )
                    best = best._replace(reason=reason)
                return best.as_plan(threads, None)
            except CapacityError as error:
                if device == "gpu":
                    raise
                objection = selection.objection_to_size(error)
        reason = objection if device == "auto" and objection else "the CPU was asked for"
        host_bytes = bytes_of_search(self.num_vertices, threads, self.parents)
        strategy = "hybrid" if self.symmetric else "top-down"
        return Plan("cpu", strategy, reason, host_bytes, 0, threads, None)

    def _problem(self) -> gpu_planning.Problem:
        num_vertices, num_arcs = checks.vertex_count(self.num_vertices), self.num_arcs
        return gpu_planning.Problem(
            Shape(num_vertices, num_arcs, 1, self.parents, allowed=False),
            wide_offsets=num_arcs > _build.NARROW_ARCS,
            symmetric=self.symmetric,
            transpose_bytes=0 if self.symmetric else _build.build_bytes(num_vertices, num_arcs),
        )


def free_gpu_bytes() -> int | None:
    """None if there is no usable GPU."""
    return free_bytes(sys.maxsize) if selection.backend("gpu").describe().usable else None
