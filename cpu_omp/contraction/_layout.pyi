from cpu_omp.contraction._rounds import Rows
from cpu_omp.contraction.hierarchy import Hierarchy

def lay_out(
    upper: list[Rows], folded: list[Rows], is_symmetric: bool, threads: int
) -> Hierarchy: ...
