"""Gives each rank its rows of a file."""

import os
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from cpu_omp.construction import _build
from cpu_omp.graph import survey
from cpu_omp.graph._csr import Csr
from engine.distributed import machine, signals
from engine.distributed.building import collect_rows
from engine.distributed.group import Group
from engine.distributed.part import Part
from engine.distributed.partition import Partition, count_before_words
from engine.errors import GraphError
from engine.graph import csr
from engine.graph.labels import Labels
from engine.io import binary, loading
from engine.io.formats import bfsg, csrbin
from engine.io.options import LoadOptions
from engine.io.source import Source
from engine.support import checks
from engine.support.translating import translating

_SAMPLED_PAGES, _PAGE_BYTES = 256, 4096


@signals.held_back()
def load(path: str | os.PathLike[str], comm: Any = None, *, threads: int | None = None) -> Part:
    """Read a graph over MPI, each rank reading only the rows of the vertices that it owns.

    Args:
        path: An uncompressed .bfsg or .csrbin file that every rank can open. `engine.save` and
            `bfs-engine convert` write them.
        comm: An mpi4py communicator; by default COMM_WORLD.
        threads: This rank's threads; by default its share of the machine's cores.

    Returns:
        This rank's Part of the graph.

    Raises:
        GraphError: The file is missing, damaged or of another format, or differs between ranks.
        DeviceError: MPI cannot be used.
        CapacityError: The rows do not fit in a rank's or a machine's memory.

    Examples:
        >>> load("chain.bfsg")
        <Part: 64 of 256 vertices, 127 of 510 arcs>
    """
    group = Group(comm)
    threads = machine.threads_per_rank(group, threads)
    with ExitStack() as cleanup:
        with group.together():
            name = checks.path(path)
            file = _File(
                cleanup.enter_context(loading.opened(name, None, LoadOptions())), name, group
            )
            fingerprint = file.fingerprint()
        group.require_agreement(**{f"the content of {name}": fingerprint})
        size = len(file.labels)
        partition = Partition(group, size, file.arcs_before)
        outgoing = file.read_rows(partition.own, threads)
        if _is_symmetric(partition, outgoing, threads):
            return Part(partition, outgoing, outgoing, file.directed, file.labels, threads)
        if not file.directed:
            raise GraphError(
                f"{name}: it is damaged: it is marked undirected, but an arc has no reverse"
            )

        # A directed graph needs its in-arcs too, and those may crowd on a few ranks. So divide the
        # vertices again, now balancing both directions.
        before = count_before_words(group, size, [outgoing.targets])
        partition = Partition(group, size, lambda word: file.arcs_before(word) + int(before[word]))
        del outgoing
        outgoing = file.read_rows(partition.own, threads)
    first = partition.own.start
    reversed_arcs = ((heads, first + places) for places, heads in csr.arc_blocks(outgoing))
    incoming = collect_rows(partition, reversed_arcs, threads)
    return Part(partition, outgoing, incoming, True, file.labels, threads)


class _File:
    """A graph file whose arrays are memory-mapped. Only `read_rows` reads more than a few pages."""

    def __init__(self, file: loading.Opened, name: str, group: Group) -> None:
        source, self._name, self._group = file.content, name, group
        with binary.naming(name):
            is_plain = isinstance(source, Source) and not source.is_packed
            if file.format not in ("bfsg", "csrbin") or not is_plain:
                raise GraphError(
                    "MPI needs a plain .bfsg or .csrbin file; `bfs-engine convert` makes one"
                )
            assert isinstance(source, Source)
            if file.format == "bfsg":
                self.directed, (offsets, targets), _, self.labels = bfsg.map_contents(source)
            else:
                offsets, targets = csrbin.map_rows(source)
                self.directed, self.labels = True, Labels.of(range(len(offsets) - 1))
            if offsets[0] != 0 or offsets[-1] != len(targets):
                raise GraphError(
                    f"indptr goes from {offsets[0]} to {offsets[-1]}, not from 0 to {len(targets)}"
                )
        self._source, self._offsets, self._targets = source, offsets, targets

    def fingerprint(self) -> int:
        """A checksum of the size and sampled pages, to catch a stale copy on one machine's disk."""
        size, file = binary.size_of(self._source), self._source.as_file()
        checksum = zlib.crc32(str(size).encode())
        for start in range(0, size, max(_PAGE_BYTES, size // _SAMPLED_PAGES)):
            file.seek(start)
            checksum = zlib.crc32(file.read(_PAGE_BYTES), checksum)
        return checksum

    def arcs_before(self, word: int) -> int:
        """The number of arcs of the vertices before position 64 * word."""
        return int(self._offsets[min(64 * word, len(self.labels))])

    def read_rows(self, own: range, threads: int) -> Csr:
        """Copy and check the rows of these vertices. All ranks must call it together."""
        with self._checking():
            offsets = binary.read_copy(self._source, self._offsets[own.start : own.stop + 1])
            falls = (offsets[1:] < offsets[:-1]) | (offsets[1:] > len(self._targets))
            if offsets[0] < 0 or falls.any():
                at = own.start + int(np.append(falls, True).argmax()) + 1
                raise GraphError(f"indptr is out of order near [{at}]")
        mapped = self._targets[offsets[0] : offsets[-1]]
        machine.require_memory(self._group, mapped.nbytes, "reading the rows")
        with self._checking():
            targets = binary.read_copy(self._source, mapped)
            last, first = len(self.labels) - 1, int(offsets[0])
            checks.require_range(targets, "indices", last, first=first, threads=threads)
            return Csr(_build.narrowed(offsets - offsets[0]), targets)

    @translating
    def _checking(self) -> Iterator[None]:
        with self._group.together(), binary.naming(self._name):
            yield


def _is_symmetric(partition: Partition, rows: Csr, threads: int) -> bool:
    """By the fingerprint of all ranks' rows, with keys that they share."""
    group = partition.group
    keys = group.sum(survey.new_keys()).astype(np.uint32).tolist()
    with group.together():
        sums = survey.fingerprint(rows, partition.own.start, keys, threads)
    return survey.cancel(group.sum(sums, np.uint64).tolist())
