"""Python threads share a graph, a result, and the process."""

import pickle
import re
import sys
import sysconfig
import time
from itertools import pairwise
from types import ModuleType

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import shortest_path

import engine
from cpu_omp.runtime import buffer_pool
from cpu_omp.runtime.instruction_set import HASHING_SET, INSTRUCTION_SET
from engine import Graph, generate
from engine.backends.cpu import preparation
from engine.backends.cpu.reduction import choice
from engine.backends.cpu.reduction.contest import Contest
from engine.graph import csr
from engine.graph.storage import GraphStorage

from oracle import scipy_levels, scipy_strong_roots
from support import ROOT, at_once, run_python

THREADS = 4


class Questions:
    """Each kind of public work on one graph, with SciPy's or NetworkX's answer."""

    def __init__(self, matrix):
        self.matrix = matrix
        hops = shortest_path(matrix, unweighted=True)
        self.hops = np.where(np.isfinite(hops), hops, -1).astype(np.int32)
        reach = (self.hops >= 0).sum(axis=1)
        far_reaching = np.flatnonzero(2 * reach > reach.max())
        self.sources = np.random.default_rng(0).choice(far_reaching, 70, replace=False)
        g = nx.from_scipy_sparse_array(matrix, create_using=nx.DiGraph)
        shares = nx.betweenness_centrality_subset(g, self.sources[:8].tolist(), list(g))
        self.shares = list(shares.values())

    def searches(self, graph, source):
        held = [engine.run(graph, source) for _ in range(3)]
        for strategy in engine.strategies("cpu"):
            result = engine.run(graph, source, strategy=strategy, reverse=True, parents=True)
            assert_array_equal(result.levels, self.hops[:, source])
            engine.validate(graph, result)
        for result in *held, engine.run(graph, source):
            assert_array_equal(result.levels, self.hops[source])

    def paths(self, graph, source):
        for target in self.sources[:20]:
            path = engine.shortest_path(graph, source, target) or []
            assert len(path) == self.hops[source, target] + 1
            assert all(self.hops[arc] == 1 for arc in pairwise(path))

    def neighborhood(self, graph, source):
        for reverse, hops in enumerate([self.hops[source], self.hops[:, source]]):
            members, levels = engine.neighborhood(graph, source, 99, reverse=bool(reverse))
            assert_array_equal(np.sort(members), np.flatnonzero((hops >= 0) & (hops <= 99)))
            assert_array_equal(levels, hops[members])

    def many_queries(self, graph, source):
        sources = self.sources
        found = engine.pair_distances(graph, sources, [source] * len(sources))
        assert_array_equal(found, self.hops[sources, source])
        offsets, members, levels = engine.neighborhoods(graph, sources, 2)
        assert_array_equal(np.diff(offsets), np.isin(self.hops[sources], [0, 1, 2]).sum(axis=1))
        assert_array_equal(levels, self.hops[sources.repeat(np.diff(offsets)), members])

    def many_sources(self, graph, _source):
        expected = self.hops[self.sources]
        assert_array_equal(engine.distances(graph, self.sources), expected)
        totals = engine.summarize(graph, self.sources).total_distance
        assert_array_equal(totals, expected.clip(0).sum(axis=1))

    def extents(self, graph, _source):
        assert engine.diameter(graph) == self.hops.max()
        assert_array_equal(engine.eccentricities(graph), self.hops.max(axis=1))

    def components(self, graph, source):
        strong = engine.components(graph, connection="strong")
        assert_array_equal(strong, scipy_strong_roots(self.matrix))
        weak = scipy_strong_roots(self.matrix + self.matrix.T)
        assert_array_equal(engine.components(graph), weak)
        assert_array_equal(engine.reachable(graph, source), self.hops[source] >= 0)

    def betweenness(self, graph, _source):
        assert_allclose(engine.betweenness(graph, self.sources[:8]), self.shares)

    def copies(self, graph, _source):
        for copy in pickle.loads(pickle.dumps(graph)), graph.prepare().subgraph(graph.labels):
            assert (copy.to_scipy() != self.matrix).nnz == 0


KINDS = {name: work for name, work in vars(Questions).items() if not name.startswith("_")}


@pytest.fixture(scope="module", params=["contracted", "renumbered"])
def form(request):
    return request.param


@pytest.fixture(scope="module")
def questions(form):
    graph = generate.uniform(9, 1) if form == "contracted" else generate.kronecker(9, directed=True)
    return Questions(graph.to_scipy())


@pytest.fixture
def fresh_graph(questions, form, monkeypatch):
    """It soon gets all that a large graph does: pooled results, hints and a reduced form."""
    monkeypatch.setattr(buffer_pool, "_MIN_LENT_LENGTH", 0)
    monkeypatch.setattr(preparation, "_WIDE_LEVEL_ARCS", 0)
    monkeypatch.setitem(preparation.SEARCHES_FOR_REDUCING, form, 2)
    monkeypatch.setattr(choice, "promising_kind", lambda _: form)
    monkeypatch.setattr(choice, "wins_contest", lambda *_: True)
    monkeypatch.setattr(Contest, "reduced_leads", lambda _: True)
    monkeypatch.setattr(Contest, "prefers_reduced", lambda _: True)
    monkeypatch.setattr(choice, "_PLANE_WIDTH", np.inf)
    return Graph.from_scipy(questions.matrix)


@pytest.mark.parametrize("kind", [*KINDS, "all kinds"])
def test_threads_work_on_one_fresh_graph(questions, fresh_graph, form, kind):
    works = [KINDS[kind]] * 3 if kind in KINDS else list(KINDS.values())
    at_once(lambda i: works[i](questions, fresh_graph, questions.sources[i]), range(len(works)))
    assert form in engine.plan(fresh_graph.prepare(), questions.sources[0]).reason


def test_what_a_graph_keeps_is_built_once(questions, fresh_graph, form, monkeypatch):
    built = []

    def watch(owner, name):
        build = getattr(owner, name)

        def build_slowly(*arguments):
            built.append(name)
            time.sleep(0.01)
            return build(*arguments)

        monkeypatch.setattr(owner, name, build_slowly)

    watch(GraphStorage, "_test_symmetry")
    watch(csr, "transposed")
    watch(choice, "reduce")
    watch(preparation, "log_degrees")
    at_once(lambda _: engine.run(fresh_graph.prepare(), strategy="hybrid"), range(THREADS))
    transpose = ["transposed"] * (form == "renumbered")
    assert built == ["_test_symmetry", *transpose, "reduce", "log_degrees"]


def test_threads_read_one_result_by_label():
    g = nx.relabel_nodes(nx.gnm_random_graph(3000, 6000, seed=0), str)
    result = engine.run(g, "0", parents=True)
    expected = nx.single_source_shortest_path_length(g, "0")
    far = list(expected)[-THREADS:]

    def read(node):
        assert len(result.path_to(node)) - 1 == result.level_of(node) == expected[node]
        assert result.to_dict() == expected
        return result.order

    first, *others = at_once(read, far)
    assert_array_equal(result.levels[first], list(expected.values()))
    assert all(order is first for order in others)


def test_threads_save_and_load_the_same_files(tmp_path):
    matrix = generate.grid(12).to_scipy()
    graph = Graph.from_scipy(matrix)

    def save_and_load(_):
        for name in "a.bfsg", "a.mtx.gz", "a.csv", "a.parquet":
            engine.save(graph, tmp_path / name)
            assert (engine.load(tmp_path / name).to_scipy() != matrix).nnz == 0

    at_once(save_and_load, range(3))
    assert len(list(tmp_path.iterdir())) == 4


def test_threads_tune_one_graph():
    graph = generate.kronecker(8)
    expected = scipy_levels(graph.to_scipy(), [0])

    def tune_and_search(_):
        tuning = engine.tune(graph, device="cpu", seconds=0.05)
        assert_array_equal(engine.run(graph, tuning=tuning).levels, expected)

    at_once(tune_and_search, range(2))


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
def test_threads_share_a_networkx_graph():
    g = nx.gnm_random_graph(150, 450, seed=0, directed=True)
    questions = [
        lambda **how: nx.descendants(g, 0, **how),
        lambda **how: nx.shortest_path_length(g, target=1, **how),
        lambda **how: nx.has_path(g, 2, 3, **how),
        lambda **how: list(nx.strongly_connected_components(g, **how)),
        lambda **how: nx.closeness_centrality(g, **how),
    ]
    expected = [ask(backend="networkx") for ask in questions]
    found = at_once(lambda ask: ask(backend="bfs_engine"), 2 * questions)
    assert found == 2 * [*expected[:-1], pytest.approx(expected[-1])]


def test_the_filters_of_warnings_are_left_alone():
    """They belong to all threads, so only the command line may change them."""
    users = [
        path.relative_to(ROOT).parts[:2]
        for package in ("engine", "cpu_omp", "gpu")
        for path in (ROOT / package).rglob("*.py")
        if re.search("catch_warnings|simplefilter|filterwarnings", path.read_text())
    ]
    assert set(users) == {("engine", "cli")}


def test_a_graph_is_made_while_another_thread_imports_cupy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", ModuleType("cupy"))  # which has no names yet
    assert engine.run(Graph.from_csr([0, 1, 1], [1])).levels.tolist() == [0, 1]


@pytest.mark.slow
def test_threads_are_the_first_to_use_each_name():
    script = f"""
        import sys
        sys.path.insert(0, {str(ROOT / "tests/helpers")!r})
        import engine, support
        assert "numpy" not in sys.modules
        print(len(support.at_once(lambda name: getattr(engine, name), engine.__all__[::-1])))
    """
    assert run_python(script) == str(len(engine.__all__))


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python has a GIL")
def test_no_extension_turns_the_gil_back_on():
    sources = [path.relative_to(ROOT).with_suffix("") for path in ROOT.glob("cpu_omp/*/*.pyx")]
    names = [".".join(source.parts) for source in sources]
    lacking = {"avx2", "avx512"} - {INSTRUCTION_SET, HASHING_SET}
    usable = [name for name in names if name.rpartition("_")[2] not in lacking]
    assert usable
    script = f"import sys, {', '.join(usable)}; print(sys._is_gil_enabled())"
    assert run_python(script, PYTHON_GIL="") == "False"  # PYTHON_GIL=0 would hide it
