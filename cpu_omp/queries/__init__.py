"""Searches that touch only a small part of the graph: between two vertices, or around one.

A query's time follows what it touches, because nothing is reset in full. Each vertex has a byte of
*marks*, which says which side of the search has reached it. All are 0 between queries, and each
query clears those that it has set. A batch of queries gives each thread queries of its own.
"""
