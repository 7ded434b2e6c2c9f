"""Times the way from a shuffled Kronecker edge list to an undirected graph, in fresh processes.

GAP_BFS is the path of GAP's bfs, whose time is its own for reading and building.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import click

from bench.tables import print_table

# Each line once, in random order. It runs apart, so that this process stays small.
WRITE = """
import sys, numpy, pyarrow, engine
from engine.io.table.writing import write_rows
rows = engine.generate.kronecker(int(sys.argv[1]), int(sys.argv[2]))
sources = numpy.repeat(numpy.arange(rows.num_vertices, dtype="i4"), numpy.diff(rows.indptr))
kept = (sources < rows.indices) ^ ((sources + rows.indices) % 2 == 0)
ends = numpy.column_stack([sources[kept], rows.indices[kept]])
del rows, sources, kept
numpy.random.default_rng(0).shuffle(ends.view("i8").ravel())
parts = numpy.array_split(ends, 64)
with open(sys.argv[3], "wb") as file:
    write_rows(file, (pyarrow.table(list(part.T), names=["a", "b"]) for part in parts), " ")
"""
TIMED = """
import sys, time, engine, engine.io.loading
from engine.cli import main
def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
text, binary = sys.argv[1:]
{setup}
before, started = peak(), time.perf_counter()
{work}
print("Took", time.perf_counter() - started, peak() - before)
"""
PYARROW = """
table = csv.read_csv(text, csv.ReadOptions(column_names="ab"), csv.ParseOptions(delimiter=" "))
ends = [column.to_numpy() for column in table.columns]
size = 1 + max(map(numpy.max, ends))
matrix = scipy.sparse.csr_array((numpy.ones(len(table), bool), ends), (size, size))
matrix + matrix.T
"""


def time_python(work: str, setup: str, files: list[Path]) -> tuple[float, float]:
    """Seconds, and the megabytes by which the peak of resident memory rose."""
    command = [sys.executable, "-c", TIMED.format(setup=setup, work=work), *map(str, files)]
    seconds, kilobytes = subprocess.check_output(command, text=True).split("Took")[1].split()
    return float(seconds), int(kilobytes) * 1024 / 1e6


def time_gap(binary: str, text: Path) -> tuple[float, float]:
    with subprocess.Popen([binary, "-sf", text, "-n", "0"], stdout=subprocess.PIPE) as process:
        log = process.stdout.read() if process.stdout else b""
        usage = os.wait4(process.pid, 0)[2]
        process.returncode = 0
    seconds = sum(map(float, re.findall(rb"(?:Read|Build) Time: +(\S+)", log)))
    return seconds, usage.ru_maxrss * 1024 / 1e6


@click.command()
@click.option("--scale", default=20, show_default=True)
@click.option("--edge-factor", default=16, show_default=True)
@click.option("--rounds", default=1, show_default=True)
@click.option("--memory-limit", default="64MiB", show_default=True, help="Of `convert`.")
@click.option("--peers/--no-peers", default=True)
def main(scale: int, edge_factor: int, rounds: int, memory_limit: str, peers: bool) -> None:
    convert = f"main(['convert', text, binary, '--undirected', '--memory-limit', '{memory_limit}'])"
    contenders = {
        "engine.load": ("engine.load(text, directed=False)", ""),
        f"convert --memory-limit {memory_limit}": (convert, ""),
        "engine.load of that .bfsg": ("engine.load(binary)", ""),
        "Graph.from_csr of its arrays in memory": (
            "engine.Graph.from_csr(*arrays, directed=False)",
            "graph = engine.load(binary); arrays = graph.indptr.copy(), graph.indices.copy()",
        ),
    }
    if peers:
        contenders["PyArrow and SciPy"] = PYARROW, "import numpy, scipy.sparse, pyarrow.csv as csv"
    runs: dict[str, list[tuple[float, float]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, "graph.el"), Path(folder, "graph.bfsg")]
        subprocess.check_call([sys.executable, "-c", WRITE, str(scale), str(edge_factor), files[0]])
        click.echo(f"{files[0].stat().st_size / 1e6:,.0f} MB of text\n")
        for _ in range(rounds):
            for name, (work, setup) in contenders.items():
                runs.setdefault(name, []).append(time_python(work, setup, files))
            if peers and (binary := os.environ.get("GAP_BFS")):
                runs.setdefault("GAP", []).append(time_gap(binary, files[0]))
    rows = {
        name: {
            "seconds": f"{median(seconds for seconds, _ in each):.3g}",
            "peak MB": f"{max(megabytes for _, megabytes in each):,.0f}",
        }
        for name, each in runs.items()
    }
    print_table(rows, corner="")


if __name__ == "__main__":
    main()
