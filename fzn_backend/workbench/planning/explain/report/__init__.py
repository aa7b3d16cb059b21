"""An `Explanation` in words, on a terminal or on a page.

Start at `text.py`, which lowers the detail until the report fits on one screen. `page.py` fills an
HTML template. `phrases.py`, `causes.py` and `passages.py` have the sentences that both use.
"""
