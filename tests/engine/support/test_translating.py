"""Once an error has been handled, the arrays of the calls that it ended are free.

The cycle that would keep them forms only from Python 3.12, so `make test-toolchains` guards this.
"""

import gc
import weakref
from contextlib import suppress

import numpy as np
import pytest

import engine
from engine.io import atomic, binary, out_of_memory, source
from engine.support.gpu_errors import translated_errors
from gpu.device import runtime

CASES = {
    "shortage": (lambda _: out_of_memory.naming("g.txt", "loading"), MemoryError),
    "binary": (lambda _: binary.naming("g.bin"), engine.GraphError),
    "reading": (lambda _: source.naming_read_errors("g.txt"), OSError),
    "writing": (lambda folder: atomic.replacing(folder / "g.txt"), OSError),
    "registering": (lambda _: translated_errors(), runtime.RegistrationError),
    "allocating": (lambda _: runtime.allocating(), MemoryError),
}


@pytest.fixture(autouse=True)
def _no_collector():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize(("block", "fault"), CASES.values(), ids=CASES)
def test_a_replaced_error_needs_no_collector(block, fault, tmp_path):
    watched = []

    def fail():
        array = np.empty(9)
        watched.append(weakref.ref(array))
        with block(tmp_path):
            raise fault("no")

    try:
        fail()
    except Exception as error:
        was_replaced = type(error.__context__) is fault
    assert was_replaced
    assert watched[0]() is None


@pytest.mark.parametrize("name", ["g.txt.gz", "g.bfsg", "g.parquet"])
def test_a_failed_load_leaves_no_frame_behind(name, tmp_path):
    engine.save(engine.generate.grid(30), path := tmp_path / name)
    path.write_bytes(path.read_bytes()[:-40])

    def fail():
        array = np.empty(9)
        with suppress(engine.GraphError):
            engine.load(path)
            pytest.fail("the file is cut short")
        return weakref.ref(array)

    fail()  # imports leave cycles of their own
    assert fail()() is None
