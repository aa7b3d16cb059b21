"""Constraint-based local search. It only proposes: the engine checks each solution."""
