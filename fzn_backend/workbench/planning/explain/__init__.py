"""Where a solution's cost comes from, why it is no lower, and why a model has no solution.

A rule is one conjunct of a constraint in the source, for one value of each loop around it. A term
is one summand of the objective. A conflict is a minimal unsatisfiable subset (MUS) of the rules,
found by deletion. A reason is a lower bound on some terms, with the rules that imply it. It comes
from Hall sets, or from the same deletion with those terms required to cost less.

Start at `inquiry.py`, which runs the steps. `attempt.py` solves, and `tracing/` follows the costs
of that solution through the source. `flatten.py` marks a FlatZinc, which then has a selector
variable, called a switch, for each rule. `rulebook.py` sorts its constraints by rule, so that
`parts.py` can solve any subset. `confirming.py` checks each finding on the model with the other
rules really deleted. `conflict_search.py` and `reasons.py` lead the two searches, and `causes.py`
adds the numbers and the data. The result is an `Explanation`, which `report/` puts into words.
"""
