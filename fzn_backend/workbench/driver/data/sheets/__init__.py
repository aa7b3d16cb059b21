"""Workbooks and CSV files, for data and for plans.

Start at `layouts.py`, which finds grids, tables and single values on a `Sheet`. `files.py` opens a
file, by way of `csv_files.py` or `workbooks.py`.
"""
