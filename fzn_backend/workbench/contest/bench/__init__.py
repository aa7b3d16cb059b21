"""A contest between solvers, ranked by Borda score as in the MiniZinc Challenge.

Start at `command.py`. A `Job` runs one entrant (a solver with its flags) on one instance and checks
its solution. `store.py` keeps the results, and `standings.py` scores them.
"""
