"""Lexicographic optimisation, for `goal_hierarchy` and for weights that amount to ranks.

Each *stage* is an ordinary run of the solver on one level, or on several as a weighted sum. Start
at `hierarchy.py`, which finds the levels with the help of `ranks.py`. `aims.py` makes the model of
a stage, and `standing.py` keeps the best costs and the bounds. `turns.py` runs the stages, each for
as long as `patience.py` allows.
"""
