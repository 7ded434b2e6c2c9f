import gc
import os
import sys
import sysconfig
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import engine
from cpu_omp.bfs import search
from cpu_omp.construction import _build
from cpu_omp.runtime import _team

from support import CPU_ONLY, SIMULATOR, has_real_gpu

SIMULATED = not CPU_ONLY and not has_real_gpu()
if SIMULATED:
    sys.path.insert(0, str(SIMULATOR))
elif CPU_ONLY:
    sys.modules["cupy"] = None  # as where it cannot be installed

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    # The fixtures only select a code path, which may well stay the same between examples.
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")
# Tests crowd the cores, and the team would leave the parallel code untried.
_team.share_always(True)

QUICK_EXAMPLES = 5
NEVER = 2**40
CPU_PATHS = {
    "default": None,
    "serial-sparse": search.Thresholds(NEVER, NEVER, NEVER),
    "serial-dense": search.Thresholds(NEVER, NEVER, 0),
    "parallel-sparse": search.Thresholds(0, NEVER, NEVER, NEVER),
    "parallel-dense": search.Thresholds(0, NEVER, 0),
    "hubs-sparse": search.Thresholds(0, 1, NEVER),
    "hubs-dense": search.Thresholds(0, 1, 0),
    "bins": search.Thresholds(0, 1, 0, private_arcs_per_word=NEVER),
    "crew": search.Thresholds(0, NEVER, NEVER, 0, 0),
}

# Scripts, which cannot be imported in search of doctests.
collect_ignore_glob = ["engine/distributed/*on_ranks.py"]
collect_ignore = ["mutants/run.py"]
if CPU_ONLY:
    collect_ignore += ["gpu", "simulator", "engine/backends/gpu"]
    collect_ignore += ["engine/graph/test_device_input.py"]  # which imports CuPy


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="no slow tests, and fewer examples")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Workers share the cores, so an idle thread must sleep rather than spin."""
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(config, items):
    # The longest go first, so that no worker is still at one when the others have finished.
    items.sort(key=lambda item: not item.get_closest_marker("packaging"))
    if CPU_ONLY:
        for item in filter(needs_gpu, items):
            item.add_marker(pytest.mark.skip("only the CPU is being tested"))
    if config.getoption("--quick"):
        slow = {item for item in items if item.get_closest_marker("slow")}
        config.hook.pytest_deselected(items=list(slow))
        items[:] = [item for item in items if item not in slow]
        for item in items:
            limit_examples(getattr(item, "function", None))


def needs_gpu(item):
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    return (
        item.get_closest_marker("gpu")
        or item.path.name == "textbook-kernels.md"
        or "simulator" in item.fixturenames
        or any(isinstance(value, str) and value.split(" ")[0] == "gpu" for value in parameters)
    )


def pytest_collection_finish():
    """Modules and tests live to the end, so the garbage collector need not walk them each time."""
    gc.set_threshold(20_000)
    gc.collect()
    if not sysconfig.get_config_var("Py_GIL_DISABLED"):  # there, 3.13.0 crashes after a freeze
        gc.freeze()


def limit_examples(test):
    """A profile would not do: a test's own settings outrank it."""
    if own := getattr(test, "_hypothesis_internal_use_settings", None):
        fewer = min(own.max_examples, QUICK_EXAMPLES)
        test._hypothesis_internal_use_settings = settings(own, max_examples=fewer)


def pytest_report_header():
    devices = [f"{name}: {device.detail}" for name, device in engine.devices().items()]
    if CPU_ONLY:
        return [f"kernels: {Path(search.__file__).parent}", devices[0]]
    if not (gpu := engine.devices()["gpu"]).usable:
        pytest.exit(f"{gpu.detail}; CUDA_VISIBLE_DEVICES= would use the simulator")
    gpu_tests = "the simulator" if SIMULATED else "real CuPy and a real GPU"
    return [f"kernels: {Path(search.__file__).parent}", *devices, f"GPU tests run on {gpu_tests}"]


@pytest.fixture(autouse=True)
def _settled_simulator():
    """A test fails if the work that it left queued does, or if a guard was overwritten."""
    yield
    if SIMULATED:
        from cudasim import device

        device.settle()
        device.reset()


@pytest.fixture
def simulator():
    """The simulated device, for tests that count or sabotage."""
    if not SIMULATED:
        pytest.skip("this needs the simulator, and a real GPU is in use")
    from cudasim import device

    assert engine.devices()["gpu"].usable
    gc.collect()
    device.reset()
    return device


@pytest.fixture(params=[1, 2, 3], ids=lambda seed: f"schedule{seed}")
def schedule(request):
    """Repeats a test in another order of threads. A real GPU picks its own."""
    if SIMULATED:
        from cudasim import device

        device.random.seed(request.param)


@pytest.fixture(params=CPU_PATHS)
def cpu_path(request, monkeypatch):
    """Forces each method of the CPU kernels, whatever the size of the graph."""
    if thresholds := CPU_PATHS[request.param]:
        monkeypatch.setattr(search, "default_thresholds", lambda threads: thresholds)


@pytest.fixture(params=["baseline", "avx2"])
def instruction_set(request, monkeypatch):
    if request.param not in ("baseline", search.INSTRUCTION_SET):
        pytest.skip("this processor has no AVX2")
    monkeypatch.setattr(search, "_kernels", import_module(f"cpu_omp.bfs._kernels_{request.param}"))


@pytest.fixture(params=[4, 8], ids=["offsets32", "offsets64"])
def offset_bytes(request, monkeypatch):
    """Makes the graphs that a test builds use each width of offsets."""
    if request.param == 8:
        monkeypatch.setattr(_build, "NARROW_ARCS", -1)
    return request.param


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("BFS_TEST_DATA")
    if not folder:
        pytest.skip("BFS_TEST_DATA does not name a folder of public graph files")
    return Path(folder)
