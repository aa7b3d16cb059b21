"""Soft and hard global cardinality constraints (gcc), all on a matching of variables to values.

The filtering is that of Schaus, Van Hentenryck and Zanarini, extended to weights by a min-cost
assignment. A *quota* says how often one value should be taken. Start at `plain_soft_gcc.py`, which
follows the paper, and then read the propagator, `soft_gcc.py`. `assignment.py` and `primal_dual.py`
define *arrows* and *prices*, and `docs/filtering.md` works through an example.
"""
