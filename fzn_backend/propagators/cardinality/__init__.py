"""Soft and hard cardinality constraints, all on one matching of variables to values.

Start reading at `plain_soft_gcc.py`.
"""
