"""Running MiniZinc, and reading a model's source.

Start at `runner.py`, which runs one solver on one `Problem` and returns a `Run`. `solver.py` is how
MiniZinc finds this solver, and `source/` splits MiniZinc text into items and expressions.
"""
