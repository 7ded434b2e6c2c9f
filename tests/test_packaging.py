"""Installs the project elsewhere, in each way that users do, and runs it there."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import engine

from support import CPU_ONLY, ROOT, SIMULATOR, run_python

pytestmark = [pytest.mark.packaging, pytest.mark.slow]

PIP_INSTALL = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation"]


@pytest.fixture(autouse=True)
def _cython_cache(monkeypatch):
    """The cache is keyed by content, so a source that a package lacks still fails its build."""
    monkeypatch.delenv("BFS_ENGINE_OPENMP", raising=False)
    monkeypatch.setenv("CYTHON_CACHE_DIR", str(ROOT / "build/cython-cache"))


@pytest.fixture
def repository(tmp_path):
    products = shutil.ignore_patterns(".*", "build", "dist", "*.so", "*.egg-info", "__pycache__")
    folder = shutil.copytree(ROOT, tmp_path / "repository", ignore=products)
    identity = ["-c", "user.name=bfs-engine tests", "-c", "user.email=tests@example.invalid"]
    for command in ["init"], ["add", "."], [*identity, "commit", "-m", "Snapshot"]:
        call("git", *command, cwd=folder)
    return folder


def call(*command, cwd, **environment):
    return subprocess.check_output(command, cwd=cwd, env=os.environ | environment, text=True)


def compiler_without_openmp(folder):
    """Optimisation takes most of a build's time, and proves nothing about packaging."""
    compiler = folder / "compiler"
    refusal = 'case "$*" in *-fopenmp*) exit 1;; esac'
    compiler.write_text(f'#!/bin/sh\n{refusal}\nexec cc "$@" -O0 -g0\n')
    compiler.chmod(0o755)
    return str(compiler)


def install_and_run(wheel, folder):
    """Returns the installed copy's description of the CPU, and its reason for a plan."""
    target = folder / "installed"
    call(*PIP_INSTALL, "--target", target, wheel, cwd=folder)
    elsewhere = {"cwd": folder, "PYTHONPATH": str(target)}
    report = call(target / "bin/bfs-engine", "check", "uniform:12", "--json", **elsewhere)
    assert json.loads(report)["ok"]
    if not CPU_ONLY:
        simulated = {"cwd": folder, "PYTHONPATH": f"{target}{os.pathsep}{SIMULATOR}"}
        script = "import engine; print(engine.cross_check(engine.generate.grid(9)).runs[-1])"
        assert "'gpu', strategy='zero-copy'" in (last := run_python(script, **simulated))
        assert "problem=None" in last
    script = (
        "import engine, cpu_omp.runtime._team as t; print(engine.__file__, t.__file__, sep='\\n')"
    )
    assert all(line.startswith(str(target)) for line in run_python(script, **elsewhere).split("\n"))
    script = """
        import engine
        print(engine.devices()["cpu"].detail)
        print(engine.plan(engine.generate.grid(9), threads=4).reason)
    """
    return run_python(script, **elsewhere).splitlines()


def test_a_wheel_built_from_the_sdist_of_a_clone_without_openmp(repository, tmp_path):
    """One build passes all three hurdles, since each further one would take half a minute."""
    call("git", "clone", repository, clone := tmp_path / "clone", cwd=tmp_path)
    compiler = compiler_without_openmp(tmp_path)
    build = [sys.executable, "-m", "build", "--no-isolation", "--skip-dependency-check"]
    log = call(*build, cwd=clone, CC=compiler)
    assert "-march" not in log
    [wheel] = (clone / "dist").glob("*.whl")
    description, reason = install_and_run(wheel, tmp_path)
    assert "without OpenMP" in description
    assert "no OpenMP" in reason


def test_pip_takes_a_git_url(repository, tmp_path):
    log = call(*PIP_INSTALL, "--dry-run", f"git+{repository.as_uri()}", cwd=tmp_path)
    assert f"Would install bfs-engine-{engine.__version__}" in log.replace("_", "-")


def test_a_clone_that_is_not_built_says_so(repository):
    command = [sys.executable, "-c", "import engine; engine.Graph"]
    done = subprocess.run(command, cwd=repository, capture_output=True, text=True)
    assert "are not built for this Python. In a clone, run `pip install -e .`" in done.stderr


def test_the_usual_build_has_openmp():
    assert "OpenMP with" in engine.devices()["cpu"].detail
