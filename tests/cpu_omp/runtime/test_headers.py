"""Each branch of simd.h and the system's headers that this processor can run, called by itself."""

import ctypes
import os
import shlex
import subprocess
import threading
import time

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cpu_omp.runtime import _team

from support import ROOT

# The functions are inline, so each needs a copy that can be looked up.
EXPORTED = """init_simd count8 probe8 atomic_probe8 tags8 matches8 compress8 list8 blend8 count_bits
    seconds sleep_on wake_sleeper""".split()  # noqa: SIM905
BRANCHES = {"baseline": [], "any POSIX system": ["-U__linux__", "-U__ARM_NEON"]}
if _team.has_avx2():
    BRANCHES["avx2"] = ["-mavx2", "-mpopcnt"]

MASKS = [(mask, (mask >> np.arange(8) & 1) == 1) for mask in range(256)]
VERTEX = np.int32(2**31 - 1)  # all of an element but its tag


@pytest.fixture(scope="module", params=BRANCHES)
def native(request, tmp_path_factory):
    library = tmp_path_factory.mktemp("headers") / "headers.so"
    pointers = "".join(f"void *exported_{name} = (void *)bfs_{name};\n" for name in EXPORTED)
    flags = [
        "-O2",
        "-shared",
        "-fPIC",
        "-D_GNU_SOURCE",
        f"-I{ROOT}/cpu_omp/runtime",
        *BRANCHES[request.param],
    ]
    subprocess.run(
        [*shlex.split(os.environ.get("CC", "cc")), *flags, "-xc", "-", "-o", library],
        input=f'#include "simd.h"\n#include "system_threads.h"\n{pointers}',
        text=True,
        check=True,
    )
    loaded = ctypes.CDLL(library)

    def call(name, *arguments, returns=ctypes.c_int):
        address = ctypes.c_void_p.in_dll(loaded, f"exported_{name}").value
        passed = [each.ctypes if isinstance(each, np.ndarray) else each for each in arguments]
        return ctypes.CFUNCTYPE(returns)(address)(*passed)

    call("init_simd")
    return call


def elements(seed, count=8):
    return np.random.default_rng(seed).integers(-(2**31), 2**31, count, np.int32)


def test_probing_and_tags(native):
    for mask, chosen in MASKS:
        vertices = np.random.default_rng(mask).choice(512, 8, replace=False).astype(np.int32)
        members = elements(mask, 512) < 0
        members[vertices] = chosen
        bitmap = np.packbits(members, bitorder="little").view(np.uint64)
        assert native("atomic_probe8", bitmap, vertices) == mask
        assert native("probe8", bitmap, vertices | elements(mask) & ~VERTEX) == mask
        assert native("matches8", np.where(chosen, -7, vertices).astype(np.int32), -7) == mask
        assert native("tags8", elements(mask) & VERTEX | chosen * ~VERTEX) == mask


@pytest.mark.parametrize("distance", [0, 1, 3, 8])
def test_packing_onto_itself(native, distance):
    for mask, chosen in MASKS:
        before, after = elements(mask, 17), elements(mask, 17)
        native("compress8", after, after[distance:], mask)
        assert_array_equal(after[: chosen.sum()], before[distance : distance + 8][chosen])
        assert_array_equal(after[8:], before[8:])


def test_listing_blending_and_counting(native):
    for mask, chosen in MASKS:
        out, given = elements(1), elements(mask)
        native("blend8", out, given, mask)
        assert_array_equal(out, np.where(chosen, given & VERTEX, elements(1)))
        native("list8", out, 2**31 - 8, mask)
        assert_array_equal(out[: native("count8", mask)], 2**31 - 8 + np.flatnonzero(chosen))
    for word in 0, 2**64 - 1, *elements(0, 200).view(np.uint64).tolist():
        assert native("count_bits", ctypes.c_uint64(word)) == word.bit_count()


def test_a_sleeper_wakes_and_the_clock_counts_seconds(native):
    word = np.array([7], np.int32)

    def sleep():
        while word[0] == 7:
            native("sleep_on", word, 7, ctypes.c_double(np.inf))

    sleeper = threading.Thread(target=sleep, daemon=True)
    outer_start, start = time.monotonic(), native("seconds", returns=ctypes.c_double)
    sleeper.start()
    time.sleep(0.02)
    word[0] = 8
    native("wake_sleeper", word)
    sleeper.join(30)
    assert not sleeper.is_alive()
    elapsed = native("seconds", returns=ctypes.c_double) - start
    assert 0.019 < elapsed < time.monotonic() - outer_start + 0.001


def test_a_sleeper_that_is_not_woken_runs_out_of_time(native):
    started = time.monotonic()
    native("sleep_on", np.array([7], np.int32), 7, ctypes.c_double(0.02))
    assert time.monotonic() - started > 0.019
