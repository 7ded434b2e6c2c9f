"""The searches of a contracted graph, compiled for any processor."""

include "sweep.pxi"
include "lanes.pxi"
include "parents.pxi"
