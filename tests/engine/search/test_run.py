import gc
import weakref

import networkx as nx
import numpy as np
import pytest

import engine
from engine import Graph, GraphError
from engine.graph import storage_of
from engine.support import memory

from oracle import TEXTBOOK, TEXTBOOK_LEVELS
from support import run_python

every_strategy = pytest.mark.parametrize("strategy", engine.strategies("cpu"))


@every_strategy
@pytest.mark.parametrize(
    ("graph", "levels"),
    [
        (Graph.from_csr(*TEXTBOOK), TEXTBOOK_LEVELS),
        (Graph.from_edges([0, 2], [1, 0]), [0, 1, -1]),
        (Graph.from_edges([1, 1], [0, 2], directed=False), [0, 1, 2]),
        (Graph.from_csr([0, 0, 2, 2], [0, 2], directed=False), [0, 1, 2]),
        (Graph.from_edges([1], [2]), [0, -1, -1]),
        (Graph.from_csr([0, 0], []), [0]),
    ],
)
def test_known_answers(strategy, graph, levels):
    assert engine.run(graph, 0, strategy=strategy, verify=True).levels.tolist() == levels


@pytest.mark.parametrize("strategy", ["auto", "top-down", "hybrid"])
def test_a_chain_deeper_than_16_bits(strategy):
    result = engine.run(engine.generate.chain(70_000), strategy=strategy, parents=True, verify=True)
    np.testing.assert_array_equal(result.levels, np.arange(70_000))
    assert result.path_to(69_999) == list(range(70_000))
    assert not result.origins.any()


def test_stand_ins_for_a_graph(tmp_path):
    (tmp_path / "path.txt").write_text("0 1\n1 2\n")
    dense = np.eye(3, k=1)
    sparse = Graph.from_scipy(dense).to_scipy()
    for graph in [dense, sparse, nx.path_graph(3), tmp_path / "path.txt", f"{tmp_path}/path.txt"]:
        result = engine.run(graph)
        assert result.levels.tolist() == [0, 1, 2]
        engine.validate(graph, result)
        assert engine.cross_check(graph).ok
    with pytest.raises(GraphError, match="of type float"):
        engine.run(0.5)


@pytest.mark.parametrize("source", [3, -1, 1.5, 2**32, 2**64, np.int64(2**32), "0", True, (0,)])
def test_a_bad_source_is_named(source):
    name = repr(source.item() if isinstance(source, np.generic) else source)
    for options in [{"source": source}, {"sources": [0, source]}]:
        with pytest.raises(GraphError) as caught:
            engine.run(engine.generate.chain(3), **options)
        assert str(caught.value).startswith(f"{name} is not a vertex")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": []}, "sources is empty"),
        ({"sources": "01"}, "collection"),
        ({"sources": 1}, "collection"),
        ({"sources": np.array([1, 2**32])}, "4294967296"),
        ({"sources": np.array([True, False])}, "as a mask, sources must be 3 booleans"),
        ({"source": 0, "sources": [1]}, "not both"),
        ({"device": "tpu"}, "'tpu'"),
        ({"strategy": "sideways"}, "'sideways'"),
        ({"switch": 0.1}, "0.1"),
        ({"switch": engine.Beamer(), "strategy": "top-down"}, "hybrid"),
        ({"max_depth": -1}, "-1"),
        ({"max_depth": 1.5}, "1.5"),
        ({"source": 10**5000}, "a number of 16,610 bits"),
        ({"source": np.timedelta64(1, "s")}, "not a vertex"),
        ({"threads": 0}, "threads"),
        ({"threads": 2**32 + 1}, "4294967297"),
        ({"memory_limit": "1GB"}, "'1GB'"),
        ({"parents": "no"}, "'no'"),
        ({"allowed": [1, 1, 0]}, "booleans"),
        ({"allowed": [True]}, "3 booleans"),
        ({"allowed": [False, True, True]}, "source 0"),
    ],
)
@pytest.mark.parametrize("function", [engine.run, engine.plan])
def test_bad_options_are_named(function, options, message):
    with pytest.raises(GraphError, match=message):
        function(engine.generate.chain(3), **options)


@pytest.mark.parametrize(
    "make",
    [
        lambda: engine.FrontierRatio(-0.1),
        lambda: engine.EdgeRatio(float("nan")),
        lambda: engine.EdgeRatio("0.1"),
        lambda: engine.Beamer(0, 1),
        lambda: engine.Beamer(10**400),
        lambda: engine.Beamer(1, float("inf")),
    ],
)
def test_bad_switch_rules_are_refused(make):
    with pytest.raises(GraphError, match="must be"):
        make()


def test_in_arcs_are_built_once_they_pay_and_plan_foretells_it():
    graph = engine.generate.uniform(12, directed=True)
    strategies = []
    for _ in range(6):
        planned = engine.plan(graph, device="cpu")
        assert engine.run(graph, device="cpu", verify=True).plan == planned
        strategies.append(planned.strategy)
    assert strategies == ["top-down"] * 4 + ["hybrid"] * 2


def test_in_arcs_are_never_built_for_deep_graphs_or_without_memory(monkeypatch):
    deep, wide = (
        engine.generate.grid(200, directed=True),
        engine.generate.uniform(12, directed=True),
    )
    assert {engine.run(deep).plan.strategy for _ in range(8)} == {"top-down"}
    engine.run(wide)
    monkeypatch.setattr(memory, "fits", lambda needed: needed < 20 * wide.num_vertices)
    assert {engine.run(wide).plan.strategy for _ in range(8)} == {"top-down"}
    assert "no memory" in engine.plan(wide).reason
    with pytest.raises(engine.CapacityError):
        engine.run(wide, strategy="bottom-up")


def test_a_graph_is_freed_with_all_that_was_derived():
    graph = engine.generate.uniform(8, directed=True).prepare()
    engine.run(graph, reverse=True)
    derived = weakref.ref(storage_of(graph))
    gc.disable()
    try:
        del graph
        assert derived() is None
    finally:
        gc.enable()


@pytest.mark.slow
def test_import_is_light():
    script = """
        import sys, engine
        engine.run(engine.generate.chain(3))
        print({"scipy", "cupy", "click", "rich", "networkx"} & set(sys.modules))
    """
    assert run_python(script) == "set()"


def test_plan_names_itself_for_an_unknown_option():
    with pytest.raises(TypeError, match=r"plan\(\) .* 'colour'"):
        engine.plan(engine.generate.chain(2), colour=1)
