"""Rough costs, in microseconds on the benchmark machine. Only their ratios matter.

Those of NetworkX are on the low side, so that a doubtful call is left to it.
"""

import sys
from typing import Any

# NetworkX
CALL = 10  # dispatching a search, and starting it
NODE = 0.4  # for each node that a search finds

# The engine
JOB = 1000  # starting many searches
IMPORT = 350_000  # NumPy and the kernels, and as much again for SciPy

# The fewest nodes that a search must find for the engine to beat NetworkX on a converted graph:
# in a call that NetworkX dispatches, and in a search that the backend starts by itself.
NODES_FOR_DISPATCH = 400
NODES_FOR_SEARCH = 32
# NetworkX finds this share of the nodes while we check that the converted graph is current.
CHECK_SHARE = 0.2

# If it is unknown how much work will follow, a one-off cost such as converting is paid only after
# NetworkX has spent this many times as much. If the work then ends, at most a fifth is wasted.
PATIENCE = 5


def conversion(num_nodes: int, num_arcs: int) -> float:
    return 400 + num_nodes + num_arcs / 3


def pending_import() -> float:
    return 0 if "engine.networkx_backend.indexed" in sys.modules else IMPORT


def count_arcs(graph: Any) -> int:
    """Several times faster than `number_of_edges`. Parallel edges count once."""
    return sum(map(len, graph._adj.values()))


def may_be_tree(graph: Any) -> bool:
    """Whether it is a tree if it is connected."""
    if graph.is_directed():
        return False
    # The rows of a filtered multigraph count hidden neighbours in their length.
    num_edges = graph.number_of_edges() if graph.is_multigraph() else count_arcs(graph) / 2
    return bool(num_edges == len(graph) - 1)
