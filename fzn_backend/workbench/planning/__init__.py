"""The commands for someone who has one model to solve and to understand.

Start at `task.py`: a problem with the changes that the options make, such as those of `softening/`.
`solve/` runs a task. `explain/` solves subsets of its constraints, to say why the cost is no lower
or why there is no solution. Both name rules through `marking/`, and report an `outcome.py`.
"""
