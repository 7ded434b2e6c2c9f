"""Decides what the cells of a table mean, be it a text file, a sheet, Parquet, JSON or a frame.

A reader makes a `Sample` of its first rows as text. Then:

1. `matrices` weighs the reading "it is an adjacency matrix".
2. `ends` finds the two columns of an edge list: by their `names`, or else by scoring every pair.
3. `outcome` checks the graph that came of it.

Each clue adds points to a reading, and the reading with most points is taken. If another comes
within `CLEAR_LEAD` of it, the user is warned, and told which option settles the matter.
"""
