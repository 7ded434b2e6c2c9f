"""Which form of a graph is faster for one kind of search, by the clock."""

_RECENT_SEARCHES = 3  # the fastest of them counts, since noise only adds time
_RETRY_FACTOR = 64  # the slower form is tried again after the other has run this much longer


class Contest:
    """Threads may record at once. A lost update only delays a decision."""

    def __init__(self, easier: "Contest | None" = None) -> None:
        """`easier` is the Contest of such searches without parents or `reverse`, if there is one.

        Its times on the plain graph are the first ones of this Contest.
        """
        # Replaced and never changed, since another thread may be reading them.
        self._plain: tuple[float, ...] = () if easier is None else easier._plain
        self._reduced: tuple[float, ...] = ()
        self._seconds_since_retry = 0.0

    def prefers_reduced(self) -> bool:
        """The form to use next. Each gets two searches first, since one warms its memory."""
        if min(len(self._reduced), len(self._plain)) < 2:
            return len(self._reduced) < 2
        slower = max(min(self._plain), min(self._reduced))
        return self.reduced_leads() != (self._seconds_since_retry > _RETRY_FACTOR * slower)

    def reduced_leads(self) -> bool:
        return not (self._plain and self._reduced) or min(self._reduced) < min(self._plain)

    def record(self, is_reduced: bool, seconds: float) -> None:
        was_leader = is_reduced == self.reduced_leads()
        self._seconds_since_retry = self._seconds_since_retry + seconds if was_leader else 0.0
        if is_reduced:
            self._reduced = (*self._reduced, seconds)[-_RECENT_SEARCHES:]
        else:
            self._plain = (*self._plain, seconds)[-_RECENT_SEARCHES:]
