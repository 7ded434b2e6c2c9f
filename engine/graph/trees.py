"""The Graph of a search's tree."""

import numpy as np
from numpy.typing import NDArray

from cpu_omp.graph._csr import Csr
from cpu_omp.runtime.threads import default_threads
from engine.graph import csr
from engine.graph.core import Graph, assemble
from engine.graph.labels import Labels
from engine.graph.storage import GraphStorage


def tree_of(labels: Labels, parents: NDArray[np.int32]) -> Graph:
    """A root is its own parent, and a vertex whose parent is -1 is left out."""
    if parents.min() < 0:
        positions = np.flatnonzero(parents >= 0).astype(np.int32)
        new_position = np.empty(len(parents), np.int32)
        new_position[positions] = np.arange(len(positions), dtype=np.int32)
        labels, parents = labels._subset(positions), new_position.take(parents.take(positions))
    is_child = parents != np.arange(len(parents), dtype=np.int32)
    offsets = np.zeros(len(parents) + 1, np.int32)
    np.cumsum(is_child, out=offsets[1:], dtype=np.int32)
    upwards = Csr(offsets, parents[is_child])
    storage = GraphStorage(csr.transposed(upwards, default_threads()), symmetric=None)
    storage.adopt_incoming(upwards)
    return assemble(storage, True, labels)
