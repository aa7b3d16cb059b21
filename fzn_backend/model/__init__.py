"""What a problem means, as plain data. Presolve builds it; local search and relaxations read it.

A *choice* is a decision variable. Every other variable is defined from the choices, mostly as a sum
of piecewise linear functions, so the model is an expression DAG. A *rule* is a hard constraint on
the value of one defined variable, and the other constraints are globals. Nothing here solves
anything. Start at `variables.py`, then read `constraints.py` and `model.py`.
"""
