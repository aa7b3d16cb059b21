"""The propagators, one to a file. Each gives a reason for every inference, so the engine learns.

Most reason on bounds alone. `cardinality/` has the constraints that rest on a matching, and
`extensional/` has tables and automata. Many propagators handle only minimums, and are posted a
second time on opposite views for the maximums. `dispatch` chooses which ones to post.

Read `engine/propagator.py` for the interface. Then start at `at_most_one.py`, which gives eager
reasons, and `pair_sum.py`, which gives lazy ones.
"""
