"""Runs the examples in the docstrings of `engine.distributed`, which show rank 0 of four."""

import doctest
import pkgutil
import sys
from importlib import import_module

from mpi4py import MPI

import engine
from engine import distributed

if MPI.COMM_WORLD.rank == 0:
    engine.save(engine.generate.chain(256), "chain.bfsg")
    engine.save(engine.generate.kronecker(8), "web.bfsg")
MPI.COMM_WORLD.barrier()
part = distributed.load("chain.bfsg")
names = {"distributed": distributed, "load": distributed.load, "run": distributed.run}
names |= {"part": part, "result": distributed.run(part, source=0)}
modules = pkgutil.iter_modules(distributed.__path__, "engine.distributed.")
outcomes = [
    doctest.testmod(module, extraglobs=names, optionflags=doctest.ELLIPSIS, verbose=False)
    for module in [distributed, *(import_module(each.name) for each in modules)]
]
if MPI.COMM_WORLD.rank == 0:
    failed, attempted = map(sum, zip(*outcomes, strict=True))
    print(f"{failed} of {attempted} failed", file=sys.stderr)
