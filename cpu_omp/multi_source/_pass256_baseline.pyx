"""Multi-source BFS for 256 sources, compiled for any processor."""

include "driver.pxi"
