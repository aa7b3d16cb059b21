"""Lexicographic optimisation. `python -m tests.levels COUNT` runs the long campaign."""
