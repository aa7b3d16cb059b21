"""`solve`: the best solution of a task, reported in the terms of the user's model.

Start at `running.py`, which runs the solver once and builds a `Result` from MiniZinc's messages.
`best.py` saves the plan as it improves, and falls back on that of `--from`. `command.py` prints.
"""
