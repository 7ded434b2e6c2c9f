"""`run` and `plan`."""

from collections.abc import Hashable, Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any

from engine.backends.protocol import Plan
from engine.backends.switch import Switch
from engine.graph import storage_of
from engine.graph.coerce import GraphLike, as_graph
from engine.search import execution
from engine.search.options import check_options
from engine.search.result import Result
from engine.search.validation import validate
from engine.support import checks

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from engine.search.tuning_record import Tuning


def run(
    graph: GraphLike,
    source: Hashable | None = None,
    *,
    sources: Iterable[Hashable] | None = None,
    device: str = "auto",
    strategy: str = "auto",
    switch: Switch | None = None,
    parents: bool = False,
    max_depth: int | None = None,
    reverse: bool = False,
    allowed: "ArrayLike | None" = None,
    avoid: Iterable[Hashable] | None = None,
    targets: Iterable[Hashable] | None = None,
    ordered: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
    verify: bool = False,
    trace: bool = False,
    tuning: "Tuning | str | PathLike[str] | None" = None,
) -> Result:
    """Search a graph breadth-first.

    Args:
        graph: A Graph; a SciPy or NumPy adjacency matrix; a pandas, polars or Arrow table of edges;
            a list of pairs; a dict of neighbour lists; a NetworkX, igraph, NetworKit or rustworkx
            graph; or the path of a graph file. All but a Graph are converted on every call.
        source: The label of the vertex to start from; by default the first vertex.
        sources: Several labels to start from at once, for the distance to the nearest. Here, and
            wherever several vertices are wanted, a boolean array by position does as well.
        device: "auto", "cpu" or "gpu".
        strategy: One of `strategies(device)`.
        switch: The hybrid's rule for changing direction.
        parents: Also find each vertex's parent.
        max_depth: Stop after this level.
        reverse: Follow arcs backwards.
        allowed: A boolean array by position; the search enters no other vertex.
        avoid: Labels of vertices that the search never enters.
        targets: Labels of vertices. The search stops after the level that has the last of them,
            or runs out if one cannot be reached.
        ordered: Give the `order` and `parents` of the textbook queue, which takes the sources as
            given and each row as stored. They are the same on every run, and found on the CPU.
        threads: CPU threads; by default as many as this process may use.
        memory_limit: Bytes of GPU memory that the search may use.
        verify: Check the result with `validate` before returning it.
        trace: Record each level in `Result.steps`.
        tuning: What `tune` returned, or a file that it was saved in.

    Returns:
        A Result, whose `levels` are each vertex's hops from the source, or -1 where unreached.

    Raises:
        GraphError: The graph or an argument is bad, a label is no vertex, or a source is avoided.
        DeviceError: The GPU was asked for, and cannot be used.
        CapacityError: No way of searching fits in memory.
        VerificationError: With `verify`, the result is wrong.

    Examples:
        >>> from engine import Graph
        >>> graph = Graph.from_edges(["a", "b", "d"], ["b", "c", "a"])
        >>> run(graph, "a").to_dict()
        {'a': 0, 'b': 1, 'c': 2}
        >>> run(graph, "d", targets=["b"]).to_dict()
        {'a': 1, 'b': 2, 'd': 0}
    """
    graph = as_graph(graph)
    verify = checks.flag(verify, "verify")
    options = check_options(
        graph.labels,
        source,
        sources=sources,
        device=device,
        strategy=strategy,
        switch=switch,
        parents=parents,
        max_depth=max_depth,
        reverse=reverse,
        allowed=allowed,
        avoid=avoid,
        targets=targets,
        ordered=ordered,
        threads=threads,
        memory_limit=memory_limit,
        trace=trace,
        tuning=tuning,
    )
    result = execution.execute(graph, options)
    if verify:
        validate(graph, result)
    return result


def plan(
    graph: GraphLike,
    source: Hashable | None = None,
    *,
    device: str = "auto",
    strategy: str = "auto",
    verify: bool = False,
    tuning: "Tuning | str | PathLike[str] | None" = None,
    **options: Any,
) -> Plan:
    """Tell how `run` would search, without searching or building anything.

    Args:
        graph: This and every other argument are those of `run`.

    Returns:
        The Plan: the device, the strategy, the reason for them, and the memory that they take.

    Raises:
        GraphError, DeviceError, CapacityError: As `run` would before it starts.

    Examples:
        >>> from engine import generate
        >>> plan(generate.chain(4), device="cpu").strategy
        'hybrid'
    """
    graph = as_graph(graph)
    checks.flag(verify, "verify")
    for unknown in options.keys() - (run.__kwdefaults__ or {}).keys():
        raise TypeError(f"plan() got an unexpected keyword argument {unknown!r}")
    checked = check_options(
        graph.labels, source, device=device, strategy=strategy, tuning=tuning, **options
    )
    return next(execution.plans(storage_of(graph), checked))
