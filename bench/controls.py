"""Times searches that stop at a target or keep their order, and what is built on them."""

from collections.abc import Callable
from contextlib import suppress
from statistics import median
from time import perf_counter

import click
import numpy as np
from scipy.sparse.csgraph import breadth_first_order

import engine
from bench import graphs
from bench.tables import print_table

Call = Callable[[int, int], object]  # of a source and a target
Contests = dict[str, tuple[Call, Call]]  # ours and theirs, by the question

_PAIRS = 5
# Beyond these, igraph takes minutes for the paths of a pair.
_MOST_ARCS_FOR_IGRAPH = 1 << 22
_MOST_PATHS = 10**4


def race(ours: Call, theirs: Call, pairs: list[tuple[int, int]]) -> str:
    """The two take turns. Returns our median time, and the median of theirs over ours."""

    def seconds(call: Call, pair: tuple[int, int]) -> float:
        started = perf_counter()
        call(*pair)
        return perf_counter() - started

    times = [(seconds(ours, pair), seconds(theirs, pair)) for pair in pairs]
    ratio = median(other / own for own, other in times)
    return f"{1e3 * median(own for own, _ in times):,.3g} ms, {ratio:,.1f}x"


def time_graph(name: str) -> dict[str, str]:
    matrix = graphs.open_matrix(name)
    graph = engine.Graph.from_scipy(matrix, directed=bool((matrix - matrix.T).count_nonzero()))
    ends = graphs.pick_sources(matrix, 2 * _PAIRS)
    pairs = list(zip(ends[::2], ends[1::2], strict=False))
    near = {source: engine.neighborhood(graph, source, 1)[0][-1:] for source, _ in pairs}
    contests: Contests = {
        "a target one hop away, against a whole search": (
            lambda source, _: engine.run(graph, source, targets=near[source]),
            lambda source, _: engine.run(graph, source),
        ),
        "`ordered=True`, against SciPy": (
            lambda source, _: engine.run(graph, source, ordered=True),
            lambda source, _: breadth_first_order(matrix, source),
        ),
    }
    if graph.num_arcs <= _MOST_ARCS_FOR_IGRAPH:
        contests |= against_igraph(graph, pairs)
    return {question: race(*calls, pairs) for question, calls in contests.items()}


def against_igraph(graph: engine.Graph, pairs: list[tuple[int, int]]) -> Contests:
    import igraph

    peer = igraph.Graph(graph.num_vertices, graph.to_pandas().to_numpy(), directed=graph.directed)

    def igraph_tree(source: int, _target: int) -> object:
        order, _, parents = peer.bfs(source)
        return igraph.Graph(len(parents), [(parents[v], v) for v in order[1:]], directed=True)

    contests: Contests = {
        "`tree`, against igraph": (
            lambda source, _: engine.run(graph, source, parents=True).tree(),
            igraph_tree,
        ),
        "`bipartition`, against igraph": (
            lambda *_: engine.bipartition(graph),
            lambda *_: peer.is_bipartite(return_types=True),
        ),
    }
    if all(engine.count_shortest_paths(graph, *pair) <= _MOST_PATHS for pair in pairs):
        contests["`all_shortest_paths`, against igraph"] = (
            lambda *pair: list(engine.all_shortest_paths(graph, *pair)),
            peer.get_all_shortest_paths,
        )
    return contests


def time_suggestion(size: int) -> float:
    names = [f"user{at}" for at in np.random.default_rng(0).permutation(size)]
    graph = engine.Graph.from_edges(names[::2], names[1::2])
    started = perf_counter()
    with suppress(engine.GraphError):
        graph.position("usre12")
    return perf_counter() - started


@click.command()
@click.argument("names", nargs=-1)
@click.option("--labels", default=10**7, show_default=True, help="Among which one is mistyped.")
def main(names: tuple[str, ...], labels: int) -> None:
    public = graphs.public("FLA", "dblp")
    found = {
        graphs.short_name(name): time_graph(name) for name in names or ["kronecker-20", *public]
    }
    questions = dict.fromkeys(question for row in found.values() for question in row)
    rows = {each: {name: row.get(each, "") for name, row in found.items()} for each in questions}
    print_table(rows, corner="question")
    click.echo(f"A suggestion among {labels:,} labels takes {time_suggestion(labels):.2f} s.")


if __name__ == "__main__":
    main()
