"""Editing a copy of the model, so that its FlatZinc says which rule or term each part belongs to.

MiniZinc merges sums, folds rules into domains, and uses one rule to simplify another. Its own path
annotations cannot undo that, so the copy calls the functions of `markers.mzn` where the model has a
term of the objective or a rule. Start at `sites.py`, which defines the tags that those calls carry.
`conjuncts.py` says what a rule is. Then read `rules.py` and `costs.py`, which insert the calls.
"""
