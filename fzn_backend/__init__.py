"""A MiniZinc solver for over-constrained problems."""

__version__ = "0.1.0"
