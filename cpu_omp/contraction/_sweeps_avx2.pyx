"""The searches of a contracted graph, compiled with AVX2."""

include "sweep.pxi"
include "lanes.pxi"
include "parents.pxi"
