# distutils: define_macros=BFS_ONE_WORD_MASK
"""Multi-source BFS for 64 sources, compiled for any processor."""

include "driver.pxi"
