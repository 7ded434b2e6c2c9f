"""Which calls are taken, what is cached, and what NetworkX is told."""

import copy
import os
import pickle
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from importlib.metadata import EntryPoint
from inspect import signature

import networkx as nx
import pytest

from engine import networkx_backend
from engine.networkx_backend import conversion, costs, indexed, policy
from engine.networkx_backend.catalog import functions

from support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")


def cached(graph):
    [entry] = graph.__networkx_cache__["backends"]["bfs_engine"].values()
    return entry


def convert(graph):
    nx.single_target_shortest_path_length(graph, 0, backend="bfs_engine")
    nx.descendants(graph, 0, backend="bfs_engine")
    return graph


def is_taken(name, *arguments, **options):
    return networkx_backend.should_run(name, arguments, options) is True


@pytest.fixture
def priority():
    with nx.config(backend_priority=["bfs_engine"]):
        yield


@pytest.fixture(scope="module")
def large():
    """Graphs that have been converted. Node 3000 is isolated."""
    graph = nx.random_regular_graph(4, 3000, seed=1)
    graph.add_node(3000)
    return {"undirected": convert(graph), "directed": convert(graph.to_directed())}


@pytest.mark.parametrize("name", functions())
def test_weights_and_given_distances_are_declined(name):
    keywords = list(signature(getattr(nx, name).orig_func).parameters)
    declined = {"weight", "sp", "e", "attr"} | ({"distance"} if "centrality" in name else set())
    graph = nx.path_graph(3)
    assert networkx_backend.can_run(name, [graph], {}) is True
    for keyword in declined.intersection(keywords):
        by_position = [graph, *[None] * (keywords.index(keyword) - 1), "given"]
        assert keyword in networkx_backend.can_run(name, by_position, {})
        with pytest.raises(NotImplementedError):
            getattr(nx, name)(G=graph, backend="bfs_engine", **{keyword: "given"})


def test_the_conversion_is_cached_until_the_graph_changes():
    graph = nx.path_graph(4)
    assert nx.diameter(graph, backend="bfs_engine") == 3
    converted = cached(graph).converted
    assert nx.has_path(graph, 0, 3, backend="bfs_engine")
    assert cached(graph).converted is converted is not None
    assert networkx_backend.convert_to_nx(cached(graph)) is graph
    graph.add_edge(0, 3)
    assert nx.diameter(graph, backend="bfs_engine") == 2


@pytest.mark.parametrize("backend", [None, "bfs_engine"])
@pytest.mark.parametrize(
    "is_joined",
    [
        lambda graph, u, **how: nx.has_path(graph, u, 1000 + u, **how),
        lambda graph, u, **how: 1000 + u in nx.descendants(graph, u, **how),
        lambda graph, u, **how: u in nx.single_target_shortest_path_length(graph, 1000 + u, **how),
        lambda graph, u, **how: nx.number_connected_components(graph, **how) == 1,
    ],
)
def test_calls_within_a_bulk_change_see_it(priority, is_joined, backend):
    graph = convert(nx.disjoint_union(*[nx.path_graph(1000)] * 2))
    graph.add_edges_from(
        (u, 1000 + u) for u in range(50) if not is_joined(graph, u, backend=backend)
    )
    assert graph.number_of_edges() == 2 * 999 + 1


def fail_after(change, items):
    with pytest.raises(ZeroDivisionError):
        change(item if item is not None else 1 / 0 for item in [*items, None])


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_calls_after_a_bulk_change_that_failed_see_it(priority, kind):
    graph = convert(nx.disjoint_union(*[nx.cycle_graph(1000, kind)] * 2))
    assert not nx.is_connected(graph)
    # Every node keeps its degree.
    fail_after(graph.add_edges_from, [(0, 1000), (1, 1001)])
    fail_after(graph.remove_edges_from, [(0, 1), (1000, 1001)])
    assert nx.is_connected(graph)
    fail_after(graph.add_nodes_from, ["alone"])
    assert not nx.is_connected(graph)
    assert nx.closeness_centrality(graph, backend="bfs_engine")["alone"] == 0


def test_predecessors_that_change_are_seen(priority):
    graph = convert(nx.path_graph(1000, nx.DiGraph))
    fail_after(graph.add_edges_from, [(0, 999)])
    assert nx.single_target_shortest_path_length(graph, 999)[0] == 1


def test_all_pairs_that_feed_a_bulk_change_see_it(priority):
    def join_furthest(graph, backend):
        pairs = nx.all_pairs_shortest_path_length(graph, backend=backend)
        graph.add_edges_from((node, [*hops][-1]) for node, hops in pairs if node % 50 == 49)
        return list(graph.edges)

    expected = join_furthest(nx.cycle_graph(400), "networkx")
    assert join_furthest(convert(nx.cycle_graph(400)), None) == expected


def test_short_searches_of_all_pairs_compare_nothing(large, monkeypatch):
    monkeypatch.setattr(indexed.IndexedGraph, "matches", None)
    pairs = nx.all_pairs_shortest_path_length(large["undirected"], 1, backend="bfs_engine")
    assert sum(len(lengths) for _, lengths in pairs) == 3001 + 4 * 3000


def test_the_barycenter_of_a_filtered_multigraph_that_is_a_tree():
    graph = nx.MultiGraph([(3, 2), (2, 1), (1, 0), (0, 3)])
    for hidden in graph.edges(keys=True):
        tree = nx.restricted_view(graph, [], [hidden])
        assert nx.barycenter(tree, backend="bfs_engine") == nx.barycenter(tree, backend="networkx")


def test_a_view_follows_the_graph_behind_it():
    graph = nx.path_graph(4)
    view = graph.subgraph([0, 1, 2])
    assert nx.is_connected(view, backend="bfs_engine")
    graph.remove_edge(1, 2)
    assert not nx.is_connected(view, backend="bfs_engine")


def test_copies_and_pickles_leave_the_conversion_out():
    graph = convert(nx.path_graph(4))
    assert b"engine.networkx_backend" not in pickle.dumps(graph)
    for other in pickle.loads(pickle.dumps(graph)), copy.deepcopy(graph):
        assert not is_taken("descendants", other, 0)
        assert nx.descendants(other, 0, backend="bfs_engine") == {1, 2, 3}
        assert cached(other).original is other


def test_a_conversion_pickled_by_the_first_release_is_made_again():
    graph = convert(nx.path_graph(4))
    cached(graph).__setstate__({"nodes": [], "positions": {}, "_directed": False, "_graph": None})
    assert nx.descendants(graph, 0, backend="bfs_engine") == {1, 2, 3}


def test_the_cache_warning_can_be_silenced(recwarn):
    graph = nx.path_graph(3)
    with nx.config(warnings_to_ignore={"cache"}):
        convert(graph)
    assert not recwarn
    with pytest.warns(UserWarning, match="saved to cache"):
        convert(graph)


@pytest.mark.parametrize("name", functions())
def test_nothing_is_taken_on_a_tiny_graph(name):
    parameters = list(signature(getattr(nx, name).orig_func).parameters.values())[1:]
    nodes = [1 for parameter in parameters if parameter.default is parameter.empty]
    answer = networkx_backend.should_run(name, [convert(nx.cycle_graph(4)), *nodes], {})
    assert answer == "NetworkX is likely to be as fast"


@pytest.mark.parametrize(
    ("kind", "name", "arguments"),
    [
        ("undirected", "single_source_shortest_path_length", [0]),
        ("undirected", "single_target_shortest_path_length", [0, 9]),
        ("directed", "single_target_shortest_path_length", [0]),
        ("undirected", "shortest_path_length", [0]),
        ("undirected", "shortest_path_length", [None, 0]),
        ("directed", "ancestors", [0]),
        ("undirected", "descendants_at_distance", [0, 9]),
        ("undirected", "node_connected_component", [0]),
        ("undirected", "connected_components", []),
        ("directed", "number_strongly_connected_components", []),
        ("undirected", "eccentricity", [0]),
        ("undirected", "closeness_centrality", [0]),
    ],
)
def test_a_wide_search_is_taken_only_on_a_converted_graph(large, kind, name, arguments):
    graph = large[kind]
    assert is_taken(name, graph, *arguments)
    assert not is_taken(name, graph.subgraph(graph), *arguments)
    with nx.config(cache_converted_graphs=False):
        assert not is_taken(name, graph, *arguments)


def test_is_bipartite_is_taken_only_if_networkx_would_not_stop_early(large):
    assert is_taken("is_bipartite", convert(nx.path_graph(3000)))
    assert not is_taken("is_bipartite", nx.path_graph(3000))
    assert not is_taken("is_bipartite", large["undirected"])


def test_centralities_of_few_nodes(large):
    graph = large["undirected"]
    assert is_taken("betweenness_centrality", graph, 1)
    assert is_taken("closeness_centrality", large["directed"], 0)
    assert is_taken("harmonic_centrality", graph, range(100))
    assert not is_taken("harmonic_centrality", graph, [0, 1])
    assert not is_taken("harmonic_centrality", graph, 0)
    assert not is_taken("single_source_shortest_path_length", convert(nx.path_graph(3000)), 0, 2)


def test_local_calls_are_declined_even_on_a_converted_graph(large):
    graph = large["undirected"]
    near, second = (next(iter(nx.descendants_at_distance(graph, 0, hops))) for hops in (1, 2))
    assert not is_taken("single_source_shortest_path_length", graph, 0, cutoff=1)
    assert not is_taken("descendants", graph, 3000)
    assert not is_taken("descendants", convert(nx.Graph((v, v ^ 1) for v in range(999))), 0)
    assert not any(is_taken("has_path", graph, 0, target) for target in (0, near, second, 3000))
    assert not is_taken("single_source_shortest_path_length", graph, 0, cutoff=4)
    assert not is_taken("bfs_layers", graph, 0)
    apart = convert(nx.disjoint_union(nx.path_graph(2), graph))
    assert not is_taken("is_connected", apart)
    assert not is_taken("descendants", apart, 0)
    assert not is_taken("diameter", apart)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("diameter", {}),
        ("radius", {"usebounds": True}),
        ("center", {}),
        ("barycenter", {}),
        ("eccentricity", {"v": range(99)}),
        ("wiener_index", {}),
        ("global_efficiency", {}),
        ("closeness_centrality", {}),
        ("harmonic_centrality", {"sources": range(99)}),
        ("betweenness_centrality", {"k": 9}),
        ("edge_betweenness_centrality", {}),
    ],
)
def test_many_searches_repay_converting(priority, name, options):
    graph = nx.random_regular_graph(3, 2000 if "usebounds" in options else 400, seed=1)
    getattr(nx, name)(graph, **options)
    assert cached(graph).converted is not None


def test_what_networkx_does_in_linear_time_converts_nothing(priority):
    tree, apart = nx.path_graph(400), nx.disjoint_union(*[nx.cycle_graph(200)] * 2)
    nx.center(tree)
    nx.betweenness_centrality(tree, k=1)
    assert not tree.__networkx_cache__
    for graph in apart, nx.path_graph(400, nx.DiGraph):
        assert nx.wiener_index(graph) == float("inf")
        with pytest.raises(nx.NetworkXError, match="connected"):
            nx.diameter(graph)
        assert cached(graph).converted is None


def test_the_first_layers_search_no_further(large, monkeypatch):
    depths, search = [], indexed.queries.vertices_within

    def noted(graph, source, hops, reverse):
        depths.append(hops)
        return search(graph, source, hops, reverse)

    monkeypatch.setattr(indexed.queries, "vertices_within", noted)
    layers = nx.bfs_layers(large["undirected"], 0, backend="bfs_engine")
    assert isinstance(layers, Iterator)
    assert (next(layers), depths) == ([0], [])
    assert (len(next(layers)), depths) == (4, [1])


def test_deciding_uses_up_no_iterator_and_hides_no_error(priority, large):
    graph = large["undirected"]
    assert nx.harmonic_centrality(graph, iter([0, 1])).keys() == {0, 1}
    with pytest.raises(nx.NodeNotFound):
        nx.has_path(graph, 0, [])
    with pytest.raises(nx.NodeNotFound):
        nx.single_source_shortest_path_length(graph, "missing")


def test_other_objects_and_classes_stay_with_networkx(priority):
    class Complement(nx.Graph):
        def __getitem__(self, node):
            return self._adj.keys() - self._adj[node].keys()

    assert list(nx.bfs_layers({0: [1], 1: []}, 0)) == [[0], [1]]
    assert is_taken("betweenness_centrality", nx.cycle_graph(400))
    assert not is_taken("betweenness_centrality", nx.cycle_graph(400, Complement))


def test_an_argument_from_a_later_networkx_is_left_to_it(priority, monkeypatch):
    networkx_backend._implementations.cache_clear()
    monkeypatch.setattr(nx.wiener_index, "orig_func", lambda G, weight=None, new=1: None)  # noqa: N803
    graph = nx.star_graph(200)
    assert nx.wiener_index(graph) == 200**2
    with pytest.raises(NotImplementedError):
        nx.wiener_index(graph, backend="bfs_engine")


def test_many_small_savings_come_to_repay_the_import(monkeypatch):
    monkeypatch.setattr(policy, "_time_forgone", 0.0)
    monkeypatch.setattr(costs, "pending_import", lambda: costs.IMPORT)
    graph = nx.cycle_graph(400)
    taken = [is_taken("diameter", graph) for _ in range(50)]
    assert taken == sorted(taken)
    assert 10 < taken.count(False) < 50
    assert is_taken("diameter", nx.cycle_graph(2000))


def test_backend_info_lists_the_functions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    target = project["entry-points"]["networkx.backend_info"]["bfs_engine"]
    info = EntryPoint("bfs_engine", target, "networkx.backend_info").load()()
    assert "`weight`" in info["functions"]["diameter"]["additional_docs"]
    for name in info["functions"]:
        assert callable(getattr(networkx_backend, name))
        assert getattr(nx, name).name == name
    assert not hasattr(networkx_backend, "pagerank")
    assert conversion.BackendGraph.__networkx_backend__ == info["backend_name"]


@pytest.mark.slow
def test_networkx_finds_the_info_and_small_calls_import_no_numpy():
    program = """
import sys, networkx as nx
assert "bfs_engine" in nx.diameter.backends and "bfs_engine : " in nx.diameter.__doc__
assert "engine.networkx_backend.policy" not in sys.modules
graph = nx.path_graph(100)
nx.diameter(graph), nx.has_path(graph, 0, 9), list(nx.all_pairs_shortest_path_length(graph))
assert "engine.networkx_backend.policy" in sys.modules and "numpy" not in sys.modules
"""
    environment = os.environ | {"NETWORKX_BACKEND_PRIORITY": "bfs_engine"}
    subprocess.run([sys.executable, "-c", program], env=environment, check=True)
