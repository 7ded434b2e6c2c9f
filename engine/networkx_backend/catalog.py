"""The backend's functions. Every `import networkx` reads this, so it must stay light."""

import re
from functools import cache
from typing import Any


class Function:
    """A function's module, and the arguments that must be None, each with its position."""

    def __init__(self, module: str, **declined: int) -> None:
        self.module = module
        self.declined = tuple(declined.items())


@cache
def functions() -> dict[str, Function]:
    """By the names under which the installed NetworkX dispatches them."""
    # Before 3.7, `centroid` is the name of a function for trees alone.
    barycenter = "centroid" if networkx_version() >= (3, 7) else "barycenter"
    return {
        "single_source_shortest_path": Function("shortest_paths"),
        "single_source_shortest_path_length": Function("shortest_paths"),
        "single_target_shortest_path_length": Function("shortest_paths"),
        "all_pairs_shortest_path_length": Function("shortest_paths"),
        "shortest_path_length": Function("shortest_paths", weight=3),
        "has_path": Function("shortest_paths"),
        "bfs_layers": Function("traversal"),
        "bfs_edges": Function("traversal", sort_neighbors=4),
        "bfs_tree": Function("traversal", sort_neighbors=4),
        "bfs_predecessors": Function("traversal", sort_neighbors=3),
        "bfs_successors": Function("traversal", sort_neighbors=3),
        "descendants": Function("traversal"),
        "ancestors": Function("traversal"),
        "descendants_at_distance": Function("traversal"),
        "connected_components": Function("components"),
        "number_connected_components": Function("components"),
        "is_connected": Function("components"),
        "node_connected_component": Function("components"),
        "weakly_connected_components": Function("components"),
        "number_weakly_connected_components": Function("components"),
        "is_weakly_connected": Function("components"),
        "strongly_connected_components": Function("components"),
        "number_strongly_connected_components": Function("components"),
        "is_strongly_connected": Function("components"),
        "is_bipartite": Function("components"),
        "eccentricity": Function("distance_measures", sp=2, weight=3),
        "diameter": Function("distance_measures", e=1, weight=3),
        "radius": Function("distance_measures", e=1, weight=3),
        "center": Function("distance_measures", e=1, weight=3),
        "periphery": Function("distance_measures", e=1, weight=3),
        barycenter: Function("distance_measures", weight=1, attr=2, sp=3),
        "average_shortest_path_length": Function("distance_measures", weight=1),
        "wiener_index": Function("distance_measures", weight=1),
        "global_efficiency": Function("distance_measures"),
        "closeness_centrality": Function("centrality", distance=2, sp=4),
        "harmonic_centrality": Function("centrality", distance=2),
        "betweenness_centrality": Function("betweenness", weight=3),
        "edge_betweenness_centrality": Function("betweenness", weight=3),
    }


def backend_info() -> dict[str, Any]:
    """The entry point `networkx.backend_info`, from which NetworkX extends its docstrings."""
    return {
        "backend_name": "bfs_engine",
        "project": "bfs-engine",
        "package": "engine",
        "short_summary": "Parallel breadth-first search, for graphs without weights.",
        "functions": {name: _notes(function) for name, function in functions().items()},
    }


def networkx_version() -> tuple[int, ...]:
    import networkx  # not at the top, as importing it calls `backend_info`

    return tuple(map(int, re.findall(r"\d+", networkx.__version__)[:2]))


def _notes(function: Function) -> dict[str, str]:
    names = ", ".join(f"`{name}`" for name, _ in function.declined)
    return {"additional_docs": f"Declines calls that give: {names}."} if names else {}
