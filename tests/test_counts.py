"""Exact counts of work on both devices. A change that means to alter one updates it here."""

import pytest

import engine
from engine import generate

GRAPHS = {
    "kronecker": lambda: generate.kronecker(12),
    "directed": lambda: generate.kronecker(12, directed=True),
    "uniform": lambda: generate.uniform(12),
    "grid": lambda: generate.grid(40),
    "star": lambda: generate.star(5000),
}
# Arcs examined by the hybrid, without hints and with them.
CPU = {
    "kronecker": [6998, 5563],
    "directed": [4253, 3526],
    "uniform": [13783, 12614],
    "grid": [6240, 6240],
    "star": [5000, 5000],
}
# Arcs examined, launches, read-backs, atomic additions, and bytes of arcs over the bus.
GPU = {
    ("kronecker", "hybrid"): [5478, 8, 2, None, 0],
    ("kronecker", "top-down"): [96602, 8, 2, None, 0],
    ("kronecker", "frontier"): [96602, 7, 6, 3327, 0],
    ("kronecker", "streaming"): [None, 10, 11, None, 68760],
    ("grid", "hybrid"): [6240, 8, 2, None, 0],
    ("grid", "top-down"): [6240, 104, 8, None, 0],
    ("grid", "frontier"): [6240, 80, 79, 1599, 0],
    ("grid", "streaming"): [None, 148, 157, None, 31468],
}


def arcs_examined(graph, **options):
    steps = engine.run(graph, graph.indices[0], trace=True, verify=True, **options).steps
    return sum(step.arcs_examined for step in steps)


@pytest.mark.parametrize("threads", [1, 3])
def test_arcs_examined_on_the_cpu(threads):
    counts = {
        name: [
            arcs_examined(each, device="cpu", strategy="hybrid", threads=threads)
            for each in (make(), make().prepare())
        ]
        for name, make in GRAPHS.items()
    }
    assert counts == CPU


def test_work_on_the_gpu(simulator):
    def work(graph, strategy):
        examined = (
            arcs_examined(graph, strategy=strategy, device="gpu")
            if strategy != "streaming"
            else None
        )
        engine.run(graph, strategy=strategy, device="gpu", max_depth=0)  # the upload
        counts = simulator.start_counting()
        engine.run(graph, graph.indices[0], strategy=strategy, device="gpu")
        # Only these atomics are the same in every order of threads.
        appends = counts.atomic_additions if strategy == "frontier" else None
        return [examined, counts.launches, counts.read_backs, appends, counts.pinned_bytes_in]

    counts = {
        (name, strategy): work(GRAPHS[name](), strategy)
        for name in ("kronecker", "grid")
        for strategy in ("hybrid", "top-down", "frontier", "streaming")
    }
    assert counts == GPU
