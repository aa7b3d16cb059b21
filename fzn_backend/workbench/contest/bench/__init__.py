"""A contest between solvers, scored as the MiniZinc Challenge is."""
