"""Wraps every call into MPI: collectives on NumPy buffers, and errors that reach all ranks."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.distributed import signals
from engine.errors import CapacityError, DeviceError, EngineError, GraphError, VerificationError
from engine.support.translating import translating

# Before MPI 4 a count or a displacement is a C int.
MAX_MESSAGE_ITEMS = 2**31 - 1


class Group:
    """The ranks of one communicator. Every method but `abort` is a collective."""

    def __init__(self, comm: Any = None) -> None:
        try:
            from mpi4py import MPI
        except (ImportError, RuntimeError) as error:
            remedy = "install the mpi extra, and an MPI library such as the mpich wheel"
            raise DeviceError(
                f"MPI cannot be used ({str(error).splitlines()[0]}); {remedy}"
            ) from None
        self._mpi, self._comm = MPI, MPI.COMM_WORLD if comm is None else comm
        if isinstance(self._comm, MPI.Comm) and self._comm == MPI.COMM_NULL:
            raise GraphError("comm is COMM_NULL: this rank is not in the communicator")
        if not isinstance(self._comm, MPI.Intracomm):
            raise GraphError(f"comm must be an mpi4py Intracomm, not a {type(comm).__name__}")
        self.rank: int = self._comm.Get_rank()
        self.size: int = self._comm.Get_size()
        self.bytes_received = 0  # counted by `exchange`, `share_slices` and `unite_slices`

    @translating
    def together(self) -> Iterator[None]:
        """Run a block of local work. If it raises on any rank, raise the same error on every rank.

        Otherwise the other ranks would wait for ever in their next collective. The error is that
        of the lowest rank that failed. The block itself must not call a collective.
        """
        failure = None
        try:
            yield
            signals.deliver()
        except (Exception, KeyboardInterrupt, SystemExit) as error:
            failure = error
        failed = np.array([self.size if failure is None else self.rank])
        self._comm.Allreduce(self._mpi.IN_PLACE, failed, self._mpi.MIN)
        if failed[0] < self.size:
            raise self._shared_error(failure, int(failed[0])) from failure

    def sum(self, values: Any, dtype: type[np.integer] = np.int64) -> NDArray[Any]:
        totals = np.array(values, dtype)
        self._comm.Allreduce(self._mpi.IN_PLACE, totals)
        return totals

    def sum_on_machine(self, values: Any) -> NDArray[np.int64]:
        """The sum over the ranks that share this rank's machine."""
        machine = self._comm.Split_type(self._mpi.COMM_TYPE_SHARED)
        try:
            machine.Allreduce(self._mpi.IN_PLACE, totals := np.array(values, np.int64))
        finally:
            machine.Free()
        return totals

    def max(self, values: Any) -> NDArray[np.int64]:
        highest = np.array(values, np.int64)
        self._comm.Allreduce(self._mpi.IN_PLACE, highest, self._mpi.MAX)
        return highest

    def require_agreement(self, **settings: int) -> None:
        """Raise GraphError, naming the keyword, unless each value is the same on all ranks."""
        values = np.array(list(settings.values()), np.int64)
        highest, negated_lowest = self.max([values, -values])
        for name, differs in zip(settings, highest != -negated_lowest, strict=True):
            if differs:
                raise GraphError(f"the ranks disagree about {name}")

    def share_slices(self, whole: NDArray[Any], bounds: NDArray[np.int64]) -> None:
        """Each rank has filled whole[bounds[rank]:bounds[rank + 1]], and gets the others' parts."""
        counts = np.diff(bounds)
        self._comm.Allgatherv(self._mpi.IN_PLACE, [whole, (counts, bounds[:-1])])
        self.bytes_received += whole.nbytes - whole.itemsize * int(counts[self.rank])

    def unite_slices(
        self, bitmap: NDArray[np.uint64], own: NDArray[np.uint64], bounds: NDArray[np.int64]
    ) -> None:
        """Fill `own` with this rank's slice of the union of all ranks' bitmaps."""
        self._comm.Reduce_scatter(bitmap, own, np.diff(bounds).tolist(), self._mpi.BOR)
        self.bytes_received += own.nbytes * (self.size - 1)

    def gather(self, own: NDArray[np.int32], bounds: NDArray[np.int64]) -> NDArray[np.int32]:
        """The slices end to end on rank 0, and an empty array elsewhere."""
        with self.together():
            whole = np.empty(0 if self.rank else bounds[-1], np.int32)
        self._comm.Gatherv(own, None if self.rank else [whole, (np.diff(bounds), bounds[:-1])])
        return whole

    def exchange(self, records: NDArray[np.int32], counts: NDArray[np.int64]) -> NDArray[np.int32]:
        """All-to-all: send counts[r] consecutive records to each rank r; return those received."""
        width = records.shape[1]
        # Each rank also learns the others' totals, which bound what any rank can receive.
        sending, heard = counts * width, np.empty((self.size, 2), np.int64)
        self._comm.Alltoall(np.column_stack([sending, np.full(self.size, records.size)]), heard)
        coming, in_all = heard[:, 0].copy(), heard[:, 1].sum()
        with self.together():
            received = np.empty((coming.sum() // width, width), np.int32)
        most = max(records.size, received.size)
        if in_all <= MAX_MESSAGE_ITEMS or self.max([most])[0] <= MAX_MESSAGE_ITEMS:
            self._comm.Alltoallv([records, sending], [received, coming])
        else:
            self._exchange_in_pieces(records.reshape(-1), sending, received.reshape(-1), coming)
        self.bytes_received += received.nbytes - 4 * int(coming[self.rank])
        return received

    def abort(self) -> None:
        self._comm.Abort(1)

    def _exchange_in_pieces(
        self,
        values: NDArray[Any],
        sending: NDArray[np.int64],
        out: NDArray[Any],
        coming: NDArray[np.int64],
    ) -> None:
        """`exchange` for buffers too long for MPI's int counts: one peer and piece at a time."""
        parts, rooms = (
            np.split(values, np.cumsum(sending)[:-1]),
            np.split(out, np.cumsum(coming)[:-1]),
        )
        longest = int(self.max([sending.max()])[0])
        for distance in range(self.size):
            to, origin = (self.rank + distance) % self.size, (self.rank - distance) % self.size
            for start in range(0, longest, MAX_MESSAGE_ITEMS):
                piece, room = (
                    each[start : start + MAX_MESSAGE_ITEMS] for each in (parts[to], rooms[origin])
                )
                counts, zeros = np.zeros((2, self.size), np.int64), np.zeros(self.size, np.int64)
                counts[0, to], counts[1, origin] = len(piece), len(room)
                self._comm.Alltoallv([piece, (counts[0], zeros)], [room, (counts[1], zeros)])

    def _shared_error(self, failure: BaseException | None, root: int) -> BaseException:
        """Broadcast the error of rank `root`, and rebuild it on every rank."""
        text = b""
        if self.rank == root:
            message = (
                str(failure)
                if isinstance(failure, EngineError)
                else f"rank {root} failed: {failure!r}"
            )
            sizes = [getattr(failure, name, 0) for name in ("needed", "available")]
            status = getattr(failure, "code", None)
            fields = [type(failure).__name__, message, sizes, status]
            text = json.dumps(fields, default=str).encode()
        data = np.zeros(self.max([len(text)])[0], np.uint8)
        data[: len(text)] = np.frombuffer(text, np.uint8)
        self._comm.Bcast(data, root)
        name, message, sizes, status = json.loads(data.tobytes())
        if name == "SystemExit":
            return SystemExit(status)
        if name in ("CapacityError", "MemoryError"):
            return CapacityError(message, *sizes)
        kinds = {kind.__name__: kind for kind in (GraphError, VerificationError, KeyboardInterrupt)}
        return kinds.get(name, EngineError)(message)
