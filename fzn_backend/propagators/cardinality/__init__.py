"""Soft and hard cardinality constraints, all on one matching of variables to values."""
