"""Copies a graph in another order of its vertices, and carries answers back.

In a graph with skewed degrees, a search reaches vertices roughly in order of degree. Numbered in
that order, and without the isolated vertices, each level lies in few cache lines and bitmap words.
The ordinary search runs on the copy, and one sweep carries its answer back.
"""
