"""Plans: the values of a model's decisions, by their labels.

Start at `decisions.py`, which learns what a model decides, and `plan.py`. `files.py` reads and
saves a plan, by way of one module for each format. `docs/formats.md` defines the formats.
"""
