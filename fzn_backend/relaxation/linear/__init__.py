"""The linear programming relaxation of a whole model.

Choices become 0/1 or integer columns, convex costs become segments, and `regular` becomes a network
flow. HiGHS solves the program, and its dual values are turned into an exact bound. Start at
`program.py`, then read `linearisation.py`, which builds it, and `relaxation.py`, which solves it.
"""
