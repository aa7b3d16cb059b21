"""The workbench: the commands that run MiniZinc on a user's model, such as `solve` and `bench`.

Start at `cli.py`, which defines them. `planning/` solves and explains one model, and `contest/`
compares solvers. Both run the `minizinc` program as a child process, through `driver/`.
"""
