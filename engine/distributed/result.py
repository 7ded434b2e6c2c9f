"""One rank's slice of the answer."""

import numpy as np
from numpy.typing import NDArray

from engine.backends.protocol import Answer, Plan, SearchOptions, Step
from engine.distributed import signals
from engine.distributed.part import Part
from engine.search.result import Result, edges_per_second


class PartResult:
    """What `distributed.run` returns: the answer for the vertices that this rank owns.

    Attributes:
        positions: The range of the vertices that `levels` and `parents` are for.
        levels, parents: As in a Result. Parents are positions in the whole graph.
        num_reached, depth, steps: Those of the whole search; the steps' times are this rank's.
        plan: As in a Result, for this rank.
        seconds: The time of the search on this rank.
        bytes_received: For each step, the bytes of vertices and bitmaps sent here by other ranks.

    Examples:
        >>> result = distributed.run(part, source=0)
        >>> dict(zip(result.positions, result.levels.tolist()))
        {0: 0, 1: 1, 2: 2, ...}
    """

    def __init__(
        self,
        part: Part,
        options: SearchOptions,
        levels: NDArray[np.int32],
        parents: NDArray[np.int32] | None,
        seconds: float,
        steps: list[Step],
        bytes_received: list[int],
    ) -> None:
        self._part, self._options = part, options
        self.positions, self.levels, self.parents = part.positions, levels, parents
        self.num_reached, self.depth = sum(step.frontier for step in steps), len(steps) - 1
        self.seconds, self.steps, self.bytes_received = seconds, steps, bytes_received
        reason = f"the graph is spread over {part._partition.group.size} MPI ranks"
        host_bytes = levels.nbytes * (1 + options.parents)
        self.plan = Plan("cpu", "hybrid", reason, host_bytes, 0, part.threads, options.switch)

    @signals.held_back()
    def gather(self) -> Result | None:
        """Collect the whole answer on rank 0. Every rank must call this.

        Returns:
            A Result on rank 0, and None on the others. Its `path_to` works only after a search
            with parents=True, since rank 0 does not hold the graph.

        Raises:
            CapacityError: The whole answer does not fit in rank 0's memory.

        Examples:
            >>> if (whole := result.gather()) is not None:
            ...     print(whole.level_of(3))
            3
        """
        part, group = self._part, self._part._partition.group
        levels = group.gather(self.levels, part._partition.bounds)
        parents = (
            None if self.parents is None else group.gather(self.parents, part._partition.bounds)
        )
        teps = self.gather_teps()
        if group.rank:
            return None
        answer = Answer(levels, parents, self.num_reached, self.depth, self.seconds, self.steps)
        result = Result(part.labels, None, self._options, self.plan, answer)
        result.teps = teps
        return result

    @signals.held_back()
    def gather_teps(self) -> float:
        """Compute the search's speed without collecting its answer. Every rank must call this.

        Returns:
            The edges that all ranks traversed, divided by this rank's seconds.

        Examples:
            >>> result.gather_teps() > 0
            True
        """
        part = self._part
        own = np.diff(part._outgoing.offsets).sum(where=self.levels >= 0, dtype=np.int64)
        traversed = int(part._partition.group.sum([own])[0])
        return edges_per_second(traversed, part.directed, self.seconds)

    def __repr__(self) -> str:
        sizes = f"{len(self.positions):,} of {self._part.num_vertices:,} vertices"
        return f"<PartResult: {sizes}; reached {self.num_reached:,} in all, depth {self.depth:,}>"
