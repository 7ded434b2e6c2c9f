"""The graphs on which speed is measured, and the sources that are searched from."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse

import engine
from engine import Graph, generate

_GENERATED = {
    "kronecker-22": "social network (model)",
    "directed-22": "followers (model)",
    "uniform-22": "random edges",
    "hub-23": "one huge hub",
    "lattice-2000": "street grid",
    "shuffled-2000": "street grid, shuffled ids",
    "oneway-1500": "one-way streets",
    "osm-700": "winding streets",
    "maze-1200": "maze",
    "kmer-22": "genome (model)",
    "chain-20": "one long path",
}
# Public graphs, which are looked for in the folder `real` of BFS_TEST_DATA.
_PUBLIC = {
    "FLA.gr.xz": "Florida's roads",
    "NY.gr.xz": "New York City's roads",
    "cnr-2000.npz": "web crawl",
    "dblp-2010.npz": "co-authors",
    "soc-Slashdot0902.txt.gz": "Slashdot's users",
    "wave.graph.bz2": "3D mesh",
}
IN_WORDS = {name.split(".")[0]: words for name, words in (_GENERATED | _PUBLIC).items()}


def standard_names() -> list[str]:
    return [*_GENERATED, *public()]


def public(*starts: str) -> list[str]:
    """The paths of the public graphs that are at hand: all, or those whose names start so."""
    folder = os.environ.get("BFS_TEST_DATA")
    files = [Path(folder, "real", name) for name in _PUBLIC] if folder else []
    return [str(path) for path in files if path.exists() and path.name.startswith(starts or "")]


def _hub(scale: int) -> Graph:
    """A tree like a packet trace: nine vertices in ten hang on one hub, the rest on early ones."""
    random = np.random.default_rng(0)
    children = np.arange(1, 1 << scale)
    parents = (children * random.random(len(children)) ** 4).astype(np.int64)
    parents[random.random(len(children)) >= 0.1] = 0
    names = random.permutation(1 << scale)
    return Graph.from_edges(names[parents], names[children], directed=False)


def _lattice(side: int, shuffled: bool) -> Graph:
    """Like a road map: a square grid that has lost 35% of its edges."""
    random = np.random.default_rng(0)
    full = generate.grid(side, directed=True).to_scipy().tocoo()
    kept = random.random(full.nnz) >= 0.35
    names = random.permutation(side * side) if shuffled else np.arange(side * side)
    ends = names[full.row[kept]], names[full.col[kept]]
    return Graph.from_edges(*ends, num_vertices=side * side, directed=False)


def _one_way(side: int) -> Graph:
    """A lattice in which a fifth of the streets run one way."""
    streets = scipy.sparse.triu(_lattice(side, shuffled=False).to_scipy()).tocoo()
    way = np.random.default_rng(1).random(streets.nnz)
    forth, back = way >= 0.1, way < 0.9
    src = np.append(streets.row[forth], streets.col[back])
    dst = np.append(streets.col[forth], streets.row[back])
    return Graph.from_edges(src, dst, num_vertices=side * side)


def _maze(side: int) -> Graph:
    """A square in which 28% of the cells are walls."""
    return Graph.from_grid(np.random.default_rng(0).random((side, side)) >= 0.28)


def _strip(scale: int) -> Graph:
    """A strip of triangles with a leaf on each vertex: deep, with few chains."""
    spine = np.arange(1 << scale - 1)
    src = np.concatenate([spine[1:], spine[2:], spine + len(spine)])
    return Graph.from_edges(src, np.concatenate([spine[:-1], spine[:-2], spine]), directed=False)


def _street_map(side: int) -> Graph:
    """Like OpenStreetMap: each street of a lattice is drawn through five points on average."""
    streets = scipy.sparse.triu(_lattice(side, shuffled=False).to_scipy()).tocoo()
    num_points = np.random.default_rng(0).geometric(1 / 5, streets.nnz)
    lasts = side * side + np.cumsum(num_points) - 1
    points = np.arange(side * side, lasts[-1] + 1)
    following = points + 1
    following[lasts - side * side] = streets.col
    src, dst = np.append(streets.row, points), np.append(lasts - num_points + 1, following)
    return Graph.from_edges(src, dst, directed=False)


def _kmers(scale: int) -> Graph:
    """Like a genome's k-mer graph: one walk over scattered ids, which meets 2% of them again."""
    random, size = np.random.default_rng(0), 1 << scale
    walk = random.permutation(np.append(np.arange(size), random.integers(0, size, size // 50)))
    return Graph.from_edges(walk[:-1], walk[1:], directed=False)


_FAMILIES: dict[str, Callable[[int], Graph]] = {
    "kronecker": generate.kronecker,
    "directed": partial(generate.kronecker, directed=True),
    "uniform": generate.uniform,
    "hub": _hub,
    "lattice": partial(_lattice, shuffled=False),
    "shuffled": partial(_lattice, shuffled=True),
    "oneway": _one_way,
    "maze": _maze,
    "strip": _strip,
    "grid": generate.grid,
    "osm": _street_map,
    "kmer": _kmers,
    "chain": lambda scale: generate.chain(1 << scale),
}


def short_name(name: str) -> str:
    return Path(name).name.split(".")[0]


def open_matrix(name: str) -> "scipy.sparse.csr_array[np.float64]":
    """FAMILY-SIZE or a file that `engine.load` reads, as SciPy likes it best."""
    family, _, size = name.partition("-")
    if family in _FAMILIES and not Path(name).exists():
        return _FAMILIES[family](int(size)).to_scipy()
    return engine.load(name).to_scipy()


def pick_sources(matrix: "scipy.sparse.csr_array[np.float64]", count: int) -> list[int]:
    """Vertices of the largest strong component, so that no search is trivial."""
    component = engine.components(matrix, connection="strong")
    members = np.flatnonzero(component == np.bincount(component).argmax())
    chosen = np.random.default_rng(1).choice(members, min(count, len(members)), replace=False)
    return [int(source) for source in chosen]
