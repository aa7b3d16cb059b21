"""`check`: every rule that a plan breaks, and all its costs.

The plan becomes data and every rule is softened, so MiniZinc works out most of it while flattening.
The solver gives the slacks their least values, and fills any open cells. Start at `checking.py`.
`domains.py` turns declared domains into rules, and `report.py` puts a `Verdict` into words.
"""
