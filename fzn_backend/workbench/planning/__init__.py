"""The commands for someone who has one model to solve and to understand.

Start at `solve.py`, which prints each better solution. `explain/` solves subsets of the model's
constraints, to say why the cost is no lower or why there is no solution.
"""
