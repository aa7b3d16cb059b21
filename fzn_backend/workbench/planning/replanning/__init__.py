"""Planning again: `--from`, `--keep`, `--change-cost`, `--require` and `--save`.

Start at `terms.py`, which reads the options and writes them as MiniZinc. `keeping.py` finds the
cells that `--keep` means. `planned.py` is what a result has of its plan, and `saving.py` writes it.
`what_if.py` runs `explain` with and without what is required.
"""
