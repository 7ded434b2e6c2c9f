"""Searches a graph of Friendster's size on the CPU. The default size takes 15 GiB of memory.

The graph is a Cayley graph: v has an arc to (v + s) mod n for each s in a random set that is closed
under negation. So its distances can be worked out with no graph at all, by shifting a mask.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

import click
import numpy as np
from numpy.typing import NDArray

import engine
from cpu_omp.runtime import system

ROWS_AT_ONCE = 1 << 14


def write_rows(num_vertices: int, shifts: NDArray[np.int32]) -> NDArray[np.int32]:
    rows = np.empty((num_vertices, len(shifts)), np.int32)
    for first in range(0, num_vertices, ROWS_AT_ONCE):
        block = rows[first : first + ROWS_AT_ONCE]
        np.add(np.arange(first, first + len(block), dtype=np.int32)[:, None], shifts, out=block)
        block -= np.int32(num_vertices) * (block >= num_vertices)
    return rows.reshape(-1)


def known_levels(num_vertices: int, shifts: NDArray[np.int32]) -> NDArray[np.int8]:
    levels = np.full(num_vertices, -1, np.int8)
    levels[0] = depth = 0
    while (frontier := levels == depth).any():
        offered = np.zeros(num_vertices, bool)
        for shift in shifts:
            offered[shift:] |= frontier[:-shift]
            offered[:shift] |= frontier[-shift:]
        depth += 1
        levels[offered & (levels < 0)] = depth
    return levels


@contextmanager
def timed(what: str) -> Iterator[None]:
    started = perf_counter()
    yield
    peak = system.peak_resident_bytes() / 2**30
    click.echo(f"{what}: {perf_counter() - started:,.2f} s; peak so far {peak:.1f} GiB")


@click.command()
@click.option("--vertices", default=65_608_366, show_default=True)
@click.option("--degree", default=56, show_default=True)
def main(vertices: int, degree: int) -> None:
    half = 1 + np.random.default_rng(0).choice(vertices // 2 - 1, degree // 2, replace=False)
    shifts = np.sort(np.concatenate([half, vertices - half])).astype(np.int32)
    expected = known_levels(vertices, shifts)
    indices = write_rows(vertices, shifts)
    with timed("checked, symmetry included"):
        indptr = np.arange(0, len(indices) + 1, len(shifts))
        graph = engine.Graph.from_csr(indptr, indices, directed=False)
    click.echo(graph)
    with timed("searched for the first time"):
        result = engine.run(graph, device="cpu")
    if not np.array_equal(result.levels, expected):
        raise AssertionError("the levels are not the known ones")
    with timed("searched again"):
        result = engine.run(graph, device="cpu")
    with timed("validated"):
        engine.validate(graph, result)
    with timed("found components"):
        engine.components(graph, device="cpu")
    click.echo(f"depth {result.depth}, reached {result.num_reached:,}")


if __name__ == "__main__":
    main()
