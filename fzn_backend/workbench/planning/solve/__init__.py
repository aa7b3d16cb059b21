"""`solve`: `running.py` runs a task and gives a `Result`, and `command.py` prints as it goes."""
