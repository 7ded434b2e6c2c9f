"""Times whole searches with competing settings, interleaved, to see if a predicted gain is real."""

from collections.abc import Callable
from typing import Any

import numpy as np

from engine.search.tuning_record import Timing
from engine.tuning.stopwatch import Seconds, Stopwatch

MIN_ROUNDS, MAX_ROUNDS = 3, 40
_LEAST_GAIN = 0.02
_STANDARD_ERRORS = 2.5

Settings = dict[str, Any]  # for a Stopwatch


def run_trials(
    stopwatch: Stopwatch,
    contenders: dict[int, dict[str, Settings]],
    has_time: Callable[[], bool],
) -> dict[str, Seconds]:
    """Time each contender from each source, in random order, for several rounds.

    `contenders` maps a source to the settings to try there, by name. The result maps each name to
    its seconds, indexed by round and source.
    """
    random, names = np.random.default_rng(0), list(next(iter(contenders.values())))
    rounds: list[Seconds] = []
    while len(rounds) < MIN_ROUNDS or (len(rounds) < MAX_ROUNDS and has_time()):
        seconds = np.empty((len(contenders), len(names)))
        for row, (source, settings) in zip(seconds, contenders.items(), strict=True):
            for at in random.permutation(len(names)):
                row[at] = stopwatch.search(source, **settings[names[at]]).seconds
        rounds.append(seconds)
    return dict(zip(names, np.moveaxis(np.array(rounds), 2, 0), strict=True))


def fastest_by_source(runs: dict[str, Seconds]) -> Seconds:
    """The times of whichever contender was fastest from each source: the "best possible".

    Picking the fastest favours lucky runs, so it can only overstate a contender's gap to the best.
    """
    seconds = np.array(list(runs.values()))
    fastest = np.median(seconds, axis=1).argmin(axis=0)
    return np.column_stack([seconds[name, :, source] for source, name in enumerate(fastest)])


def timing_of(seconds: Seconds) -> Timing:
    """The mean of the sources' medians, since a stall on a busy machine would ruin a plain mean."""
    medians = np.median(seconds, axis=0)
    # For normal noise, 1.48 median absolute deviations are one standard deviation, and a median's
    # standard error is 1.25 times a mean's.
    deviation = 1.48 * np.median(np.abs(seconds - medians))
    return Timing(float(medians.mean()), float(1.25 * deviation / np.sqrt(seconds.size)))


def is_clearly_faster(rival: Seconds, default: Seconds) -> bool:
    """Whether the mean gain exceeds the timing noise, its standard error over sources, and 2%."""
    gains = np.median(default - rival, axis=0)
    luck = gains.std(ddof=1) / np.sqrt(len(gains)) if len(gains) > 1 else 0
    noise = _STANDARD_ERRORS * timing_of(default - rival).spread
    return bool(gains.mean() > max(noise, luck, _LEAST_GAIN * timing_of(default).seconds))
