"""Checks the arguments of a search once, and puts them in terms of positions."""

from collections.abc import Hashable, Iterable
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cpu_omp.runtime.threads import MAX_THREADS, default_threads
from engine.backends import selection
from engine.backends.protocol import SearchOptions
from engine.backends.switch import Switch
from engine.errors import GraphError
from engine.graph.labels import Labels, checked_mask, positions_of
from engine.support import checks

if TYPE_CHECKING:
    from engine.search.tuning_record import Tuning

_STRATEGIES_THAT_SWITCH = ("auto", "hybrid", "streaming", "zero-copy")


def check_options(
    labels: Labels,
    source: Hashable | None = None,
    *,
    sources: Iterable[Hashable] | None = None,
    device: str = "auto",
    strategy: str = "auto",
    switch: Switch | None = None,
    parents: bool = False,
    max_depth: int | None = None,
    reverse: bool = False,
    allowed: ArrayLike | None = None,
    avoid: Iterable[Hashable] | None = None,
    targets: Iterable[Hashable] | None = None,
    ordered: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
    trace: bool = False,
    tuning: "Tuning | str | PathLike[str] | None" = None,
) -> SearchOptions:
    """The arguments are those of `run`."""
    if switch is not None and not isinstance(switch, Switch):
        raise GraphError(
            f"switch must be a FrontierRatio, EdgeRatio or Beamer, not {checks.show(switch)}"
        )
    depth_limit = checks.MAX_VERTICES
    if max_depth is not None:
        depth_limit = min(depth_limit, checks.whole_number(max_depth, "max_depth", 0))
    positions = _source_positions(labels, source, sources)
    ordered = checks.flag(ordered, "ordered")
    options = SearchOptions(
        sources=positions,
        device=selection.check_device(device),
        strategy=strategy,
        switch=switch,
        parents=checks.flag(parents, "parents") or ordered,
        max_depth=depth_limit,
        reverse=checks.flag(reverse, "reverse"),
        allowed=None if allowed is None else _allowed_bitmap(labels, allowed, positions),
        targets=None if targets is None else _some_positions(labels, targets, "targets"),
        ordered=ordered,
        threads=check_threads(threads),
        memory_limit=check_memory_limit(memory_limit),
        trace=checks.flag(trace, "trace"),
    )
    if avoid is not None:
        bar(avoided_positions(labels, avoid, source=positions), options, len(labels))
    if tuning is not None:
        _apply_tuning(tuning, options)
    selection.check_strategy(options.device, strategy)
    if switch is not None and strategy not in _STRATEGIES_THAT_SWITCH:
        raise GraphError(f"switch applies to the hybrid strategies, not to {strategy!r}")
    return options


def check_threads(threads: int | None) -> int:
    if threads is None:
        return default_threads()
    return checks.whole_number(threads, "threads", 1, MAX_THREADS)


def check_memory_limit(limit: int | None) -> int | None:
    return None if limit is None else checks.whole_number(limit, "memory_limit", 1)


def avoided_positions(
    labels: Labels, avoid: Iterable[Hashable] | None, **ends: ArrayLike
) -> NDArray[np.int32]:
    """The positions to avoid. `ends` maps a role, such as source, to ones that may not be."""
    if avoid is None:
        return np.empty(0, np.int32)
    avoided = positions_of(labels, avoid, "avoid")
    for role, positions in ends.items():
        for position in avoided[np.isin(avoided, positions)][:1]:
            raise GraphError(f"the {role} {checks.show(labels[position])} is among those to avoid")
    return avoided


def bar(positions: NDArray[np.int32], options: SearchOptions, num_vertices: int) -> None:
    """Take these vertices out of those that the search may enter."""
    if len(positions) == 0:
        return
    if options.allowed is None:
        options.allowed = np.full((num_vertices + 63) // 64, ~np.uint64(0))
    bits = np.uint64(1) << (positions & 63).astype(np.uint64)
    np.bitwise_and.at(options.allowed, positions >> 6, ~bits)


def _apply_tuning(given: "Tuning | str | PathLike[str]", options: SearchOptions) -> None:
    from engine.search.tuning_record import Tuning  # which imports the file writers

    if isinstance(given, Switch):
        raise GraphError(f"tuning is given the rule {given}; pass that as switch")
    tuning = given if isinstance(given, Tuning) else Tuning.load(given)
    if options.switch is not None:
        raise GraphError("give either switch or tuning, not both")
    if options.device not in ("auto", tuning.device):
        raise GraphError(f"the tuning is for the {tuning.device}, not for the {options.device}")
    options.device = tuning.device
    options.switch = tuning.best if options.strategy in _STRATEGIES_THAT_SWITCH else None
    # The serial cut-off was measured for one number of threads, and does not hold for another.
    if options.threads == tuning.threads:
        options.serial_below = tuning.serial_below


def _source_positions(
    labels: Labels, source: Hashable | None, sources: Iterable[Hashable] | None
) -> NDArray[np.int32]:
    if sources is None:
        return np.array([0 if source is None else labels._position(source)], np.int32)
    if source is not None:
        raise GraphError("give either source or sources, not both")
    return _some_positions(labels, sources, "sources")


def _some_positions(labels: Labels, vertices: Iterable[Hashable], name: str) -> NDArray[np.int32]:
    positions = positions_of(labels, vertices, name)
    if len(positions) == 0:
        raise GraphError(f"{name} is empty")
    return positions


def _allowed_bitmap(
    labels: Labels, allowed: ArrayLike, sources: NDArray[np.int32]
) -> NDArray[np.uint64]:
    mask = checked_mask(labels, allowed, "allowed")
    if not mask[sources].all():
        barred = labels[sources[mask[sources].argmin()]]
        raise GraphError(f"the source {checks.show(barred)} is not among the allowed vertices")
    bitmap = np.zeros((len(mask) + 63) // 64, "<u8")
    bitmap.view(np.uint8)[: (len(mask) + 7) // 8] = np.packbits(mask, bitorder="little")
    return bitmap.astype(np.uint64, copy=False)
