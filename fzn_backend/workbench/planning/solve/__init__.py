"""`solve`: `running.py` runs the solver once and gives a `Result`. `best.py` adds what plans need,
and `command.py` prints as it goes.
"""
