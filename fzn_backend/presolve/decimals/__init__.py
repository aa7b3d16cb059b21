"""From a model whose floats are all defined by integers to one with integers only."""

from fzn_backend.presolve.decimals.float_removal import without_floats

__all__ = ["without_floats"]
