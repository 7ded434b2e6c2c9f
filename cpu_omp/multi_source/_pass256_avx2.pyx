"""Multi-source BFS for 256 sources, compiled with AVX2, BMI and POPCNT."""

include "driver.pxi"
