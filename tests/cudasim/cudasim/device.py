"""The simulated devices: their settings, what they have handed out, and what they have counted."""

import os
import random
import threading
import weakref
from collections import Counter
from dataclasses import dataclass, field
from functools import wraps

from cudasim.errors import SimulationError
from cudasim.memory import Allocation, rounded
from cudasim.pool import Pool
from cudasim.streams import Queue, Scheduler

MAX_DEVICES = 2
_lock = threading.RLock()


class _Current(threading.local):
    id = 0


@dataclass
class Counts:
    launches: int = 0
    compilations: int = 0  # kernels asked of a module
    read_backs: int = 0
    bytes_in: int = 0  # copied from pageable host memory
    pinned_bytes_in: int = 0
    bytes_out: int = 0
    pinned_bytes_out: int = 0  # a part of `bytes_out`
    accesses: int = 0  # of global memory
    atomics: int = 0  # on global memory
    atomic_additions: int = 0
    sectors: int = 0  # of device memory, if `count_sectors` is set
    host_sectors: int = 0  # read from registered memory
    longest_thread: int = 0  # in accesses
    requests: int = 0  # for device memory, pinned memory or a registration
    peak_bytes: int = 0
    kernels: Counter = field(default_factory=Counter)  # launches, by name

    @property
    def bus_bytes_in(self):
        """What was copied to the device or read in place."""
        return self.bytes_in + self.pinned_bytes_in + 32 * self.host_sectors


class Device:
    """All the devices. Each has its own memory and streams; settings and counts are shared."""

    def __init__(self):
        self.current = _Current()
        self.pools = [Pool() for _ in range(MAX_DEVICES)]
        self.pinned = weakref.WeakValueDictionary()  # by address
        self.allocations = {}
        self.registrations = {}
        self.null_queues = [Queue(number) for number in range(MAX_DEVICES)]
        self.random = random.Random()
        self.scheduler = Scheduler(self.random)
        self._complaint = None
        self.reset()

    @property
    def used_bytes(self):
        return sum(pool.used_bytes for pool in self.pools)

    @property
    def pool(self):
        return self.pools[self.current.id]

    def reset(self):
        """Go back to the settings of the environment. What is allocated stays."""
        self.random.seed(int(os.environ.get("CUDASIM_SEED", 0)))
        self.memory_bytes = int(os.environ.get("CUDASIM_MEMORY", 16 << 30))
        self.defect = os.environ.get("CUDASIM_DEFECT")  # "no-driver" or "no-nvrtc"
        for pool in self.pools:
            pool.forget_idle()
        self.count = 1  # of devices
        self.has_rmm = False
        self.unified_memory = False  # CUPY_ENABLE_UMP=1
        self.last_blocks = None  # if set, a larger grid runs only so many of its last blocks
        self.pool_limit = 0
        self.multiprocessors = 2
        self.multiprocessor_threads = 1024
        self.can_register = self.can_register_read_only = True
        self.failing_request = None  # its number, counted from 1
        self.count_sectors = False
        self.start_counting()

    def start_counting(self):
        self.counts = Counts(peak_bytes=self.used_bytes)
        self.scheduler.timeline.clear()
        return self.counts

    def grants_request(self):
        self.counts.requests += 1
        return self.counts.requests != self.failing_request

    def install_rmm(self, pool_bytes):
        """Make RMM the allocator, with a pool that it never releases, and tells CuPy nothing of."""
        self.has_rmm = True
        self.pool.reserve(pool_bytes)

    def allocate(self, size, queue):
        """An Allocation and the pool's block that holds it, or None if there is no room."""
        capacity = min(self.memory_bytes, self.pool_limit or self.memory_bytes)
        arena = None if self.has_rmm else queue
        block = self.pool.take(rounded(size), capacity, arena) if self.grants_request() else None
        if block is None:
            return None
        allocation = self._freed_but_busy(size, queue) or Allocation(size, self.current.id)
        self.allocations[allocation.address] = allocation
        self.counts.peak_bytes = max(self.counts.peak_bytes, self.used_bytes)
        return allocation, block

    def _freed_but_busy(self, size, queue):
        """The pool hands a stream's freed memory out again at once, with that stream's work due."""
        for work in list(queue.pending):
            for memory in work.uses:
                is_freed = not memory.on_host and memory.address not in self.allocations
                if is_freed and memory.size == size:
                    return memory
        return None

    def free(self, allocation, block, queue):
        """The pool would now reuse the memory in the order of the queue that allocated it."""
        with _lock:
            del self.allocations[allocation.address]
            self.pools[allocation.device_id].give_back(block, rounded(allocation.size))
            if self.scheduler.queues_using(allocation) - {queue}:
                self.complain("device memory was freed while another stream still uses it")

    def require_current(self, device_id, what):
        if device_id not in (None, self.current.id):
            raise SimulationError(
                f"{what} belongs to device {device_id}, but device {self.current.id} is current"
            )

    def pinned_at(self, address):
        blocks = list(self.pinned.values())
        return next((each for each in blocks if 0 <= address - each.address < each.size), None)

    def memory_at(self, address):
        for memory in [*self.allocations.values(), *self.registrations.values()]:
            if memory.address <= address <= memory.address + memory.size:
                return memory
        return self.pinned_at(address)

    def complain(self, complaint):
        """Report at the next call, since a finalizer cannot raise."""
        self._complaint = self._complaint or complaint

    def raise_complaint(self):
        complaint, self._complaint = self._complaint, None
        if complaint:
            raise SimulationError(complaint)

    def settle(self):
        """Run all that is queued, and check what can be checked."""
        with _lock:
            self.scheduler.finish_all()
            self.raise_complaint()
            for allocation in list(self.allocations.values()):
                allocation.check_guards()


device = Device()


def driver_call(function):
    """As with a real driver, host threads take turns."""

    @wraps(function)
    def call(*arguments, **options):
        with _lock:
            device.raise_complaint()
            return function(*arguments, **options)

    return call
