from cpu_omp.multi_source._pass64 import MAX_SOURCES as MAX_SOURCES
from cpu_omp.multi_source._pass64 import run as run
from cpu_omp.multi_source._pass64 import workspace_bytes as workspace_bytes
