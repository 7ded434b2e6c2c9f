"""Real ranks on this machine. A hang shows as a timeout."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import engine
from engine.cli import main

from oracle import scipy_levels
from support import ROOT, run_python

pytestmark = pytest.mark.slow

BIN = Path(sys.executable).parent


def launch(ranks, *arguments, cwd, **environment):
    # Ranks that outnumber the cores must give way while they wait.
    settings = {"MPIR_CVAR_ENABLE_HEAVY_YIELD": "1", "OMP_WAIT_POLICY": "passive"}
    paths = filter(None, [os.environ.get("PYTHONPATH"), str(ROOT / "tests/helpers")])
    settings["PYTHONPATH"] = os.pathsep.join(paths)
    command = [BIN / "mpiexec", "-n", str(ranks), sys.executable, *arguments]
    return subprocess.run(
        command,
        cwd=cwd,
        env=os.environ | settings | environment,
        capture_output=True,
        text=True,
        timeout=240,
        input="",
    )


@pytest.mark.parametrize("ranks", [1, 3])
def test_on_ranks(tmp_path, ranks):
    script = Path(__file__).with_name("on_ranks.py")
    done = launch(ranks, "-m", "mpi4py", script, tmp_path, cwd=tmp_path)
    assert (done.returncode, done.stdout.count("done")) == (0, ranks), done.stderr


def test_the_examples_in_the_docstrings(tmp_path):
    done = launch(4, "-m", "mpi4py", Path(__file__).with_name("examples_on_ranks.py"), cwd=tmp_path)
    assert re.fullmatch(r"0 of [1-9]\d+ failed\n", done.stderr), done.stdout + done.stderr


def test_the_command_line(tmp_path):
    graph = engine.generate.grid(20)
    engine.save(graph, tmp_path / "g.bfsg")
    line = "-m engine run g.bfsg --mpi -s 5 --parents --verify --json -o out.csv --plot out.svg"
    done = launch(3, *line.split(), cwd=tmp_path)
    assert json.loads(done.stdout)["level_sizes"] == engine.run(graph, 5).level_sizes.tolist()
    alone = CliRunner().invoke(main, ["run", str(tmp_path / "g.bfsg"), "--json"])
    facts, expected = json.loads(done.stdout), json.loads(alone.stdout)
    assert (facts.keys(), facts["reading"]) == (expected.keys(), expected["reading"])
    assert (tmp_path / "out.csv").read_text().split()[6] == "5,0,5"
    done = launch(2, "-m", "engine", "run", "g.bfsg", "--mpi", "--trace", cwd=tmp_path)
    assert "2 MPI ranks" in done.stdout
    assert "read as  bfsg; undirected as the file declares" in done.stdout


def test_the_command_line_generates_what_one_process_would(tmp_path):
    graph = engine.generate.kronecker(10, 8, seed=3, directed=True)
    hub = np.diff(graph.indptr).argmax()
    line = f"-m engine run kronecker:10,8 --mpi --seed 3 --directed -s {hub} --verify -o levels.npy"
    done = launch(3, *line.split(), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    expected = scipy_levels(graph.to_scipy(), [hub])
    np.testing.assert_array_equal(np.load(tmp_path / "levels.npy")["level"], expected)


def test_a_rank_takes_all_its_cores_though_openmp_binds_threads(tmp_path):
    script = "import engine; print(engine.distributed.from_edges([0], [1]).threads)"
    done = launch(1, "-c", script, cwd=tmp_path, OMP_PROC_BIND="true")
    assert int(done.stdout) == engine.plan(engine.generate.chain(2)).threads


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.bfsg -o out.csv", "cannot be read"),
        ("g.bfsg -s 99", "99 is not a vertex"),
        ("g.bfsg -o nowhere/out.csv", "cannot be written"),
        ("g.bfsg --reverse", "--reverse does not apply"),
        ("grid:3 --seed 1", "--seed does not apply"),
        ("g.bfsg --colour", "No such option"),
    ],
)
def test_an_error_is_one_line_from_one_rank(tmp_path, arguments, message):
    engine.save(engine.generate.chain(9), tmp_path / "g.bfsg")
    done = launch(2, "-m", "engine", "run", "--mpi", *arguments.split(), cwd=tmp_path)
    assert (done.returncode > 0, done.stderr.count("Error"), message in done.stderr) == (
        True,
        1,
        True,
    )
    assert os.listdir(tmp_path) == ["g.bfsg"]


def test_a_rank_that_fails_between_collectives_ends_them_all(tmp_path):
    engine.save(engine.generate.chain(900), tmp_path / "g.bfsg")
    script = """
from mpi4py import MPI
from engine.cli import main
from engine.distributed import search
if MPI.COMM_WORLD.rank == 1:
    search._top_down_sparse = None
main(["run", "g.bfsg", "--mpi"])
"""
    done = launch(2, "-c", script, cwd=tmp_path)
    assert (done.returncode != 0, "rank 1 failed" in done.stderr) == (True, True)


@pytest.mark.parametrize(
    ("first", "second", "said"),
    [
        ("", "--switch nope", "Error: Invalid value for '--switch'"),
        ("--reverse", "", "Error: --reverse does not apply"),
        ("-o out.csv --threads 1", "", ""),
    ],
)
def test_ranks_with_different_options_do_not_hang(tmp_path, first, second, said):
    engine.save(engine.generate.chain(9), tmp_path / "g.bfsg")
    line = ["-m", "engine", "run", "g.bfsg", "--mpi"]
    other = [":", "-n", "1", sys.executable, *line, *second.split()]
    done = launch(1, *line, *first.split(), *other, cwd=tmp_path)
    assert (done.returncode > 0, done.stderr.count("Error")) == (bool(said), bool(said))
    assert said in done.stderr
    assert (tmp_path / "out.csv").exists() == (not said)


@pytest.mark.parametrize(
    ("second", "said"),
    [("uniform:6 --seed 1", "disagree about the graph"), ("uniform:99", "scale")],
)
def test_ranks_must_generate_the_same_graph(tmp_path, second, said):
    line = ["-m", "engine", "run", "--mpi"]
    other = [":", "-n", "1", sys.executable, *line, *second.split()]
    done = launch(1, *line, "uniform:6", *other, cwd=tmp_path)
    assert (done.returncode > 0, done.stderr.count("Error"), said in done.stderr) == (True, 1, True)


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_a_signal_to_one_rank_ends_them_all_and_leaves_no_file(tmp_path, name, status):
    engine.save(engine.generate.chain(900), tmp_path / "g.bfsg")
    script = f"""
import signal
from mpi4py import MPI
from engine.cli import main
from engine.distributed import search
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
step = search._top_down_sparse
if MPI.COMM_WORLD.rank == 1:
    search._top_down_sparse = lambda *given: signal.raise_signal(signal.{name}) or step(*given)
main()
"""
    done = launch(2, "-c", script, "run", "g.bfsg", "--mpi", "-o", "out.csv", cwd=tmp_path)
    assert (done.returncode, done.stderr.strip()) == (status, "Interrupted." * (status == 130))
    assert os.listdir(tmp_path) == ["g.bfsg"]


def test_without_mpi4py_the_remedy_is_named():
    script = """
        import sys, engine
        sys.modules["mpi4py"] = None
        try:
            engine.distributed.from_edges([0], [1])
        except engine.DeviceError as error:
            print(error)
    """
    assert "install the mpi extra" in run_python(script)
