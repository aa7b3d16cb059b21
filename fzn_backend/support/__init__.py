"""Small tools that the other packages share. Nothing here imports any of them.

`vectors.py` and `sparse_sets.py` hold packed integers for the hot loops, and `ranges.py` holds sets
of integers of any size. `clock.py` counts work, which stands in for time so that a seed repeats a
search. The files do not depend on each other's ideas, so read each when you first meet it.
"""
