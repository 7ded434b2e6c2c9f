"""What real machines have and a plain simulator lacks: other allocators, fragments, two GPUs."""

import json

import cupy
import numpy as np
import pytest
from click.testing import CliRunner

import engine
from engine import CapacityError, Graph, generate
from engine.backends import diagnostics
from engine.backends.gpu import search as gpu_search
from engine.backends.gpu.backend import GpuBackend
from engine.cli import main
from engine.cli.check_backends import check_backends
from gpu.device import launcher
from gpu.device.csr import DeviceCsr


@pytest.mark.parametrize("failing_request", [1, 3, 5])
def test_rmms_memory_error_leads_to_the_next_plan(simulator, failing_request):
    simulator.install_rmm(1 << 20)
    simulator.start_counting()
    simulator.failing_request = failing_request
    plan = engine.run(generate.uniform(8), device="gpu", verify=True).plan
    assert "hybrid failed: the GPU ran out of memory" in plan.reason


def test_idle_memory_in_rmms_pool_counts_as_free(simulator):
    graph = generate.uniform(11)
    needed = engine.plan(graph, device="gpu").device_bytes
    simulator.install_rmm(needed + 4096)
    simulator.memory_bytes = simulator.pool.reserved_bytes
    assert engine.run(graph, device="gpu", verify=True).plan.strategy == "hybrid"
    with pytest.raises(CapacityError):
        engine.plan(generate.uniform(12), device="gpu", strategy="hybrid")


@pytest.mark.parametrize(("other_stream", "strategy"), [(False, "hybrid"), (True, "zero-copy")])
def test_a_fragment_of_the_pool_counts_only_if_it_can_be_used(simulator, other_stream, strategy):
    graph = generate.uniform(11)
    size = engine.plan(graph, device="gpu").device_bytes + 4096
    simulator.memory_bytes = simulator.used_bytes + size + 60_000
    with cupy.cuda.Stream(non_blocking=other_stream, null=not other_stream):
        cupy.empty(size, np.uint8)
        _splits_the_block = cupy.empty(1, np.uint8)
    plan = engine.run(graph, device="gpu", verify=True).plan
    assert (plan.strategy, "failed" in plan.reason) == (strategy, False)


@pytest.mark.parametrize("given", [False, True], ids=["prepared", "given"])
def test_a_graph_stays_on_its_own_device(simulator, given):
    simulator.count, host = 2, generate.uniform(7, directed=True)
    with cupy.cuda.Device(1):
        arrays = map(cupy.array if given else np.array, (host.indptr, host.indices))
        graph = Graph.from_csr(*arrays).prepare("gpu")
    levels, on_first = engine.run(host, device="cpu").levels, simulator.pools[0].reserved_bytes
    for strategy in "hybrid", "edge-centric", "streaming", "zero-copy":
        result = engine.run(graph, strategy=strategy)
        assert result.plan.device == "gpu"
        np.testing.assert_array_equal(result.levels, levels)
    np.testing.assert_array_equal(engine.distances(graph, [0])[0], levels)
    np.testing.assert_array_equal(engine.components(graph, device="gpu"), engine.components(host))
    assert simulator.pools[0].reserved_bytes == on_first


@pytest.mark.parametrize("strategy", engine.strategies("gpu"))
def test_compiling_is_not_timed(simulator, monkeypatch, strategy):
    launcher._kernel.cache_clear()
    monkeypatch.setattr(gpu_search, "perf_counter", lambda: simulator.counts.compilations)
    result = engine.run(generate.uniform(8), device="gpu", strategy=strategy, parents=True)
    assert result.seconds == 0 < simulator.counts.compilations


def check():
    return CliRunner().invoke(main, ["check", "chain:3", "--json"], catch_exceptions=False)


@pytest.mark.slow
def test_check_launches_every_kernel_and_describes_the_machine(simulator):
    report = json.loads(check().stdout)
    assert report["ok"]
    assert simulator.counts.kernels.keys() == launcher.declarations().keys()
    assert {"card", "cuda_driver", "nvrtc", "cupy"} <= report["machine"]["gpu"].keys()
    times = {(run["device"], run["strategy"]): run for run in report["runs"] + report["other_runs"]}
    for on_gpu, on_cpu in ("hybrid", "hybrid"), ("frontier", "auto"), ("components",) * 2:
        assert times["gpu", on_gpu]["cpu_seconds"] == times["cpu", on_cpu]["seconds"]


def test_check_does_not_pass_work_that_was_not_done(monkeypatch):
    monkeypatch.setattr(diagnostics, "self_test", lambda _: None)
    report = check_backends(generate.chain(300))
    assert "too deep" in report.unavailable["gpu multi-source"]
    assert ("gpu", "multi-source") not in [(run.device, run.strategy) for run in report.runs]


@pytest.mark.slow
def test_check_reports_wrong_answers_beyond_single_searches(simulator, monkeypatch):
    monkeypatch.setattr(GpuBackend, "components", lambda *_: np.ones(3, np.int32))
    monkeypatch.setattr(GpuBackend, "search_each", lambda *_: np.empty(0, np.intp))
    monkeypatch.setattr(DeviceCsr, "is_sound", lambda _: False)
    outcome = check()
    wrong = [run["strategy"] for run in json.loads(outcome.stdout)["other_runs"] if run["problem"]]
    assert (outcome.exit_code, wrong) == (1, ["multi-source", "components", "self-test"])
