"""The commands that a researcher uses to hold solvers against each other.

`compare.py` runs one model, and `bench/` a set of instances, scored as the MiniZinc Challenge does.
"""
