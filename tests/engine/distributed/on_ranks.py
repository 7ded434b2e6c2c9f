"""What each rank runs, under `python -m mpi4py`, which ends them all if one raises."""

import signal
import sys
from itertools import groupby
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from mpi4py import MPI

import engine
from cpu_omp.bfs import search as kernels
from cpu_omp.construction import _build
from cpu_omp.runtime import system
from engine import GraphError, distributed, generate
from engine.distributed import building, generating, group, machine, search
from engine.graph import generated_edges
from engine.support import checks, memory

from oracle import expected_directions, scipy_levels, unsorted_csr

RANK, SIZE = MPI.COMM_WORLD.rank, MPI.COMM_WORLD.size
FOLDER = Path(sys.argv[1])
TOP_DOWN, BOTTOM_UP = engine.FrontierRatio(1), engine.FrontierRatio(0)


def saved(graph, name="g.bfsg", damage=None):
    MPI.COMM_WORLD.Barrier()
    if RANK == 0:
        engine.save(graph, FOLDER / name)
        if damage:
            (FOLDER / name).write_bytes(damage((FOLDER / name).read_bytes()))
    MPI.COMM_WORLD.Barrier()
    return FOLDER / name


def from_shares(graph, **options):
    """Rank r brings every SIZE-th edge, which is nothing like its rows."""
    src, dst = graph.to_scipy().nonzero()
    kept = np.flatnonzero((src <= dst) | graph.directed)[RANK::SIZE]
    options = {"num_vertices": graph.num_vertices, "directed": graph.directed} | options
    return distributed.from_edges(src[kept], dst[kept], **options)


def check(part, graph, source, parents=True, switch=None):
    matrix = graph.to_scipy()
    expected = scipy_levels(matrix, [graph.position(source)])
    result = distributed.run(part, source, parents, switch)
    np.testing.assert_array_equal(result.levels, expected[part.positions], strict=True)
    whole = result.gather()
    assert (whole is None) == (RANK > 0)
    if whole is not None:
        engine.validate(graph, whole)
        assert whole.to_dict() == engine.run(graph, source).to_dict()
    if switch is not None:
        directions = expected_directions(matrix, expected, switch)
        assert [step.direction for step in result.steps] == directions
    return result


def answers():
    for graph in [
        generate.kronecker(11),
        generate.kronecker(11, directed=True),
        generate.star(5000),
        generate.grid(3, 70),
        generate.chain(2, directed=True),
        generate.chain(1),
    ]:
        source = int(graph.indices[0]) if graph.num_arcs else 0
        parts = (
            distributed.load(saved(graph)),
            distributed.load(saved(graph, "g.csrbin")),
            from_shares(graph),
        )
        for part in parts:
            assert (part.num_vertices, part.num_arcs) == (graph.num_vertices, graph.num_arcs)
            distributed.validate(part, check(part, graph, source))
        for switch in TOP_DOWN, BOTTOM_UP, engine.EdgeRatio(), engine.Beamer():
            check(parts[0], graph, 0, parents=False, switch=switch)
    generated()


def generated():
    """Each rank's rows are those of the graph that one process generates."""
    for kind, sizes, options in [
        ("kronecker", (10,), {"seed": 5}),
        ("uniform", (9, 3), {"seed": 2**64 - 1}),
        ("erdos_renyi", (700, 0.01), {"seed": 1}),
        ("grid", (31, 17), {}),
        ("chain", (2,), {}),
        ("star", (300,), {}),
    ]:
        for directed in False, True:
            model = getattr(generated_edges, kind)(*sizes, **options, directed=directed)
            graph = getattr(generate, kind)(*sizes, **options, directed=directed)
            part = generating.generate(model)
            own = graph.to_scipy()[part.positions.start : part.positions.stop]
            assert (part.num_vertices, part.directed) == (graph.num_vertices, directed)
            np.testing.assert_array_equal(part._outgoing.offsets, own.indptr)
            np.testing.assert_array_equal(part._outgoing.targets, own.indices)


def turns():
    """The default rule leaves bottom-up along a tail, and must count the arcs left to return."""
    size, rng = 3000, np.random.default_rng(0)
    blob, tail = rng.integers(0, size, (2, 30 * size)), np.arange(size - 1, size + 40)
    ends = np.hstack([blob, [tail, tail + 1], size + 40 + rng.integers(0, size, blob.shape)])
    graph = engine.Graph.from_edges(*ends, directed=False)
    steps = check(from_shares(graph), graph, 0).steps
    assert [way for way, _ in groupby(step.direction for step in steps)].count("bottom-up") == 2


def every_path():
    """Seeded random graphs, with each exchange, threads, wide offsets and split messages."""
    for seed in range(24):
        rng = np.random.default_rng(seed)
        size = int(rng.choice([65, 300, 1000]))
        ends = rng.permutation(size)[
            (size * rng.random((2, 3 * size)) ** (1 + 2 * (seed % 2))).astype(int)
        ]
        graph = unsorted_csr(size, *ends, directed=seed % 4 < 2)
        thresholds = kernels.Thresholds(0, hub_degree=3)
        with (
            patch.object(search, "DENSE_ARCS_PER_WORD", rng.choice([0, 0.5, 1e9])),
            patch.object(group, "MAX_MESSAGE_ITEMS", int(rng.choice([701, 2**31 - 1]))),
            patch.object(kernels, "default_thresholds", lambda _, fixed=thresholds: fixed),
            patch.object(building, "ROUND_ARCS", 1000),
            patch.object(_build, "NARROW_ARCS", int(rng.choice([-1, 2**31 - 1]))),
        ):
            own = {"threads": 3 if seed % 8 == 0 else 1}
            part = distributed.load(saved(graph), **own) if seed % 3 else from_shares(graph, **own)
            assert part.threads == own["threads"]
            for parents in False, True:
                check(part, graph, int(ends[0, 0]), parents, TOP_DOWN if seed % 3 else None)


def shares():
    graph = generate.kronecker(13)
    for part in distributed.load(saved(graph)), from_shares(graph, num_vertices=None):
        assert part._outgoing.num_arcs < 1.15 * graph.num_arcs / SIZE
        assert part.threads == max(
            1, min(len(system.affinity()) // SIZE, engine.plan(graph).threads)
        )
    result = check(distributed.load(saved(graph)), graph, int(graph.indices[0]), parents=False)
    assert max(result.bytes_received) <= graph.num_vertices // 4 * (SIZE > 1)

    users, items = np.random.default_rng(0).integers(0, 4000, (2, 80_000))
    graph = engine.Graph.from_edges(users, 4000 + items)
    alone = distributed.load(saved(graph), MPI.COMM_SELF).nbytes
    for part in distributed.load(saved(graph)), from_shares(graph):
        assert part.nbytes < 1.15 * alone / SIZE
        check(part, graph, 0)

    path = saved(generate.uniform(16))  # each rank's rows are long enough for a parallel check
    with patch.object(checks, "default_threads", side_effect=AssertionError("not this rank's")):
        assert distributed.load(path, threads=1).threads == 1

    named = engine.Graph.from_edges(["a", "b"], ["b", "c"])
    whole = check(distributed.load(saved(named)), named, "a").gather()
    assert whole is None or (whole.path_to("c"), whole.teps > 0) == (["a", "b", "c"], True)
    half = MPI.COMM_WORLD.Split(RANK % 2)
    part = distributed.from_edges([RANK], [9], comm=half)
    assert (part.num_vertices, part.num_arcs) == (10, half.size)


def failures():
    """Each is raised on every rank, and the next search is right."""
    graph, last = generate.uniform(9, 4), RANK == SIZE - 1
    for name, damage, message in [
        (
            "g.csrbin",
            lambda data: data[:-4] + b"\xff\xff\xff\x0f",
            rf"indices\[{graph.num_arcs - 1}\]",
        ),
        (
            "g.csrbin",
            lambda data: data[:4000] + bytes(8) + data[4008:],
            r"out of order near \[498\]",
        ),
        ("g.bfsg", lambda data: data[:64] + b"\7\0\0\0" + data[68:], "marked undirected"),
        ("g.bfsg", lambda data: data[:-70], "but the file has"),
        ("g.csrbin.gz", None, "a plain .bfsg"),
        ("g.mtx", None, "bfs-engine convert"),
    ]:
        with pytest.raises(GraphError, match=message):
            distributed.load(saved(graph, name, damage))
    path = saved(graph)
    with pytest.raises(GraphError, match="missing: cannot be read"):
        distributed.load(FOLDER / "missing" if last else path)
    with pytest.raises(GraphError, match=r"dst\[0\] is 7"):
        distributed.from_edges([0], [7 if last else 1], num_vertices=3)

    with pytest.raises(GraphError, match="'a', which is no exact"):
        distributed.from_edges(["a"] if last else [0], [1])
    with pytest.raises(GraphError, match="threads"):
        distributed.load(path, threads=0 if last else 1)
    with pytest.raises(GraphError, match="COMM_NULL"):
        distributed.load(path, MPI.COMM_NULL)
    with pytest.raises(GraphError, match="not None"):
        distributed.validate(None, None)
    if SIZE > 1:
        stale = saved(graph, "stale.bfsg", lambda data: data[:64] + b"\7\0\0\0" + data[68:])
        with pytest.raises(GraphError, match="disagree about the content"):
            distributed.load(stale if last else path)
        with (
            patch.object(memory, "machine_bytes", lambda: 3 << 29),
            pytest.raises(engine.CapacityError, match="one machine"),
        ):
            machine.require_memory(group.Group(), 1 << 30, "holding")
    with patch.object(system, "address_space_bytes", lambda: (60 if last else 90) << 20):
        machine.require_memory(group.Group(), 50 << 20, "holding")
        with pytest.raises(engine.CapacityError, match=f"on rank {SIZE - 1} .* ulimit"):
            machine.require_memory(group.Group(), 70 << 20, "holding")

    part, search.DENSE_ARCS_PER_WORD = distributed.load(path), 10
    with pytest.raises(GraphError, match="512 is not a vertex"):
        distributed.run(part, 512 if last else 0)
    if SIZE > 1:
        with pytest.raises(GraphError, match="disagree about source"):
            distributed.run(part, RANK)
    for error, kind in (
        (MemoryError(), engine.CapacityError),
        (OSError("lost"), engine.EngineError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ):
        sabotage = {"side_effect": error} if last else {"wraps": part._partition.sort_by_owner}
        with (
            patch.object(part._partition, "sort_by_owner", **sabotage),
            pytest.raises(kind, match=f"rank {SIZE - 1}"),
        ):
            distributed.run(part, 0)

    def interrupted(values, real=part._partition.group.sum):
        if last:
            signal.raise_signal(signal.SIGINT)
        return real(values)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    with patch.object(part._partition.group, "sum", interrupted), pytest.raises(KeyboardInterrupt):
        distributed.run(part, 0)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler

    for array, change in ("levels", 1), ("levels", -1), ("parents", 1):
        result = check(part, graph, 0)
        getattr(result, array)[-1] += change * last
        with pytest.raises(engine.VerificationError, match="vertex"):
            distributed.validate(part, result)
    result = check(part, graph, 0, parents=False)
    if (whole := result.gather()) is not None:
        with pytest.raises(GraphError, match="parents=True"):
            whole.path_to(511)
    result.num_reached += last
    with pytest.raises(engine.VerificationError, match="512 reached"):
        distributed.validate(part, result)


if __name__ == "__main__":
    # They share a launch, which takes longer than most of them.
    for scenario in answers, turns, every_path, shares, failures:
        scenario()
    print("done", flush=True)
