"""A search whose order and parents are those of the textbook queue, on any number of threads.

A vertex belongs to the first arc that leads to it, so arcs must be claimed in order, by one thread.
But most arcs of a wide level lead to vertices that are visited already. The team sifts those out,
a batch at a time, and leaves that thread only the rest.
"""
