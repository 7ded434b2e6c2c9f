"""Right answers from SciPy, and the graphs and options to ask about."""

import numpy as np
import scipy.sparse as sp
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components, dijkstra

import engine

TEXTBOOK = ([0, 2, 5, 6, 8, 9, 11, 12, 15], [2, 5, 0, 4, 7, 3, 0, 6, 3, 1, 7, 4, 2, 4, 6])
TEXTBOOK_LEVELS = [0, 2, 1, 2, 3, 1, 3, 2]
MEANING = ("max_depth", "reverse", "allowed", "avoid", "targets")  # they change the levels


def matrix_of(n, src, dst, directed=True):
    matrix = sp.csr_array((np.ones(len(src)), (src, dst)), shape=(n, n))
    return matrix if directed else (matrix + matrix.T).tocsr()


def scipy_levels(
    matrix, sources, max_depth=None, reverse=False, allowed=None, avoid=(), targets=None
):
    matrix = sp.coo_array(matrix.T if reverse else matrix)
    keep = ~np.isin(matrix.col, avoid)
    if allowed is not None:
        keep &= np.asarray(allowed)[matrix.col]
    matrix = matrix_of(matrix.shape[0], matrix.row[keep], matrix.col[keep])
    hops = dijkstra(matrix, indices=sources, unweighted=True, min_only=True)
    limit = matrix.shape[0] if max_depth is None else max_depth
    if targets is not None:
        limit = min(limit, hops[targets].max())
    return np.where(hops <= limit, hops, -1).astype(np.int32)


def scipy_strong_roots(matrix):
    numbers = connected_components(matrix, connection="strong")[1]
    return np.unique(numbers, return_index=True)[1][numbers].astype(np.int32)


def assert_search_is_right(graph, matrix, sources, expected=None, **options):
    """Search with and without parents, and compare with SciPy's levels, which may be given."""
    meaning = {key: options[key] for key in MEANING if key in options}
    if expected is None:
        expected = scipy_levels(matrix, sources, **meaning)
    for parents in (False, True):
        result = engine.run(graph, sources=sources, parents=parents, **options)
        np.testing.assert_array_equal(result.levels, expected, strict=True)
        assert (result.num_reached, result.depth) == ((expected >= 0).sum(), expected.max())

    children = np.flatnonzero(expected > 0)
    parents = result.parents[children]
    assert (expected[parents] == expected[children] - 1).all()
    if len(children):
        arcs = (children, parents) if options.get("reverse") else (parents, children)
        assert sp.csr_array(matrix)[arcs].all()
    assert result.parents[sources].tolist() == list(sources)
    assert (result.parents[expected < 0] == -1).all()
    return result


def expected_directions(matrix, levels, switch):
    """The documented switch rules, worked out from the levels."""
    degrees, n, m = np.diff(matrix.indptr), matrix.shape[0], matrix.nnz
    bottom_up, previous, directions = False, 0, []
    for level in range(levels.max() + 1):
        nf, mf = (levels == level).sum(), degrees[levels == level].sum()
        mu = degrees[(levels > level) | (levels < 0)].sum()
        if isinstance(switch, engine.FrontierRatio):
            bottom_up = nf / n > switch.ratio
        elif isinstance(switch, engine.EdgeRatio):
            bottom_up = mf / max(m, 1) > switch.ratio
        elif bottom_up:
            bottom_up = not (nf < previous and nf < n / switch.beta)
        else:
            bottom_up = nf > previous and mf > mu / switch.alpha
        previous = nf
        directions.append("bottom-up" if bottom_up else "top-down")
    return directions


def unsorted_csr(n, src, dst, directed=True):
    """A Graph that keeps the edges' order, repeats and loops."""
    indptr = np.concatenate([[0], np.bincount(src, minlength=n).cumsum()])
    return engine.Graph.from_csr(indptr, dst[np.argsort(src, kind="stable")], directed=directed)


@st.composite
def edge_lists(draw, max_vertices=200):
    """(n, src, dst), from sparse and deep to dense and skewed, with repeats and loops."""
    n = draw(st.sampled_from([1, 2, 63, 64, 65, 128]) | st.integers(1, max_vertices))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    count = round(n * draw(st.sampled_from([0, 0.5, 1.2, 2, 5, 20])))
    skew = draw(st.sampled_from([1, 4]))
    src, dst = rng.permutation(n)[(n * rng.random((2, count)) ** skew).astype(int)]
    return n, src, dst


@st.composite
def questions(draw, n):
    """Sources, and the options of `run` that change the answer."""
    sources = draw(st.lists(st.integers(0, n - 1), min_size=1, max_size=4))
    options = {"reverse": draw(st.booleans()), "max_depth": draw(st.none() | st.integers(0, 5))}
    if draw(st.booleans()):
        options["allowed"] = np.random.default_rng(draw(st.integers(0, 99))).random(n) < 0.8
        options["allowed"][sources] = True
    some = st.lists(st.integers(0, n - 1), min_size=1, max_size=3)
    if draw(st.booleans()):
        options["avoid"] = [vertex for vertex in draw(some) if vertex not in sources]
    if draw(st.booleans()):
        options["targets"] = draw(some)
    return sources, options


switches = st.one_of(
    st.builds(engine.FrontierRatio, st.sampled_from([0, 0.01, 0.05, 0.3, 1])),
    st.builds(engine.EdgeRatio, st.sampled_from([0, 0.01, 0.1, 0.3, 1])),
    st.builds(engine.Beamer, st.sampled_from([1, 4, 15, 100]), st.sampled_from([1, 4, 18])),
)


def arcs_of(graph):
    """The set of arcs, by label."""
    ends = [graph.labels[positions].tolist() for positions in graph.to_scipy().nonzero()]
    return set(zip(*ends, strict=True))
