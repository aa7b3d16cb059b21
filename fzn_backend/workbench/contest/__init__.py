"""The commands that compare solvers, by running each on the same problem within the same limits.

Start at `compare.py`, which runs one model. `bench/` runs a set of instances, and ranks the solvers
by Borda score as the MiniZinc Challenge does.
"""
