"""An explanation in words, on a terminal or on a page."""
