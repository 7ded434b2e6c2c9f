"""The Graph class."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cpu_omp.graph._csr import Csr
from cpu_omp.runtime.threads import default_threads
from engine.errors import GraphError
from engine.graph import adjacency, borrowing, csr, grids, subgraphs
from engine.graph.labelled_table import Column, LabelledTable
from engine.graph.labels import Labels, LabelValues, Shape
from engine.graph.pairs import number_pairs
from engine.graph.relabel import Edges, number_edges
from engine.graph.storage import GraphStorage
from engine.support import checks, doubts, memory
from gpu.device.runtime import is_device_array

if TYPE_CHECKING:
    import networkx
    import pandas
    import pyarrow
    import scipy.sparse

Scalar = TypeVar("Scalar", bound=np.generic)

_EDGE_ROW_BYTES = 24  # each end as a position and as a label


class Graph:
    """An immutable graph in compressed sparse rows, safe to search from several threads at once.

    Make one with a `from_` method, `engine.load` or `engine.generate`.

    A vertex has a position, 0..n-1, which indexes every per-vertex array, and a label, which is
    what the input called it. `directed=False` always means "ignore direction": input that is not
    symmetric is made so.

    Examples:
        >>> graph = Graph.from_edges(["ann", "bo"], ["bo", "cy"])
        >>> graph.num_vertices, graph.position("bo"), graph.labels[2], "di" in graph
        (3, 1, 'cy', False)
    """

    __slots__ = ("__weakref__", "_directed", "_labels", "_storage")
    _storage: GraphStorage
    _directed: bool
    _labels: Labels

    def __init__(self, *_args: object, **_options: object) -> None:
        raise TypeError("make a Graph with a from_ method, such as from_edges or from_csr")

    @classmethod
    def from_csr(
        cls,
        indptr: ArrayLike,
        indices: ArrayLike,
        *,
        directed: bool = True,
        labels: Iterable[Hashable] | None = None,
    ) -> "Graph":
        """Make a graph from compressed sparse rows.

        Contiguous int32 arrays, NumPy's or CuPy's, are borrowed: do not change them afterwards.

        Args:
            indptr: n + 1 offsets, rising from 0 to the number of arcs.
            indices: Vertex v has arcs to indices[indptr[v]:indptr[v + 1]]. They may be in any
                order, with repeats and loops.
            directed: False adds the reverse of every arc.
            labels: A distinct label for each position. By default the positions are the labels.

        Returns:
            A Graph.

        Raises:
            GraphError: An offset or an index is out of range, or a label is repeated or missing.
                The message names it.

        Examples:
            >>> Graph.from_csr([0, 2, 2, 3], [1, 2, 0])
            <Graph: 3 vertices, 3 arcs, directed>
        """
        directed = checks.flag(directed, "directed")
        if is_device_array(indptr) or is_device_array(indices):
            from engine.graph.device_input import adopt

            return cls._labelled(adopt(indptr, indices, directed), directed, labels)
        arcs, symmetric, _ = csr.check_arrays(indptr, indices, directed)
        graph = cls._labelled(GraphStorage(arcs, symmetric), directed, labels)
        graph._storage.change_detector = borrowing.detector_for(arcs, indptr, indices)
        return graph

    @classmethod
    def from_edges(
        cls,
        src: ArrayLike,
        dst: ArrayLike,
        *,
        num_vertices: int | None = None,
        directed: bool = True,
        relabel: bool | None = None,
    ) -> "Graph":
        """Make a graph from the edges src[i] -> dst[i]. Repeated edges are stored once.

        Args:
            src: Each edge's source: integers, or strings.
            dst: Each edge's target, likewise.
            num_vertices: For integers that are positions; by default one more than the largest.
            directed: False adds the reverse of every edge.
            relabel: Take integers as labels instead of positions. Strings always are labels.
                By default they are positions, with a warning if that leaves millions isolated.

        Returns:
            A Graph. If it has labels, they are in sorted order.

        Raises:
            GraphError: The two differ in length, or an id is of the wrong type or out of range.
            CapacityError: The graph does not fit in memory.

        Examples:
            >>> Graph.from_edges(["b", "a"], ["c", "b"]).labels
            Labels(['a', 'b', 'c'])
        """
        relabel = None if relabel is None else checks.flag(relabel, "relabel")
        directed = checks.flag(directed, "directed")
        return from_numbered_edges(number_edges(src, dst, num_vertices, relabel), directed, cls)

    @classmethod
    def from_pairs(
        cls, pairs: Any, *, directed: bool = True, relabel: bool | None = None
    ) -> "Graph":
        """Make a graph from (source, target) pairs. Repeated edges are stored once.

        Args:
            pairs: An iterable of pairs, or an array of shape (m, 2) or (2, m). A 2 x 2 array is
                rows of pairs. The ends are integers, strings, or other labels such as tuples.
            directed: False adds the reverse of every edge.
            relabel: Take integers as labels instead of positions. Other ends always are labels.

        Returns:
            A Graph. If it has labels, they are in sorted order where they can be compared.

        Raises:
            GraphError: An item is no pair, an end is missing or out of range, or strings are
                mixed with numbers.
            CapacityError: The graph does not fit in memory.

        Examples:
            >>> Graph.from_pairs([(0, 1), (1, 2), (2, 0)])
            <Graph: 3 vertices, 3 arcs, directed>
        """
        relabel = None if relabel is None else checks.flag(relabel, "relabel")
        directed = checks.flag(directed, "directed")
        return from_numbered_edges(number_pairs(pairs, relabel), directed, cls)

    @classmethod
    def from_table(
        cls,
        table: Any,
        *,
        columns: Sequence[int | str] | None = None,
        directed: bool | None = None,
        bipartite: bool = False,
    ) -> "Graph":
        """Make a graph from a table that has an edge in each row, or is an adjacency matrix.

        It is read as its CSV file would be, with an InputWarning wherever that is a guess. A row
        that lacks an end adds a vertex and no edge.

        Args:
            table: A pandas or polars frame, or any Arrow stream, such as a DuckDB result. Its ids
                are integers, whole floats, text, UUIDs or dates, plain or categorical.
            columns: The source and the target column, by name or counted from 0. By default they
                are chosen as for a CSV file, from the names and the first rows.
            directed: False adds the reverse of every edge. By default edges are directed, unless
                a Type column, as Gephi writes it, says otherwise.
            bipartite: Each column has vertices of its own: the id 7 is "L7" in the first and "R7"
                in the second. The graph is then undirected by default.

        Returns:
            A Graph whose labels are the ids that occur, sorted; or a matrix's row labels.

        Raises:
            GraphError: A column is unknown, or an id is of another type. The message names it.
            CapacityError: The graph does not fit in memory.

        Examples:
            >>> import pyarrow
            >>> trips = {"km": [340, 880], "from": ["LHR", "CDG"], "to": ["CDG", "TXL"]}
            >>> Graph.from_table(pyarrow.table(trips)).labels
            Labels(['CDG', 'LHR', 'TXL'])
        """
        from engine.graph import frames, tables  # which most programs never need

        asked = None if columns is None else checks.column_pair(columns)
        directed = None if directed is None else checks.flag(directed, "directed")
        bipartite = checks.flag(bipartite, "bipartite")
        numbered = tables.number_table(frames.frame_of(table), asked, directed, bipartite)
        for doubt in numbered.doubts:
            doubts.warn(doubt)
        return from_numbered_edges(numbered.edges, numbered.directed, cls)

    @classmethod
    def from_grid(cls, mask: ArrayLike, *, diagonal: bool = False) -> "Graph":
        """Make the graph of a maze, an image or a volume: edges join neighbouring true cells.

        Args:
            mask: An array with any number of axes. A cell is true if it is not zero.
            diagonal: Also join cells that touch only at a corner: 8 neighbours in a plane, not 4.

        Returns:
            An undirected Graph with a vertex for every cell, true or not, labelled by the tuple of
            its coordinates. They are in C order, so `levels.reshape(mask.shape)` is a map.

        Raises:
            GraphError: The mask is empty, holds NaN or text, or has over 2**31 - 1 cells; or with
                `diagonal`, has more than 8 axes that are longer than 1.
            CapacityError: The graph does not fit in memory.

        Examples:
            >>> Graph.from_grid([[1, 1], [0, 1]]).neighbors((0, 1)).tolist()
            [(0, 0), (1, 1)]
        """
        edges = grids.grid_edges(mask, checks.flag(diagonal, "diagonal"))
        return from_numbered_edges(edges, False, cls)

    @classmethod
    def from_scipy(
        cls, matrix: Any, *, directed: bool = True, labels: Iterable[Hashable] | None = None
    ) -> "Graph":
        """Make a graph from an adjacency matrix, in which entry (i, j) is an edge i -> j.

        As in scipy.sparse.csgraph, a stored zero is an edge, and so is every unmasked entry of a
        masked array. A dense 0, inf or nan is not, and neither is a zero within a BSR block.

        A canonical CSR matrix, SciPy's or CuPy's, is borrowed as in `from_csr`. One with unsorted
        rows or repeated entries is copied, since even `matrix.sum()` would rearrange it in place.

        Args:
            matrix: A square matrix in any sparse format, or dense.
            directed: False adds the reverse of every edge.
            labels: A distinct label for each position. By default the positions are the labels.

        Returns:
            A Graph.

        Raises:
            GraphError: The matrix is not square, is empty, or does not hold numbers; or a label is
                repeated or missing.

        Examples:
            >>> Graph.from_scipy([[0, 1], [0, 0]], labels=["ann", "bo"]).neighbors("ann").tolist()
            ['bo']
        """
        directed = checks.flag(directed, "directed")
        if hasattr(matrix, "tocsr") and is_device_array(getattr(matrix, "data", None)):
            from engine.graph.device_input import adopt_matrix

            return cls._labelled(adopt_matrix(matrix, directed), directed, labels)
        arcs, symmetric, _ = csr.from_matrix(matrix, directed)
        graph = cls._labelled(GraphStorage(arcs, symmetric), directed, labels)
        if getattr(matrix, "format", None) in ("csr", "csc"):
            detector = borrowing.detector_for(arcs, matrix.indptr, matrix.indices, matrix)
            graph._storage.change_detector = detector
        return graph

    @classmethod
    def from_networkx(cls, g: "networkx.Graph[Any]") -> "Graph":
        """Make a graph from a NetworkX graph, multigraph or view.

        Args:
            g: The graph. Its attributes are ignored, and parallel edges are stored once.

        Returns:
            A Graph whose labels are the nodes, in NetworkX's order.

        Raises:
            GraphError: It is no NetworkX graph, or has no nodes.

        Examples:
            >>> import networkx
            >>> Graph.from_networkx(networkx.path_graph("abc"))
            <Graph: 3 vertices, 4 arcs, undirected>
        """
        if not is_networkx(g):
            raise GraphError(f"not a NetworkX graph: {checks.show(g)}")
        arcs, nodes = adjacency.from_networkx(g)
        return assemble(arcs, g.is_directed(), Labels.of_objects(nodes), cls)

    @classmethod
    def _labelled(
        cls, storage: GraphStorage, directed: bool, labels: Iterable[Hashable] | None
    ) -> "Graph":
        checked = None if labels is None else Labels.checked(labels, storage.num_vertices)
        return assemble(storage, directed, checked, cls)

    @property
    def num_vertices(self) -> int:
        """The number of vertices, at least 1."""
        return self._storage.num_vertices

    @property
    def num_arcs(self) -> int:
        """The number of stored arcs: an undirected edge is two, unless it is a loop."""
        return self._storage.num_arcs

    @property
    def num_edges(self) -> int:
        """The number of edges: like `num_arcs`, but an undirected edge is one."""
        return self.num_arcs if self._directed else (self.num_arcs + self._storage.num_loops) // 2

    @property
    def directed(self) -> bool:
        """False if the graph was made or read as undirected."""
        return self._directed

    @property
    def labels(self) -> Labels:
        """The labels by position: a sequence that also takes NumPy's index arrays and masks."""
        return self._labels

    @property
    def indptr(self) -> NDArray[np.signedinteger]:
        """Where each vertex's row starts in `indices`, and where the last ends. Read-only."""
        return _read_only(self._storage.outgoing.offsets)

    @property
    def indices(self) -> NDArray[np.int32]:
        """The position of each arc's target, row after row. Read-only."""
        return _read_only(self._storage.outgoing.targets)

    @property
    def degrees(self) -> NDArray[np.int64]:
        """A new array of the number of arcs that leave each vertex, by position. A loop is one.

        Examples:
            >>> Graph.from_edges([0, 0], [1, 2]).degrees
            array([2, 0, 0])
        """
        return np.diff(self.indptr).astype(np.int64, copy=False)

    def position(self, label: Hashable) -> int:
        """Find where a vertex is in every per-vertex array.

        Args:
            label: The vertex's label.

        Returns:
            Its position, from 0 to n - 1.

        Raises:
            GraphError: There is no such vertex.

        Examples:
            >>> Graph.from_edges([30], [10], relabel=True).position(30)
            1
        """
        return self._labels._position(label)

    def neighbors(self, v: Hashable) -> NDArray[Any]:
        """List the vertices that one vertex has an arc to.

        Args:
            v: The vertex's label.

        Returns:
            An array of their labels, one for each stored arc.

        Raises:
            GraphError: There is no such vertex.

        Examples:
            >>> Graph.from_edges(["a", "a"], ["b", "c"]).neighbors("a").tolist()
            ['b', 'c']
        """
        position, arcs = self.position(v), self._storage.outgoing
        return self._labels._at(arcs.targets[arcs.offsets[position] : arcs.offsets[position + 1]])

    def subgraph(self, vertices: Iterable[Hashable]) -> "Graph":
        """Make the graph of some vertices and all the arcs among them.

        Args:
            vertices: Their labels, in any order; or a boolean array by position, such as
                `Result.reached`.

        Returns:
            A new Graph, in which the vertices keep their labels and their order.

        Raises:
            GraphError: A label is no vertex, or there is none.
            CapacityError: The subgraph does not fit in memory.

        Examples:
            >>> part = Graph.from_edges([0, 1, 2], [1, 2, 3]).subgraph([3, 2, 0])
            >>> part.labels, part.num_arcs
            (Labels([0, 2, 3]), 1)
        """
        positions = subgraphs.chosen_positions(self._labels, vertices)
        arcs = subgraphs.induced(self._storage.outgoing, positions)
        return assemble(arcs, self._directed, self._labels._subset(positions), type(self))

    def without(
        self, vertices: Iterable[Hashable] = (), edges: Iterable[tuple[Hashable, Hashable]] = ()
    ) -> "Graph":
        """Make a copy that lacks some arcs, to ask what would happen without them.

        Args:
            vertices: Labels, or a mask by position. These vertices stay, but lose all their arcs.
            edges: Pairs of labels. In an undirected graph, a pair goes both ways.

        Returns:
            A new Graph with the same vertices at the same positions.

        Raises:
            GraphError: A label is no vertex, or a pair is no edge.
            CapacityError: The copy does not fit in memory.

        Examples:
            >>> ring = Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 0], directed=False)
            >>> ring.without([3], [(1, 0)]).degrees
            array([0, 1, 1, 0])
        """
        arcs = subgraphs.without(
            self._storage.outgoing, self._labels, self._directed, vertices, edges
        )
        return assemble(arcs, self._directed, self._labels, type(self))

    def reverse(self) -> "Graph":
        """Make the graph in which every arc points the other way.

        Returns:
            A Graph with the same labels. Its out-arcs are this one's in-arcs, which are built if
            need be, and the other way round; the two share those arrays. A repeated arc is
            turned round once.

        Raises:
            CapacityError: The in-arcs do not fit in memory.

        Examples:
            >>> Graph.from_edges(["a"], ["b"]).reverse().neighbors("b").tolist()
            ['a']
        """
        storage = self._storage.reversed(default_threads())
        return assemble(storage, self._directed, self._labels, type(self))

    def to_arrow(self) -> "pyarrow.Table":
        """Make an Arrow table with a row for each edge.

        Returns:
            The columns `source` and `target`, as labels: text, unless all are integers. An
            undirected edge has one row, from its end of lower position.

        Examples:
            >>> Graph.from_edges(["a", "c"], ["b", "b"], directed=False).to_arrow().to_pydict()
            {'source': ['a', 'b'], 'target': ['b', 'c']}
        """
        return self._edge_table().to_arrow()

    def to_pandas(self) -> "pandas.DataFrame":
        """Make a pandas DataFrame with a row for each edge.

        Returns:
            The columns of `to_arrow`, except that labels keep their own types.

        Raises:
            EngineError: pandas is not installed.

        Examples:
            >>> Graph.from_edges(["a"], ["b"]).to_pandas()
              source target
            0      a      b
        """
        return self._edge_table().to_pandas()

    def _edge_table(self) -> LabelledTable:
        memory.require(_EDGE_ROW_BYTES * self.num_arcs, f"a table of {self.num_arcs:,} arcs")
        sources = np.repeat(np.arange(self.num_vertices, dtype=np.int32), self.degrees)
        ends = {"source": sources, "target": self.indices}
        columns = [Column(name, ends[name], holds_positions=True) for name in ends]
        table = LabelledTable(self._labels, columns)
        return table if self._directed else table.take(sources <= self.indices)

    def to_networkx(self) -> "networkx.Graph[Any]":
        """Copy the graph into NetworkX.

        Returns:
            A DiGraph, or a Graph if this one is undirected. Its nodes are the labels, in order.

        Raises:
            EngineError: NetworkX is not installed.

        Examples:
            >>> Graph.from_edges(["a"], ["b"]).to_networkx().edges
            OutEdgeView([('a', 'b')])
        """
        return adjacency.to_networkx(self._storage.outgoing, self._labels, self._directed)

    def to_scipy(self) -> "scipy.sparse.csr_array[np.float64]":
        """Copy the graph into a SciPy adjacency matrix.

        Returns:
            An n x n CSR array, indexed by position, with a 1.0 for each stored arc.

        Examples:
            >>> Graph.from_edges([0], [1]).to_scipy().toarray().tolist()
            [[0.0, 1.0], [0.0, 0.0]]
        """
        from scipy.sparse import csr_array

        arrays = (np.ones(self.num_arcs), self.indices.copy(), self.indptr.copy())
        return csr_array(arrays, shape=(self.num_vertices, self.num_vertices))

    def prepare(self, device: str = "cpu") -> "Graph":
        """Build now what makes searches fastest, instead of after the first few of them.

        Args:
            device: "cpu" builds the in-arcs, and hints or a contracted or renumbered form. "gpu"
                uploads the graph, after which device="auto" searches it there. "auto" takes a
                usable GPU for a graph of 2^24 arcs or more.

        Returns:
            This graph.

        Raises:
            DeviceError: The GPU was asked for, and cannot be used.
            CapacityError: What is to be built does not fit in memory.

        Examples:
            >>> Graph.from_edges([0], [1]).prepare()
            <Graph: 2 vertices, 1 arcs, directed>
        """
        from engine.backends import selection  # a higher layer

        selection.prepare(self._storage, device)
        return self

    def __contains__(self, label: object) -> bool:
        return label in self._labels

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.indptr, self.indices, self._directed, self._labels._pickled())

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        return f"<Graph: {self.num_vertices:,} vertices, {self.num_arcs:,} arcs, {kind}>"


def storage_of(graph: Graph) -> GraphStorage:
    """How the engine's other layers reach a graph's arcs. It is no part of the public API."""
    return graph._storage


def assemble(
    arcs: Csr | GraphStorage,
    directed: bool,
    labels: Labels | None = None,
    kind: type[Graph] = Graph,
) -> Graph:
    """A Graph of arcs that have been checked. The labels are by default the positions."""
    graph = object.__new__(kind)
    symmetric = None if directed else True
    graph._storage = arcs if isinstance(arcs, GraphStorage) else GraphStorage(arcs, symmetric)
    graph._directed = directed
    graph._labels = Labels.of(range(arcs.num_vertices)) if labels is None else labels
    return graph


def from_numbered_edges(edges: Edges, directed: bool, kind: type[Graph] = Graph) -> Graph:
    return assemble(csr.from_edges(edges, directed), directed, edges.labels, kind)


def is_networkx(candidate: object) -> bool:
    return hasattr(candidate, "adjacency") and hasattr(candidate, "is_directed")


def _unpickle(
    indptr: ArrayLike, indices: ArrayLike, directed: bool, labels: LabelValues | Shape
) -> Graph:
    return assemble(csr.from_arrays(indptr, indices, directed), directed, Labels.of(labels))


# Stored pickles call engine.graph._unpickle: that name and its arguments are fixed for good.
_unpickle.__module__ = "engine.graph"


def _read_only(array: NDArray[Scalar]) -> NDArray[Scalar]:
    view = array.view()
    view.flags.writeable = False
    return view
