import json
import os
import shlex
import subprocess
import sys

import pytest

from cpu_omp.runtime.instruction_set import INSTRUCTION_SET

from support import CPU_ONLY, ROOT, SIMULATOR

pytestmark = pytest.mark.slow


def test_the_comparison_runs_on_every_family(tmp_path):
    names = [
        "kronecker-8",
        "directed-8",
        "uniform-8",
        "hub-8",
        "lattice-9",
        "shuffled-9",
        "osm-5",
        "kmer-7",
        "chain-5",
    ]
    command = [sys.executable, "-m", "bench.compare", "--no-libraries", "--sources", "2", *names]
    command += ["--chart", tmp_path / "speed.svg"]
    tables = subprocess.check_output(command, cwd=ROOT, text=True)
    assert [tables.count(f"| {name} |") for name in names] == [3] * len(names)
    assert "chain-5" in (tmp_path / "speed.svg").read_text()


needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads its memory from /proc")
needs_avx2 = pytest.mark.skipif(INSTRUCTION_SET != "avx2", reason="compares with AVX2")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("preparing strip-9 oneway-20 maze-20", "| maze-20 |"),
        ("components kronecker-8", "| kronecker-8 |"),
        pytest.param("loading --scale 8 --rounds 1", "| engine.load |", marks=needs_linux),
        ("tuning uniform-8 --seconds 0.1", "| uniform-8 |"),
        ("questions --scale 8 --roads lattice-20 --no-libraries", "| neighborhood: "),
        ("scaling kronecker-13 --rounds 1", "| kronecker-13, build |"),
        ("networkx_backend --scale 0.05 --rounds 1 --only radius", "| whole |"),
        ("algorithms betweenness directed-8 --no-libraries", "| betweenness, directed-8 |"),
        pytest.param("instruction_sets kronecker-8", "| kronecker-8 |", marks=needs_avx2),
        pytest.param("mpi kronecker-8 --rounds 1", "| 4 ranks |", marks=needs_linux),
        pytest.param("gpu_counts --scale 8", "| zero-copy |", marks=pytest.mark.gpu),
        ("shapes --size 5000 --rounds 1", "| betweenness |"),
        ("controls kronecker-8 --labels 100", "| `all_shortest_paths`, against igraph |"),
        ("busy --seconds 0.05 'run kronecker-10'", "| run kronecker-10 |"),
        ("friendster --vertices 5000 --degree 20", "validated"),
    ],
)
def test_the_other_benchmarks_run_at_a_tiny_size(arguments, expected):
    # MPI ranks share the cores with other tests, so they must give way while they wait.
    environment = os.environ | {"MPIR_CVAR_ENABLE_HEAVY_YIELD": "1"}
    if not CPU_ONLY:
        environment["PYTHONPATH"] = str(SIMULATOR)
    command = [sys.executable, "-m", *shlex.split(f"bench.{arguments}")]
    assert expected in subprocess.check_output(command, cwd=ROOT, text=True, env=environment)


def test_the_regression_suite_passes_and_catches_a_slowdown(tmp_path, monkeypatch):
    # pytest-benchmark measures nothing in what it takes for a parallel run.
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)

    def run_suite(*options):
        command = [
            sys.executable,
            "-m",
            "pytest",
            "bench/test_regression.py",
            "--scale",
            "8",
            *options,
        ]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)

    baseline = tmp_path / "baseline.json"
    assert run_suite(f"--benchmark-json={baseline}", "-k", "cpu or auto").returncode == 0
    saved = json.loads(baseline.read_text())
    assert sum("cpu" in case["name"] for case in saved["benchmarks"]) == 28
    for case in saved["benchmarks"]:
        assert case["extra_info"]["teps"] > 0
        case["extra_info"]["relative_time"] *= 1e-3 if "hub" in case["name"] else 1e3
    baseline.write_text(json.dumps(saved))
    done = run_suite(f"--baseline={baseline}", "-k", "cpu-auto")
    assert "1 failed, 6 passed" in done.stdout
    assert "times the baseline's time" in done.stdout
