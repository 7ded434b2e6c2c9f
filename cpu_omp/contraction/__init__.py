"""Searches a deep, sparse graph in sweeps, however many levels it has.

The method
    This is PHAST (Delling, Goldberg, Nowatzyk and Werneck, 2011) on a contraction hierarchy.
    *Contracting* a vertex removes it, and joins its neighbours by *shortcuts* whose lengths keep
    all distances as they were. Each *round* contracts vertices of low degree, no two of them
    neighbours, until a small *core* is left. A contracted vertex keeps the arcs that it had just
    then. They lead *upward*, to vertices of later rounds.

    Some shortest path between any two vertices goes upward, through the core, and down. So a search
    runs Dijkstra's algorithm on the upward and core arcs, which reaches few vertices. It then
    sweeps down the rounds: each vertex takes the least of its upward neighbours' distances plus
    lengths. The vertices of a round do not depend on one another, so all threads share it.

Folded vertices
    The first rounds take only vertices of one or two neighbours. These form small connected
    *pieces*, such as trees and chains, each of which touches at most two other vertices: its
    *anchors*. A *folded* vertex stores no arcs, only the hops from its anchors. The last sweep,
    which puts the distances in the graph's own order, adds those on. Where most vertices are
    folded, that is twice as fast as sweeping down their rounds.

The files
    building.py    the rounds, and when to stop; _rounds.pyx runs one, and _layout.pyx stores them
    hierarchy.py   the arrays that come of it
    search.py      the Python interface to the searches, which are compiled twice:
    upward.pxd     from the sources to the anchors, upward, and through the core
    sweep.pxi      down, for one search
    lanes.pxi      down, for 16 searches at once: one in each lane of a vector
    parents.pxi    parents and paths, from the levels
"""
