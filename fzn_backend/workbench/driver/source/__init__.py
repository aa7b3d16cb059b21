"""Reading and editing MiniZinc text, without a full parser or a type checker.

Start at `tokens.py`, which nests tokens by their brackets. `shapes.py` splits an expression at its
outermost operator, `outline.py` lists a model's items, and `edits.py` rewrites the text.
"""
