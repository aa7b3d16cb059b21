"""Free search: strategies that take turns on one engine, and share all that it learns.

Start at `strategy.py`, the interface by which `solving` schedules them. `descent.py` improves the
incumbent by restarting search, and `lns.py` by large neighbourhood search. `cores.py` raises
the lower bound by core-guided search.
"""
