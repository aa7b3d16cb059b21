"""Replaces floats by scaled integers, in a model whose floats are all defined by integers.

Each float constant is read as the fraction that the modeller most likely meant, and each float
variable becomes unit * integer + offset. A bound on the rounding error goes with each value, and is
the tolerance of comparisons. Truly continuous variables are refused, unless `objective.py` can
define them. Start at `float_removal.py`, then read `float_builtins.py` and `scaled_integers.py`.
"""

from fzn_backend.presolve.decimals.float_removal import without_floats
from fzn_backend.presolve.decimals.objective import with_integer_objective

__all__ = ["with_integer_objective", "without_floats"]
