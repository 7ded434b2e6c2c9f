"""Faster forms of a graph, which answer in the graph's own positions.

`choice.py` decides which one to build, and `contest.py` which searches it serves. The methods are
in `cpu_omp/contraction` and `cpu_omp/renumbering`.
"""
