from cpu_omp.contraction._sweeps_baseline import *  # noqa: F403
