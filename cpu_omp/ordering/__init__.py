"""A search whose order and parents are those of the textbook queue, on any number of threads.

top_down.pxd    A vertex belongs to the first arc that leads to it, so one thread claims vertices,
                in order. But most arcs of a wide level lead to vertices that are visited already.
                The team sifts those out, a batch at a time, and leaves that thread only the rest.
bottom_up.pxd   Once the unvisited vertices have fewer arcs than the rest of the frontier, each
                finds its in-neighbour that is first in the queue. Sorting them by that, and then by
                position, gives the textbook's order if every row is sorted.
_ordered.pyx    The loop over levels. It fills only the queue; the levels and parents are written
                from that at the end, by all threads.
"""
