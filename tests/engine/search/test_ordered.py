"""The order and the parents of the textbook queue."""

import pickle
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import breadth_first_order

import engine
from cpu_omp.ordering import _ordered
from engine import generate

from oracle import edge_lists, matrix_of, questions, scipy_levels, unsorted_csr


def textbook(graph, sources, is_reached):
    parents = {source: source for source in sources}
    queue = list(parents)
    for vertex in queue:
        for neighbor in graph.neighbors(vertex).tolist():
            if is_reached[neighbor] and neighbor not in parents:
                parents[neighbor] = vertex
                queue.append(neighbor)
    return queue, [parents.get(vertex, -1) for vertex in range(graph.num_vertices)]


@settings(max_examples=100)
@given(edges=edge_lists(), piece_arcs=st.sampled_from([1, 3, 4096]), data=st.data())
def test_random_searches(offset_bytes, edges, piece_arcs, data):
    graph, (sources, options) = unsorted_csr(*edges), data.draw(questions(edges[0]))
    if data.draw(st.integers(0, 3)):  # sorted rows and in-arcs let it go bottom-up
        graph = engine.Graph.from_scipy(matrix_of(*edges)).prepare()
        engine.run(graph, ordered=True, reverse=options["reverse"])
    levels = scipy_levels(matrix_of(*edges), sources, **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_ordered, "search", partial(_ordered.search, piece_arcs=piece_arcs))
        threads = data.draw(st.sampled_from([1, 2, 5]))
        result = engine.run(graph, sources=sources, ordered=True, threads=threads, **options)
    np.testing.assert_array_equal(result.levels, levels)
    engine.validate(graph, result)
    expected = textbook(graph.reverse() if options["reverse"] else graph, sources, levels >= 0)
    assert (result.order.tolist(), result.parents.tolist()) == expected


@pytest.mark.parametrize(
    "method", ["cpu auto", "cpu hybrid", "auto auto", "gpu auto", "gpu streaming"]
)
def test_every_method_equals_scipy(method):
    (device, strategy), scale = method.split(), 8 if "gpu" in method else 14
    for graph in generate.kronecker(scale).prepare(), generate.grid(scale, 60).prepare():
        source = int(graph.indices[0])
        order, parents = breadth_first_order(graph.to_scipy(), source)
        parents[parents < 0], parents[source] = -1, source
        result = engine.run(
            graph, source, ordered=True, device=device, strategy=strategy, threads=3
        )
        assert result.plan.device == device.replace("auto", "cpu")
        for each in result, pickle.loads(pickle.dumps(result)):
            np.testing.assert_array_equal(each.order, order, strict=True)
            np.testing.assert_array_equal(each.parents, parents, strict=True)
