"""The ways to search on a GPU and the memory of each, worked out from sizes alone."""

from dataclasses import dataclass
from typing import NamedTuple

from engine.backends.protocol import Plan
from engine.backends.switch import Switch
from engine.errors import CapacityError, UnworkablePlanError
from gpu.bfs.options import Shape
from gpu.device import runtime
from gpu.in_core import search as in_core
from gpu.in_core.row_queue import can_count
from gpu.out_of_core import layout as out_of_core
from gpu.out_of_core.layout import Layout

STRATEGIES = ("auto", *in_core.STRATEGIES, "streaming", "zero-copy")


@dataclass(frozen=True)
class Problem:
    """All that the memory of a search depends on."""

    shape: Shape
    wide_offsets: bool
    symmetric: bool
    transpose_bytes: int = 0  # the host's cost of building in-arcs; 0 if they are at hand
    reverse: bool = False
    switch: bool = False
    borrowed: bool = False  # the graph's own rows are the user's device arrays
    mapped: bool = False  # its arcs are a file's pages, which registering would lock in memory
    resident_arcs: int = 0  # left on the device by an earlier streamed search


class Method(NamedTuple):
    """One way to search, and the memory that it takes. Only streaming has a `layout`."""

    strategy: str
    reason: str
    device_bytes: int
    host_bytes: int
    both_directions: bool
    layout: Layout | None = None

    def as_plan(self, threads: int, switch: Switch | None) -> Plan:
        sizes = self.host_bytes, self.device_bytes
        return Plan("gpu", self.strategy, self.reason, *sizes, threads, switch, self)


def fitting_methods(
    problem: Problem, strategy: str, device_room: int, host_room: int
) -> list[Method]:
    """Those of the candidates that fit, best first. Raises CapacityError if there are none."""
    candidates = candidate_methods(problem, strategy, device_room)
    on_device = [method for method in candidates if method.device_bytes <= device_room]
    if fitting := [method for method in on_device if method.host_bytes <= host_room]:
        return fitting
    where, needed, room = "GPU", min(method.device_bytes for method in candidates), device_room
    if on_device:
        where, needed, room = "host", min(method.host_bytes for method in on_device), host_room
    others = (
        'strategy="auto" can stream the graph' if strategy != "auto" else 'device="cpu" may fit'
    )
    raise CapacityError(
        f"the search needs {needed:,} bytes of {where} memory, and {room:,} are available; "
        f"{others}, and engine.reachable and engine.components need only 4 bytes a vertex",
        needed,
        room,
    )


def ample_bytes(problem: Problem, strategy: str) -> int:
    """GPU memory beyond this would not improve the plan."""
    return _in_core(
        problem, strategy if strategy in in_core.STRATEGIES else "hybrid", ""
    ).device_bytes


def csr_bytes(num_vertices: int, num_arcs: int, wide: bool) -> int:
    offset_bytes = runtime.allocated_bytes(num_vertices + 1, _offset_type(wide))
    return offset_bytes + runtime.allocated_bytes(num_arcs, "i4")


def candidate_methods(problem: Problem, strategy: str, room: int) -> list[Method]:
    asked, shape = "the strategy was asked for", problem.shape
    is_countable = can_count(shape.num_vertices, shape.num_arcs)
    if strategy in in_core.STRATEGIES:
        if in_core.STRATEGIES[strategy].needs.device_loop and not is_countable:
            raise UnworkablePlanError(
                f"{shape.num_vertices:,} vertices with {shape.num_arcs:,} arcs are too many "
                f'for {strategy} on the GPU; strategy="auto" can stream the graph'
            )
        return [_in_core(problem, strategy, asked)]
    if strategy != "auto":
        return [_out_of_core(problem, strategy, asked, room, keep_all=False)]

    methods = [_in_core(problem, "hybrid", "the graph fits in GPU memory")]
    if not problem.switch:
        methods.append(_in_core(problem, "top-down", "the graph fits, but not with its in-arcs"))
    beyond = "the graph does not fit in GPU memory"
    if not is_countable:
        methods, beyond = [], "the graph has too many vertices and arcs to be searched in core"
    streaming = _out_of_core(problem, "streaming", f"{beyond}, so its arcs are streamed", room)
    zero_copy = _out_of_core(problem, "zero-copy", f"{beyond}, so it is read in place", room)
    assert streaming.layout is not None
    # Streaming wins when most arcs need no copying at all.
    if problem.mapped or 2 * streaming.layout.resident_arcs >= problem.shape.num_arcs:
        return [*methods, streaming, zero_copy]
    return [*methods, zero_copy, streaming]


def _in_core(problem: Problem, strategy: str, reason: str) -> Method:
    needs, shape = in_core.STRATEGIES[strategy].needs, problem.shape
    own = not problem.borrowed and (problem.symmetric or needs.in_arcs or not problem.reverse)
    transpose = not problem.symmetric and (needs.in_arcs or problem.reverse)
    device_bytes = (
        in_core.search_bytes(strategy, shape._replace(wide_offsets=problem.wide_offsets))
        + (own + transpose) * csr_bytes(shape.num_vertices, shape.num_arcs, problem.wide_offsets)
        + needs.arc_sources * runtime.allocated_bytes(shape.num_arcs, "i4")
        + needs.bottom_up * runtime.allocated_bytes(shape.num_vertices, "u4")  # the hints
    )
    host_bytes = _result_bytes(shape) + transpose * problem.transpose_bytes
    if transpose and problem.transpose_bytes:
        host_bytes += _download_bytes(problem)
    return Method(strategy, reason, device_bytes, host_bytes, needs.in_arcs)


def _out_of_core(
    problem: Problem, strategy: str, reason: str, room: int, keep_all: bool = True
) -> Method:
    shape = problem.shape
    # In-arcs are as large as the graph, so they are built only for a caller who asks for them.
    wanted = problem.switch or problem.reverse
    both = wanted or problem.transpose_bytes == 0
    tables = 2 if both and not problem.symmetric else 1
    device_bytes = out_of_core.state_bytes(shape, _offset_type(problem.wide_offsets), tables)
    host_bytes = _result_bytes(shape) + 3 * shape.num_vertices + wanted * problem.transpose_bytes
    host_bytes += _download_bytes(problem)
    if strategy == "zero-copy":
        host_bytes += problem.mapped * tables * 4 * shape.num_arcs
        return Method(strategy, reason, device_bytes, host_bytes, both)

    # If streaming was asked for although the graph fits, only a quarter stays resident: the caller
    # wants either to save memory or to test streaming.
    fits = room - device_bytes >= 5 * shape.num_arcs
    most = shape.num_arcs // 4 if fits and not keep_all else shape.num_arcs
    layout = out_of_core.divide(room - device_bytes, shape.num_arcs, most, problem.resident_arcs)
    device_bytes += layout.device_bytes
    return Method(strategy, reason, device_bytes, host_bytes + layout.host_bytes, both, layout)


def _download_bytes(problem: Problem) -> int:
    return problem.borrowed * (8 * problem.shape.num_vertices + 4 * problem.shape.num_arcs)


def _offset_type(wide: bool) -> str:
    return "i8" if wide else "i4"


def _result_bytes(shape: Shape) -> int:
    return shape.num_vertices * (8 if shape.parents else 4)
