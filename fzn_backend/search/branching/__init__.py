"""Variable and value selection. A *brancher* returns the atom to decide next.

Start at `branchers.py`, which has the interface and the solver's own heuristics. `labelling.py` has
the rules that MiniZinc's search annotations name.
"""
