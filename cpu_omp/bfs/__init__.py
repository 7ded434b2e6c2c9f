"""One breadth-first search, level by level, with a direction chosen for each level.

The method
    This is direction-optimising BFS (Beamer, Asanovic and Patterson, SC 2012). A step turns the
    frontier, the vertices at one level, into the next. Top-down, it follows the frontier's out-arcs
    to unvisited vertices. Bottom-up, each unvisited vertex reads its in-arcs until one comes from
    the frontier, which reads far fewer arcs when the frontier holds much of the graph.

    driver.pxi is the loop over levels. It asks direction.pxd which way to go, and then runs:

        bottom_up.pxd   a bottom-up step; it tests each vertex's hint (_hints.pyx) before its row
        tiny.pxd        the textbook loop, while levels have a few dozen arcs
        crew.pxd        workers that stay together through many narrow levels
        top_down.pxd    any other top-down step; claims.pxd decides which worker gets each vertex,
                        with bins.pxd for a dense step on many workers

The state (state.pxd)
    levels[v]     -1 until v is reached, and then its distance from the nearest source.
    parents[v]    Optional. -1 until v is reached, and then a vertex one level nearer that has an
                  arc to v. A source is its own parent.
    visited       A bitmap: v is bit v % 64 of word v / 64. A set bit means "do not enter". So it is
                  also set for vertices that are not allowed, for those known to have no in-arcs,
                  and for the spare bits of the last word, and one test rules them all out.
    the frontier  A queue of vertices, a bitmap, or both. Sparse top-down steps read the queue,
                  bottom-up steps the bitmap, and dense ones either; frontier.pxd converts.
    counts        What the direction is chosen by. A sum of degrees can cost a pass over the
                  vertices, so it stays UNKNOWN (-1) until something needs it.

    Between steps all of these agree, and only the calling thread touches them.

The files
    search.py is the Python interface. The .pxd and .pxi files hold code because it is compiled
    twice, into _kernels_baseline and _kernels_avx2. slice.pxi runs the same steps one at a time,
    for a graph that is divided among processes.
"""
