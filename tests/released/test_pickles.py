"""What a release pickled opens whole. Each `objects` record maps a name to one pickle."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import engine

from oracle import arcs_of

HERE = Path(__file__).parent
RECORDS = sorted(HERE.glob("objects-*.pickle"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def stored(request):
    pickles = pickle.loads(request.param.read_bytes())
    return lambda name: pickle.loads(pickles[name])


@pytest.mark.parametrize("record", sorted(HERE.glob("graphs-*.pickle")), ids=lambda path: path.stem)
def test_graphs(record):
    graphs = pickle.loads(record.read_bytes())
    assert [(list(graph.labels), graph.directed, arcs_of(graph)) for graph in graphs] == [
        ([0, 1, 2, 3], True, {(0, 2), (2, 1)}),
        ([-5, 7, 2**40], False, {(7, -5), (-5, 7), (7, 2**40), (2**40, 7)}),
        (["ann", "bo"], True, {("bo", "ann")}),
        ([(0, 1), "x", 2.5], True, {((0, 1), "x"), (2.5, 2.5)}),
    ]
    assert engine.run(graphs[1], -5).to_dict() == {-5: 0, 7: 1, 2**40: 2}
    assert b"cengine.graph\n_unpickle\n" in pickle.dumps(graphs[0], protocol=0)


@pytest.mark.parametrize("name", ["result", "gpu result"])
def test_results(stored, name):
    """They are searches from a, of the path x -> a -> b -> c -> d."""
    for result in stored(name), pickle.loads(pickle.dumps(stored(name))):
        assert result.to_dict() == {"a": 0, "b": 1, "c": 2, "d": 3}
        assert result.path_to("d") == ["a", "b", "c", "d"]
        assert (result.depth, result.num_reached, result.level_of("x")) == (3, 4, -1)
        assert result.origins.tolist() == [0, 0, 0, 0, -1]
        assert result.teps == 3 / result.seconds
        assert result.plan.device == ("gpu" if "gpu" in name else "cpu")
        assert "reached 4 of 5 vertices from 'a'" in repr(result)


def test_results_with_other_labels_and_options(stored):
    assert [step.frontier for step in stored("result").steps] == [1, 1, 1, 1]
    assert stored("result of integers").path_to(20) == [40, 20]
    assert stored("result of integers").plan.switch == engine.Beamer()
    assert stored("result of positions").levels.tolist() == [0, 1, 2, 1, 2, 1, 2, 1, 0]
    assert [list(labels) for labels in stored("labels")] == [[*"abcdx"], [10, 20, 40], [*range(9)]]
    assert all(labels[-1] in labels for labels in stored("labels"))


def test_records(stored):
    assert [column.tolist() for column in stored("summary")] == [[4, 5], [6, 10], [3, 4]]
    assert isinstance(stored("summary"), engine.Summary)
    assert stored("switches") == [
        engine.Beamer(3, 4),
        engine.GuardedBeamer(5, 6),
        engine.EdgeRatio(0.25),
        engine.FrontierRatio(0.5),
    ]
    assert (stored("plan").device, stored("device").name) == ("cpu", "cpu")
    assert stored("cross check").ok
    assert "'nobody' is not a vertex" in str(stored("error"))
    assert engine.run(engine.generate.grid(3), tuning=stored("tuning")).depth == 4


@pytest.mark.slow
def test_a_program_need_not_import_the_engine_first():
    script = (
        "import pickle, sys; pickles = pickle.load(open(sys.argv[1], 'rb'));"
        "print(pickle.loads(pickles['tuning']).device)"
    )
    command = [sys.executable, "-c", script, HERE / "objects-0.1.0.pickle"]
    assert subprocess.check_output(command, text=True) == "cpu\n"
