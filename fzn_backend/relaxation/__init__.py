"""Lower bounds, and guidance towards solutions, from linear programming relaxations of the model.

`linear/` relaxes the whole model to one linear program, and `columns/` solves a Dantzig-Wolfe
decomposition by column generation. Floating point only chooses the multipliers (dual values). Each
bound is then derived from them in exact integers, so a numerical error can weaken a bound but not
falsify it. Start at `branch_and_bound.py`, which searches over either relaxation.
"""
