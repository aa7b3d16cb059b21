"""One run of the solver: which search it does, who gets the work, and what is printed.

Start at `runner.py`, then `stage.py`, which loads a model, and `solver.py`, which picks the search.
A model with priorities has several stages, which `levels/` runs. Free search is a portfolio:
`strategies.py` has the table of strategies, `scheduler.py` gives them turns by their rewards, and
`shares.py` has the numbers. `parent.py` and `worker.py` are the processes of `-p`. This package
stays interpreted, as hardly any time is spent in it.
"""
