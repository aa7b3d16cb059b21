"""Cutting planes: rows that every solution keeps to, but the linear relaxation does not.

Floats choose a cut, and integers derive it. Each carries its derivation, which the audit checks.
Start at `derivations.py`, then read `rounds.py`, which decides when to look for each family.
"""
