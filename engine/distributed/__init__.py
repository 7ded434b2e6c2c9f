"""The same search over MPI, for a graph that is too large for one machine.

Every call is collective: all ranks must make it, and if it fails on one, it raises on all. The
examples are for a program started with `mpiexec -n 4 python program.py`.

Examples:
    >>> from engine import distributed
    >>> part = distributed.load("web.bfsg")
    >>> result = distributed.run(part, source=0).gather()
"""

from engine.distributed.building import from_edges
from engine.distributed.loading import load
from engine.distributed.part import Part
from engine.distributed.result import PartResult
from engine.distributed.search import run
from engine.distributed.validation import validate

__all__ = ["Part", "PartResult", "from_edges", "load", "run", "validate"]
