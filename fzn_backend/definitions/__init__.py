"""What each FlatZinc constraint means on a full assignment, in exact integers.

This is the oracle of the tests and of `--verify`, so it shares no code with the propagators.
"""

from fzn_backend.definitions.evaluation import definition_of, first_violation, holds

__all__ = ["definition_of", "first_violation", "holds"]
