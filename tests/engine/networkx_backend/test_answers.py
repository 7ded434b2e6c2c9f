"""Every function against NetworkX's: values, their types, the order of keys, and errors."""

import math
import random
from collections.abc import Iterator
from itertools import islice
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.algorithms import extents
from engine.networkx_backend import costs
from engine.networkx_backend.catalog import functions

from oracle import edge_lists

# Their sums of floats are made in another order.
ROUNDED = {
    "betweenness_centrality",
    "edge_betweenness_centrality",
    "global_efficiency",
    "harmonic_centrality",
}

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")


def outcome(name, *arguments, **options):
    try:
        value = getattr(nx, name)(*arguments, **options)
        return ("generator", *value) if isinstance(value, Iterator) else value
    except (nx.NetworkXException, KeyError, ValueError, ZeroDivisionError) as error:
        return type(error), str(error)


def assert_same(ours, theirs, tolerance=0):
    assert type(ours) is type(theirs)
    if isinstance(theirs, dict):
        assert list(ours) == list(theirs)
        assert_same(list(ours.values()), list(theirs.values()), tolerance)
    elif isinstance(theirs, list | tuple):
        for one, other in zip(ours, theirs, strict=True):
            assert_same(one, other, tolerance)
    elif isinstance(theirs, nx.Graph):
        assert (list(ours), list(ours.edges)) == (list(theirs), list(theirs.edges))
    elif isinstance(theirs, float):
        assert math.isclose(ours, theirs, rel_tol=tolerance) or (ours != ours and theirs != theirs)
    else:
        assert ours == theirs


def assert_as_networkx(name, *arguments, **options):
    ours, theirs = (
        outcome(name, *arguments, backend=each, **options) for each in ("bfs_engine", "networkx")
    )
    assert_same(ours, theirs, 1e-12 if name in ROUNDED else 0)


def convert(graph):
    nx.descendants(graph, next(iter(graph)), backend="bfs_engine")
    return graph


@st.composite
def graphs(draw, name):
    """Nodes and edges are added in no order, and half of the graphs are strongly connected."""
    kinds = [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph]
    if "connected" in name:
        kinds = kinds[2:] if "ly_connected" in name else kinds[:2]
    graph = draw(st.sampled_from(kinds))()
    size, sources, targets = draw(edge_lists(30))
    rng = random.Random(draw(st.integers(0, 99)))
    nodes = [(vertex, "x") for vertex in range(min(size, 30))]
    graph.add_nodes_from(rng.sample(nodes, len(nodes)))
    graph.add_edges_from((nodes[a % 30], nodes[b % 30]) for a, b in np.c_[sources, targets][:90])
    if draw(st.booleans()):
        nx.add_cycle(graph, nodes)
    form = draw(st.sampled_from(["new", "converted", "converted", "view"]))
    if form == "view":
        return graph.subgraph(nodes[1:])
    return convert(graph) if form == "converted" else graph


def arguments_for(name, nodes):
    node = st.sampled_from([*nodes[:9], "missing"])
    some, cutoff = st.none() | st.lists(node, max_size=4), st.sampled_from([None, -1, 0, 1.5, 2])
    flag, none, seed = st.booleans(), st.none(), st.integers(0, 9)
    k = none | st.integers(0, 3) | st.sampled_from([len(nodes), len(nodes) + 1])
    methods = st.sampled_from(["dijkstra", "bellman-ford", "other"])
    by_name = {
        "single_source_shortest_path_length": [node, cutoff],
        "single_target_shortest_path_length": [node, cutoff],
        "all_pairs_shortest_path_length": [cutoff],
        "shortest_path_length": [node | none, node | none, none, methods],
        "bfs_layers": [st.lists(node, max_size=3) | node.filter(nodes.__contains__)],
        "single_source_shortest_path": [node, cutoff],
        "bfs_edges": [node, flag, cutoff],
        "bfs_tree": [node, flag, cutoff],
        "bfs_predecessors": [node, cutoff],
        "bfs_successors": [node, cutoff],
        "descendants": [node],
        "ancestors": [node],
        "node_connected_component": [node],
        "descendants_at_distance": [node, st.integers(-1, 3)],
        "has_path": [node | none, node | none],
        "closeness_centrality": [none | node, none, flag],
        "harmonic_centrality": [some, none, some],
        "eccentricity": [some | node],
        "average_shortest_path_length": [none, none | methods],
        "betweenness_centrality": [k, flag, none, flag, seed],
        "edge_betweenness_centrality": [k, flag, none, seed],
    } | dict.fromkeys(["diameter", "radius", "center", "periphery"], (none, flag))
    return st.tuples(*by_name.get(name, []))


@pytest.mark.filterwarnings(r"ignore:\s*bfs_predecessors is deprecated")
@pytest.mark.parametrize("name", functions())
@settings(max_examples=30)
@given(data=st.data())
def test_answers_and_errors_are_those_of_networkx(name, data):
    graph = data.draw(graphs(name))
    assert_as_networkx(name, graph, *data.draw(arguments_for(name, list(graph))))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("size", [0, 1, 2])
def test_the_smallest_graphs(kind, size):
    for name in functions():
        if getattr(nx, name).orig_func.__code__.co_argcount - len(defaults_of(name)) == 1:
            assert_as_networkx(name, nx.complete_graph(size, kind))


def defaults_of(name):
    return getattr(nx, name).orig_func.__defaults__ or ()


@pytest.mark.parametrize("name", ["center", "barycenter"])
def test_the_two_middle_nodes_of_a_tree_are_in_order(name):
    tree = nx.Graph([(0, 1), (4, 3), (2, 3), (1, 2), (4, 5)])
    assert_as_networkx(name, tree)


@pytest.mark.parametrize("name", ["betweenness_centrality", "edge_betweenness_centrality"])
@pytest.mark.parametrize("k", [None, 5, 34])
@pytest.mark.parametrize("generator", [random.Random, np.random.default_rng])
def test_the_seed_is_left_as_networkx_leaves_it(name, k, generator):
    graph, seeds = nx.karate_club_graph(), [generator(1), generator(1)]
    ours = getattr(nx, name)(graph, k, seed=seeds[0], backend="bfs_engine")
    assert_same(ours, getattr(nx, name)(graph, k, seed=seeds[1]), 1e-12)
    assert seeds[0].random() == seeds[1].random()


@settings(max_examples=25)
@given(
    kind=st.sampled_from([nx.Graph, nx.DiGraph]),
    base=st.sampled_from([nx.cycle_graph, nx.path_graph, nx.star_graph]),
    chords=st.lists(st.tuples(st.integers(0, 79), st.integers(0, 79)), max_size=60),
    free_rounds=st.sampled_from([0, 3, 999]),
)
def test_extremes_by_bounds(kind, base, chords, free_rounds):
    graph = kind(base(80))
    graph.add_edges_from(chords)
    known = nx.eccentricity(graph)
    with mock.patch.multiple(
        extents, _FEWEST_FOR_BOUNDS=2, _FREE_ROUNDS=free_rounds, _settle_locally=lambda *_: 0
    ):
        for measure in nx.radius, nx.center, nx.periphery:
            assert measure(graph, backend="bfs_engine") == measure(graph, e=known)


def test_predecessors_keep_their_order():
    graph = nx.empty_graph(4, nx.DiGraph)
    graph.add_edges_from([(3, 0), (1, 0), (2, 0)])
    lengths = nx.single_target_shortest_path_length(graph, 0, backend="bfs_engine")
    assert list(lengths) == [0, 3, 1, 2]


@pytest.mark.parametrize("seed", range(5))
def test_strong_components_come_in_the_order_of_a_depth_first_search(seed):
    graph = nx.gnm_random_graph(300, 400, seed=seed, directed=True)
    assert_as_networkx("strongly_connected_components", graph)


@pytest.mark.parametrize("sources", [0, [3, 150]])
def test_layers_go_on_through_many_doublings(sources):
    assert_as_networkx("bfs_layers", nx.path_graph(200), sources)


@pytest.mark.parametrize("cutoff", [None, 1])
def test_all_pairs_convert_midway_only_if_their_answers_are_large(cutoff, monkeypatch):
    monkeypatch.setattr(costs, "PATIENCE", 0.5)
    graph = nx.gnm_random_graph(100, 400, seed=1)
    pairs = nx.all_pairs_shortest_path_length(graph, cutoff, backend="bfs_engine")
    [cached] = graph.__networkx_cache__["backends"]["bfs_engine"].values()
    first = list(islice(pairs, 2))
    assert cached.converted is None
    assert_same([*first, *pairs], list(nx.all_pairs_shortest_path_length(graph, cutoff)))
    assert (cached.converted is None) == (cutoff == 1)


def test_all_pairs_see_edges_that_are_added_on_the_way():
    graph = convert(nx.path_graph(50))
    pairs = nx.all_pairs_shortest_path_length(graph, backend="bfs_engine")
    next(pairs)
    graph.add_edge(1, 49)
    assert next(pairs)[1][49] == 1


@pytest.mark.parametrize("directed", [False, True])
def test_totals_of_searches_that_stay_local(directed):
    graph = nx.gnm_random_graph(150, 160, seed=2, directed=directed)
    assert_as_networkx("closeness_centrality", graph)
    assert_as_networkx("harmonic_centrality", graph, [5, 1, 9])
    assert_as_networkx("global_efficiency", graph)
