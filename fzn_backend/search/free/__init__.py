"""Free search: strategies that take turns on one engine, and share all that it learns.

Start at `strategy.py`, the interface by which `solving` schedules them. `descent.py` improves the
incumbent by restarting search, and `lns.py` by large neighbourhood search. `ascent.py` and
`cores.py` raise the lower bound, the latter by core-guided search.
"""
