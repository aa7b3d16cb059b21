"""`--soften`: rewriting a model so that some of its rules may be broken, at a price.

Start at `rewriting.py`, which puts the steps together. `options.py` reads what the user asks for,
and `parts.py` finds the rules that it means. `measures.py` and the two MiniZinc files say by how
much a rule is broken. The result is plain MiniZinc, with an array of violations for each option.
"""
