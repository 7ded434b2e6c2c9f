"""Builds a synthetic graph over MPI, with each rank generating only its share of the edges."""

from engine.distributed import machine, signals
from engine.distributed.building import from_edges
from engine.distributed.group import Group
from engine.distributed.part import Part
from engine.graph.generated_edges import EdgeModel, Share

# An edge is sent to the owners of both its ends, each time as two int32.
_RECEIVED_BYTES_PER_EDGE = 16


@signals.held_back()
def generate(model: EdgeModel, threads: int | None = None) -> Part:
    """The graph that `engine.generate` makes of the model, which must be the same on all ranks."""
    group = Group()
    threads = machine.threads_per_rank(group, threads)
    purpose = f"generating {model.num_edges:,} edges"
    needed = model.build_bytes + _RECEIVED_BYTES_PER_EDGE * model.num_edges
    machine.require_memory(group, needed // group.size, purpose)
    with group.together():
        ends = model.make_edges(Share(group.rank, group.size), threads)
    return from_edges(
        *ends, num_vertices=model.num_vertices, directed=model.directed, threads=threads
    )
