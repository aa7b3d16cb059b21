"""Invariants for everything that is not a sum: operations and global constraints.

In constraint-based local search, an invariant keeps a value up to date as the variables change.
These ones compute an operation's result or a constraint's degree of violation. Maxima, automata,
tables and resources do so from the operands that changed, and the rest from scratch. Start at
`invariant.py`; `registry.py` picks one for each node.
"""
