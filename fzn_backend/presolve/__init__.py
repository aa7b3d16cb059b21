"""Presolve turns FlatZinc into a `Model`, and recovers the structure that flattening hid.

It finds which variables are decisions and which are functionally defined, and writes the
definitions in a normal form with common subexpressions shared. Further passes replace slack
variables by the penalties that they stand for, and detect soft global cardinality constraints
(gccs), cliques and blocks. Start at `pipeline.py`, then read `translation.py` and `algebra.py`.
"""
