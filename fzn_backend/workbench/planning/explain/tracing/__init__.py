"""Following a cost through the source, with the values of one solution.

A proof may need the whole model, or there may be none. What gives a term its value in one solution
is always short, and takes no search. `expressions.py` evaluates the source on a `Valuation`,
`rules.py` finds the rules that a change would break, and `trails.py` follows them back to the data.
`moves.py` picks the changes, `parts.py` splits expressions, and `steps.py` and `wording.py` put the
result in words. `terms.py` is the way in, and `totals.py` sums the terms by their indices.

The evaluation knows only the common part of MiniZinc. Whatever else it meets is `Unknown`, and is
left out. A rule or a definition is used only if it evaluates as the solver says it does.
"""
