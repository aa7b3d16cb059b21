"""Constraint-based local search (Van Hentenryck and Michel) on the presolved model.

Simulated annealing minimises the *energy*: the cost plus the weighted violations of the hard
constraints, which are called rules here. Moves are derived from the model's arrays and constraints,
and are evaluated incrementally. The search only proposes solutions, and the engine checks each one.
Start at `search.py`, then read `annealing.py`, `walk.py` and `network.py`.
"""
