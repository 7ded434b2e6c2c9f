"""The product needs nothing of Linux or POSIX but what system.py and system.h can do without."""

import ast
import os
import re
from unittest.mock import Mock

import numpy as np
import pytest

import engine
from cpu_omp.runtime import _team, system
from engine.support import memory

from support import ROOT, run_python

POSIX_MODULES = {"fcntl", "grp", "pwd", "resource", "select", "termios"}
POSIX_NAMES = re.compile(
    r"sched_\w+|p(read|write)v?|register_at_fork|fork|sysconf|set_blocking|uname|statvfs|getloadavg"
    r"|gete?[ug]id|f?chown|fchmod|posix_\w+|madvise|(MADV|MAP|PROT)_\w+|SIG(HUP|ALRM|PIPE|USR\d)"
)
STANDARD_HEADERS = {"arm_neon.h", "emmintrin.h", "immintrin.h", "omp.h", "stdint.h", "string.h"}

# The libraries are imported first, as they are not what is tested.
HIDE_LINUX = """
    import errno, os, signal, sys, click, numpy, pyarrow, rich.progress, scipy.sparse.csgraph

    def refuse(event, arguments):
        if event in ("open", "os.listdir", "os.scandir"):
            if str(arguments[0]).startswith(("/proc", "/sys")):
                raise OSError(errno.{error}, arguments[0])

    sys.addaudithook(refuse)
    vars(os).pop("sched_getaffinity", None), vars(os).pop("sched_setaffinity", None)
"""
# As much of Windows as can be pretended.
HIDE_POSIX = """
    import ctypes, types
    del os.register_at_fork, os.sysconf, os.pread, signal.SIGHUP
    sys.modules["resource"] = None

    def report_memory(status):
        assert status[0] == ctypes.sizeof(status) == 64
        status[2] = 1 << 32

    ctypes.windll = types.SimpleNamespace(kernel32=types.SimpleNamespace())
    ctypes.windll.kernel32.GlobalMemoryStatusEx = report_memory
    real, sys.platform = sys.platform, "win32"
    from cpu_omp.runtime import system
    system.sys, sys.platform = types.SimpleNamespace(**vars(sys)), real
"""
WORK = """
    import engine, pytest
    from cpu_omp.runtime import system, threads
    from engine.cli import main

    assert system.thread_nanoseconds() == (0, 0)
    assert threads.usable_cores() == set(range(os.cpu_count()))
    with pytest.raises(engine.CapacityError, match="are available"):
        engine.generate.kronecker(30, 4096)
    for command in (
        "convert kronecker:9 a.txt",
        "convert a.txt a.bfsg --memory-limit 2M",
        "run a.bfsg --verify -o levels.csv",
        "tune grid:9 --seconds 0.1",
    ):
        main(command.split(), standalone_mode=False)
    summary = engine.summarize(engine.generate.chain(300), threads=2)
    print(summary.eccentricity.max())
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "hiding",
    [
        HIDE_LINUX.format(error="EACCES"),
        HIDE_LINUX.format(error="ENOENT") + HIDE_POSIX,
    ],
    ids=["without Linux", "without POSIX"],
)
def test_commands_and_searches_work(hiding, tmp_path):
    assert run_python(hiding + WORK, cwd=tmp_path).endswith("\n299")


@pytest.mark.skipif(not os.path.exists("/proc/meminfo"), reason="reads /proc")
def test_linux_says_more():
    running, _ = system.thread_nanoseconds()
    assert running > 0 or not system.read_text("/proc/self/schedstat")
    total = int(system.read_text("/proc/meminfo").split()[1]) << 10
    assert 0 < system.free_memory_bytes() < total


def test_where_only_the_total_is_known_optional_buffers_leave_our_own_memory_alone(monkeypatch):
    monkeypatch.setattr(system, "read_text", lambda _: "")
    held = np.ones(64 << 20, np.uint8)
    free = memory.machine_bytes()
    assert memory.fits(free)
    assert not memory.can_spare(int(0.75 * (free - held.nbytes)))
    assert memory.can_spare(free // 8)


def test_an_error_from_a_signal_handler_is_not_taken_for_a_missing_file(monkeypatch):
    assert system.read_text("/no/such/file") == ""
    monkeypatch.setattr(system, "open", Mock(side_effect=TimeoutError), raising=False)
    with pytest.raises(TimeoutError):
        system.read_text("/no/such/file")


def posix_uses(path):
    for node in ast.walk(ast.parse(path.read_text())):
        match node:
            case ast.Import(names=names):
                yield from POSIX_MODULES.intersection(each.name for each in names)
            case ast.ImportFrom(module=module) if module in POSIX_MODULES:
                yield module
            case ast.Attribute(attr=name) | ast.alias(name=name) if POSIX_NAMES.fullmatch(name):
                yield name
            case ast.Constant(value=str(text)) if text.startswith(("/proc/", "/sys/")):
                yield text


def test_one_module_and_two_headers_speak_to_the_system():
    modules = [path for top in ("engine", "cpu_omp", "gpu") for path in (ROOT / top).rglob("*.py")]
    # cgroup.py names files under /proc, which it reads through system.py.
    assert {path.name for path in modules if any(posix_uses(path))} == {"system.py", "cgroup.py"}
    native = [path for kind in ("h", "pyx", "px[di]") for path in ROOT.glob(f"cpu_omp/*/*.{kind}")]
    included = re.compile(r'(?:#include |extern from ")<([^>]+)>|from (posix)\b')
    assert {
        path.name
        for path in native
        if set(map("".join, included.findall(path.read_text()))) - STANDARD_HEADERS
    } == {"system.h", "system_threads.h"}


@pytest.mark.parametrize("has_openmp", [True, False])
def test_a_plan_says_if_openmp_is_lacking(monkeypatch, has_openmp):
    monkeypatch.setattr(_team, "has_openmp", lambda: has_openmp)
    plan = engine.plan(engine.generate.grid(9), device="cpu", threads=4)
    assert (plan.threads, "no OpenMP" in plan.reason) == ((4, False) if has_openmp else (1, True))
