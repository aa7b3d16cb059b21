"""The commands that a planner uses: `solve.py` prints plans, and `explain/` says what they miss."""
