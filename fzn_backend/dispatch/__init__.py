"""Posts a FlatZinc model to the engine, as aliases, clauses and propagators.

A small constraint is decomposed into clauses, which suit learning, and a large one becomes a
propagator. `allowance.py` draws that line. Start at `loader.py` and `posting.py`, and then look a
constraint up in `registry.py`, which names the function that posts it. Those functions read their
arguments from a `Call` and post through the `Builder`. `bridge.py` and `totals.py` add implied
constraints later. Views and atoms are defined in `engine/atoms.py`.
"""
