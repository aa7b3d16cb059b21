"""A copy of the model whose FlatZinc still says which rule or cost each part belongs to.

MiniZinc merges sums, folds rules into domains, and uses one rule to simplify another. Its own
paths cannot undo that, so the copy calls the functions of `markers.mzn` where the model has a
term of the objective or a rule.
"""
