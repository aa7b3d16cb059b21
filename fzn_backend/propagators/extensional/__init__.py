"""Propagators for table and regular, whose constant data is stored once and shared.

Start at `table.py`, which serves tables that are too large to become clauses, and reads them
through `columns.py`. `regular.py` filters on an automaton's layered graph, whose arcs are in
`arc_index.py`.
"""
