"""Checks of every fact that presolve or a relaxation derives, made in every run.

A bound is only as true as the rows that it is proved from, and those are only as true as the model
that presolve recovered. So each layer is held against the one before it, on the solutions that the
engine accepts and on sampled assignments. CP-SAT and SCIP do the like with a known solution, in a
debug mode. The checks read the facts as data, and call none of the code that made them.

Start at `walk.py`, which makes the samples. `presolved.py` holds the model against the engine,
and `rows.py` and `diagrams.py` hold the two relaxations against the model. A check that fails
raises `AuditError`, and `solving/auditor.py` decides what follows.
"""
