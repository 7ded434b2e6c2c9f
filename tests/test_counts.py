"""How much work a search does on each device, against what its levels imply."""

import numpy as np
import pytest

import engine
from engine import generate

SMALL_WORLDS = [
    generate.kronecker(12),
    generate.kronecker(12, directed=True),
    generate.uniform(12),
]


def search(graph, **options):
    return engine.run(graph, graph.indices[0], verify=True, **options)


def arcs_examined(graph, **options):
    return sum(step.arcs_examined for step in search(graph, trace=True, **options).steps)


def arcs_of_reached(graph):
    return np.diff(graph.indptr)[search(graph, device="cpu").reached].sum()


@pytest.mark.parametrize("device", ["cpu", "gpu"])
@pytest.mark.parametrize("graph", [SMALL_WORLDS[0], generate.grid(40)], ids=str)
def test_top_down_examines_each_arc_of_the_reached_vertices_once(graph, device):
    assert arcs_examined(graph, device=device, strategy="top-down") == arcs_of_reached(graph)


@pytest.mark.parametrize("device", ["cpu", "gpu"])
@pytest.mark.parametrize("graph", SMALL_WORLDS, ids=str)
def test_the_hybrid_skips_most_arcs_of_a_small_world(graph, device):
    assert arcs_examined(graph, device=device, strategy="hybrid") < arcs_of_reached(graph) / 5


@pytest.mark.parametrize("device", ["cpu", "gpu"])
@pytest.mark.parametrize("graph", [generate.grid(40), generate.star(5000)], ids=str)
def test_the_hybrid_is_no_worse_than_top_down_elsewhere(graph, device):
    assert arcs_examined(graph, device=device, strategy="hybrid") <= arcs_of_reached(graph)


@pytest.mark.parametrize("directed", [False, True])
def test_hints_save_arcs_and_threads_add_none(directed):
    def counts(graph):
        return {arcs_examined(graph, device="cpu", strategy="hybrid", threads=n) for n in (1, 3)}

    [plain] = counts(generate.kronecker(12, directed=directed))
    [with_hints] = counts(generate.kronecker(12, directed=directed).prepare())
    assert with_hints < plain


def work_on_gpu(simulator, graph, strategy):
    engine.run(graph, strategy=strategy, device="gpu", max_depth=0)  # the upload
    counts = simulator.start_counting()
    return search(graph, strategy=strategy, device="gpu"), counts


@pytest.mark.parametrize("graph", [SMALL_WORLDS[0], generate.grid(40)], ids=str)
def test_the_frontier_kernel_appends_each_vertex_once_in_a_launch_a_level(simulator, graph):
    result, counts = work_on_gpu(simulator, graph, "frontier")
    assert counts.atomic_additions == result.num_reached - 1
    assert counts.launches < result.depth + 5


@pytest.mark.parametrize(("graph", "share"), [(SMALL_WORLDS[0], 0.25), (generate.grid(40), 1.5)])
def test_streaming_sends_little_more_than_the_arcs_that_it_needs(simulator, graph, share):
    counts = work_on_gpu(simulator, graph, "streaming")[1]
    assert 0 < counts.pinned_bytes_in < share * graph.indices.nbytes
