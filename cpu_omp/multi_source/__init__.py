"""Many separate searches in one pass over the graph: multi-source BFS.

The method (Then et al., "The More the Merrier", VLDB 2014)
    Where a single search keeps a bit for each vertex, this keeps a SourceMask: a bit for each
    source. One OR then takes an arc for all the searches at once. Each level is found top-down
    (top_down.pxd) or bottom-up (bottom_up.pxd), and then taken in by frontier.pxd.

The state (state.pxd)
    Bit s of visited[v] says that the search from source s has reached v. Bit s of frontier[v] says
    that it did so on the last level, and of next[v], on the level being found. Ordinary bitmaps say
    which vertices have any bit in `frontier` and in `next`, so that steps skip the rest. Distances,
    if they are wanted, are kept as bit planes until the end (distances.pxd).

The code is compiled three times: for 64 sources, for 256, and for 256 with AVX2. A pass sweeps all
vertices, so sources that reach only a few are left to _local.pyx.
"""
