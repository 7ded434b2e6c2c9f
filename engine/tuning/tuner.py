"""Measures levels, scores the rules on half the sources, and tries the winner on the other half.

A winner must then beat the default once more, on further sources, since the best of several noisy
trials is often just the luckiest.
"""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from time import perf_counter

import numpy as np

from engine.backends import selection
from engine.errors import GraphError
from engine.graph import storage_of
from engine.graph.coerce import GraphLike, as_graph
from engine.search import execution
from engine.search.options import check_options
from engine.search.tuning_record import Timing, Tuning
from engine.support import checks
from engine.tuning import trials
from engine.tuning.costs import LevelCosts, measure_costs
from engine.tuning.cut_off import find_cut_off
from engine.tuning.scoring import score_families
from engine.tuning.stopwatch import MAX_LEVELS, Stopwatch
from engine.tuning.trials import Settings

# The measuring of levels, and then the first trial, end when these shares of the time are spent.
_MEASURING_SHARE, _TRIAL_SHARE = 0.5, 0.85
_RETRIAL_SOURCES = 5
_MAX_SOURCES = 32
_CANDIDATES_AT_ONCE = 4


def tune(
    graph: GraphLike,
    *,
    device: str = "auto",
    seconds: float = 10,
    threads: int | None = None,
    parents: bool = False,
    seed: int = 0,
    progress: Callable[[float, float], object] | None = None,
) -> Tuning:
    """Find the fastest switch rule for a graph by measurement, and on the CPU the serial cut-off.

    Args:
        graph: Anything that `run` takes.
        device: "auto", "cpu" or "gpu".
        seconds: The time to spend after `prepare`. Two sources are measured however long they take.
        threads: CPU threads; by default as many as this process may use.
        parents: Tune for searches that find parents.
        seed: Chooses the random sources.
        progress: Called now and then with the seconds spent, and the seconds in all.

    Returns:
        A Tuning, to pass to `run` as `tuning`. It keeps the default rule unless another was
        clearly faster.

    Raises:
        GraphError: The graph has no arcs, or an argument is bad.
        DeviceError, CapacityError: As for `run`.

    Examples:
        >>> from engine import generate, run
        >>> graph = generate.star(99)
        >>> run(graph, tuning=tune(graph, seconds=0.01)).num_reached
        99
    """
    graph = as_graph(graph)
    clock = _Clock(checks.positive_number(seconds, "seconds"), progress)
    options = check_options(
        graph.labels, device=device, strategy="hybrid", parents=parents, threads=threads
    )
    random = np.random.default_rng(checks.whole_number(seed, "seed", 0))
    if graph.num_arcs == 0:
        raise GraphError("a graph without arcs cannot be tuned")
    options.device = device = next(execution.plans(storage_of(graph), options)).device
    backend = selection.backend(device)
    stopwatch = Stopwatch(graph.prepare(device), options, clock.report)

    clock.start()
    costs: list[LevelCosts] = []
    sources = _sources(stopwatch, random)
    for source in islice(sources, _MAX_SOURCES):
        costs.append(measure_costs(stopwatch, source))
        with_another = clock.share_spent() * (len(costs) + 1) / len(costs)
        if len(costs) >= 2 and with_another > _MEASURING_SHARE:
            break
    training, testing = costs[::2], costs[1::2] or costs
    families = score_families(training, graph.num_vertices, graph.num_arcs)

    rule = min(families.values(), key=lambda family: family.seconds).best
    candidates: dict[str, Settings] = {"default": {}, "rule": {"switch": rule}}
    if backend.has_serial_cut_off and stopwatch.search(costs[0].source).plan.threads > 1:
        cut_off = {"serial_below": find_cut_off(stopwatch, training[:2])}
        candidates |= {"cut-off": cut_off, "both": candidates["rule"] | cut_off}
    name, timings = _hold_trial(stopwatch, testing, candidates, clock)
    further = chain(sources, (each.source for each in costs))
    if name != "default" and not _wins_again(stopwatch, further, candidates[name], clock):
        name = "default"
    winner = candidates[name]

    predicted = {
        "default": float(np.mean([each.total(each.default) for each in training])),
        "best possible": float(np.mean([each.total(each.best_schedule()) for each in training])),
    }
    return Tuning(
        device=device,
        best=winner.get("switch", backend.default_switch),
        serial_below=winner.get("serial_below"),
        threads=options.threads,
        parents=options.parents,
        max_depth=MAX_LEVELS if any(len(each.sizes) >= MAX_LEVELS for each in costs) else None,
        num_vertices=graph.num_vertices,
        num_arcs=graph.num_arcs,
        num_sources=len(costs),
        measured={
            "default": timings["default"],
            "tuned": timings[name],
            "best possible": timings["best possible"],
        },
        predicted=predicted | {kind: family.seconds for kind, family in families.items()},
        curves={kind: family.curve for kind, family in families.items()},
    )


class _Clock:
    def __init__(self, budget: float, progress: Callable[[float, float], object] | None) -> None:
        self._budget, self._progress = budget, checks.callback(progress, "progress")

    def start(self) -> None:
        self._started = perf_counter()

    def share_spent(self) -> float:
        return (perf_counter() - self._started) / self._budget

    def report(self) -> None:
        if self._progress is not None:
            self._progress(min(1, self.share_spent()) * self._budget, self._budget)


def _sources(stopwatch: Stopwatch, random: np.random.Generator) -> Iterator[int]:
    """Random distinct sources, except those that reach under a tenth of the most seen so far."""
    having_arcs = np.flatnonzero(np.diff(stopwatch.graph.indptr))
    drawn = random.choice(having_arcs, min(len(having_arcs), 4 * _MAX_SOURCES), replace=False)
    most = 0
    for first in range(0, len(drawn), _CANDIDATES_AT_ONCE):
        batch = drawn[first : first + _CANDIDATES_AT_ONCE].tolist()
        reached = {source: stopwatch.search(source).num_reached for source in batch}
        most = max(most, *reached.values())
        yield from (source for source, count in reached.items() if 10 * count >= most)


def _hold_trial(
    stopwatch: Stopwatch, costs: list[LevelCosts], candidates: dict[str, Settings], clock: _Clock
) -> tuple[str, dict[str, Timing]]:
    """The winner's name, and the timings of the candidates and of the best possible."""

    def with_ideals(own: LevelCosts) -> dict[str, Settings]:
        ideal = {"schedule": np.trim_zeros(own.best_schedule(), "b")}
        bases = [name for name in ("default", "cut-off") if name in candidates]
        return candidates | {f"ideal, {name}": candidates[name] | ideal for name in bases}

    contenders = {each.source: with_ideals(each) for each in costs}
    runs = trials.run_trials(stopwatch, contenders, lambda: clock.share_spent() < _TRIAL_SHARE)
    winner = "default"
    for name in candidates:
        if trials.is_clearly_faster(runs[name], runs[winner]):
            winner = name
    runs["best possible"] = trials.fastest_by_source(runs)
    return winner, {name: trials.timing_of(seconds) for name, seconds in runs.items()}


def _wins_again(
    stopwatch: Stopwatch, sources: Iterator[int], winner: Settings, clock: _Clock
) -> bool:
    """Whether the winner also beats the default in a second trial, from these sources."""
    # As `run` would make them: the default may use a reduced graph, which a tuned search cannot.
    as_run: Settings = {"strategy": "auto", "max_depth": checks.MAX_VERTICES}
    pair = {"default": as_run, "winner": as_run | winner}
    contenders = dict.fromkeys(islice(sources, _RETRIAL_SOURCES), pair)
    runs = trials.run_trials(stopwatch, contenders, lambda: clock.share_spent() < 1)
    return trials.is_clearly_faster(runs["winner"], runs["default"])
