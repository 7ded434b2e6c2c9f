"""Searches that stop at their targets. Random ones are among each device's own tests."""

import pickle

import numpy as np
import pytest

import engine
from engine import GraphError, VerificationError, generate

from oracle import assert_search_is_right, scipy_levels

METHODS = ["cpu auto", *(f"gpu {strategy}" for strategy in engine.strategies("gpu")[1:])]


@pytest.mark.parametrize("method", METHODS)
def test_a_search_stops_on_the_level_of_its_last_target(method):
    graph = generate.grid(3, 14)
    matrix, (device, strategy) = graph.to_scipy(), method.split()
    levels = scipy_levels(matrix, [0])
    many = np.flatnonzero(levels <= 13)  # more than a warp looks at at once
    for targets, depth in ([0], 0), ([5, 1, 5], 5), (many, 13), (many[::-1], 13):
        options = {"device": device, "strategy": strategy, "targets": targets, "verify": True}
        assert assert_search_is_right(graph, matrix, [0], **options).depth == depth
    assert len(engine.run(graph, **options | {"targets": [3], "trace": True}).steps) == 3
    assert engine.run(graph, **options | {"targets": [1, 2], "avoid": [2]}).depth == 15


@pytest.mark.parametrize("source", [0, 5000])
@pytest.mark.parametrize("ordered", [False, True])
def test_a_target_along_a_path(source, ordered):
    graph = generate.chain(12_000).prepare()
    for target in 1, 2, 3, 4096, 4097, 4999, 9097, 11_999:
        result = engine.run(graph, source, targets=[target], ordered=ordered)
        expected = abs(np.arange(12_000) - source)
        expected[expected > abs(target - source)] = -1
        np.testing.assert_array_equal(result.levels, expected)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_all_members_of_a_crew_stop_together(cpu_path, threads):
    graph = generate.grid(120)
    matrix = graph.to_scipy()
    for targets in [70 * 120 + 3], [119, 60 * 120 + 60, 7]:
        assert_search_is_right(graph, matrix, [0], targets=targets, threads=threads, device="cpu")


def test_the_result_is_that_of_the_same_depth():
    graph = generate.chain(9)
    result = engine.run(graph, targets=[3])
    bounded = engine.run(graph, max_depth=3)
    assert result.teps * result.seconds == pytest.approx(bounded.teps * bounded.seconds)
    assert pickle.loads(pickle.dumps(result)).path_to(3) == [0, 1, 2, 3]


def test_validation_refuses_a_search_that_went_on_or_stopped_short():
    graph = generate.chain(4)
    result = engine.run(graph, targets=[2])
    result.levels = np.array([0, 1, 2, 3], np.int32)
    with pytest.raises(VerificationError, match="deeper than the last target"):
        engine.validate(graph, result)
    result.levels = np.array([0, 1, -1, -1], np.int32)
    with pytest.raises(VerificationError, match="has an arc from vertex 1"):
        engine.validate(graph, result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"targets": []}, "targets is empty"),
        ({"targets": 2}, "targets must be a collection of vertices, not 2"),
        ({"targets": [7]}, "7 is not a vertex"),
        ({"avoid": [1, 0]}, "the source 0 is among those to avoid"),
        ({"avoid": "1"}, "avoid must be a collection of vertices"),
        ({"ordered": "no"}, "ordered must be True or False"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(GraphError, match=message):
        engine.run(generate.chain(3), **options)
