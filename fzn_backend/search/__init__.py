"""Tree search on the engine: conflict-driven search, enumeration and optimisation.

Start at `tree.py`, whose one loop serves every kind of search, and then read `progress.py`, which
holds the incumbent and the bound. `branch_and_bound.py` follows the model's annotation, and
`enumeration.py` finds all solutions. `branching/` picks decisions, `free/` has the strategies of
free search, and `soft/` has the heuristics that read the soft constraints.
"""
