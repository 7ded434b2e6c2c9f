from collections.abc import Sequence

from cpu_omp.graph._csr import Csr

def run(
    graph: Csr, keys: Sequence[int] | None, first: int, threads: int
) -> tuple[bool, bool, list[int]]: ...
def sample_arcs(graph: Csr) -> list[int] | None: ...
