"""Constraints given by a table or an automaton that is too large to become clauses."""
