"""Sheets and Python objects as a model's data, read by the model's own declarations.

Start at `assembly.py`. `sheets/` and `python.py` find a `CellBlock` of labelled cells for each name
in `declarations.py`. `probe.py` has MiniZinc work out its index sets, `blocks.py` matches the
labels, `values.py` reads each cell, and `shapes.py` writes the result as MiniZinc data.
"""
