from cpu_omp.graph._survey_baseline import run, sample_arcs

__all__ = ["run", "sample_arcs"]
