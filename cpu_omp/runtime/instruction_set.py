"""Which copy to import of the kernels that are compiled for several instruction sets."""

import os
from importlib.util import find_spec

from cpu_omp.runtime import _team


def _best_instruction_set() -> str:
    wanted = os.environ.get("BFS_ENGINE_BASELINE") != "1"
    usable = wanted and _team.has_avx2() and find_spec("cpu_omp.bfs._kernels_avx2")
    return "avx2" if usable else "baseline"


INSTRUCTION_SET = _best_instruction_set()
# Only hashing arcs gains from AVX-512. The other kernels wait for memory, or for branches.
HASHING_SET = "avx512" if INSTRUCTION_SET == "avx2" and _team.has_avx512() else INSTRUCTION_SET
