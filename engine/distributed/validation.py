"""The rules of engine/search/validation.py, with each arc checked by the owner of its target."""

import numpy as np
from numpy.typing import NDArray

from engine.distributed import signals
from engine.distributed.part import Part, require_part
from engine.distributed.result import PartResult
from engine.errors import GraphError, VerificationError
from engine.graph import csr
from engine.support import checks


@signals.held_back()
def validate(part: Part, result: PartResult) -> None:
    """Prove the result of a search over MPI right, without collecting it on one rank.

    Args:
        part: This rank's Part of the graph that was searched.
        result: What `run` returned on this rank.

    Raises:
        VerificationError: The result is wrong. Every rank raises it, naming the same vertex.
        GraphError: `result` is no PartResult of this Part.

    Examples:
        >>> validate(part, run(part, source=0, parents=True))
    """
    require_part(part)
    partition, group, first = part._partition, part._partition.group, part.positions.start
    with group.together():
        if not isinstance(result, PartResult) or len(result.levels) != len(part.positions):
            raise GraphError(f"expected a PartResult of this part, not {checks.show(result)}")
        levels, parents = result.levels, result.parents
        _check_vertices(part, result)
        supported, blocks = levels <= 0, csr.arc_blocks(part._outgoing)

    for _ in range(group.max([len(list(checks.blocks(part._outgoing.num_arcs)))])[0]):
        with group.together():
            tails, heads = next(blocks, np.empty((2, 0), np.intp))
            records = np.column_stack([heads, first + tails, levels[tails]]).astype(np.int32)
            outbox = partition.sort_by_owner(records[records[:, 2] >= 0])
        heads, tails, above = group.exchange(*outbox).T
        with group.together():
            below = levels[places := heads - first]
            _refuse(
                part,
                places[(below < 0) | (below > above + 1)],
                "has an arc from a level too far above",
            )
            descends = below == above + 1
            supported[
                places[descends if parents is None else descends & (parents[places] == tails)]
            ] = True

    with group.together():
        lack = "an arc from" if parents is None else "a parent that has an arc to it and is on"
        _refuse(part, np.flatnonzero(~supported), f"lacks {lack} the level above")
    reached, depth = (
        group.sum([np.count_nonzero(levels >= 0)])[0],
        group.max([levels.max(initial=0)])[0],
    )
    with group.together():
        if (result.num_reached, result.depth) != (reached, depth):
            raise VerificationError(
                f"the levels give {reached} reached and depth {depth}, unlike {result}"
            )


def _check_vertices(part: Part, result: PartResult) -> None:
    levels, parents = result.levels, result.parents
    positions = np.arange(part.positions.start, part.positions.stop, dtype=np.int32)
    is_source = positions == result._options.sources[0]
    rules = {
        "is on a level that cannot exist": (levels < -1) | (levels >= part.num_vertices),
        "is on level 0 but no source, or the reverse": is_source != (levels == 0),
    }
    if parents is not None:
        rules["is unreached, but has a parent"] = (levels < 0) & (parents != -1)
        rules["is a source, but not its own parent"] = is_source & (parents != positions)
    for complaint, wrong in rules.items():
        _refuse(part, np.flatnonzero(wrong), complaint)


def _refuse(part: Part, places: NDArray[np.integer], complaint: str) -> None:
    for place in places[:1]:
        raise VerificationError(
            f"vertex {checks.show(part.labels[part.positions[place]])} {complaint}"
        )
