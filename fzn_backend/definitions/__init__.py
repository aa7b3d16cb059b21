"""What each FlatZinc constraint means on a full assignment, in exact integers.

This is the oracle of the tests and of `--verify`, so it shares no code with the propagators. Each
file maps the names of a family of constraints to plain functions of their arguments' values. Start
at `evaluation.py`, which joins those tables and derives the `_reif` and `_imp` forms.
"""

from fzn_backend.definitions.evaluation import definition_of, first_violation, holds

__all__ = ["definition_of", "first_violation", "holds"]
