"""Compares MPI ranks on this machine with one process, in time and in memory."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean, median
from time import perf_counter
from typing import Any

import click

import engine
from bench import graphs
from bench.tables import print_table

REPEATS = 3


def resident_bytes(field: str = "VmRSS") -> int:
    return 1024 * int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])


def measure_here(path: str, sources: list[int], with_mpi: bool) -> dict[str, Any] | None:
    """Memory is how far the resident peak rises over loading and searching."""
    subject: Any
    search: Callable[..., Any]
    if with_mpi:
        from mpi4py import MPI

        before = resident_bytes()
        subject, search = engine.distributed.load(path), engine.distributed.run
    else:
        before = resident_bytes()
        mapped = engine.load(path)
        # In ordinary memory, as the ranks have theirs: a mapped file lacks huge pages.
        subject = engine.Graph.from_csr(mapped.indptr.copy(), mapped.indices.copy())
        del mapped
        # The plain graph, as the ranks have it. These searches make it build its hints.
        search = partial(engine.run, strategy="hybrid")
        for source in sources:
            search(subject, source)

    def seconds(source: int, parents: bool) -> float:
        started = perf_counter()
        search(subject, source, parents=parents)
        return perf_counter() - started

    report: dict[str, Any] = {
        name: mean(median(seconds(each, parents) for _ in range(REPEATS)) for each in sources)
        for name, parents in (("plain", False), ("parents", True))
    }
    report["bytes"] = resident_bytes("VmHWM" if with_mpi else "VmRSS") - before
    result = search(subject, sources[0], parents=True, verify=True)
    if isinstance(result, engine.Result):
        return report
    report["bytes"] = MPI.COMM_WORLD.allreduce(report["bytes"], MPI.MAX)
    report["traffic"] = [
        (step.direction, step.frontier, received)
        for step, received in zip(result.steps, result.bytes_received, strict=True)
    ]
    return None if MPI.COMM_WORLD.rank else report


def measure(ranks: int, path: Path, sources: list[int]) -> dict[str, Any]:
    """With no ranks, one ordinary process."""
    job = json.dumps([str(path), sources, ranks > 0])
    command = [sys.executable, "-m", "bench.mpi", "--job", job]
    settings = {"MPIR_CVAR_ENABLE_HEAVY_YIELD": "1"} if ranks > (os.cpu_count() or 1) else {}
    if ranks:
        command = [str(Path(sys.executable).with_name("mpiexec")), "-n", str(ranks), *command]
    return dict(json.loads(subprocess.check_output(command, env=os.environ | settings, input=b"")))


@click.command()
@click.argument("name", default="kronecker-21")
@click.option("--rounds", default=3, show_default=True)
@click.option("--job", hidden=True)
def main(name: str, rounds: int, job: str | None) -> None:
    if job is not None:
        if report := measure_here(*json.loads(job)):
            click.echo(json.dumps(report))
        return
    with tempfile.TemporaryDirectory() as folder:
        matrix, path = graphs.open_matrix(name), Path(folder, "graph.bfsg")
        sources = graphs.pick_sources(matrix, 8)
        engine.save(matrix, path)
        del matrix
        runs = [{ranks: measure(ranks, path, sources) for ranks in (0, 2)} for _ in range(rounds)]
        four = measure(4, path, sources[:1])

    alone, two = (
        {key: median(each[ranks][key] for each in runs) for key in ("plain", "parents", "bytes")}
        for ranks in (0, 2)
    )
    rows: dict[str, dict[str, str]] = {
        label: {
            heading: f"{1e3 * each[key]:.1f} ({each[key] / alone[key]:.2f}x)"
            for heading, key in (("ms", "plain"), ("with parents", "parents"))
        }
        for label, each in (("1 process", alone), ("2 ranks", two))
    }
    rows["4 ranks"] = {}
    for row, each in zip(rows.values(), (alone, two, four), strict=True):
        row["MB a process"] = f"{each['bytes'] / 1e6:,.0f} ({each['bytes'] / alone['bytes']:.0%})"
    print_table(rows, corner="")
    traffic = {
        str(level): {"direction": way, "frontier": f"{size:,}", "bytes received": f"{received:,}"}
        for level, (way, size, received) in enumerate(four["traffic"])
    }
    print_table(traffic, corner="level, on rank 0 of 4")


if __name__ == "__main__":
    main()
