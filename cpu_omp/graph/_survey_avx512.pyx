"""The survey of a graph's arcs, compiled with AVX-512."""

include "survey.pxi"
