"""Every algorithm on graphs of awkward shapes, at two sizes, beside igraph or SciPy.

Each cell has the peer's time over ours at the larger size and, in brackets, how many times as long
we take there as at a tenth of it. We get a new Graph for each call; the peers' are made untimed.
Where every vertex reaches much of the graph, the calls for many sources get 64 of them, and the
peer's diameter and eccentricities are scaled up from those. The deep DAG's need a search from each
vertex, by any known method, and are found on a hundredth of the size.
"""

import warnings
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

import click
import igraph
import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import breadth_first_order, connected_components

import engine
from bench.tables import print_table
from engine import Graph

Ids = NDArray[np.int64]
Call = Callable[[Graph], object]

FEW = 64


class Shape(NamedTuple):
    edges: Callable[[Ids], tuple[Ids, Ids]]  # given the vertices
    directed: bool
    is_local: bool  # most vertices reach only a few
    defeats_bounds: bool = False  # so that exact eccentricities take quadratic time


def _random_below(limits: Ids) -> Ids:
    return (np.random.default_rng(0).random(len(limits)) * limits).astype(np.int64)


def _forest(vertices: Ids) -> tuple[Ids, Ids]:
    children = vertices[vertices % 40 > 0]
    return children - 1 - _random_below(children % 40), children


def _deep_dag(vertices: Ids) -> tuple[Ids, Ids]:
    tails = np.repeat(vertices[:-1], 3)
    return tails, np.minimum(tails + 1 + _random_below(np.full(len(tails), 8)), vertices[-1])


def _barbell(vertices: Ids) -> tuple[Ids, Ids]:
    """Two cliques, with as many arcs as the path between them."""
    rows, columns = np.triu_indices(int(len(vertices) ** 0.5), 1)
    last = vertices[-1]
    return np.r_[rows, last - rows, vertices[:-1]], np.r_[columns, last - columns, vertices[1:]]


SHAPES = {
    "forest": Shape(_forest, False, True),
    "out-tree": Shape(lambda v: ((v[1:] - 1) // 2, v[1:]), True, True),
    "in-tree": Shape(lambda v: (v[1:], (v[1:] - 1) // 2), True, True),
    "5-cycles": Shape(lambda v: (v, np.minimum(v - v % 5 + (v + 1) % 5, v[-1])), False, True),
    "deep DAG": Shape(_deep_dag, True, False, defeats_bounds=True),
    "star": Shape(lambda v: (0 * v[1:], v[1:]), False, False),
    "path": Shape(lambda v: (v[:-1], v[1:]), False, False),
    "barbell": Shape(_barbell, False, False),
}


def seconds(call: Callable[[], object]) -> float:
    started = perf_counter()
    call()
    return perf_counter() - started


class Contest:
    """One shape at one size."""

    def __init__(self, shape: Shape, size: int) -> None:
        self._shape, self._size = shape, size
        ends = shape.edges(np.arange(size))
        self._matrix = Graph.from_edges(*ends, directed=shape.directed).to_scipy()
        self._peer = igraph.Graph(size, np.column_stack(ends), directed=shape.directed).simplify()
        self._few, self._targets = np.random.default_rng(1).integers(0, size, (2, FEW))

    def questions(self) -> dict[str, tuple[Call, Callable[[], float]]]:
        """Our call, and a function that gives the peer's seconds."""
        matrix, peer, few, targets = self._matrix, self._peer, self._few, self._targets
        many = np.arange(self._size) if self._shape.is_local else few
        listed, last = many.tolist(), self._size - 1
        # The peer's diameter searches from every vertex too.
        scale = self._size / len(many)

        def timed(call: Callable[..., object], *given: Any, **options: Any) -> Callable[[], float]:
            return lambda: seconds(lambda: call(*given, **options))

        def each_pair() -> object:
            pairs = zip(few[:8].tolist(), targets[:8].tolist(), strict=True)
            return [peer.distances(source, target, mode="out") for source, target in pairs]

        def mask_of_search() -> object:
            mask = np.zeros(self._size, bool)
            mask[breadth_first_order(matrix, 0, return_predecessors=False)] = True
            return mask

        search = timed(breadth_first_order, matrix, 0)
        extents = timed(peer.eccentricity, listed, mode="out")
        return {
            "run": (lambda graph: engine.run(graph, 0), search),
            "reachable": (lambda graph: engine.reachable(graph, 0), timed(mask_of_search)),
            "shortest_path": (
                lambda graph: engine.shortest_path(graph, 0, last),
                timed(peer.get_shortest_paths, 0, last),
            ),
            "neighborhood": (
                lambda graph: engine.neighborhood(graph, 0, 1000),
                timed(peer.neighborhood, 0, 1000, mode="out"),
            ),
            "components": (engine.components, timed(connected_components, matrix)),
            "strong components": (
                lambda graph: engine.components(graph, connection="strong"),
                timed(connected_components, matrix, connection="strong"),
            ),
            "summarize": (lambda graph: engine.summarize(graph, many), extents),
            "distances": (
                lambda graph: engine.distances(graph, few[:8]),
                timed(peer.distances, sorted({*few[:8].tolist()}), mode="out"),
            ),
            "eccentricities": (engine.eccentricities, lambda: scale * extents()),
            "diameter": (engine.diameter, lambda: scale * extents()),
            "pair_distances": (
                lambda graph: engine.pair_distances(graph, few[:8], targets[:8]),
                timed(each_pair),
            ),
            "neighborhoods": (
                lambda graph: engine.neighborhoods(graph, many, 2),
                timed(peer.neighborhood, listed, 2, mode="out"),
            ),
            "betweenness": (
                lambda graph: engine.betweenness(graph, many),
                timed(peer.betweenness, sources=listed),
            ),
        }

    def our_seconds(self, question: str) -> float:
        graph = Graph.from_scipy(self._matrix, directed=self._shape.directed)
        return seconds(partial(self.questions()[question][0], graph))


def compare(small: Contest, large: Contest, question: str, rounds: int) -> str:
    theirs = large.questions()[question][1]
    times = [
        (small.our_seconds(question), large.our_seconds(question), theirs()) for _ in range(rounds)
    ]
    before, after, peer = np.median(times, axis=0)
    return f"{peer / after:,.{1 if peer < 10 * after else 0}f} ({after / before:.0f})"


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(SHAPES)))
@click.option("--size", default=200_000, show_default=True, help="The larger one, in vertices.")
@click.option("--rounds", default=3, show_default=True)
@click.option("--only", multiple=True, help="An algorithm, as the table names it.")
def main(names: tuple[str, ...], size: int, rounds: int, only: tuple[str, ...]) -> None:
    warnings.filterwarnings("ignore", "Couldn't reach")  # igraph's, where there is no path
    rows: dict[str, dict[str, str]] = {}
    for name in names or SHAPES:
        shape = SHAPES[name]
        usual = extents = Contest(shape, size // 10), Contest(shape, size)
        if shape.defeats_bounds:
            extents = Contest(shape, size // 1000), Contest(shape, size // 100)
        for question in only or usual[0].questions():
            contests = extents if question in ("eccentricities", "diameter") else usual
            rows.setdefault(question, {})[name] = compare(*contests, question, rounds)
        click.echo(f"measured {name}", err=True)
    print_table(rows, corner="peer / engine (growth)")


if __name__ == "__main__":
    main()
