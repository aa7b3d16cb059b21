"""The core of the solver: lazy clause generation (Ohrimenko, Stuckey and Codish).

Propagators tighten bounds and give a reason for each change. On a failure, conflict analysis
resolves those reasons into a nogood, which is kept as a clause. Clauses are made of bounds
directly, so no Boolean has to stand for x <= v. The engine knows no particular constraint.

Start at `atoms.py`, which defines the words that the rest uses. Then read `domains.py`,
`propagator.py`, `engine.py` and `analysis.py`. The search loop is in `search/tree.py`.
"""
