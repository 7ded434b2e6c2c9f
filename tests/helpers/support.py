"""Runs Python in a fresh process, or on several threads at once."""

import ctypes
import os
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[2]
SIMULATOR = ROOT / "tests/cudasim"
# The simulator needs Linux and a g++ for the same processor.
CPU_ONLY = os.environ.get("BFS_TEST_CPU_ONLY") == "1" or sys.platform != "linux"


def has_real_gpu():
    """Asked in another process, since CuPy cannot be unloaded to make way for the stand-in."""
    try:
        ctypes.CDLL("libcuda.so.1")
    except OSError:
        return False
    script = "import cupy; assert cupy.cuda.runtime.getDeviceCount() and hasattr(cupy, 'linalg')"
    return subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def run_python(script, cwd=None, timeout=120, **environment):
    inherited = {
        key: value
        for key, value in os.environ.items()
        if key == "OMP_WAIT_POLICY" or not key.startswith("OMP_")
    }
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(script)],
        env=inherited | environment,
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def at_once(function, arguments):
    """Like `map`, with a thread for each call. They start together, and take very short turns."""
    start = threading.Barrier(len(arguments), timeout=60)

    def call(argument):
        start.wait()
        return function(argument)

    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(len(arguments)) as pool:
            return list(pool.map(call, arguments))
    finally:
        sys.setswitchinterval(usual)
