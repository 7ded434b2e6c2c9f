"""What the engine asks of a device, and what it gets back."""

from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from engine.backends.multi_source import MultiSourceJob, SourceIndices
from engine.backends.switch import Switch
from engine.graph.storage import GraphStorage

Direction = Literal["top-down", "bottom-up"]


@dataclass(frozen=True)
class Device:
    """What `devices` says of one device.

    Attributes:
        name: "cpu" or "gpu".
        usable: Whether a search can run on it here.
        detail: A description of it, or else why it cannot be used and what would help.
    """

    name: str
    usable: bool
    detail: str


@dataclass(slots=True, kw_only=True)
class SearchOptions:
    """The arguments of `run`, checked, with vertices as positions."""

    sources: NDArray[np.int32]
    threads: int
    device: str = "auto"
    strategy: str = "auto"
    switch: Switch | None = None
    parents: bool = False
    max_depth: int = 2**31 - 1  # which no search reaches
    reverse: bool = False
    allowed: NDArray[np.uint64] | None = None  # a bitmap: vertex v is bit v % 64 of word v // 64
    targets: NDArray[np.int32] | None = None  # not empty
    ordered: bool = False  # implies `parents`
    memory_limit: int | None = None
    trace: bool = False
    # Only tuning sets these two.
    serial_below: int | None = None  # a level with fewer vertices and arcs runs on one thread
    schedule: NDArray[np.bool_] | None = None  # for each level, whether it goes bottom-up

    def allows(self, positions: NDArray[np.int32]) -> NDArray[np.bool_]:
        if self.allowed is None:
            return np.ones(len(positions), bool)
        shifts = (positions & 63).astype(np.uint64)
        return np.array(self.allowed[positions >> 6] >> shifts & 1, bool)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """A Result that an earlier release pickled lacks the newer options."""
        defaults = {each.name: each.default for each in fields(self) if each.default is not MISSING}
        for name, value in (defaults | state[1]).items():
            setattr(self, name, value)


@dataclass(frozen=True, slots=True)
class Plan:
    """How a search is run, and why.

    Attributes:
        device: "cpu" or "gpu".
        strategy: One of `strategies(device)`, never "auto".
        reason: Why these two were chosen, in words.
        host_bytes: The host memory that the search may allocate.
        device_bytes: All the GPU memory that it uses: the graph's copy counts, but arrays that
            the caller put there do not.
        threads: The CPU threads that it uses.
        switch: The rule for changing direction, if one was given.
    """

    device: str
    strategy: str
    reason: str
    host_bytes: int
    device_bytes: int
    threads: int
    switch: Switch | None
    _details: Any = field(default=None, repr=False, compare=False)  # for the backend that made it


@dataclass(frozen=True, slots=True)
class Step:
    """The expansion of one level, as `run(trace=True)` records it.

    Attributes:
        level: The level of the frontier, from 0.
        direction: "top-down" or "bottom-up".
        frontier: The number of vertices on that level.
        arcs_examined: The arcs that were read to find the next level.
        seconds: The time that this took.
        threads_launched: GPU threads started. Only the four textbook kernels count these three.
        threads_active: Those of them that had a vertex or an arc to work on.
        threads_labelling: Those that wrote a level.
    """

    level: int
    direction: Direction
    frontier: int
    arcs_examined: int
    seconds: float
    threads_launched: int | None = None
    threads_active: int | None = None
    threads_labelling: int | None = None


@dataclass(slots=True)
class Answer:
    """What a backend found, by position. A Result presents it by label."""

    levels: NDArray[np.int32]  # empty while they are only in `device_levels`
    parents: NDArray[np.int32] | None = None
    num_reached: int = 0
    depth: int = 0
    seconds: float = 0
    steps: list[Step] | None = None
    device_levels: Any = None
    order: NDArray[np.int32] | None = None  # of the textbook queue, if that was asked for
    # Only the CPU finds these; see `Output` in cpu_omp/bfs/search.py.
    widest_level_arcs: int = 0
    total_levels: int = 0
    harmonic: float = 0


class Backend(Protocol):
    """One device. A method that runs out of memory raises CapacityError, and leaves no damage."""

    name: str
    strategies: tuple[str, ...]
    default_switch: Switch
    has_serial_cut_off: bool  # whether it heeds `SearchOptions.serial_below`

    def describe(self, graph: GraphStorage | None = None) -> Device:
        """Whether the device is usable: the one that holds this graph, or else the current one."""

    def prepare(self, graph: GraphStorage) -> None:
        """Build now what the default search is fastest with."""

    def plans(self, graph: GraphStorage, options: SearchOptions, preamble: str) -> Sequence[Plan]:
        """The ways to search that should fit, best first. Each reason starts with `preamble`."""

    def search(self, graph: GraphStorage, options: SearchOptions, plan: Plan) -> Answer:
        """Follow one of those plans."""

    def search_each(self, job: MultiSourceJob) -> SourceIndices:
        """Search from each of the job's sources. Returns any that it leaves to `search`."""

    def components(self, graph: GraphStorage, memory_limit: int | None) -> NDArray[np.int32]:
        """For each vertex, the smallest position in its weakly connected component."""
