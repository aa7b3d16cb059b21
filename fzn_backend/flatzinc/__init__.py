"""Reads FlatZinc into plain data, and prints solutions. Nothing here solves anything.

Start at `items.py`, which defines the data, and then read `reader.py`. There are three parsers,
called routes, and all feed one `ModelBuilder`. The fast route is a recursive-descent parser for the
text that MiniZinc writes. It leaves any other item to the grammar route, an LALR parser made from
`flatzinc.lark`. The JSON route reads FlatZinc's JSON form.
"""
