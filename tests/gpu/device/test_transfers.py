import cupy
import numpy as np
import pytest

import engine
from gpu.device import launcher, runtime, transfers
from gpu.device.csr import DeviceCsr


@pytest.fixture
def _small_buffers(monkeypatch):
    monkeypatch.setattr(transfers, "STAGING_BYTES", 64)
    monkeypatch.setattr(transfers, "MIN_STAGED_BYTES", 16)
    monkeypatch.setattr(transfers, "_idle_staging", [])


@pytest.mark.usefixtures("_small_buffers")
@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.int64])
def test_arrays_of_any_number_of_pieces_come_back_whole(schedule, dtype):
    for length in 0, 1, 15, 16, 17, 32, 33, 64, 65, 200:
        values = np.arange(2 * length)[::2] // 2
        array = transfers.upload(values, dtype)
        np.testing.assert_array_equal(array.get(), values.astype(dtype), strict=True)
        np.testing.assert_array_equal(transfers.download(array), values.astype(dtype), strict=True)
    assert len(transfers._idle_staging) == 1


@pytest.mark.usefixtures("_small_buffers")
def test_a_copy_goes_directly_if_nothing_can_be_pinned(simulator):
    array = runtime.empty(100, np.int32)
    transfers._idle_staging.clear()
    counts, simulator.failing_request = simulator.start_counting(), 1
    transfers.copy_in(array, np.arange(100))
    assert (counts.bytes_in, array.tolist()) == (400, list(range(100)))


@pytest.mark.parametrize("strategy", ["hybrid", "frontier", "streaming"])
def test_searches_under_unified_memory(simulator, strategy):
    simulator.unified_memory = True
    array = cupy.zeros(4, np.int32)
    assert np.shares_memory(array.get(), array.get())
    assert (
        engine.run(engine.generate.grid(5), strategy=strategy, device="gpu", verify=True).depth == 8
    )


def test_what_is_built_on_one_stream_is_ready_for_any_other():
    graph = DeviceCsr.upload(np.array([0, 1, 3]), np.array([1, 0, 1], np.int32), wide=False)
    for _ in range(12):
        with cupy.cuda.Stream(non_blocking=True):
            arc_sources = graph.find_arc_sources()
        assert arc_sources.tolist() == [0, 1, 1]


def test_the_smallest_pinned_block_that_fits_is_taken(monkeypatch):
    monkeypatch.setattr(transfers, "_idle_staging", [])
    blocks = [transfers.take_pinned(size) for size in (1000, 100)]
    for block in blocks:
        transfers.put_back_pinned(block)
    assert transfers.take_pinned(500) is blocks[0]
    assert len(transfers.take_pinned(200)) == 200
    assert transfers._idle_staging == []


def test_two_fields_in_one_declaration_are_refused():
    with pytest.raises(TypeError, match="one type and one name, not 'other'"):
        list(launcher._parse("Pair pair", "struct Pair { int one, other; };", {"int": np.int32}))
