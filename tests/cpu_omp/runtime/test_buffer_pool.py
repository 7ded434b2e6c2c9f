import sys

from cpu_omp.runtime.buffer_pool import result_pool

LENGTH = 1 << 18


def test_a_lent_array_returns_without_python_code_that_could_swallow_ctrl_c():
    pool, calls = result_pool(), []
    array = pool.lend(LENGTH)
    address = array.ctypes.data
    sys.setprofile(lambda frame, event, _: calls.append(frame) if event == "call" else None)
    del array
    sys.setprofile(None)
    assert calls == []
    assert pool.take(LENGTH).ctypes.data == address


def test_only_two_results_are_kept():
    pool = result_pool()
    arrays = [pool.lend(LENGTH) for _ in range(5)]
    assert len({array.ctypes.data for array in arrays}) == 5
    del arrays
    assert len(pool._idle) == 2
