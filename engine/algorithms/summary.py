"""What `summarize` returns."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.backends.multi_source import Totals

_MORE = ("closeness", "harmonic")  # the attributes that are not fields of the tuple


class _SummaryFields(NamedTuple):
    num_reached: NDArray[np.int64]
    total_distance: NDArray[np.int64]
    eccentricity: NDArray[np.int32]


class Summary(_SummaryFields):
    """Arrays with a value for each source. Unreached vertices count for nothing.

    It unpacks as a tuple of the first three.

    Attributes:
        num_reached: How many vertices the source reaches, itself included.
        total_distance: The sum of its distances to them.
        eccentricity: The largest of those distances.
        closeness: The reciprocal of the mean distance to the others, times the share of the
            graph's other vertices that they make up (Wasserman and Faust). 0 if there are none.
        harmonic: The sum of the reciprocals of the distances to the others.
    """

    closeness: NDArray[np.float64]
    harmonic: NDArray[np.float64]

    def _replace(self, /, **changes: Any) -> "Summary":
        centralities = vars(self) | {name: changes.pop(name) for name in _MORE if name in changes}
        changed = super()._replace(**changes)
        vars(changed).update(centralities)
        return changed

    __replace__ = _replace

    def __repr__(self) -> str:
        values = self._asdict() | {name: vars(self)[name] for name in _MORE if name in vars(self)}
        return f"Summary({', '.join(f'{name}={value!r}' for name, value in values.items())})"


def new_summary(num_vertices: int, totals: Totals) -> Summary:
    summary = Summary(totals.num_reached, totals.total_distance, totals.eccentricity)
    summary.closeness = closeness(num_vertices, totals.num_reached, totals.total_distance)
    summary.harmonic = totals.harmonic
    return summary


def closeness(
    num_vertices: int, num_reached: NDArray[np.int64], total_distance: NDArray[np.int64]
) -> NDArray[np.float64]:
    others = num_reached - 1.0
    share_reached = others / max(1, num_vertices - 1)
    scores: NDArray[np.float64] = others / np.maximum(total_distance, 1) * share_reached
    return scores
