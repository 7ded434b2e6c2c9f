"""A graph's arcs, and what has been built from them. Nothing here depends on a search's answer."""

import os
from collections.abc import Callable
from threading import RLock
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from cpu_omp.graph import survey
from cpu_omp.graph._csr import Csr
from engine.graph import csr
from engine.graph.borrowing import ChangeDetector
from engine.support.gpu_errors import translated_errors
from engine.support.lazy import computed_once

if TYPE_CHECKING:
    from gpu.device.csr import DeviceCsr

Cache = TypeVar("Cache")


class GraphStorage:
    """The arcs of a Graph by position, in both directions. It is safe to share among threads.

    Whatever is not given is built on first use, once, and kept until the graph is freed.

    Attributes:
        device_arcs: The arcs, if they were given as CuPy arrays that the kernels can read in
            place. The host gets a copy only when something needs one.
        given_on_device: Whether the input was CuPy's, in which case results stay on the device.
        home_device: The GPU that the graph was given on or prepared for, if any.
        transpose: The in-arcs, if they have been built and the graph is not symmetric.
        change_detector: Watches NumPy arrays that are borrowed from the caller, if any are.
    """

    def __init__(self, arcs: "Csr | DeviceCsr", symmetric: bool | None) -> None:
        self.num_vertices = arcs.num_vertices
        self.num_arcs = arcs.num_arcs
        self.device_arcs = None if isinstance(arcs, Csr) else arcs
        self.given_on_device = False
        self.home_device: int | None = None
        self.change_detector: ChangeDetector | None = None
        self._outgoing = arcs if isinstance(arcs, Csr) else None
        self.transpose: Csr | None = None
        self._symmetric = symmetric  # None until it has been tested
        self._caches: dict[object, Any] = {}
        self._locks: dict[int, RLock] = {}

    @property
    def outgoing(self) -> Csr:
        """Row v lists the targets of v's arcs."""
        if self.change_detector is not None:
            self.change_detector.require_unchanged()
        if self._outgoing is None:
            with self.lock():
                self._outgoing = self._outgoing or self._download()
        return self._outgoing

    def incoming(self, threads: int) -> Csr:
        """Row v lists the sources of the arcs into v. In a symmetric graph it is `outgoing`."""
        if self.is_symmetric(threads):
            return self.outgoing
        if self.change_detector is not None:  # the in-arcs of a reversed graph may be borrowed
            self.change_detector.require_unchanged()
        if self.transpose is None:
            with self.lock():
                self.transpose = self.transpose or csr.transposed(self.outgoing, threads)
        return self.transpose

    def arcs(self, reverse: bool, threads: int) -> Csr:
        """The rows that a search follows: `outgoing`, or with `reverse` those of `incoming`."""
        return self.incoming(threads) if reverse else self.outgoing

    def is_symmetric(self, threads: int) -> bool:
        """Whether every arc has its reverse. The first call may take a pass over the arcs."""
        if self._symmetric is None:
            with self.lock():
                if self._symmetric is None:
                    self._symmetric = self._test_symmetry(threads)
        return self._symmetric

    @property
    def known_symmetric(self) -> bool:
        return self._symmetric is True

    def has_incoming(self) -> bool:
        """Whether `incoming` would return at once."""
        return self._symmetric is True or self.transpose is not None

    def adopt_incoming(self, incoming: Csr) -> None:
        """Take a transpose that came with the graph, and that the caller has checked."""
        self._symmetric, self.transpose = False, incoming

    def reversed(self, threads: int) -> "GraphStorage":
        """A storage whose out-arcs are these in-arcs, and the other way round."""
        if self.is_symmetric(threads):
            return self
        other = GraphStorage(self.incoming(threads), symmetric=False)
        # A transpose has no repeated arcs. If ours have some, they cannot serve as `other`'s.
        if other.num_arcs == self.num_arcs:
            other.transpose, other.change_detector = self.outgoing, self.change_detector
        return other

    @computed_once
    def num_loops(self) -> int:
        blocks = csr.arc_blocks(self.outgoing)
        return sum(int(np.count_nonzero(sources == targets)) for sources, targets in blocks)

    def cache(self, kind: "Callable[[GraphStorage], Cache]") -> Cache:
        """This graph's one instance of a class in which a higher layer keeps what it builds.

        The instance must not refer to this object, or the graph's memory would have to wait for
        the garbage collector.
        """
        if kind not in self._caches:
            self._caches.setdefault(kind, kind(self))
        instance: Cache = self._caches[kind]
        return instance

    def lock(self) -> RLock:
        """Held while something is built, so that threads do not each build their own."""
        # One for each process: a forked child may have inherited a lock that is held.
        return self._locks.setdefault(os.getpid(), RLock())

    def _test_symmetry(self, threads: int) -> bool:
        if self.device_arcs is not None:
            return self.device_arcs.is_symmetric()
        return survey.is_symmetric(self.outgoing, threads)

    def _download(self) -> Csr:
        assert self.device_arcs is not None
        with translated_errors():
            return csr.from_arrays(*self.device_arcs.download(), directed=True)
