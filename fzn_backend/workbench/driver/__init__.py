"""Running MiniZinc as a child process, and reading a model's source.

Start at `runner.py`, which runs one solver on one `Problem` and builds a `Run` from the messages of
`minizinc --json-stream`. `solver.py` is how MiniZinc finds this solver, and `source/` splits
MiniZinc text into items and expressions. `data/` turns sheets and Python objects into data.
"""
