"""What a graph's automatic searches have cost on each device. `selection` draws the conclusions."""

from engine.graph.storage import GraphStorage

_RECENT_CALLS = 8  # the CPU's first searches are slow, until it has built in-arcs and hints


class Race:
    """The CPU against the GPU at one kind of work, measured in any unit that both share.

    Threads may record at once. A lost addition only delays a decision.
    """

    def __init__(self, warm_up_calls: int) -> None:
        self._warm_up_calls = warm_up_calls  # of the CPU, which do not count
        self.cpu_seconds = 0.0  # since the GPU was last tried
        self.on_gpu = False
        self.gpu_lost = False  # only ever set to True, so that no thread undoes it
        # Replaced and never changed, since another thread may be summing it.
        self._recent_cpu: tuple[tuple[float, int], ...] = ()
        self._gpu_seconds, self._gpu_work = 0.0, 0

    def record_cpu(self, seconds: float, work: int) -> None:
        if self._warm_up_calls > 0:
            self._warm_up_calls -= 1
            return
        self.cpu_seconds += seconds
        self._recent_cpu = (*self._recent_cpu, (seconds, work))[-_RECENT_CALLS:]

    def record_gpu(self, seconds: float, work: int) -> None:
        """The GPU loses once it has taken longer than the CPU did, for no more work.

        It is allowed at least the time of the CPU's recent calls, so that a few searches that
        happen to reach nothing do not decide the race.
        """
        self._gpu_seconds += seconds
        self._gpu_work += work
        cpu_seconds, cpu_work = self._recent_totals()
        if cpu_work and self._gpu_seconds > cpu_seconds * max(1, self._gpu_work / cpu_work):
            self.gpu_lost = True

    def cpu_forecast(self, work: int) -> float:
        """The seconds that the CPU would take; 0 until it has been measured."""
        cpu_seconds, cpu_work = self._recent_totals()
        return cpu_seconds * work / cpu_work if cpu_work else 0.0

    def _recent_totals(self) -> tuple[float, int]:
        calls = self._recent_cpu
        return sum(seconds for seconds, _ in calls), sum(work for _, work in calls)


class Timings:
    """Kept with a graph, by `GraphStorage.cache`."""

    def __init__(self, _graph: GraphStorage) -> None:
        # Work is vertices reached. The first search may have to read a mapped file from disk.
        self.searches = Race(warm_up_calls=1)
        self.passes = Race(warm_up_calls=0)  # many-source calls; work is sources
        self.gpu_failure: str | None = None
