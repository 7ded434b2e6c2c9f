"""Runs one search every way that works here, and compares."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.backends.selection import devices, strategies
from engine.errors import CapacityError, DeviceError, UnworkablePlanError, VerificationError
from engine.graph import Graph
from engine.graph.coerce import GraphLike, as_graph
from engine.search.api import run
from engine.search.result import Result
from engine.search.validation import validate
from engine.support import checks

# These pass over the whole graph on every level, so a deep graph would take them hours.
SWEEPING = ("bottom-up", "vertex-push", "vertex-pull", "edge-centric", "streaming", "zero-copy")
_SWEEP_BUDGET = 1 << 30  # vertices and arcs
_FEWEST_SWEEPS, _MOST_SWEEPS = 32, 4096


@dataclass(frozen=True)
class CheckedRun:
    """The outcome of one device and strategy in a `cross_check`.

    Attributes:
        device: "cpu" or "gpu".
        strategy: One of `strategies(device)`.
        seconds: The time of the search without parents.
        problem: What was wrong, or None.
        max_depth: The level at which the search was stopped to save time, or None.
    """

    device: str
    strategy: str
    seconds: float
    problem: str | None
    max_depth: int | None = None

    @property
    def verdict(self) -> str:
        return self.problem or ("ok" if self.max_depth is None else f"ok to level {self.max_depth}")


@dataclass(frozen=True)
class CrossCheck:
    """What `cross_check` returns. It is true if `ok`, and prints as a line for each run.

    Attributes:
        runs: For each device and strategy that ran: its `device`, `strategy` and `seconds`, the
            `problem` found or None, and the `max_depth` at which it was stopped or None.
        unavailable: The reason why each other device or strategy could not run, by its name.

    Examples:
        >>> from engine import generate
        >>> first = cross_check(generate.chain(4)).runs[0]
        >>> first.device, first.strategy, first.problem
        ('cpu', 'auto', None)
    """

    runs: list[CheckedRun]
    unavailable: dict[str, str]

    @property
    def ok(self) -> bool:
        """Whether at least one search ran, and none had a problem."""
        return bool(self.runs) and all(checked.problem is None for checked in self.runs)

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        lines = [f"{each.device} {each.strategy}: {each.verdict}" for each in self.runs]
        lines += [f"{name}: unavailable: {reason}" for name, reason in self.unavailable.items()]
        return "\n".join(lines)


def cross_check(graph: GraphLike, source: Hashable | None = None) -> CrossCheck:
    """Search with every usable device and strategy, with and without parents, and check them all.

    The search with parents is validated, and the other must give the same levels. Only one
    set of levels is right, so `ok` means that all the searches agree. On a deep graph,
    a strategy that scans the whole graph on every level is checked on the first levels only.

    Args:
        graph: Anything that `run` takes.
        source: The label of the vertex to start from. The default is a vertex of highest degree,
            since the first vertex may lead nowhere.

    Returns:
        A CrossCheck. A wrong result is reported in it, not raised.

    Raises:
        GraphError: The graph is bad, or the source is no vertex.

    Examples:
        >>> from engine import generate
        >>> cross_check(generate.chain(4)).ok
        True
    """
    graph = as_graph(graph)
    if source is None:
        source = graph.labels[int(np.diff(graph.indptr).argmax())]
    report = CrossCheck([], {})
    affordable = _SWEEP_BUDGET // (graph.num_vertices + graph.num_arcs)
    sweeps = min(_MOST_SWEEPS, max(_FEWEST_SWEEPS, affordable))
    is_deep = run(graph, source, device="cpu", max_depth=sweeps + 1).depth > sweeps
    for name, device in devices().items():
        if not device.usable:
            report.unavailable[name] = device.detail
            continue
        for strategy in strategies(name):
            max_depth = sweeps if is_deep and strategy in SWEEPING else None
            try:
                report.runs.append(_check(graph, source, name, strategy, max_depth))
            except (CapacityError, UnworkablePlanError) as error:
                report.unavailable[f"{name} {strategy}"] = str(error)
    return report


def _check(
    graph: Graph, source: Hashable | None, device: str, strategy: str, max_depth: int | None
) -> CheckedRun:
    search = partial(run, graph, source, device=device, strategy=strategy, max_depth=max_depth)
    seconds = 0.0
    try:
        with_parents = search(parents=True)
        validate(graph, with_parents)
        plain = search()
        seconds = plain.seconds
        _require_same_levels(graph, plain, with_parents)
    except UnworkablePlanError:
        raise
    except (VerificationError, DeviceError) as error:
        return CheckedRun(device, strategy, seconds, str(error), max_depth)
    return CheckedRun(device, strategy, seconds, None, max_depth)


def _require_same_levels(graph: Graph, result: Result, proven: Result) -> None:
    for position in np.flatnonzero(result.levels != proven.levels)[:1]:
        raise VerificationError(
            f"vertex {checks.show(graph.labels[position])} is on level "
            f"{result.levels[position]} instead of {proven.levels[position]}"
        )
