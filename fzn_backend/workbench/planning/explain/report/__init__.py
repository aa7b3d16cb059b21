"""An `Explanation` in words, on a terminal or on a page.

Start at `text.py`, which lowers the detail until the report fits on one screen. `page.py` fills an
HTML template, and `phrases.py` has the sentences that both use.
"""
